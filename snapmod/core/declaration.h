/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef SNAPMOD_CORE_DECLARATION_H
#define SNAPMOD_CORE_DECLARATION_H

#include "shape.h"

/* What a declarer asks for. */
struct snapmod_declaration {
	struct snapmod_metric metric;
	bool by_kernel;

	/* The rest follows from those. */
	char name[SNAPMOD_NAME_SIZE];	/* of the object */
	bool any_mode;			/* it gave none */
	u32 key_count;
	u32 bound_count;
	u64 bounds[SNAPMOD_MAX_BOUNDS];
};

int snapmod_refuse_newer_metric(char *why);
int snapmod_declaration_complete(struct snapmod_declaration *d, char *why);
struct snapmod_shape snapmod_declaration_shape(const struct snapmod_declaration *d);
int snapmod_declaration_compare(const struct snapmod_declaration *old,
				const struct snapmod_declaration *d, char *why);

/* bounds.c */
int snapmod_settle_bounds(struct snapmod_declaration *d, char *why);

#endif
