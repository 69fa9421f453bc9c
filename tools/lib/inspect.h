/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* An open object, with all that is needed to show it. The export and snapmodctl share this. */
#ifndef LIBSNAPMOD_INSPECT_H
#define LIBSNAPMOD_INSPECT_H

#include <inttypes.h>
#include <stdio.h>

#include <snapmod.h>
#include <snapmod/core/decimal.h>

/* The key values of a metric's series, as the module lists them. */
struct series {
	char *values;
	size_t size, room;
	size_t *starts;		/* by component */
	uint32_t count;
	uint32_t *numbers;	/* of a removable metric, in the order of their components */
};

/* Of a plain active set, only the number is not zero. */
struct member {
	uint32_t number;
	pid_t pid;
	uint64_t value;
};

/* An open object, and its last snapshot. */
struct object {
	struct snapmod *handle;
	const char *name;
	struct snapmod_info info;
	bool is_unsigned;
	char fields[SNAPMOD_MAX_WORDS][SNAPMOD_TEXT_SIZE];
	int64_t bounds[SNAPMOD_MAX_BOUNDS];
	uint32_t bound_count;

	/* These are zero unless it is a metric. */
	bool is_metric;
	struct snapmod_metric metric;
	const char *keys[SNAPMOD_MAX_KEYS];	/* in @key_text */
	char key_text[SNAPMOD_KEYS_SIZE];
	uint32_t key_count;
	struct series series;

	uint32_t *indices;
	size_t count;
	uint64_t *view;
	struct member *members;			/* in place of the indices and the view */
};

#pragma GCC visibility push(hidden)

/* Each returns 0 or a negative errno. Whatever that is, object_close() may follow. */
int libsnapmod_inspect(struct object *object, const char *name, struct snapmod *handle);
int libsnapmod_read_declaration(struct object *object);
int libsnapmod_select_all(struct object *object);
int libsnapmod_read_view(struct object *object);
int libsnapmod_read_members(struct object *object);

#pragma GCC visibility pop

static inline int object_try_open(struct object *object, const char *name, int flags)
{
	return libsnapmod_inspect(object, name, snapmod_open(name, flags));
}

static inline void object_close(struct object *object)
{
	snapmod_close(object->handle);
	free(object->indices);
	free(object->view);
	free(object->members);
	free(object->series.values);
	free(object->series.starts);
	free(object->series.numbers);
}

static inline bool object_is_removable(const struct object *object)
{
	return object->info.config.flags & SNAPMOD_REMOVABLE;
}

/* For an index, or a series' number. */
static inline uint32_t component_of(const struct object *object, uint32_t index)
{
	return object_is_removable(object) ? index % SNAPMOD_MAX_REMOVABLE : index;
}

/* Of a metric, only those that have a series. */
static inline uint32_t object_components(const struct object *object)
{
	return object->is_metric ? object->metric.used : object->info.config.components;
}

/* Of a histogram's words, only the sum has decimals. */
static inline uint32_t object_decimals(const struct object *object, uint32_t word)
{
	return object->bound_count && word != SNAPMOD_HISTOGRAM_SUM ? 0 : object->metric.decimals;
}

static inline double power_of_ten(uint32_t exponent)
{
	return exponent ? 10 * power_of_ten(exponent - 1) : 1;
}

static inline bool is_of_kernel(const char *name)
{
	return !strncmp(name, SNAPMOD_KERNEL_PREFIX, strlen(SNAPMOD_KERNEL_PREFIX));
}

/* Copies [SERVICE.]NAME into a zeroed @metric. Returns false if a part is too long. */
static inline bool split_name(const char *text, struct snapmod_metric *metric)
{
	const char *dot = *text == '.' ? NULL : strchr(text, '.');

	if (dot && dot - text >= SNAPMOD_SERVICE_SIZE)
		return false;
	if (dot)
		memcpy(metric->service, text, dot - text);
	return memccpy(metric->name, dot ? dot + 1 : text, 0, sizeof(metric->name));
}

static inline bool object_is_roster(const struct object *object)
{
	return object->info.config.kind == SNAPMOD_KIND_ROSTER;
}

static inline const uint64_t *object_words(const struct object *object, size_t n)
{
	return &object->view[n * object->info.config.words];
}

static inline const char *series_value(const struct object *object, uint32_t index, uint32_t key)
{
	uint32_t component = component_of(object, index);
	const char *value = object->series.values + object->series.starts[component];

	while (key--)
		value += strlen(value) + 1;
	return value;
}

static inline double object_double(const struct object *object, uint64_t value)
{
	if (object->is_unsigned)
		return value;
	return (int64_t)value / power_of_ten(object->metric.decimals);
}

/* The result is somewhere in @text. */
static inline const char *object_digits(const struct object *object, uint64_t value,
					uint32_t decimals, char text[SNAPMOD_DECIMAL_SIZE])
{
	if (!object->is_unsigned)
		return snapmod_decimal_text(value, decimals, text);
	sprintf(text, "%" PRIu64, value);
	return text;
}

#endif
