/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * The names that a metric is exported under. It makes one family for each of its
 * fields, or one in all. A declaration is checked with this, and the library exports by it.
 */
#ifndef SNAPMOD_CORE_FAMILY_H
#define SNAPMOD_CORE_FAMILY_H

#include <snapmod/primitives.h>

/* The families of the objects that are no metrics. */
#define SNAPMOD_VALUE_FAMILY		"snapmod_value"
#define SNAPMOD_COUNTER_FAMILY		"snapmod_events"
#define SNAPMOD_HISTOGRAM_FAMILY	"snapmod_observations"

#define SNAPMOD_FAMILY_SIZE	(SNAPMOD_NAME_SIZE + SNAPMOD_TEXT_SIZE + SNAPMOD_UNIT_SIZE)

#define SNAPMOD_WORD_CHARACTERS	"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_"

/* The label that tells the services in one family apart. */
#define SNAPMOD_SERVICE_KEY	"service"
#define SNAPMOD_SERVICE_RULE	"use up to 31 of A-Z a-z 0-9 _ -, with no - first, and not 'kernel'"

static inline bool snapmod_is_service(const char *text)
{
	size_t length = strspn(text, SNAPMOD_WORD_CHARACTERS "-");

	return length && length < SNAPMOD_SERVICE_SIZE && !text[length] && *text != '-' &&
	       strcmp(text, "kernel");
}

static inline const char *snapmod_type_name(u32 type)
{
	switch (type) {
	case SNAPMOD_COUNTER:
		return "counter";
	case SNAPMOD_GAUGE:
		return "gauge";
	case SNAPMOD_HISTOGRAM:
		return "histogram";
	default:
		return NULL;
	}
}

/* If @name ends with _ and @part, cut those off. */
static inline void snapmod_cut_part(char *name, const char *part)
{
	size_t length = strlen(name), cut = strlen(part) + 1;

	if (*part && length > cut && name[length - cut] == '_' &&
	    !strcmp(&name[length - cut + 1], part))
		name[length - cut] = 0;
}

static inline void snapmod_add_part(char *name, const char *part, size_t length)
{
	if (!length)
		return;
	name += strlen(name);
	*name++ = '_';
	memcpy(name, part, length);
	name[length] = 0;
}

static inline void snapmod_cut_endings(const struct snapmod_metric *metric, char *name)
{
	if (metric->type == SNAPMOD_COUNTER)
		snapmod_cut_part(name, "total");
	snapmod_cut_part(name, metric->unit);
}

/* NAME_FIELD_UNIT, less a counter's _total. @field ends at a comma, and may be empty. */
static inline void snapmod_family(const struct snapmod_metric *metric, const char *field,
				  char family[SNAPMOD_FAMILY_SIZE])
{
	memcpy(family, metric->name, SNAPMOD_NAME_SIZE);
	snapmod_cut_endings(metric, family);
	if (*field) {
		snapmod_add_part(family, field, strcspn(field, ","));
		snapmod_cut_endings(metric, family);
	}
	snapmod_add_part(family, metric->unit, strlen(metric->unit));
}

#endif
