/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef SNAPMOD_HANDLE_H
#define SNAPMOD_HANDLE_H

#include "object.h"

/* What an open file or a kernel caller holds. */
struct snapmod {
	struct snapmod_object *object;
	struct snapmod_active_set joined;	/* the memberships that it owns */
	bool pins;				/* the owner of the object's callbacks */
	bool writable;
	bool published;
};

struct snapmod *snapmod_handle_new(struct snapmod_object *object, bool writable);
int snapmod_handle_update(struct snapmod *s, struct snapmod_call *call, u32 index,
			  struct snapmod_update *update);
int snapmod_handle_scan(struct snapmod *s, struct snapmod_call *call,
			struct snapmod_selection sel, u64 *view);
int snapmod_handle_function(struct snapmod *s, struct snapmod_call *call,
			    struct snapmod_selection sel, u32 function, u64 *result);

#endif
