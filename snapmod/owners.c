// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Who owns a counter's user rows. A module cannot hook a thread's exit, and a
 * killed worker's file may stay open in its parent, so nobody gives a row back:
 * a later claim takes it over once its thread is gone.
 */
#include "compat.h"
#include "owners.h"

int snapmod_owners_init(struct snapmod_owners *owners, u32 rows)
{
	spin_lock_init(&owners->lock);
	owners->threads = kvcalloc(rows, sizeof(*owners->threads), SNAPMOD_GFP_LARGE);
	if (!owners->threads)
		return -ENOMEM;
	owners->rows = rows;
	return 0;
}

void snapmod_owners_destroy(struct snapmod_owners *owners)
{
	u32 row;

	for (row = 0; row < owners->rows; row++)
		put_pid(owners->threads[row]);
	kvfree(owners->threads);
}

/* A zombie counts, since its parent may never reap it. */
static bool is_gone(struct pid *thread)
{
	struct task_struct *task;
	bool gone;

	rcu_read_lock();
	task = pid_task(thread, PIDTYPE_PID);
	gone = !task || READ_ONCE(task->exit_state);
	rcu_read_unlock();
	return gone;
}

/* The caller's own row if it has one, or else the first that is free. */
static int choose_row(const struct snapmod_owners *owners)
{
	int row, vacant = -ENOSPC;

	for (row = 0; row < owners->rows; row++) {
		struct pid *thread = owners->threads[row];

		if (thread == task_pid(current))
			return row;
		if (vacant < 0 && (!thread || is_gone(thread)))
			vacant = row;
		if (!thread)
			break;
	}
	return vacant;
}

/* Returns the row that is the calling thread's from now on, or -ENOSPC. */
int snapmod_owners_claim(struct snapmod_owners *owners)
{
	struct pid *other = get_pid(task_pid(current));
	int row;

	spin_lock(&owners->lock);
	row = choose_row(owners);
	if (row >= 0)
		swap(owners->threads[row], other);
	spin_unlock(&owners->lock);
	put_pid(other);
	/* Pairs with those in exit_mm(), before exit_state is set: we see all that it stored. */
	smp_mb();
	return row;
}
