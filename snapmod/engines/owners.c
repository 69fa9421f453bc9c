// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Handing out user rows. owners.h has the terms. */
#include "owners.h"

#define FIRST_ROOM	16U

static int grow(struct snapmod_owners *owners)
{
	u32 room = min(max(2 * owners->room, FIRST_ROOM), owners->rows);
	struct snapmod_owner *of_row = snapmod_allocate(owners->account, room * sizeof(*of_row));

	if (!of_row)
		return -ENOMEM;
	if (owners->room) {
		memcpy(of_row, owners->of_row, owners->room * sizeof(*of_row));
		snapmod_free(owners->account, owners->of_row, owners->room * sizeof(*of_row));
	}
	owners->of_row = of_row;
	owners->room = room;
	return 0;
}

int snapmod_owners_init(struct snapmod_owners *owners, struct snapmod_account *account, u32 rows)
{
	mutex_init(&owners->lock);
	owners->account = account;
	owners->rows = rows;
	return grow(owners);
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
	return owner->tenure == SNAPMOD_BY_THREAD && snapmod_thread_is_gone(owner->thread);
}

/* A row whose thread is gone, or -ENOSPC. Each search goes on where the last one gave up. */
static int find_gone(struct snapmod_owners *owners, u32 most)
{
	u32 i, first = most < owners->claimed ? owners->next_asked : 0;

	for (i = 0; i < min(most, owners->claimed); i++) {
		u32 row = (first + i) % owners->claimed;

		owners->next_asked = row + 1;
		if (is_gone(&owners->of_row[row]))
			return row;
	}
	return -ENOSPC;
}

/* The claimant's own row if it has one, or else one that is free. */
static int choose_row(struct snapmod_owners *owners, const struct snapmod_owner *claimant)
{
	bool is_full = owners->claimed == owners->rows;
	int vacant = -ENOSPC;
	u32 row;

	for (row = 0; row < owners->claimed; row++) {
		if (is_same(&owners->of_row[row], claimant))
			return row;
		if (vacant < 0 && owners->of_row[row].tenure == SNAPMOD_RELEASED)
			vacant = row;
	}
	if (vacant < 0)
		vacant = find_gone(owners, is_full ? owners->rows : SNAPMOD_THREADS_ASKED);
	if (vacant >= 0 || is_full)
		return vacant;
	if (owners->claimed == owners->room && grow(owners))
		return -ENOMEM;
	return owners->claimed++;
}

/* Takes over the reference to the thread of @other. */
static int give_row(struct snapmod_owners *owners, struct snapmod_owner other)
{
	int row;

	mutex_lock(&owners->lock);
	row = choose_row(owners, &other);
	if (row >= 0)
		swap(owners->of_row[row], other);
	mutex_unlock(&owners->lock);
	snapmod_thread_put(other.thread);
	/* Pairs with the barriers in exit_mm() and exec_mmap(): we see the last owner's stores. */
	smp_mb();
	return row;
}

/* Returns the row that is the calling thread's from now on, -ENOSPC, -ENOMEM or -EPERM. */
int snapmod_owners_claim(struct snapmod_owners *owners, u64 key)
{
	struct snapmod_owner owner = { .tenure = SNAPMOD_BY_THREAD, .key = key };

	/* Its parent would go on using the row after the child had gone. */
	if (snapmod_in_vfork_child())
		return -EPERM;
	owner.thread = snapmod_thread_get();
	return give_row(owners, owner);
}

/* Returns a row that nobody else gets until it is released, -ENOSPC or -ENOMEM. */
int snapmod_owners_hold(struct snapmod_owners *owners)
{
	return give_row(owners, (struct snapmod_owner){ .tenure = SNAPMOD_HELD });
}

void snapmod_owners_release(struct snapmod_owners *owners, u32 row)
{
	mutex_lock(&owners->lock);
	owners->of_row[row].tenure = SNAPMOD_RELEASED;
	mutex_unlock(&owners->lock);
}

/* For a row that has had an owner. */
bool snapmod_owner_is_gone(struct snapmod_owners *owners, u32 row)
{
	bool gone;

	mutex_lock(&owners->lock);
	gone = is_gone(&owners->of_row[row]);
	mutex_unlock(&owners->lock);
	return gone;
}
