/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef SNAPMOD_LEGEND_H
#define SNAPMOD_LEGEND_H

#include <linux/snapmod.h>
#include <linux/xarray.h>

/* What an object's words and components are called. The kernel does not interpret the text. */
struct snapmod_legend {
	char *fields;		/* separated by commas, or NULL */
	struct xarray labels;
	size_t label_bytes;	/* under the lock of @labels */
};

int snapmod_fields_count(const char *fields);
int snapmod_legend_init(struct snapmod_legend *legend, const char *fields);
void snapmod_legend_destroy(struct snapmod_legend *legend);
size_t snapmod_legend_bytes(struct snapmod_legend *legend);

#endif
