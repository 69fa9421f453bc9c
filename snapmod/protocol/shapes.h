/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Which code an object's kind and size call for. */
#ifndef SNAPMOD_PROTOCOL_SHAPES_H
#define SNAPMOD_PROTOCOL_SHAPES_H

#include <snapmod/primitives.h>

/* A histogram is one too. */
static inline bool snapmod_is_counter(const struct snapmod_config *config)
{
	return config->kind == SNAPMOD_KIND_COUNTER || config->kind == SNAPMOD_KIND_HISTOGRAM;
}

#endif
