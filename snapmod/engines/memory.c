// SPDX-License-Identifier: GPL-2.0 OR MIT
#include "memory.h"

static atomic_long_t cap, used;

unsigned long snapmod_memory_cap(void)
{
	return atomic_long_read(&cap);
}

void snapmod_memory_set_cap(unsigned long bytes)
{
	atomic_long_set(&cap, bytes);
}

unsigned long snapmod_memory_used(void)
{
	return atomic_long_read(&used);
}

bool snapmod_memory_fits(void)
{
	return snapmod_memory_used() <= snapmod_memory_cap();
}

static int refuse(size_t bytes)
{
	pr_warn_ratelimited("snapmod: refused %zu bytes: objects hold %lu, and max_memory is %lu\n",
			    bytes, snapmod_memory_used(), snapmod_memory_cap());
	return -ENOMEM;
}

/* Whether @bytes more would fit just now. Work that cannot succeed is not to fill the cap first. */
int snapmod_memory_check(size_t bytes)
{
	return snapmod_memory_used() + bytes <= snapmod_memory_cap() ? 0 : refuse(bytes);
}

static int take(size_t bytes, unsigned long grace)
{
	unsigned long most = size_add(snapmod_memory_cap(), grace);

	/* Look first, so that a request that is far too large never stands in another's way. */
	if (snapmod_memory_used() + bytes <= most) {
		if ((unsigned long)atomic_long_add_return(bytes, &used) <= most)
			return 0;
		atomic_long_sub(bytes, &used);
	}
	return refuse(bytes);
}

static int charge(struct snapmod_account *account, size_t bytes, unsigned long grace)
{
	if (take(bytes, grace))
		return -ENOMEM;
	if (account)
		atomic_long_add(bytes, &account->held);
	return 0;
}

int snapmod_charge(struct snapmod_account *account, size_t bytes)
{
	return charge(account, bytes, 0);
}

void snapmod_uncharge(struct snapmod_account *account, size_t bytes)
{
	if (account)
		atomic_long_sub(bytes, &account->held);
	atomic_long_sub(bytes, &used);
}

int snapmod_reserve(struct snapmod_account *account, size_t bytes)
{
	if (take(bytes, 0))
		return -ENOMEM;
	atomic_long_add(bytes, &account->reserved);
	return 0;
}

void snapmod_unreserve(struct snapmod_account *account, size_t bytes)
{
	atomic_long_sub(bytes, &account->reserved);
	atomic_long_sub(bytes, &used);
}

void snapmod_use_reserved(struct snapmod_account *account, size_t bytes)
{
	atomic_long_sub(bytes, &account->reserved);
	atomic_long_add(bytes, &account->held);
}

void snapmod_account_close(struct snapmod_account *account)
{
	snapmod_uncharge(account, atomic_long_read(&account->held));
	snapmod_unreserve(account, atomic_long_read(&account->reserved));
}

static void *allocate(struct snapmod_account *account, size_t bytes, bool is_loan)
{
	void *memory;

	bytes = kmalloc_size_roundup(bytes);
	if (charge(account, bytes, is_loan ? snapmod_memory_cap() / 8 : 0))
		return NULL;
	memory = snapmod_kvalloc(bytes, !is_loan);
	if (!memory)
		snapmod_uncharge(account, bytes);
	return memory;
}

void *snapmod_allocate(struct snapmod_account *account, size_t bytes)
{
	return allocate(account, bytes, false);
}
EXPORT_SYMBOL_GPL(snapmod_allocate);

void snapmod_free(struct snapmod_account *account, void *memory, size_t bytes)
{
	kvfree(memory);
	snapmod_uncharge(account, kmalloc_size_roundup(bytes));
}

void *snapmod_allocate_pages(struct snapmod_account *account, size_t bytes)
{
	void *memory;

	if (snapmod_charge(account, bytes))
		return NULL;
	memory = snapmod_vzalloc(bytes);
	if (!memory)
		snapmod_uncharge(account, bytes);
	return memory;
}

void snapmod_free_pages(struct snapmod_account *account, void *memory, size_t bytes)
{
	kvfree(memory);
	snapmod_uncharge(account, bytes);
}

void *snapmod_lend(struct snapmod_account *account, size_t bytes)
{
	return allocate(account, bytes, true);
}

void snapmod_disown(struct snapmod_account *account, size_t bytes)
{
	atomic_long_sub(kmalloc_size_roundup(bytes), &account->held);
}
