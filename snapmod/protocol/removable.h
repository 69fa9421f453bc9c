/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Series that can be removed. Writers keep what names a series, and update it with no system call.
 * So a removal cannot ask them to let go, and must keep them out of the component's next series.
 *
 * number	What names a series of a removable metric, where any other takes an index:
 *
 *		  31 30     16 15         0
 *		| 0 |  uses  | component |
 *
 * uses		How many series the component has had. It skips 0, so no number is an index.
 * live		Of a number: the table of numbers has it. Any other is stale.
 *
 * A removal only takes the number out of that table. One worker then clears the component, and
 * a new series gets it with the next number. This keeps a late update from outlasting that:
 *
 *			the writer				the worker
 *	per-CPU		checks with preemption off		waits for RCU
 *	counter		marks its share, and then checks	runs a barrier on every CPU, and
 *								passes over a share that is marked
 *	gauge		checks between its load and its CAS	changes the cell's tag
 */
#ifndef SNAPMOD_PROTOCOL_REMOVABLE_H
#define SNAPMOD_PROTOCOL_REMOVABLE_H

#include <snapmod/primitives.h>

#define SNAPMOD_ONE_USE		SNAPMOD_MAX_REMOVABLE
#define SNAPMOD_USE_BITS	(0x7fffffffU & ~(SNAPMOD_ONE_USE - 1))

/* The bits of an argument that are no part of its component. */
static __always_inline u32 snapmod_use_bits(const struct snapmod_config *config)
{
	return config->flags & SNAPMOD_REMOVABLE ? SNAPMOD_USE_BITS : 0;
}

static __always_inline u32 snapmod_component_of(u32 number)
{
	return number & ~SNAPMOD_USE_BITS;
}

static inline u32 snapmod_next_number(u32 number)
{
	u32 uses = (number + SNAPMOD_ONE_USE) & SNAPMOD_USE_BITS;

	return snapmod_component_of(number) | (uses ? uses : SNAPMOD_ONE_USE);
}

/* What the table has for a component with no series. No argument for that one matches it. */
static inline u32 snapmod_no_number(u32 index)
{
	return ~index;
}

/* For a @number whose component exists. */
static __always_inline bool snapmod_is_live(const u32 *numbers, u32 number)
{
	return READ_ONCE(numbers[snapmod_component_of(number)]) == number;
}

/* The error for an argument that is not live. */
static __always_inline int snapmod_not_live(u32 number)
{
	return number & SNAPMOD_USE_BITS ? -ESTALE : -ENOENT;
}

/* Returns 0 or that error. */
static __always_inline int snapmod_check_number(const u32 *numbers, u32 number)
{
	return likely(snapmod_is_live(numbers, number)) ? 0 : snapmod_not_live(number);
}

/* The same for the numbers of a batch. */
static inline int snapmod_check_changes(const u32 *numbers, const struct snapmod_change *changes,
					size_t count)
{
	int err = 0;

	while (!err && count--)
		err = snapmod_check_number(numbers, changes++->index);
	return err;
}

#endif
