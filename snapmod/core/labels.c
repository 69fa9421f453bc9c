// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Field names and labels: what a reader needs to show an object. */
#include "labels.h"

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

/* Needs snapmod_labels_destroy() even if it fails. */
int snapmod_labels_init(struct snapmod_labels *labels, struct snapmod_account *account,
			const char *fields)
{
	mutex_init(&labels->lock);
	xa_init_flags(&labels->by_index, XA_FLAGS_ACCOUNT);
	labels->account = account;
	if (!fields)
		return 0;
	labels->fields = snapmod_allocate(account, strlen(fields) + 1);
	if (!labels->fields)
		return -ENOMEM;
	memcpy(labels->fields, fields, strlen(fields));
	return 0;
}

void snapmod_labels_destroy(struct snapmod_labels *labels)
{
	unsigned long index;
	char *label;

	xa_for_each(&labels->by_index, index, label) {
		xa_erase(&labels->by_index, index);
		kvfree(label);
		cond_resched();
	}
	/* A store that ran out of memory may have left empty nodes. */
	xa_destroy(&labels->by_index);
	kvfree(labels->fields);
	mutex_destroy(&labels->lock);
}

void snapmod_labels_field(const struct snapmod_labels *labels, u32 word,
			  char name[SNAPMOD_TEXT_SIZE])
{
	const char *field = labels->fields;

	memset(name, 0, SNAPMOD_TEXT_SIZE);
	if (!field)
		return;
	while (word--)
		field = snapmod_next_item(field);
	memcpy(name, field, field_length(field));
}

void snapmod_labels_get(struct snapmod_labels *labels, u32 index, char label[SNAPMOD_TEXT_SIZE])
{
	xa_lock(&labels->by_index);
	strscpy_pad(label, xa_load(&labels->by_index, index) ?: "", SNAPMOD_TEXT_SIZE);
	xa_unlock(&labels->by_index);
}

static void free_label(struct snapmod_labels *labels, char *label)
{
	if (label)
		snapmod_free(labels->account, label, strlen(label) + 1);
}

/* Whether any label is in the xarray's node for @index. A node is far larger than a label. */
static bool has_node(struct snapmod_labels *labels, unsigned long index)
{
	unsigned long first = index & ~XA_CHUNK_MASK;

	return xa_find(&labels->by_index, &first, index | XA_CHUNK_MASK, XA_PRESENT);
}

/* Takes over @label, even if it fails. */
static int store_label(struct snapmod_labels *labels, u32 index, char *label)
{
	char *old;

	lockdep_assert_held(&labels->lock);
	if (!has_node(labels, index)) {
		if (!label)
			return 0;
		if (snapmod_charge(labels->account, sizeof(struct xa_node))) {
			free_label(labels, label);
			return -ENOMEM;
		}
	}
	old = xa_store(&labels->by_index, index, label, SNAPMOD_GFP);
	free_label(labels, xa_err(old) ? label : old);
	if (!has_node(labels, index))
		snapmod_uncharge(labels->account, sizeof(struct xa_node));
	return xa_err(old);
}

int snapmod_labels_set(struct snapmod_labels *labels, u32 index, const char *label)
{
	size_t length = label ? strnlen(label, SNAPMOD_TEXT_SIZE) : 0;
	char *copy = NULL;
	int err;

	if (length == SNAPMOD_TEXT_SIZE)
		return -ENAMETOOLONG;
	if (length) {
		copy = snapmod_allocate(labels->account, length + 1);
		if (!copy)
			return -ENOMEM;
		memcpy(copy, label, length);
	}
	mutex_lock(&labels->lock);
	err = store_label(labels, index, copy);
	mutex_unlock(&labels->lock);
	return err;
}
