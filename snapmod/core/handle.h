/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef SNAPMOD_CORE_HANDLE_H
#define SNAPMOD_CORE_HANDLE_H

#include <snapmod/engines/percpu.h>
#include <snapmod/engines/seats.h>

#include "object.h"

/* What an open file or a kernel caller holds. */
struct snapmod_handle {
	struct snapmod_percpu percpu;		/* a copy of the table's, or zero */
	struct snapmod_table *table;		/* the object's, one load nearer */
	unsigned int how;			/* for kernel code, the flags of its updates */
	struct snapmod_object *object;
	struct snapmod_active_set joined;	/* the memberships that it owns */
	struct snapmod_holder holder;		/* of the seats that kernel code entered */
	bool pins;				/* it holds the module that owns the callbacks */
	bool writable;
	bool published;				/* the object's name ends with it */
};

struct snapmod_handle *snapmod_handle_new(struct snapmod_object *object, bool writable);
struct snapmod_handle *snapmod_handle_of_share(struct snapmod_object *object, bool by_kernel);
int snapmod_handle_settle(struct snapmod_handle *handle, struct snapmod_object *winner);
void snapmod_handle_put(struct snapmod_handle *handle);

void snapmod_handle_info(struct snapmod_handle *handle, struct snapmod_info *info);
int snapmod_handle_field(struct snapmod_handle *handle, u32 word, char *name);
int snapmod_handle_label(struct snapmod_handle *handle, u32 index, char *label);
int snapmod_handle_set_label(struct snapmod_handle *handle, u32 index, const char *label);
int snapmod_handle_bounds(struct snapmod_handle *handle, u64 *bounds, size_t length);

int snapmod_handle_join(struct snapmod_handle *handle, u32 member);
int snapmod_handle_leave(struct snapmod_handle *handle, u32 member);
int snapmod_handle_members(struct snapmod_handle *handle, u64 *bitmap, size_t length);

/* In the result of snapmod_handle_members(). */
static inline size_t snapmod_handle_member_words(const struct snapmod_handle *handle)
{
	return handle->table->ops->members ? BITS_TO_LONGS(handle->table->config.components) : 0;
}

#endif
