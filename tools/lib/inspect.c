// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Reading all of an object: its shape, its series, its values and its members. */
#include "inspect.h"

#define READ_SIZE	65536

/* @pointer is the address of an array's pointer, which a failure leaves as it was. */
static bool resize(void *pointer, size_t count, size_t size)
{
	void **array = pointer, *resized = reallocarray(*array, count ?: 1, size);

	if (resized)
		*array = resized;
	return resized;
}

/* Also finds out how many series it has by now. */
int libsnapmod_read_declaration(struct object *object)
{
	int err = snapmod_describe(object->handle, &object->metric, sizeof(object->metric));
	char *rest = strcpy(object->key_text, object->metric.keys);

	for (object->key_count = 0; !err && rest && *rest; object->key_count++)
		object->keys[object->key_count] = strsep(&rest, ",");
	return err;
}

/* Takes @handle over, which may be NULL with errno set. */
int libsnapmod_inspect(struct object *object, const char *name, struct snapmod *handle)
{
	const struct snapmod_config *config = &object->info.config;
	int err;

	*object = (struct object){ .name = name, .handle = handle };
	if (!handle)
		return -errno;
	err = snapmod_info(object->handle, &object->info, sizeof(object->info));
	object->is_unsigned = config->flags & SNAPMOD_UNSIGNED;
	object->is_metric = object->info.flags & SNAPMOD_INFO_METRIC;
	if (!err && object->is_metric)
		err = libsnapmod_read_declaration(object);
	if (!err && config->kind == SNAPMOD_KIND_HISTOGRAM) {
		object->bound_count = config->words - SNAPMOD_HISTOGRAM_BUCKETS - 1;
		return snapmod_bounds(object->handle, object->bounds, SNAPMOD_MAX_BOUNDS);
	}
	for (uint32_t word = 0; !err && word < config->words; word++)
		err = snapmod_field(object->handle, word, object->fields[word]);
	return err;
}

static bool make_room_for_values(struct series *series)
{
	if (series->room - series->size >= READ_SIZE)
		return true;
	if (!resize(&series->values, series->room + READ_SIZE, 2))
		return false;
	series->room = 2 * (series->room + READ_SIZE);
	return true;
}

/* The values that come next in the list are those of @component. */
static void take_values(struct object *object, uint32_t component)
{
	struct series *series = &object->series;

	series->starts[component] = series->size;
	series->count++;
	for (uint32_t key = 0; key < object->key_count; key++)
		series->size += strlen(series->values + series->size) + 1;
}

/* Read the key values of the series that the declaration counted, if not read yet. */
static int list_series(struct object *object)
{
	struct series *series = &object->series;

	if (!resize(&series->starts, object->metric.used, sizeof(*series->starts)))
		return -ENOMEM;
	while (series->count < object->metric.used) {
		int count;

		if (!make_room_for_values(series))
			return -ENOMEM;
		count = snapmod_list_series(object->handle, series->count,
					    series->values + series->size, READ_SIZE);
		if (count < 0)
			return count;
		for (; count && series->count < object->metric.used; count--)
			take_values(object, series->count);
	}
	return 0;
}

/* Read the numbers and the key values of all the series of a removable metric, anew. */
static int list_numbers(struct object *object)
{
	uint32_t room = object->info.config.components;
	struct series *series = &object->series;
	int number = -1;

	series->size = 0;
	series->count = 0;
	if (!resize(&series->starts, room, sizeof(*series->starts)) ||
	    !resize(&series->numbers, room, sizeof(*series->numbers)))
		return -ENOMEM;
	while (make_room_for_values(series)) {
		number = snapmod_next_series(object->handle, number, series->values + series->size);
		if (number < 0)
			return number == -ENOENT ? 0 : number;
		series->numbers[series->count] = number;
		take_values(object, component_of(object, number));
	}
	return -ENOMEM;
}

/* The caller has seen that one scan holds them. */
int libsnapmod_select_all(struct object *object)
{
	bool by_number = object_is_removable(object);
	int err = by_number ? list_numbers(object) : 0;
	uint32_t count = by_number ? object->series.count : object_components(object);

	if (err)
		return err;
	if (!resize(&object->indices, count, sizeof(*object->indices)) ||
	    !resize(&object->view, count, object->info.config.words * sizeof(*object->view)))
		return -ENOMEM;
	object->count = count;
	for (uint32_t i = 0; i < count; i++)
		object->indices[i] = by_number ? object->series.numbers[i] : i;
	return 0;
}

static int by_component(const void *a, const void *b)
{
	return (int)(*(const uint32_t *)a % SNAPMOD_MAX_REMOVABLE) -
	       (int)(*(const uint32_t *)b % SNAPMOD_MAX_REMOVABLE);
}

/* Keep only the selected series that are there after the scan, and so were there during it. */
static int drop_removed(struct object *object)
{
	const struct series *series = &object->series;
	uint32_t words = object->info.config.words;
	int err = list_numbers(object);
	size_t kept = 0;

	for (size_t i = 0; !err && i < object->count; i++) {
		const uint32_t *live = bsearch(&object->indices[i], series->numbers, series->count,
					       sizeof(*live), by_component);

		if (!live || *live != object->indices[i])
			continue;
		memmove(&object->view[kept * words], object_words(object, i),
			words * sizeof(*object->view));
		object->indices[kept++] = *live;
	}
	object->count = kept;
	return err;
}

/* One snapshot of the selected components, with their keys. Removed series leave the selection. */
int libsnapmod_read_view(struct object *object)
{
	int err = object->is_metric && !object_is_removable(object) ? list_series(object) : 0;

	if (!err)
		err = snapmod_scan_words(object->handle, object->indices, object->count,
					 object->view, object->count * object->info.config.words);
	if (object_is_removable(object) && (!err || err == -ESTALE))
		return drop_removed(object);
	return err;
}

static int list_held(struct object *object)
{
	uint32_t room = object->info.config.components;
	uint64_t held[SNAPMOD_MAX_MEMBERS / 64];
	int err = snapmod_members(object->handle, held, SNAPMOD_MAX_MEMBERS / 64);

	if (!resize(&object->members, room, sizeof(*object->members)))
		return -ENOMEM;
	object->count = 0;
	for (uint32_t i = 0; !err && i < room; i++)
		if (held[i / 64] >> i % 64 & 1)
			object->members[object->count++] = (struct member){ .number = i };
	return err;
}

/* Both lists are in the order of the seats. An idle seat is only in the object's. */
static int add_values(struct object *object)
{
	uint32_t room = object->info.config.components;
	struct snapmod_member *busy = calloc(room, sizeof(*busy));
	int next = 0, count = busy ? snapmod_scan_members(object->handle, busy, room) : -ENOMEM;

	for (size_t i = 0; i < object->count; i++) {
		while (next < count && busy[next].seat < object->members[i].number)
			next++;
		if (next < count && busy[next].seat == object->members[i].number)
			object->members[i].value = busy[next].value;
	}
	free(busy);
	return MIN(count, 0);
}

/* A seat that changes hands meanwhile is left out, or one process might get another's value. */
int libsnapmod_read_members(struct object *object)
{
	struct member *members;
	int err = list_held(object);
	size_t kept = 0;

	if (err || !object_is_roster(object))
		return err;
	members = object->members;
	for (size_t i = 0; i < object->count; i++)
		members[i].pid = snapmod_seat_pid(object->handle, members[i].number);
	err = add_values(object);
	for (size_t i = 0; i < object->count; i++)
		if (members[i].pid >= 0 &&
		    members[i].pid == snapmod_seat_pid(object->handle, members[i].number))
			members[kept++] = members[i];
	object->count = kept;
	return err;
}
