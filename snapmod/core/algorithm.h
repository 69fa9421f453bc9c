/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* An algorithm that an object can have in place of the engine. Its calls may sleep. */
#ifndef SNAPMOD_CORE_ALGORITHM_H
#define SNAPMOD_CORE_ALGORITHM_H

#include "call.h"
#include "selection.h"
#include "update.h"

#include <include/linux/snapmod_callbacks.h>

struct snapmod_algorithm;

/* Arguments have been checked, and a call is made only if the algorithm's features allow it. */
struct snapmod_algorithm_ops {
	/* Sets *@state, which is destroyed even if this fails. */
	int (*create)(const struct snapmod_algorithm *algorithm,
		      const struct snapmod_config *config,
		      const struct snapmod_callbacks *callbacks, void **state);
	void (*destroy)(void *state);
	u64 (*bytes)(const void *state);

	int (*update)(void *state, struct snapmod_call *call, u32 index,
		      struct snapmod_update *update);
	int (*scan)(void *state, struct snapmod_call *call, struct snapmod_selection sel,
		    u64 *view);
	/* The object's own function of all its components. */
	int (*reduce)(void *state, struct snapmod_call *call, u64 *result);

	/* Of an active set. Joins and leaves of one member alternate. */
	void (*join)(void *state, u32 member);
	void (*leave)(void *state, u32 member);
	void (*members)(void *state, u64 *bitmap);
};

struct snapmod_algorithm {
	struct snapmod_algorithm_info info;
	const struct snapmod_algorithm_ops *ops;
};

#endif
