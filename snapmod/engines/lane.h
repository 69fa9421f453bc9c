/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Who is calling, for kernel code in any context.
 *
 * depth	How many calls a CPU is inside. An interrupt that calls adds one.
 * lane	A CPU and a depth on it. Its number is depth * nr_cpu_ids + CPU.
 *
 *	depth 2                      [ NMI ]
 *	depth 1          [ interrupt ....... ]
 *	depth 0   [ task ..................... ]	one CPU, three lanes
 *
 * Whatever interrupts a call ends before that call goes on. So with preemption off a
 * lane has one user at a time, and its row, its slot and its spare buffer need no lock.
 */
#ifndef SNAPMOD_ENGINES_LANE_H
#define SNAPMOD_ENGINES_LANE_H

#include <snapmod/host.h>

#include "algorithm.h"

/* In place of a lane, for a call that may sleep. */
#define SNAPMOD_NO_LANE	INT_MAX

DECLARE_PER_CPU(u32, snapmod_depth);

static inline u32 snapmod_lanes(void)
{
	return nr_cpu_ids * SNAPMOD_MAX_DEPTH;
}

static __always_inline void snapmod_lane_exit(void)
{
	/* Pairs with snapmod_lane_enter(). */
	barrier();
	this_cpu_dec(snapmod_depth);
	preempt_enable();
}

/* Returns the caller's lane, and snapmod_lane_exit() follows; or -EBUSY. */
static __always_inline int snapmod_lane_enter(void)
{
	u32 level;

	preempt_disable();
	level = this_cpu_inc_return(snapmod_depth) - 1;
	/* Pairs with snapmod_lane_exit(): an interrupt finds the depth taken while it is in use. */
	barrier();
	if (unlikely(level >= SNAPMOD_MAX_DEPTH)) {
		snapmod_lane_exit();
		return -EBUSY;
	}
	return level * nr_cpu_ids + smp_processor_id();
}

/* The same two, but only an atomic call gets a lane. */
static __always_inline int snapmod_call_begin(unsigned int how)
{
	return how & SNAPMOD_SLEEPING ? SNAPMOD_NO_LANE : snapmod_lane_enter();
}

static __always_inline void snapmod_call_end(int lane)
{
	if (lane != SNAPMOD_NO_LANE)
		snapmod_lane_exit();
}

#endif
