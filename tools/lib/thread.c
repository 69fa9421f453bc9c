// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Finding the calling thread's row of a counter, with no lock and nothing to do at its exit.
 * The rows themselves are in snapmod/protocol: helping_row.h and epochs_row.h.
 *
 * token	A number that stands for one thread in one copy of the library.
 * claim	The ioctl that gives a thread a row: its own, a free one, or a dead thread's.
 * owners	A handle's table of the token that claimed each row through it.
 * hint	The row that a thread last found. It has 64, so handles may share one.
 * guess	The same, but kept in the handle. It has 1,024, so threads may share one.
 *
 *	thread                        handle
 *	hints[s->hint] --- row ---+--> owners[row]     the thread's token?
 *	                          +--> user_rows[row]  then this is its row
 *
 * If both are wrong, the thread searches the owners, and failing that it claims. A row
 * changes hands only when its thread is dead, so a token that matches stays good. A forked
 * child finds the owners zeroed, and claims rows of its own. A signal handler that has
 * interrupted an add finds the thread's adding flag set, and adds by ioctl.
 */
#include <time.h>

#include "thread.h"

/* How many adds go by ioctl after a claim was refused. */
#define CLAIM_BACKOFF	1024
#define OWNERS_SIZE	(SNAPMOD_MAX_ROWS * sizeof(u64))

per_thread struct libsnapmod_thread libsnapmod_thread = { .token = NO_TOKEN };

/* Its address also tells this copy of the library from any other in the process. */
static unsigned long last_token;

/*
 * Copies share handles but know nothing of each other, so each counts from a place
 * of its own. The golden ratio sets nearby addresses far apart, and the time does
 * the same for a copy that is loaded where an earlier one was.
 */
u64 libsnapmod_new_token(void)
{
	unsigned long none = 0, start = (uintptr_t)&last_token * 0x9e3779b97f4a7c15;
	struct timespec now = {};

	if (!__atomic_load_n(&last_token, __ATOMIC_RELAXED)) {
		clock_gettime(CLOCK_MONOTONIC, &now);
		start += now.tv_sec * 1000000000UL + now.tv_nsec;
		__atomic_compare_exchange_n(&last_token, &none, start, false, __ATOMIC_RELAXED,
					    __ATOMIC_RELAXED);
	}
	return __atomic_add_fetch(&last_token, 1, __ATOMIC_RELAXED);
}

/* Each copy needs a row of its own: a signal handler in one cannot see the other's flag. */
static int claim(struct snapmod *s)
{
	struct snapmod_claim_args args = { .key = (uintptr_t)&last_token };
	int row = libsnapmod_ioctl(s->fd, SNAPMOD_IOC_CLAIM_KEYED_ROW, &args);

	/* Version 0.1 gives a thread one row for all copies. */
	return row == -ENOTTY ? call_on_index(s, SNAPMOD_IOC_CLAIM_ROW, 0) : row;
}

static int search_or_claim(struct snapmod *s, struct libsnapmod_thread *self)
{
	int row;

	if (self->token == NO_TOKEN)
		self->token = libsnapmod_new_token();
	for (row = 0; row < (int)s->config.max_rows; row++)
		if (READ_ONCE(s->owners[row]) == self->token)
			return row;

	if (self->backoff[s->hint]) {
		self->backoff[s->hint]--;
		return -ENOSPC;
	}
	/* Only its opener could map the row. */
	if (has_windows(s) && !opened_here(s))
		return -EOPNOTSUPP;
	row = claim(s);
	if (row >= 0 && has_windows(s) &&
	    !libsnapmod_reach_row(s, s->epochs.store.whole_rows + row))
		row = -ENOMEM;
	if (row >= 0)
		WRITE_ONCE(s->owners[row], self->token);
	/* That is a child of vfork(), whose backoff would be its parent's too. */
	else if (row != -EPERM)
		self->backoff[s->hint] = CLAIM_BACKOFF;
	return row;
}

/* Negative if the thread can have none, or is a signal handler that has interrupted an update. */
slow_path int libsnapmod_find_row_number(struct snapmod *s)
{
	int row;

	if (libsnapmod_thread.adding)
		return -EBUSY;
	set_adding(true);
	row = search_or_claim(s, &libsnapmod_thread);
	if (row >= 0)
		libsnapmod_thread.hints[s->hint] = row;
	if (row >= 0 && opened_here(s))
		__atomic_store_n(guess_of(s), row + 1, __ATOMIC_RELAXED);
	set_adding(false);
	return row;
}

slow_path void *libsnapmod_find_row(struct snapmod *s)
{
	int row = libsnapmod_find_row_number(s);

	return row < 0 ? NULL : s->user_rows[row];
}

bool libsnapmod_track_owners(struct snapmod *s)
{
	static u32 handles;

	if (s->config.max_rows > SNAPMOD_MAX_ROWS)
		return false;
	s->owners = map_wiped_on_fork(OWNERS_SIZE);
	s->hint = __atomic_fetch_add(&handles, 1, __ATOMIC_RELAXED) % ROW_HINTS;
	return s->owners;
}

void libsnapmod_forget_owners(struct snapmod *s)
{
	if (s->owners)
		munmap(s->owners, OWNERS_SIZE);
}
