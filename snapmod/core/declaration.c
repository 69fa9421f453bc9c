// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Which metrics may be declared, their defaults, and whether two are the same. */
#include "decimal.h"
#include "declaration.h"
#include "family.h"
#include "labels.h"
#include "refusal.h"

#define WORD_RULE	"use A-Z a-z 0-9 _, with no digit first"

/* A row has address space for the whole capacity, so wide series get less by default. */
#define USUAL_WORDS	65536U
#define LEAST_USUAL_SERIES 1024U
#define MOST_USUAL_SERIES 10000U

/* The flags that its object's config has too. */
#define SHAPE_FLAGS	(SNAPMOD_PERCPU | SNAPMOD_REMOVABLE)

static int check_ended(const char *what, const char *text, size_t size, char *why)
{
	if (strnlen(text, size) < size)
		return 0;
	return snapmod_refuse(why, -ENAMETOOLONG, "too much text for the %s: use at most %zu bytes",
			      what, size - 1);
}

int snapmod_refuse_newer_metric(char *why)
{
	return snapmod_refuse(why, -E2BIG, "it asks for something that this module is too old for");
}

static int check_form(const struct snapmod_metric *metric, char *why)
{
	if (metric->reserved)
		return snapmod_refuse_newer_metric(why);
	if (check_ended("name", metric->name, sizeof(metric->name), why) ||
	    check_ended("service", metric->service, sizeof(metric->service), why) ||
	    check_ended("unit", metric->unit, sizeof(metric->unit), why) ||
	    check_ended("keys", metric->keys, sizeof(metric->keys), why) ||
	    check_ended("fields", metric->fields, sizeof(metric->fields), why) ||
	    check_ended("description", metric->description, sizeof(metric->description), why) ||
	    check_ended("bounds", metric->bounds, sizeof(metric->bounds), why) ||
	    check_ended("overflow value", metric->overflow, sizeof(metric->overflow), why))
		return -ENAMETOOLONG;
	if (!snapmod_type_name(metric->type))
		return snapmod_refuse(why, -EINVAL,
				      "the type is not SNAPMOD_COUNTER, _GAUGE or _HISTOGRAM");
	if (metric->flags & ~(SNAPMOD_EXPONENTIAL | SNAPMOD_NO_DECIMALS | SHAPE_FLAGS))
		return snapmod_refuse(why, -EINVAL, "an unknown flag is set");
	if (metric->mode & ~0777)
		return snapmod_refuse(why, -EINVAL, "the mode has bits beyond 0777");
	if (metric->decimals > SNAPMOD_MAX_DECIMALS)
		return snapmod_refuse(why, -E2BIG, "a metric has at most %u decimals",
				      SNAPMOD_MAX_DECIMALS);
	if (metric->decimals && metric->flags & SNAPMOD_NO_DECIMALS)
		return snapmod_refuse(why, -EINVAL, "it has both decimals and SNAPMOD_NO_DECIMALS");
	return 0;
}

static bool is_word(const char *text, size_t length)
{
	return length && strspn(text, SNAPMOD_WORD_CHARACTERS) == length &&
	       !snapmod_is_digit(*text);
}

static int settle_name(struct snapmod_declaration *d, char *why)
{
	const char *name = d->metric.name, *service = d->metric.service, *unit = d->metric.unit;
	int length = snprintf(d->name, sizeof(d->name), "%s%s%s%s",
			      d->by_kernel ? SNAPMOD_KERNEL_PREFIX : "", service,
			      *service ? "." : "", name);

	if (!d->by_kernel && strstarts(d->name, SNAPMOD_KERNEL_PREFIX))
		return snapmod_refuse(why, -EPERM, "'%s' is a name of kernel code", d->name);
	if (*service && !snapmod_is_service(service))
		return snapmod_refuse(why, -EINVAL, "'%s' is not a valid service: %s", service,
				      SNAPMOD_SERVICE_RULE);
	if (!is_word(name, strlen(name)))
		return snapmod_refuse(why, -EINVAL, "'%s' is not a valid name: " WORD_RULE, name);
	if (*unit && !is_word(unit, strlen(unit)))
		return snapmod_refuse(why, -EINVAL, "'%s' is not a valid unit: " WORD_RULE, unit);
	if (length >= (int)sizeof(d->name))
		return snapmod_refuse(why, -ENAMETOOLONG,
				      "the name is too long with '%.*s' in front",
				      length - (int)strlen(name), d->name);
	return 0;
}

/* Returns how many keys or fields @list has. */
static int count_words(const char *what, const char *list, u32 most, char *why)
{
	const char *item;
	u32 count = 0;

	for (item = *list ? list : NULL; item; item = snapmod_next_item(item), count++) {
		size_t length = strcspn(item, ",");

		if (count == most)
			return snapmod_refuse(why, -E2BIG, "a metric has at most %u %ss", most,
					      what);
		if (!is_word(item, length))
			return snapmod_refuse(why, -EINVAL, "'%.*s' is not a valid %s: " WORD_RULE,
					      snapmod_shown(item), item, what);
		if (length >= SNAPMOD_TEXT_SIZE)
			return snapmod_refuse(why, -ENAMETOOLONG, "a %s has at most %u bytes", what,
					      SNAPMOD_TEXT_SIZE - 1);
		if (snapmod_find_item(list, item, length) != (int)count)
			return snapmod_refuse(why, -EINVAL, "the %s '%.*s' is given twice", what,
					      snapmod_shown(item), item);
	}
	return count;
}

static int settle_keys(struct snapmod_declaration *d, char *why)
{
	const char *key = d->metric.keys;
	int count = count_words("key", key, SNAPMOD_MAX_KEYS, why);

	if (count < 0)
		return count;
	d->key_count = count;
	if (d->metric.type == SNAPMOD_HISTOGRAM && snapmod_find_item(key, "le", 2) >= 0)
		return snapmod_refuse(why, -EINVAL, "the key 'le' is reserved for the bounds");
	if (*d->metric.service &&
	    snapmod_find_item(key, SNAPMOD_SERVICE_KEY, strlen(SNAPMOD_SERVICE_KEY)) >= 0)
		return snapmod_refuse(why, -EINVAL, "the key '%s' is reserved for its service",
				      SNAPMOD_SERVICE_KEY);
	for (; key; key = snapmod_next_item(key))
		if (strstarts(key, "__"))
			return snapmod_refuse(why, -EINVAL, "the key '%.*s' is reserved: %s",
					      snapmod_shown(key), key,
					      "only Prometheus's own start with __");
	return 0;
}

static int check_families(const struct snapmod_metric *metric, char *why)
{
	char family[SNAPMOD_FAMILY_SIZE], other[SNAPMOD_FAMILY_SIZE];
	const char *field, *earlier;

	for (field = metric->fields; field; field = snapmod_next_item(field)) {
		snapmod_family(metric, field, family);
		if (strstarts(family, "__") || strstarts(family, SNAPMOD_VALUE_FAMILY) ||
		    strstarts(family, SNAPMOD_COUNTER_FAMILY) ||
		    strstarts(family, SNAPMOD_HISTOGRAM_FAMILY))
			return snapmod_refuse(why, -EINVAL, "the name '%s' is reserved", family);
		for (earlier = metric->fields; earlier != field;
		     earlier = snapmod_next_item(earlier)) {
			snapmod_family(metric, earlier, other);
			if (!strcmp(family, other))
				return snapmod_refuse(why, -EINVAL,
						      "two fields would both be exported as '%s'",
						      family);
		}
	}
	return 0;
}

static int settle_contexts(struct snapmod_metric *metric, char *why)
{
	if (!(metric->flags & SNAPMOD_PERCPU))
		return metric->contexts ?
		       snapmod_refuse(why, -EINVAL, "only a per-CPU metric has contexts") : 0;
	if (metric->type == SNAPMOD_GAUGE)
		return snapmod_refuse(why, -EINVAL, "a gauge cannot be per-CPU: %s",
				      "a value that is set is no sum of the CPUs' parts");
	if (metric->contexts > SNAPMOD_MAX_CONTEXTS)
		return snapmod_refuse(why, -E2BIG, "a metric has at most %u contexts",
				      SNAPMOD_MAX_CONTEXTS);
	if (!metric->contexts)
		metric->contexts = SNAPMOD_MAX_CONTEXTS;
	return 0;
}

/* An export takes one snapshot, so all the series must fit in one scan. */
static int settle_series(struct snapmod_declaration *d, u32 words, char *why)
{
	u32 usual = clamp(USUAL_WORDS / words, LEAST_USUAL_SERIES, MOST_USUAL_SERIES);
	u32 most = d->metric.type == SNAPMOD_GAUGE ? SNAPMOD_MAX_SCAN : SNAPMOD_EPOCHS_MAX_SCAN;
	struct snapmod_metric *metric = &d->metric;

	if (d->by_kernel)
		usual = min(SNAPMOD_KERNEL_DEFAULT_SCAN / words, LEAST_USUAL_SERIES);
	if (d->by_kernel && !(metric->flags & SNAPMOD_PERCPU))
		most = SNAPMOD_KERNEL_MAX_SCAN;
	if (metric->flags & SNAPMOD_REMOVABLE)
		most = min(most, SNAPMOD_MAX_REMOVABLE * words);
	if (!metric->series)
		metric->series = d->key_count ? usual : 1;
	if (!d->key_count && metric->series > 1)
		return snapmod_refuse(why, -EINVAL, "a metric with no keys has only one series");
	if (!d->key_count && metric->flags & SNAPMOD_REMOVABLE)
		return snapmod_refuse(why, -EINVAL, "a metric with no keys cannot lose its series");
	if (metric->series == 1 && *metric->overflow)
		return snapmod_refuse(why, -EINVAL, "an overflow series needs %s",
				      "keys, and room for another series");
	if (metric->series > most / words)
		return snapmod_refuse(why, -E2BIG, "such a metric has at most %u series",
				      most / words);
	return 0;
}

/* Check @d, and fill in its defaults and all that follows from them, which starts zeroed. */
int snapmod_declaration_complete(struct snapmod_declaration *d, char *why)
{
	struct snapmod_metric *metric = &d->metric;
	int err = check_form(metric, why), words;

	if (!err)
		err = settle_name(d, why);
	if (!err)
		err = settle_contexts(metric, why);
	if (!err)
		err = settle_keys(d, why);
	if (!err)
		err = snapmod_settle_bounds(d, why);
	if (err)
		return err;
	words = count_words("field", metric->fields, SNAPMOD_MAX_WORDS, why);
	if (words < 0)
		return words;
	if (words && d->bound_count)
		return snapmod_refuse(why, -EINVAL, "a histogram has no fields");
	err = check_families(metric, why);
	if (err)
		return err;
	if (d->bound_count)
		words = SNAPMOD_HISTOGRAM_BUCKETS + d->bound_count + 1;

	d->any_mode = !metric->mode;
	if (d->any_mode)
		metric->mode = d->by_kernel ? 0400 : 0600;
	return settle_series(d, max(words, 1), why);
}

struct snapmod_shape snapmod_declaration_shape(const struct snapmod_declaration *d)
{
	const struct snapmod_metric *metric = &d->metric;
	struct snapmod_shape shape = {
		.config = {
			.components = metric->series,
			.flags = metric->flags & SHAPE_FLAGS,
			.contexts = metric->contexts,
			.algorithm = SNAPMOD_EPOCHS,
		},
		.by_kernel = d->by_kernel,
		.is_metric = true,
		.fields = *metric->fields ? metric->fields : NULL,
		.bounds = d->bounds,
		.bound_count = d->bound_count,
	};

	/* Kernel code's default may be less than an export needs. */
	if (d->by_kernel)
		shape.config.max_scan = metric->series;
	if (metric->type != SNAPMOD_GAUGE) {
		shape.config.kind = d->bound_count ? SNAPMOD_KIND_HISTOGRAM : SNAPMOD_KIND_COUNTER;
		return shape;
	}
	/* The registers and records of epochs would have only one writer. */
	shape.config.algorithm[0] = 0;
	if (snapmod_next_item(metric->fields))
		shape.config.kind = SNAPMOD_KIND_RECORD;
	return shape;
}

static bool texts_differ(const char *what, const char *old, const char *text, char *why)
{
	return strcmp(old, text) &&
	       snapmod_refuse(why, -EEXIST, "it exists with the %s '%.100s', not '%.100s'", what,
			      old, text);
}

static bool counts_differ(const char *what, u32 old, u32 count, char *why)
{
	return old != count &&
	       snapmod_refuse(why, -EEXIST, "it exists with %u %s, not %u", old, what, count);
}

static bool flags_differ(const char *what, u32 flag, u32 old, u32 flags, char *why)
{
	return (old ^ flags) & flag &&
	       snapmod_refuse(why, -EEXIST, "it exists, and is %s%s",
			      old & flag ? "" : "not ", what);
}

/* By their text, since their decimals may differ too. */
static bool bounds_differ(const struct snapmod_declaration *old,
			  const struct snapmod_declaration *d, char *why)
{
	char one[SNAPMOD_DECIMAL_SIZE], other[SNAPMOD_DECIMAL_SIZE];
	u32 i;

	if (counts_differ("bounds", old->bound_count, d->bound_count, why))
		return true;
	for (i = 0; i < d->bound_count; i++) {
		const char *was = snapmod_decimal_text(old->bounds[i], old->metric.decimals, one);
		const char *bound = snapmod_decimal_text(d->bounds[i], d->metric.decimals, other);

		if (strcmp(was, bound))
			return snapmod_refuse(why, -EEXIST, "it exists with %s %s, not %s",
					      "other bounds: one is", was, bound);
	}
	return false;
}

/* The description is left out, so that rewording it does not stop a new version of a program. */
int snapmod_declaration_compare(const struct snapmod_declaration *old,
				const struct snapmod_declaration *d, char *why)
{
	const struct snapmod_metric *a = &old->metric, *b = &d->metric;

	if (texts_differ("type", snapmod_type_name(a->type), snapmod_type_name(b->type), why) ||
	    texts_differ("keys", a->keys, b->keys, why) ||
	    texts_differ("fields", a->fields, b->fields, why) ||
	    texts_differ("unit", a->unit, b->unit, why) || bounds_differ(old, d, why) ||
	    counts_differ("decimals", a->decimals, b->decimals, why) ||
	    flags_differ("per-CPU", SNAPMOD_PERCPU, a->flags, b->flags, why) ||
	    flags_differ("removable", SNAPMOD_REMOVABLE, a->flags, b->flags, why) ||
	    counts_differ("contexts", a->contexts, b->contexts, why) ||
	    texts_differ("overflow value", a->overflow, b->overflow, why) ||
	    counts_differ("series", a->series, b->series, why))
		return -EEXIST;
	if (!d->any_mode && a->mode != b->mode)
		return snapmod_refuse(why, -EEXIST, "it exists with the mode %o, not %o", a->mode,
				      b->mode);
	return 0;
}
