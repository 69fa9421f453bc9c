// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Handing out user rows. owners.h has the terms. */
#include "owners.h"

int snapmod_owners_init(struct snapmod_owners *owners, struct snapmod_account *account, u32 rows)
{
	spin_lock_init(&owners->lock);
	owners->rows = rows;
	owners->of_row = snapmod_allocate(account, rows * sizeof(*owners->of_row));
	return owners->of_row ? 0 : -ENOMEM;
}

void snapmod_owners_destroy(struct snapmod_owners *owners)
{
	u32 row;

	for (row = 0; row < owners->claimed; row++)
		snapmod_thread_put(owners->of_row[row].thread);
	kvfree(owners->of_row);
}

static bool is_same(const struct snapmod_owner *a, const struct snapmod_owner *b)
{
	return a->tenure == SNAPMOD_BY_THREAD && b->tenure == SNAPMOD_BY_THREAD &&
	       snapmod_same_thread(a->thread, b->thread) && a->key == b->key;
}

static bool is_gone(const struct snapmod_owner *owner)
{
	if (owner->tenure == SNAPMOD_BY_THREAD)
		return snapmod_thread_is_gone(owner->thread);
	return owner->tenure == SNAPMOD_RELEASED;
}

/* The claimant's own row if it has one, or else the first that is free. */
static int choose_row(struct snapmod_owners *owners, const struct snapmod_owner *claimant)
{
	u32 row, vacant = owners->claimed;

	for (row = 0; row < owners->claimed; row++) {
		const struct snapmod_owner *owner = &owners->of_row[row];

		if (is_same(owner, claimant))
			return row;
		if (row < vacant && is_gone(owner))
			vacant = row;
	}
	if (vacant == owners->rows)
		return -ENOSPC;
	owners->claimed = max(owners->claimed, vacant + 1);
	return vacant;
}

/* Takes over the reference to the thread of @other. */
static int give_row(struct snapmod_owners *owners, struct snapmod_owner other)
{
	int row;

	spin_lock(&owners->lock);
	row = choose_row(owners, &other);
	if (row >= 0)
		swap(owners->of_row[row], other);
	spin_unlock(&owners->lock);
	snapmod_thread_put(other.thread);
	/* Pairs with the barriers in exit_mm() and exec_mmap(): we see the last owner's stores. */
	smp_mb();
	return row;
}

/* Returns the row that is the calling thread's from now on, -ENOSPC or -EPERM. */
int snapmod_owners_claim(struct snapmod_owners *owners, u64 key)
{
	struct snapmod_owner owner = { .tenure = SNAPMOD_BY_THREAD, .key = key };

	/* Its parent would go on using the row after the child had gone. */
	if (snapmod_in_vfork_child())
		return -EPERM;
	owner.thread = snapmod_thread_get();
	return give_row(owners, owner);
}

/* Returns a row that nobody else gets until it is released, or -ENOSPC. */
int snapmod_owners_hold(struct snapmod_owners *owners)
{
	return give_row(owners, (struct snapmod_owner){ .tenure = SNAPMOD_HELD });
}

void snapmod_owners_release(struct snapmod_owners *owners, u32 row)
{
	spin_lock(&owners->lock);
	owners->of_row[row].tenure = SNAPMOD_RELEASED;
	spin_unlock(&owners->lock);
}
