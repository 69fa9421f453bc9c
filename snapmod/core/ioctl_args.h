/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Copying an ioctl's struct, which a program may know in an earlier and shorter
 * form, or in a later and longer one. What either side lacks counts as zero.
 */
#ifndef SNAPMOD_CORE_IOCTL_ARGS_H
#define SNAPMOD_CORE_IOCTL_ARGS_H

#include <snapmod/host.h>

/* An ioctl number less its size. */
#define SNAPMOD_CALL(cmd) ((cmd) & ~IOCSIZE_MASK)

/* Each struct's size when it was introduced. These stay as they are when a struct grows. */
#define LEAST_ALGORITHM_ARGS	offsetofend(struct snapmod_algorithm_args, info)
#define LEAST_ARRAY_ARGS	offsetofend(struct snapmod_array_args, flags)
#define LEAST_BATCH_ARGS	offsetofend(struct snapmod_batch_args, flags)
#define LEAST_CLAIM_ARGS	offsetofend(struct snapmod_claim_args, reserved)
#define LEAST_CREATE_ARGS	offsetofend(struct snapmod_create_args, reserved)
#define LEAST_DECLARE_ARGS	offsetofend(struct snapmod_declare_args, flags)
#define LEAST_ENTER_ARGS	offsetofend(struct snapmod_enter_args, reserved)
#define LEAST_INDEX_ARGS	offsetofend(struct snapmod_index_args, flags)
#define LEAST_LIST_ARGS	offsetofend(struct snapmod_list_args, name)
#define LEAST_LIST_SERIES_ARGS	offsetofend(struct snapmod_list_series_args, reserved)
#define LEAST_MEMBERS_ARGS	offsetofend(struct snapmod_members_args, reserved)
#define LEAST_NAME_ARGS	offsetofend(struct snapmod_name_args, reserved)
#define LEAST_REPLACE_ARGS	offsetofend(struct snapmod_replace_args, reserved)
#define LEAST_ROSTER_ARGS	offsetofend(struct snapmod_roster_args, reserved)
#define LEAST_SCAN_ARGS	offsetofend(struct snapmod_scan_args, reserved)
#define LEAST_SERIES_ARGS	offsetofend(struct snapmod_series_args, flags)
#define LEAST_STRUCTS_ARGS	offsetofend(struct snapmod_structs_args, flags)
#define LEAST_TEXT_ARGS	offsetofend(struct snapmod_text_args, text)
#define LEAST_UPDATE_ARGS	offsetofend(struct snapmod_update_args, old)
#define LEAST_WORDS_ARGS	offsetofend(struct snapmod_words_args, reserved)
#define LEAST_INFO		offsetofend(struct snapmod_info, stats)
#define LEAST_METRIC		offsetofend(struct snapmod_metric, bounds)

/* The caller's struct. */
struct snapmod_io {
	void __user *user;
	size_t size;
};

static inline struct snapmod_io snapmod_io(unsigned int cmd, unsigned long arg)
{
	return (struct snapmod_io){ .user = (void __user *)arg, .size = _IOC_SIZE(cmd) };
}

static __always_inline int snapmod_copy_in(struct snapmod_io io, void *args, size_t size,
					   size_t least)
{
	if (io.size < least)
		return -EINVAL;
	return copy_struct_from_user(args, size, io.user, io.size);
}

static __always_inline int snapmod_copy_out(struct snapmod_io io, const void *args, size_t size,
					    size_t least)
{
	if (io.size < least)
		return -EINVAL;
	size = min(size, io.size);
	if (copy_to_user(io.user, args, size) || clear_user(io.user + size, io.size - size))
		return -EFAULT;
	return 0;
}

#endif
