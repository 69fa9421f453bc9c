/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef SNAPMOD_CORE_MEETING_H
#define SNAPMOD_CORE_MEETING_H

#include "handle.h"

/* What all who meet at a name must agree on. */
struct snapmod_terms {
	u32 kind;
	u32 components;
	u32 struct_size;
};

struct snapmod_handle *snapmod_meet(const char *name, struct snapmod_terms terms, u32 mode,
				    bool by_kernel, bool *is_new);
int snapmod_meeting_publish(struct snapmod_handle *handle, const char *name, u32 mode);

#endif
