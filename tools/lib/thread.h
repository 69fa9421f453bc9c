/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The calling thread as a writer of counters or of structs. thread.c has the terms. */
#ifndef LIBSNAPMOD_THREAD_H
#define LIBSNAPMOD_THREAD_H

#include "route.h"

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
internal int libsnapmod_find_row_number(struct snapmod *s);
internal void *libsnapmod_find_row(struct snapmod *s);

static __always_inline void set_adding(bool adding)
{
	/*
	 * Both pair with row_if_owned() and libsnapmod_find_row() in a signal handler: it finds
	 * the flag set while we are in the row.
	 */
	barrier();
	libsnapmod_thread.adding = adding;
	barrier();
}

static __always_inline bool may_use_row(struct snapmod *s, size_t row)
{
	const struct libsnapmod_thread *self = &libsnapmod_thread;

	return likely(!self->adding && READ_ONCE(s->owners[row]) == self->token);
}

static __always_inline void *row_if_owned(struct snapmod *s, size_t row)
{
	if (!may_use_row(s, row))
		return NULL;
	/* Saves each caller a test. */
	if (!s->user_rows[row])
		__builtin_unreachable();
	return s->user_rows[row];
}

/* The thread's row, or NULL if it is not where it was last time. */
static __always_inline void *hinted_row(struct snapmod *s)
{
	return row_if_owned(s, libsnapmod_thread.hints[s->hint]);
}

/* Where the handle notes the calling thread's row. Only for one that this copy opened. */
static __always_inline uint16_t *guess_of(struct snapmod *s)
{
	return &((struct routed *)s)->guesses[libsnapmod_thread.token % SNAPMOD_MAX_ROWS];
}

/* The second try, for a thread whose hint is shared with another handle. */
static __always_inline void *guessed_row(struct snapmod *s)
{
	size_t guess = opened_here(s) ? __atomic_load_n(guess_of(s), __ATOMIC_RELAXED) : 0;

	if (unlikely(!guess))
		return NULL;
	libsnapmod_thread.hints[s->hint] = guess - 1;
	return row_if_owned(s, guess - 1);
}

#endif
