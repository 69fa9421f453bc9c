// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Who owns a counter's user rows. A module cannot hook a thread's exit, and a
 * killed worker's file may stay open in its parent, so nobody gives a row back:
 * a later claim takes it over once its thread is gone.
 */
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

/* The claimant's own row if it has one, or else the first that is free. */
static int choose_row(struct snapmod_owners *owners, const struct snapmod_owner *claimant)
{
	u32 row, vacant = owners->claimed;

	for (row = 0; row < owners->claimed; row++) {
		const struct snapmod_owner *owner = &owners->of_row[row];

		if (snapmod_same_thread(owner->thread, claimant->thread) &&
		    owner->key == claimant->key)
			return row;
		if (row < vacant && snapmod_thread_is_gone(owner->thread))
			vacant = row;
	}
	if (vacant == owners->rows)
		return -ENOSPC;
	owners->claimed = max(owners->claimed, vacant + 1);
	return vacant;
}

/* Returns the row that is the calling thread's from now on, -ENOSPC or -EPERM. */
int snapmod_owners_claim(struct snapmod_owners *owners, u64 key)
{
	struct snapmod_owner other = { .key = key };
	int row;

	/* Its parent would go on using the row after the child had gone. */
	if (snapmod_in_vfork_child())
		return -EPERM;
	other.thread = snapmod_thread_get();
	spin_lock(&owners->lock);
	row = choose_row(owners, &other);
	if (row >= 0)
		swap(owners->of_row[row], other);
	spin_unlock(&owners->lock);
	snapmod_thread_put(other.thread);
	/* Pairs with those in exit_mm() and exec_mmap(): we see all that the last owner stored. */
	smp_mb();
	return row;
}
