/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef SNAPMOD_HANDLE_H
#define SNAPMOD_HANDLE_H

#include "object.h"

/* What an open file or a kernel caller holds. */
struct snapmod {
	struct snapmod_object *object;
	struct snapmod_active_set joined;	/* the memberships that it owns */
	bool writable;
	bool published;
};

struct snapmod *snapmod_handle_new(struct snapmod_object *object, bool writable);
int snapmod_check_change(const struct snapmod *s, u32 kind, u32 *index);
int snapmod_check_count(const struct snapmod *s, size_t count);
int snapmod_handle_update(struct snapmod *s, struct snapmod_slot *slot, u32 index,
			  struct snapmod_update *update);
int snapmod_handle_scan(struct snapmod *s, struct snapmod_slot *slot,
			struct snapmod_selection sel, bool contended, u64 *view);

#endif
