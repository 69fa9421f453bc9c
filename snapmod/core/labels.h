/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef SNAPMOD_CORE_LABELS_H
#define SNAPMOD_CORE_LABELS_H

#include <snapmod/engines/memory.h>

/* What an object's words and components are called. The kernel does not interpret the text. */
struct snapmod_labels {
	struct snapmod_account *account;
	char *fields;		/* separated by commas, or NULL */
	struct mutex lock;	/* for changing @by_index; readers take only the xarray's own */
	struct xarray by_index;
};

const char *snapmod_next_item(const char *item);
int snapmod_find_item(const char *list, const char *text, size_t length);

int snapmod_fields_count(const char *fields);
int snapmod_labels_init(struct snapmod_labels *labels, struct snapmod_account *account,
			const char *fields);
void snapmod_labels_destroy(struct snapmod_labels *labels);

/* The caller has checked @word or @index. */
void snapmod_labels_field(const struct snapmod_labels *labels, u32 word,
			  char name[SNAPMOD_TEXT_SIZE]);
void snapmod_labels_get(struct snapmod_labels *labels, u32 index, char label[SNAPMOD_TEXT_SIZE]);
int snapmod_labels_set(struct snapmod_labels *labels, u32 index, const char *label);

#endif
