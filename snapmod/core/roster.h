/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef SNAPMOD_CORE_ROSTER_H
#define SNAPMOD_CORE_ROSTER_H

#include "handle.h"

/* @how is SNAPMOD_SLEEPING for an ioctl, and otherwise the seat is kernel code's. */
int snapmod_roster_set(struct snapmod_handle *handle, u32 seat, u64 value, unsigned int how);
int snapmod_roster_leave(struct snapmod_handle *handle, u32 seat, unsigned int how);
int snapmod_roster_pid(struct snapmod_handle *handle, u32 seat);

#endif
