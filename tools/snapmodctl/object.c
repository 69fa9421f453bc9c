// SPDX-License-Identifier: GPL-2.0 OR MIT
/* An open object, with all that is needed to show it. */
#include <errno.h>
#include <inttypes.h>

#include "snapmodctl.h"

/* Whatever this returns, object_close() may follow. */
int object_try_open(struct object *object, const char *name, int flags)
{
	const struct snapmod_config *config = &object->info.config;
	int err;

	*object = (struct object){ .name = name, .handle = snapmod_open(name, flags) };
	if (!object->handle)
		return -errno;
	err = snapmod_info(object->handle, &object->info, sizeof(object->info));
	object->is_unsigned = config->flags & SNAPMOD_UNSIGNED;
	if (!err && config->kind == SNAPMOD_KIND_HISTOGRAM) {
		object->bound_count = config->words - SNAPMOD_HISTOGRAM_BUCKETS - 1;
		return snapmod_bounds(object->handle, object->bounds, SNAPMOD_MAX_BOUNDS);
	}
	for (uint32_t word = 0; !err && word < config->words; word++)
		err = snapmod_field(object->handle, word, object->fields[word]);
	return err;
}

/* One that has components. */
void object_open(struct object *object, const char *name, int flags)
{
	check(object_try_open(object, name, flags), name);
	if (!object->info.config.words)
		die("%s is an active set, and has no components: see 'snapmodctl info'",
		    quoted(name));
}

/* Choose the components to scan: those in @list, or with none all. */
void object_select(struct object *object, const char *list)
{
	const struct snapmod_config *config = &object->info.config;

	if (!list && config->components > config->max_scan)
		die("this object scans at most %u at once: give a list such as 0-%u",
		    config->max_scan, config->max_scan - 1);
	object->indices = allocate(config->max_scan, sizeof(*object->indices));
	object->count = list ? parse_list(list, config, object->indices) : config->components;
	for (size_t i = 0; !list && i < object->count; i++)
		object->indices[i] = i;
	object->view = allocate(object->count * config->words, sizeof(*object->view));
}

int object_scan(struct object *object)
{
	return snapmod_scan_words(object->handle, object->indices, object->count, object->view,
				  object->count * object->info.config.words);
}

void object_close(struct object *object)
{
	snapmod_close(object->handle);
	free(object->indices);
	free(object->view);
}

const char *object_kind(const struct object *object)
{
	static const char * const names[] = {
		[SNAPMOD_KIND_REGISTER] = "register",
		[SNAPMOD_KIND_ACTIVE_SET] = "active-set",
		[SNAPMOD_KIND_RECORD] = "record",
		[SNAPMOD_KIND_COUNTER] = "counter",
		[SNAPMOD_KIND_HISTOGRAM] = "histogram",
	};
	uint32_t kind = object->info.config.kind;

	return kind < sizeof(names) / sizeof(*names) ? names[kind] : "unknown";
}

/* This and the next are each good until their next call. */
const char *object_label(const struct object *object, uint32_t index)
{
	static char label[SNAPMOD_TEXT_SIZE];

	check(snapmod_label(object->handle, index, label), object->name);
	return label;
}

const char *object_number(const struct object *object, uint64_t value)
{
	static char text[sizeof("-9223372036854775808")];

	sprintf(text, object->is_unsigned ? "%" PRIu64 : "%" PRId64, value);
	return text;
}
