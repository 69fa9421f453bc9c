/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef SNAPMOD_CORE_LEGEND_H
#define SNAPMOD_CORE_LEGEND_H

#include <snapmod/engines/memory.h>

/* What an object's words and components are called. The kernel does not interpret the text. */
struct snapmod_legend {
	struct snapmod_account *account;
	char *fields;		/* separated by commas, or NULL */
	struct mutex lock;	/* for changing @labels; readers take only the xarray's own */
	struct xarray labels;
};

const char *snapmod_next_item(const char *item);
int snapmod_find_item(const char *list, const char *text, size_t length);

int snapmod_fields_count(const char *fields);
int snapmod_legend_init(struct snapmod_legend *legend, struct snapmod_account *account,
			const char *fields);
void snapmod_legend_destroy(struct snapmod_legend *legend);

/* The caller has checked @word or @index. */
void snapmod_legend_field(const struct snapmod_legend *legend, u32 word,
			  char name[SNAPMOD_TEXT_SIZE]);
void snapmod_legend_label(struct snapmod_legend *legend, u32 index, char label[SNAPMOD_TEXT_SIZE]);
int snapmod_legend_set_label(struct snapmod_legend *legend, u32 index, const char *label);

#endif
