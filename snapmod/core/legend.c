// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Field names and labels: what a reader needs to show an object. */
#include "legend.h"

static size_t field_length(const char *field)
{
	return strcspn(field, ",");
}

/* In a list with commas. NULL after the last. */
const char *snapmod_next_item(const char *item)
{
	item += field_length(item);
	return *item ? item + 1 : NULL;
}

/* Returns the first place in @list of the @length bytes at @text, or -ENOENT. */
int snapmod_find_item(const char *list, const char *text, size_t length)
{
	int place;

	for (place = 0; list; list = snapmod_next_item(list), place++)
		if (field_length(list) == length && !memcmp(list, text, length))
			return place;
	return -ENOENT;
}

/* Returns how many there are, or what is wrong with them. */
int snapmod_fields_count(const char *fields)
{
	const char *field;
	u32 count = 0;

	for (field = fields; field; field = snapmod_next_item(field)) {
		size_t length = field_length(field);

		if (++count > SNAPMOD_MAX_WORDS)
			return -E2BIG;
		if (length >= SNAPMOD_TEXT_SIZE)
			return -ENAMETOOLONG;
		if (!length || snapmod_find_item(fields, field, length) != (int)count - 1)
			return -EINVAL;
	}
	return count;
}

/* Needs snapmod_legend_destroy() even if it fails. */
int snapmod_legend_init(struct snapmod_legend *legend, struct snapmod_account *account,
			const char *fields)
{
	mutex_init(&legend->lock);
	xa_init_flags(&legend->labels, XA_FLAGS_ACCOUNT);
	legend->account = account;
	if (!fields)
		return 0;
	legend->fields = snapmod_allocate(account, strlen(fields) + 1);
	if (!legend->fields)
		return -ENOMEM;
	memcpy(legend->fields, fields, strlen(fields));
	return 0;
}

void snapmod_legend_destroy(struct snapmod_legend *legend)
{
	unsigned long index;
	char *label;

	xa_for_each(&legend->labels, index, label) {
		xa_erase(&legend->labels, index);
		kvfree(label);
		cond_resched();
	}
	/* A store that ran out of memory may have left empty nodes. */
	xa_destroy(&legend->labels);
	kvfree(legend->fields);
	mutex_destroy(&legend->lock);
}

void snapmod_legend_field(const struct snapmod_legend *legend, u32 word,
			  char name[SNAPMOD_TEXT_SIZE])
{
	const char *field = legend->fields;

	memset(name, 0, SNAPMOD_TEXT_SIZE);
	if (!field)
		return;
	while (word--)
		field = snapmod_next_item(field);
	memcpy(name, field, field_length(field));
}

void snapmod_legend_label(struct snapmod_legend *legend, u32 index, char label[SNAPMOD_TEXT_SIZE])
{
	xa_lock(&legend->labels);
	strscpy_pad(label, xa_load(&legend->labels, index) ?: "", SNAPMOD_TEXT_SIZE);
	xa_unlock(&legend->labels);
}

static void free_label(struct snapmod_legend *legend, char *label)
{
	if (label)
		snapmod_free(legend->account, label, strlen(label) + 1);
}

/* Whether any label is in the xarray's node for @index. A node is far larger than a label. */
static bool has_node(struct snapmod_legend *legend, unsigned long index)
{
	unsigned long first = index & ~XA_CHUNK_MASK;

	return xa_find(&legend->labels, &first, index | XA_CHUNK_MASK, XA_PRESENT);
}

/* Takes over @label, even if it fails. */
static int store_label(struct snapmod_legend *legend, u32 index, char *label)
{
	char *old;

	lockdep_assert_held(&legend->lock);
	if (!has_node(legend, index)) {
		if (!label)
			return 0;
		if (snapmod_charge(legend->account, sizeof(struct xa_node))) {
			free_label(legend, label);
			return -ENOMEM;
		}
	}
	old = xa_store(&legend->labels, index, label, SNAPMOD_GFP);
	free_label(legend, xa_err(old) ? label : old);
	if (!has_node(legend, index))
		snapmod_uncharge(legend->account, sizeof(struct xa_node));
	return xa_err(old);
}

int snapmod_legend_set_label(struct snapmod_legend *legend, u32 index, const char *label)
{
	size_t length = label ? strnlen(label, SNAPMOD_TEXT_SIZE) : 0;
	char *copy = NULL;
	int err;

	if (length == SNAPMOD_TEXT_SIZE)
		return -ENAMETOOLONG;
	if (length) {
		copy = snapmod_allocate(legend->account, length + 1);
		if (!copy)
			return -ENOMEM;
		memcpy(copy, label, length);
	}
	mutex_lock(&legend->lock);
	err = store_label(legend, index, copy);
	mutex_unlock(&legend->lock);
	return err;
}
