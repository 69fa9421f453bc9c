// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Finding the calling thread's row of a counter, with no lock and nothing to do at its exit. */
#include <time.h>

#include "private.h"

/* How many adds go by ioctl after a claim was refused. */
#define PATIENCE	1024

per_thread struct libsnapmod_writer libsnapmod_writer = { .token = NO_TOKEN };

/* Its address also tells this copy of the library from any other in the process. */
static unsigned long last_token;

/*
 * Copies share handles but know nothing of each other, so each counts from a place
 * of its own. The golden ratio sets nearby addresses far apart, and the time does
 * the same for a copy that is loaded where an earlier one was.
 */
static u64 new_token(void)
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

	/* The first release has no keys. */
	return row == -ENOTTY ? call_on_index(s, SNAPMOD_IOC_CLAIM_ROW, 0) : row;
}

static int search_or_claim(struct snapmod *s, struct libsnapmod_writer *self)
{
	int row;

	if (self->token == NO_TOKEN)
		self->token = new_token();
	for (row = 0; row < (int)s->config.max_rows; row++)
		if (READ_ONCE(s->owners[row]) == self->token)
			return row;

	if (self->patience[s->hint]) {
		self->patience[s->hint]--;
		return -ENOSPC;
	}
	row = claim(s);
	if (row >= 0)
		WRITE_ONCE(s->owners[row], self->token);
	/* A child of vfork() would leave the waiting to its parent. */
	else if (row != -EPERM)
		self->patience[s->hint] = PATIENCE;
	return row;
}

/* NULL if the thread can have none. The caller has set its adding flag. */
struct snapmod_row *libsnapmod_find_row(struct snapmod *s)
{
	int row = search_or_claim(s, &libsnapmod_writer);

	if (row < 0)
		return NULL;
	libsnapmod_writer.hints[s->hint] = row;
	return s->user_rows[row];
}
