/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * The ways in which an update comes by its row, and how each way gets code of its own.
 *
 * An update is written once, as an inline function of the way. A thread's first try calls
 * nothing, so that it saves no registers. It hands a miss on:
 *
 *	BY_HINT --> BY_SEARCH --> ioctl
 */
#ifndef LIBSNAPMOD_WAY_H
#define LIBSNAPMOD_WAY_H

#include "route.h"
#include "thread.h"

enum row_way {
	BY_HINT,	/* the calling thread's row of a counter, if it is where it was last time */
	BY_WRITER,	/* a writer handle's row of a counter */
	SOLO,		/* a writer handle's row of registers or records, which have no other */
	BY_SEARCH,	/* the calling thread's row, if it has one or can claim one */
	/* The first and the last again, for the numbers of a removable metric. */
	NUMBERED_BY_HINT,
	NUMBERED_BY_SEARCH,
};

/* Each file that includes this one defines its own. */
static const struct updates by_search, numbered_by_search;

static __always_inline void *thread_row(struct snapmod *s, enum row_way way)
{
	if (way == BY_HINT || way == NUMBERED_BY_HINT)
		return hinted_row(s);
	return guessed_row(s) ?: libsnapmod_find_row(s);
}

/* Where a thread goes on if thread_row() gave NULL. */
static __always_inline const struct updates *after(enum row_way way)
{
	if (way == NUMBERED_BY_HINT)
		return &numbered_by_search;
	return way == BY_HINT ? &by_search : &libsnapmod_by_ioctl;
}

#define DEFINE_ADD(way)										\
static noinline int add_##way(struct snapmod *s, u32 index, u64 delta, u64 *old)		\
{												\
	return add(s, index, delta, old, way);							\
}

#define DEFINE_WORDS(call, way, size)								\
static noinline int call##_##way##_##size(struct snapmod *s, u32 index, const u64 *values,	\
					  size_t count)						\
{												\
	return call(s, index, values, count, way, size);					\
}

#define DEFINE_ADD_PAIRS(way)									\
static noinline int add_pairs_##way(struct snapmod *s, u32 index,				\
				    const struct snapmod_pair *pairs, size_t count)		\
{												\
	return add_pairs(s, index, pairs, count, way);						\
}

#define DEFINE_OBSERVE(way)									\
static noinline int observe_##way(struct snapmod *s, u32 index, u64 value)			\
{												\
	return observe(s, index, value, way);							\
}

#endif
