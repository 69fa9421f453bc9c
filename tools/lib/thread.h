/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The calling thread as a writer of counters, in either layout. thread.c has the terms. */
#ifndef LIBSNAPMOD_THREAD_H
#define LIBSNAPMOD_THREAD_H

#include "private.h"

#define ROW_HINTS	64
#define NO_TOKEN	UINT64_MAX

struct libsnapmod_thread {
	u64 token;		/* no other thread has it, nor another copy of the library */
	bool adding;		/* so that a signal handler keeps out of its rows */
	uint16_t backoff[ROW_HINTS];	/* adds to make by ioctl before asking for a row again */
	uint16_t hints[ROW_HINTS];	/* where its row was last found */
};

extern internal per_thread struct libsnapmod_thread libsnapmod_thread;

internal u64 libsnapmod_new_token(void);
internal bool libsnapmod_track_owners(struct snapmod *s);
internal void libsnapmod_forget_owners(struct snapmod *s);
internal void *libsnapmod_find_row(struct snapmod *s);

static __always_inline void set_adding(bool adding)
{
	/*
	 * Both pair with hinted_row() and libsnapmod_find_row() in a signal handler: it finds
	 * the flag set while we are in the row.
	 */
	barrier();
	libsnapmod_thread.adding = adding;
	barrier();
}

/* The thread's row, or NULL if it is not where it was last time. */
static __always_inline void *hinted_row(struct snapmod *s)
{
	const struct libsnapmod_thread *self = &libsnapmod_thread;
	size_t hint = self->hints[s->hint];

	if (unlikely(self->adding || READ_ONCE(s->owners[hint]) != self->token))
		return NULL;
	/* Saves each caller a test. */
	if (!s->user_rows[hint])
		__builtin_unreachable();
	return s->user_rows[hint];
}

#endif
