/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef SNAPMOD_CORE_METRIC_H
#define SNAPMOD_CORE_METRIC_H

#include "declaration.h"
#include "handle.h"
#include "series.h"

/* What a metric has beyond other objects. */
struct snapmod_declared {
	struct snapmod_declaration declaration;
	struct snapmod_series_table series;
	int overflow;	/* the number of its overflow series, or -ENOENT */
};

void snapmod_declared_free(struct snapmod_declared *declared);

/* Refusals that the ioctls and the exported functions share. */
int snapmod_check_metric_size(size_t size, char *why);
int snapmod_refuse_long_values(char *why, u32 most);

struct snapmod_handle *snapmod_metric_open(struct snapmod_declaration *d, bool *is_new, char *why);
int snapmod_metric_publish(struct snapmod_handle *handle, char *why);

/* lookup.c. @keys has a name and then a value for each key, and then a NULL. */
typedef int snapmod_series_fn(struct snapmod_handle *handle, const char * const *keys, u32 flags,
			      char *why);
snapmod_series_fn snapmod_metric_series, snapmod_metric_probe, snapmod_metric_remove_series;
int snapmod_metric_probe_values(struct snapmod_handle *handle, const char *values, size_t size,
				u32 flags);
int snapmod_metric_first_series(struct snapmod_declared *declared);

#endif
