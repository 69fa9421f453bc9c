/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Part of <linux/snapmod.h>: the code of its creator that an object may call. */
#ifndef _LINUX_SNAPMOD_CALLBACKS_H
#define _LINUX_SNAPMOD_CALLBACKS_H

struct module;

/**
 * struct snapmod_callbacks - for snapmod_create_with(); each may be NULL
 * @owner: THIS_MODULE. Every open file and every handle pins it, except the creator's handle
 *	and a writer handle opened from that.
 * @context: passed to each function
 * @read: for an algorithm with SNAPMOD_FEAT_WRAPS: read one of the caller's own objects,
 *	atomically. These are then the components, and snapmod_apply() is the only update.
 * @function: for an algorithm with SNAPMOD_FEAT_FUNCTION: the function of all the values
 * @release: called when the object is gone, and the others will not be called again
 */
struct snapmod_callbacks {
	struct module *owner;
	void *context;
	u64 (*read)(void *context, u32 index);
	u64 (*function)(void *context, const u64 *values, u32 count);
	void (*release)(void *context);
};

#endif
