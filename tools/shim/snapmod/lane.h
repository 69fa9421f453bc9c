/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Stands in for snapmod/lane.h. tools/native has the functions. */
#ifndef SNAPMOD_LANE_H
#define SNAPMOD_LANE_H

#include <snapmod/compat.h>

u32 snapmod_lanes(void);
u32 snapmod_any_cpu(void);
#define snapmod_may_sleep() true
int snapmod_lane_enter(void);
void snapmod_lane_exit(void);

#endif
