/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef SNAPMOD_CORE_ROSTER_H
#define SNAPMOD_CORE_ROSTER_H

#include "handle.h"

struct snapmod_handle *snapmod_roster_open(const char *name, u32 seats, u32 mode, bool by_kernel,
					   bool *is_new);
int snapmod_roster_publish(struct snapmod_handle *handle, const char *name, u32 mode);

/* @how is SNAPMOD_SLEEPING for an ioctl, and otherwise the seat is kernel code's. */
int snapmod_roster_set(struct snapmod_handle *handle, u32 seat, u64 value, unsigned int how);
int snapmod_roster_leave(struct snapmod_handle *handle, u32 seat, unsigned int how);
int snapmod_roster_pid(struct snapmod_handle *handle, u32 seat);

#endif
