/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * What the rounds of both algorithms share: their start, and how the kernel ends a long one early.
 *
 * watch	What a round checks in order to go on: that the request which it is for
 *	is still open (engines/request.h), and that its caller is not being killed.
 * stretch	The components that a round reads between two such checks.
 *
 *	[stretch] check [stretch] check [stretch] ...
 *
 * A round that stops at a check counts as spoiled. With no watch it is one stretch.
 */
#ifndef SNAPMOD_PROTOCOL_ROUND_H
#define SNAPMOD_PROTOCOL_ROUND_H

#include <snapmod/primitives.h>

/* Rounds that a scan tries before it asks for help. */
#define SNAPMOD_QUICK_ROUNDS	2

/*
 * Each check loads a line that the other side writes, and short stretches slow
 * long scans. So only a caller that holds its CPU checks often.
 */
#define SNAPMOD_ATOMIC_STRETCH_WORDS	256
#define SNAPMOD_SLEEPING_STRETCH_WORDS	1024

struct snapmod_watch {
	const u64 *request;	/* or NULL */
	u64 open;		/* its value for as long as the round is of use */
	u32 stretch;		/* in components */
	bool may_sleep;
};

static inline struct snapmod_watch snapmod_watch(u32 words, bool may_sleep)
{
	u32 stretch = may_sleep ? SNAPMOD_SLEEPING_STRETCH_WORDS : SNAPMOD_ATOMIC_STRETCH_WORDS;

	return (struct snapmod_watch){ .stretch = stretch / words, .may_sleep = may_sleep };
}

/* This is also where a call that may sleep gives up its CPU. */
static inline bool snapmod_go_on(const struct snapmod_watch *watch)
{
	if (watch->may_sleep && !snapmod_yield())
		return false;
	return !watch->request || READ_ONCE(*watch->request) == watch->open;
}

/* With @done of @count components read: whether to read more, and if so up to which. */
static __always_inline bool snapmod_next_stretch(const struct snapmod_watch *watch, u32 done,
						 u32 count, u32 *end)
{
	*end = count;
	if (done == count)
		return false;
	if (!watch)
		return true;
	if (count - done > watch->stretch)
		*end = done + watch->stretch;
	return !done || snapmod_go_on(watch);
}

/* After @count components of one row: whether to go on. Short rows add up to a stretch. */
static __always_inline bool snapmod_next_row(const struct snapmod_watch *watch, u32 count,
					     u32 *unwatched)
{
	*unwatched += count;
	if (!watch || *unwatched < watch->stretch)
		return true;
	*unwatched = 0;
	return snapmod_go_on(watch);
}

/* The start of a scan. */
static __always_inline void snapmod_before_rounds(void)
{
	/*
	 * Pairs with the CAS in snapmod_cell_update(), and with itself in another scan:
	 * the view follows our earlier stores.
	 */
	smp_mb();
}

#endif
