/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * The ioctls. The module and libsnapmod-local both dispatch them here.
 * Each handler copies in, validates, acts, and copies out.
 */
#ifndef SNAPMOD_CORE_IOCTL_H
#define SNAPMOD_CORE_IOCTL_H

#include "handle.h"

/* What an ioctl on the device has opened. Its caller gives that a descriptor. */
struct snapmod_opening {
	struct snapmod_handle *handle;	/* NULL if it opened nothing */
	char name[SNAPMOD_NAME_SIZE];	/* that a new object is to get */
	u32 mode;
};

int snapmod_device_ioctl(unsigned int cmd, unsigned long arg, struct snapmod_opening *opening);
int snapmod_opening_finish(const struct snapmod_opening *opening);
int snapmod_object_ioctl(struct snapmod_handle *handle, unsigned int cmd, unsigned long arg);

#endif
