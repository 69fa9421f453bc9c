// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Opening an object, choosing its components, and showing its parts. */
#include <errno.h>

#include "snapmodctl.h"

void object_need_components(const struct object *object)
{
	if (!object->info.config.words)
		die("%s is %s, and has no components: see 'snapmodctl members'",
		    quoted(object->name), object_is_roster(object) ? "a roster" : "an active set");
}

/* Dies unless it can be opened and has components. */
void object_open(struct object *object, const char *name, int flags)
{
	check(object_try_open(object, name, flags), name);
	object_need_components(object);
}

/* Choose the components to scan: those in @list, or one series by its keys, or with none all. */
void object_select(struct object *object, const char *list)
{
	const struct snapmod_config *config = &object->info.config;

	if (!list && config->components > config->max_scan)
		die("this object scans at most %u at once: give a list such as 0-%u",
		    config->max_scan, config->max_scan - 1);
	if (!list)
		return check(libsnapmod_select_all(object), object->name);
	object->indices = enlarge(object->indices, config->max_scan, sizeof(*object->indices));
	if (object->is_metric && (strchr(list, '=') || !object->metric.used)) {
		object->count = 1;
		object->indices[0] = series_find(object, list);
		/* It may be newer than our count of them. */
		check(libsnapmod_read_declaration(object), object->name);
	} else {
		object->count = parse_list(list, object, object->indices);
	}
	object->view = enlarge(object->view, object->count * config->words, sizeof(*object->view));
}

/* One snapshot of what object_select() chose for @list. */
void object_scan(struct object *object, const char *list)
{
	size_t count = object->count;
	int err = libsnapmod_read_view(object);

	if (list && (err == -ENOENT || err == -ERANGE || (!err && object->count < count)))
		die("%s has no series %s: 'snapmodctl scan' shows those that exist",
		    quoted(object->name), quoted(list));
	check(err, object->name);
}

const char *object_kind(const struct object *object)
{
	static const char * const names[] = {
		[SNAPMOD_KIND_REGISTER] = "register",
		[SNAPMOD_KIND_ACTIVE_SET] = "active-set",
		[SNAPMOD_KIND_RECORD] = "record",
		[SNAPMOD_KIND_COUNTER] = "counter",
		[SNAPMOD_KIND_HISTOGRAM] = "histogram",
		[SNAPMOD_KIND_ROSTER] = "roster",
	};
	uint32_t kind = object->info.config.kind;

	return kind < sizeof(names) / sizeof(*names) ? names[kind] : "unknown";
}

/* A component's label, or a series' keys. Good until the next call. */
const char *object_label(const struct object *object, uint32_t index)
{
	static char label[SNAPMOD_TEXT_SIZE];

	if (object->is_metric)
		return series_text(object, index);
	check(snapmod_label(object->handle, index, label), object->name);
	return label;
}

/* Good until the next call. */
static const char *number(const struct object *object, uint64_t value, uint32_t decimals)
{
	static char text[SNAPMOD_DECIMAL_SIZE];

	return object_digits(object, value, decimals, text);
}

/* A bound or another value. */
const char *object_number(const struct object *object, uint64_t value)
{
	return number(object, value, object->metric.decimals);
}

const char *object_word(const struct object *object, uint32_t word, uint64_t value)
{
	return number(object, value, object_decimals(object, word));
}

/* The most that leave a metric's sums room, to judge by its bounds. */
uint32_t object_advised_decimals(const struct object *object)
{
	uint32_t decimals = SNAPMOD_ADVISED_DECIMALS;

	for (uint32_t i = 0; i < object->bound_count; i++) {
		double size = __builtin_fabs(object_double(object, object->bounds[i]));

		while (decimals && size * power_of_ten(decimals) > SNAPMOD_ADVISED_WORD)
			decimals--;
	}
	return decimals;
}

/* Whether @part is one of the pieces that _ and commas cut @text into. */
static bool has_part(const char *text, const char *part)
{
	do {
		size_t length = strcspn(text, "_,");

		if (length == strlen(part) && !strncmp(text, part, length))
			return true;
		text += length;
	} while (*text++);
	return false;
}

static bool measures(const struct snapmod_metric *metric, const char *unit)
{
	return has_part(metric->name, unit) || has_part(metric->fields, unit) ||
	       has_part(metric->unit, unit);
}

/* Seconds and ratios nearly always have fractions, which the library would round away. */
void object_warn_of_rounding(const struct object *object)
{
	uint32_t advised = MIN(object_advised_decimals(object), SNAPMOD_DEFAULT_DECIMALS);
	const struct snapmod_metric *metric = &object->metric;

	if (metric->decimals || metric->flags & SNAPMOD_NO_DECIMALS || !advised ||
	    !(measures(metric, "seconds") || measures(metric, "ratio")))
		return;
	complain("%s has no decimals, so a program's 0.3 counts as 0: %s --decimals %u, or %s",
		 quoted(object->name), "remove it and declare it with", advised,
		 "with --decimals 0 if its values are whole");
}
