// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Field names, labels and bounds: what a reader needs to show an object. */
#include <linux/export.h>

#include "handle.h"

static size_t field_length(const char *field)
{
	return strcspn(field, ",");
}

/* NULL after the last. */
static const char *next_field(const char *field)
{
	field += field_length(field);
	return *field ? field + 1 : NULL;
}

/* Returns how many there are, or what is wrong with them. */
int snapmod_fields_count(const char *fields)
{
	const char *field, *earlier;
	int count = 0;

	for (field = fields; field; field = next_field(field)) {
		size_t length = field_length(field);

		if (++count > SNAPMOD_MAX_WORDS)
			return -E2BIG;
		if (length >= SNAPMOD_TEXT_SIZE)
			return -ENAMETOOLONG;
		if (!length)
			return -EINVAL;
		for (earlier = fields; earlier != field; earlier = next_field(earlier))
			if (field_length(earlier) == length && !memcmp(earlier, field, length))
				return -EINVAL;
	}
	return count;
}

/* Needs snapmod_legend_destroy() even if it fails. */
int snapmod_legend_init(struct snapmod_legend *legend, const char *fields)
{
	xa_init_flags(&legend->labels, XA_FLAGS_ACCOUNT);
	legend->fields = kstrdup(fields, GFP_KERNEL_ACCOUNT | __GFP_NOWARN);
	return fields && !legend->fields ? -ENOMEM : 0;
}

void snapmod_legend_destroy(struct snapmod_legend *legend)
{
	unsigned long index;
	char *label;

	xa_for_each(&legend->labels, index, label) {
		xa_erase(&legend->labels, index);
		kfree(label);
		cond_resched();
	}
	/* A store that ran out of memory may have left empty nodes. */
	xa_destroy(&legend->labels);
	kfree(legend->fields);
}

static size_t text_bytes(const char *text)
{
	return text ? strlen(text) + 1 : 0;
}

size_t snapmod_legend_bytes(struct snapmod_legend *legend)
{
	return text_bytes(legend->fields) + READ_ONCE(legend->label_bytes);
}

int snapmod_field(struct snapmod *s, u32 word, char name[SNAPMOD_TEXT_SIZE])
{
	const char *field = s->object->legend.fields;

	if (word >= s->object->table.config.words)
		return -ERANGE;
	memset(name, 0, SNAPMOD_TEXT_SIZE);
	if (!field)
		return 0;
	while (word--)
		field = next_field(field);
	memcpy(name, field, field_length(field));
	return 0;
}
EXPORT_SYMBOL_GPL(snapmod_field);

int snapmod_label(struct snapmod *s, u32 index, char label[SNAPMOD_TEXT_SIZE])
{
	struct xarray *labels = &s->object->legend.labels;
	int err = snapmod_table_check_index(&s->object->table, &index);

	if (err)
		return err;
	xa_lock(labels);
	strscpy_pad(label, xa_load(labels, index) ?: "", SNAPMOD_TEXT_SIZE);
	xa_unlock(labels);
	return 0;
}
EXPORT_SYMBOL_GPL(snapmod_label);

int snapmod_set_label(struct snapmod *s, u32 index, const char *label)
{
	struct snapmod_legend *legend = &s->object->legend;
	int err = s->writable ? snapmod_table_check_index(&s->object->table, &index) : -EBADF;
	char *new = NULL, *old;

	if (err)
		return err;
	if (label && *label) {
		if (strnlen(label, SNAPMOD_TEXT_SIZE) == SNAPMOD_TEXT_SIZE)
			return -ENAMETOOLONG;
		new = kstrdup(label, GFP_KERNEL_ACCOUNT);
		if (!new)
			return -ENOMEM;
	}
	xa_lock(&legend->labels);
	old = __xa_store(&legend->labels, index, new, GFP_KERNEL);
	err = xa_err(old);
	if (!err)
		WRITE_ONCE(legend->label_bytes,
			   legend->label_bytes + text_bytes(new) - text_bytes(old));
	xa_unlock(&legend->labels);
	kfree(err ? new : old);
	return err;
}
EXPORT_SYMBOL_GPL(snapmod_set_label);

int snapmod_bounds(struct snapmod *s, s64 *bounds, size_t length)
{
	const struct snapmod_buckets *buckets = &s->object->table.buckets;

	if (!buckets->count)
		return -EOPNOTSUPP;
	if (length < buckets->count)
		return -EMSGSIZE;
	snapmod_buckets_bounds(buckets, (u64 *)bounds);
	return 0;
}
EXPORT_SYMBOL_GPL(snapmod_bounds);
