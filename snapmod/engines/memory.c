// SPDX-License-Identifier: GPL-2.0 OR MIT
#include "memory.h"

/* What is used includes what is reserved. */
static atomic_long_t cap, used, reserved;

/* For changing any count of what is reserved. */
static DEFINE_MUTEX(reserve_lock);
/* By uid, in bytes. */
static DEFINE_XARRAY(reserved_by_user);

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

unsigned long snapmod_memory_reserved(void)
{
	return atomic_long_read(&reserved);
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

static unsigned long most_for(const struct snapmod_account *account)
{
	bool ignores = account && account->ignores_reserved;

	return size_add(snapmod_memory_cap(), ignores ? snapmod_memory_reserved() : 0);
}

static unsigned long most_for_loans(void)
{
	return size_add(snapmod_memory_cap(), snapmod_memory_cap() / 8 + snapmod_memory_reserved());
}

/* Whether @bytes more would fit just now. Work that cannot succeed is not to fill the cap first. */
int snapmod_memory_check(const struct snapmod_account *account, size_t bytes)
{
	return snapmod_memory_used() + bytes <= most_for(account) ? 0 : refuse(bytes);
}

static int take(size_t bytes, unsigned long most)
{
	/* Look first, so that a request that is far too large never stands in another's way. */
	if (snapmod_memory_used() + bytes <= most) {
		if ((unsigned long)atomic_long_add_return(bytes, &used) <= most)
			return 0;
		atomic_long_sub(bytes, &used);
	}
	return refuse(bytes);
}

static int charge(struct snapmod_account *account, size_t bytes, unsigned long most)
{
	if (take(bytes, most))
		return -ENOMEM;
	if (account)
		atomic_long_add(bytes, &account->held);
	return 0;
}

int snapmod_charge(struct snapmod_account *account, size_t bytes)
{
	return charge(account, bytes, most_for(account));
}

void snapmod_uncharge(struct snapmod_account *account, size_t bytes)
{
	if (account)
		atomic_long_sub(bytes, &account->held);
	atomic_long_sub(bytes, &used);
}

/* Nothing is reserved by now, but a store that ran out of memory may have left empty nodes. */
void snapmod_memory_exit(void)
{
	xa_destroy(&reserved_by_user);
}

static unsigned long reserved_by(u32 user)
{
	return xa_to_value(xa_load(&reserved_by_user, user));
}

/* Under the lock. Lowering the counts cannot fail. */
static int count_reserved(struct snapmod_account *account, long delta)
{
	unsigned long bytes = reserved_by(account->user) + delta;

	if (xa_err(xa_store(&reserved_by_user, account->user, bytes ? xa_mk_value(bytes) : NULL,
			    GFP_KERNEL)))
		return -ENOMEM;
	atomic_long_add(delta, &account->reserved);
	atomic_long_add(delta, &reserved);
	return 0;
}

static int reserve(struct snapmod_account *account, size_t bytes)
{
	unsigned long most = snapmod_memory_cap(), kept = reserved_by(account->user);
	unsigned long left_free = (kept + bytes) / 2;

	if (snapmod_memory_used() + bytes <= most &&
	    snapmod_memory_used() + bytes + left_free > most) {
		pr_warn_ratelimited("snapmod: user %u has reserved %lu bytes, %s\n", account->user,
				    kept, "and max_memory has too little left for more");
		return -ENOMEM;
	}
	if (take(bytes, most))
		return -ENOMEM;
	if (!count_reserved(account, bytes))
		return 0;
	atomic_long_sub(bytes, &used);
	return -ENOMEM;
}

int snapmod_reserve(struct snapmod_account *account, size_t bytes)
{
	int err;

	mutex_lock(&reserve_lock);
	err = reserve(account, bytes);
	mutex_unlock(&reserve_lock);
	return err;
}

/* The caller cannot be refused, so what was not reserved is held even past the cap. */
void snapmod_use_reserved(struct snapmod_account *account, size_t bytes)
{
	long covered;

	mutex_lock(&reserve_lock);
	covered = min_t(long, bytes, atomic_long_read(&account->reserved));
	count_reserved(account, -covered);
	mutex_unlock(&reserve_lock);
	atomic_long_add(bytes - covered, &used);
	atomic_long_add(bytes, &account->held);
}

void snapmod_account_close(struct snapmod_account *account)
{
	if (atomic_long_read(&account->reserved))
		snapmod_use_reserved(account, atomic_long_read(&account->reserved));
	snapmod_uncharge(account, atomic_long_read(&account->held));
}

static void *allocate(struct snapmod_account *account, size_t bytes, bool is_loan)
{
	void *memory;

	bytes = kmalloc_size_roundup(bytes);
	if (charge(account, bytes, is_loan ? most_for_loans() : most_for(account)))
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
