/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * A lane is a CPU and a depth of nesting on it. Whatever interrupts a call ends
 * before that call goes on, so with preemption off a lane has one user at a time.
 */
#ifndef SNAPMOD_LANE_H
#define SNAPMOD_LANE_H

#include <linux/percpu.h>
#include <linux/snapmod.h>

DECLARE_PER_CPU(u32, snapmod_depth);

static inline u32 snapmod_lanes(void)
{
	return nr_cpu_ids * SNAPMOD_MAX_DEPTH;
}

/* Only a hint, since the caller may move. */
static inline u32 snapmod_any_cpu(void)
{
	return raw_smp_processor_id();
}

/* Not every atomic context can be told, so this also has the debug kernel complain. */
static inline bool snapmod_may_sleep(void)
{
	if (!in_task() || preempt_count() || irqs_disabled())
		return false;
	might_sleep();
	return true;
}

/* Returns the caller's lane, or -EBUSY. Either way, snapmod_lane_exit() follows. */
static inline int snapmod_lane_enter(void)
{
	u32 level;

	preempt_disable();
	level = this_cpu_inc_return(snapmod_depth) - 1;
	/* Pairs with snapmod_lane_exit(): an interrupt finds the depth taken while it is in use. */
	barrier();
	if (unlikely(level >= SNAPMOD_MAX_DEPTH))
		return -EBUSY;
	return level * nr_cpu_ids + smp_processor_id();
}

static inline void snapmod_lane_exit(void)
{
	/* Pairs with snapmod_lane_enter(). */
	barrier();
	this_cpu_dec(snapmod_depth);
	preempt_enable();
}

#endif
