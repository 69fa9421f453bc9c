/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef SNAPMOD_CORE_SHAPE_H
#define SNAPMOD_CORE_SHAPE_H

#include <snapmod/engines/table.h>

/* What a creator asks for. */
struct snapmod_shape {
	struct snapmod_config config;
	bool by_kernel;
	bool is_metric;
	const char *fields;	/* separated by commas, or NULL */
	const u64 *bounds;
	size_t bound_count;
	struct snapmod_callbacks callbacks;
};

int snapmod_shape_complete(struct snapmod_shape *shape, u32 field_count,
			   const struct snapmod_algorithm *algorithm);

#endif
