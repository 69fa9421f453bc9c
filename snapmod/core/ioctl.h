/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * The ioctls. The module and libsnapmod-local both dispatch them here.
 * Each handler copies in, validates, acts, and copies out.
 */
#ifndef SNAPMOD_CORE_IOCTL_H
#define SNAPMOD_CORE_IOCTL_H

#include "handle.h"
#include "ioctl_args.h"
#include "metric.h"

/* What an ioctl on the device has opened. Its caller gives that a descriptor. */
struct snapmod_opening {
	struct snapmod_handle *handle;	/* NULL if it opened nothing */
	char name[SNAPMOD_NAME_SIZE];	/* that a new object is to get */
	u32 mode;
	bool is_new_metric;		/* which gets its name by its declaration */
	bool is_new_meeting;		/* which may find that another has got its name */
	u64 why;			/* the address for a sentence, if that fails */
};

int snapmod_device_ioctl(unsigned int cmd, unsigned long arg, struct snapmod_opening *opening);
int snapmod_opening_finish(const struct snapmod_opening *opening);
int snapmod_object_ioctl(struct snapmod_handle *handle, unsigned int cmd, unsigned long arg);

/* metric_ioctl.c */
int snapmod_ioctl_declare(struct snapmod_io io, struct snapmod_opening *opening);
int snapmod_finish_declare(const struct snapmod_opening *opening);
int snapmod_ioctl_describe(struct snapmod_handle *handle, struct snapmod_io io);
int snapmod_ioctl_series(struct snapmod_handle *handle, struct snapmod_io io,
			 snapmod_series_fn *act);
int snapmod_ioctl_list_series(struct snapmod_handle *handle, struct snapmod_io io,
			      typeof(snapmod_series_read) *read);

/* roster_ioctl.c */
int snapmod_ioctl_enter(struct snapmod_handle *handle, struct snapmod_io io);
int snapmod_ioctl_scan_members(struct snapmod_handle *handle, struct snapmod_io io);

#endif
