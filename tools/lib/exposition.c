// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The lines of an export, in Prometheus's text format or in OpenMetrics.
 *
 * A metric has families of its own. All other objects share four, with their names only
 * as label values, so none of those can make a bad name, or two the same one.
 */
#include "export.h"

struct family {
	const char *name;
	uint32_t type;
	const char *help;
};

static const struct family shared[SHARED_FAMILIES] = {
	{ SNAPMOD_VALUE_FAMILY, SNAPMOD_GAUGE, "A word of a register or a record." },
	{ SNAPMOD_COUNTER_FAMILY, SNAPMOD_COUNTER, "A word of a counter." },
	{ SNAPMOD_HISTOGRAM_FAMILY, SNAPMOD_HISTOGRAM, "A histogram." },
	{ SEAT_FAMILY, SNAPMOD_GAUGE, "A seat of a roster that is held. It is 0 while idle." },
};

static void add_label(struct buffer *labels, const char *name, const char *value,
		      enum dialect dialect)
{
	put(labels, labels->size ? "," : "");
	put(labels, name);
	put(labels, "=");
	put_escaped(labels, value, dialect);
}

static void add_number(struct buffer *labels, const char *name, uint32_t number)
{
	char text[SNAPMOD_DECIMAL_SIZE];

	add_label(labels, name, snapmod_decimal_text(number, 0, text), FOR_PROMETHEUS);
}

/* One line, with the labels that are ready. @bound is NULL but for a bucket. */
static void put_sample(struct export *export, struct buffer *to, const char *family,
		       const char *suffix, const char *bound, uint32_t word, uint64_t value)
{
	const struct object *object = &export->object;
	const struct buffer *labels = &export->labels;
	bool has_labels = labels->size || bound;
	char text[SNAPMOD_DECIMAL_SIZE];

	put(to, family);
	put(to, suffix);
	put(to, has_labels ? "{" : "");
	put_part(to, labels, 0, labels->size);
	if (bound) {
		put(to, labels->size ? ",le=\"" : "le=\"");
		put(to, bound);
		put(to, "\"");
	}
	put(to, has_labels ? "} " : " ");
	put(to, object_digits(object, value, object_decimals(object, word), text));
	put(to, "\n");
}

static bool is_negative(const struct object *object, uint64_t word)
{
	return !object->is_unsigned && (int64_t)word < 0;
}

static void put_histogram(struct export *export, struct buffer *to, const char *family,
			  const uint64_t *words)
{
	const struct object *object = &export->object;
	uint64_t so_far = 0, sum = words[SNAPMOD_HISTOGRAM_SUM];
	char text[SNAPMOD_DECIMAL_SIZE];

	for (uint32_t i = 0; i <= object->bound_count; i++) {
		const char *bound = "+Inf";

		if (i < object->bound_count)
			bound = object_digits(object, object->bounds[i], object->metric.decimals,
					      text);
		so_far += words[SNAPMOD_HISTOGRAM_BUCKETS + i];
		put_sample(export, to, family, "_bucket", bound, SNAPMOD_HISTOGRAM_COUNT, so_far);
	}
	/* OpenMetrics allows no sum that can fall, and no count without a sum. */
	if (export->openmetrics &&
	    (is_negative(object, object->bounds[0]) || is_negative(object, sum)))
		return;
	put_sample(export, to, family, "_sum", NULL, SNAPMOD_HISTOGRAM_SUM, sum);
	put_sample(export, to, family, "_count", NULL, SNAPMOD_HISTOGRAM_COUNT, so_far);
}

static const char *suffix_of(uint32_t type)
{
	return type == SNAPMOD_COUNTER ? "_total" : "";
}

/* Of the @n-th component in the view. */
static void put_samples(struct export *export, struct buffer *to, const struct family *family,
			size_t n, uint32_t word)
{
	const uint64_t *words = object_words(&export->object, n);

	if (family->type == SNAPMOD_HISTOGRAM)
		put_histogram(export, to, family->name, words);
	else
		put_sample(export, to, family->name, suffix_of(family->type), NULL, word,
			   words[word]);
}

/* How many words of a component are exported each by itself. */
static uint32_t parts_of(const struct object *object)
{
	return object->bound_count ? 1 : object->info.config.words;
}

static void label_series(struct export *export, uint32_t index)
{
	const struct object *object = &export->object;

	export->labels.size = 0;
	if (*object->metric.service && !export->options.service)
		add_label(&export->labels, SNAPMOD_SERVICE_KEY, object->metric.service, FOR_KEY);
	for (uint32_t key = 0; key < object->key_count; key++)
		add_label(&export->labels, object->keys[key], series_value(object, index, key),
			  FOR_KEY);
}

int libsnapmod_add_metric(struct export *export, struct claimant *claimant)
{
	const struct object *object = &export->object;
	char name[SNAPMOD_FAMILY_SIZE];
	const struct family family = { name, object->metric.type };

	claimant->parts = calloc(parts_of(object), sizeof(*claimant->parts));
	if (!claimant->parts)
		return -ENOMEM;
	for (uint32_t word = 0; word < parts_of(object); word++) {
		struct part *part = &claimant->parts[word];

		snapmod_family(&object->metric, object->fields[word], name);
		part->metric = &claimant->metric;
		part->start = export->samples.size;
		for (size_t i = 0; i < object->count; i++) {
			label_series(export, object->indices[i]);
			put_samples(export, &export->samples, &family, i, word);
		}
		part->size = export->samples.size - part->start;
	}
	return 0;
}

static int add_component(struct export *export, int family, uint32_t index)
{
	const struct object *object = &export->object;
	struct buffer *labels = &export->labels;
	char label[SNAPMOD_TEXT_SIZE];
	int err = snapmod_label(object->handle, index, label);
	size_t common;

	if (err)
		return err;
	labels->size = 0;
	add_label(labels, "object", object->name, FOR_PROMETHEUS);
	add_number(labels, "component", index);
	if (*label)
		add_label(labels, "label", label, FOR_PROMETHEUS);
	common = labels->size;
	for (uint32_t word = 0; word < parts_of(object); word++) {
		labels->size = common;
		if (parts_of(object) > 1)
			add_number(labels, "word", word);
		if (*object->fields[word])
			add_label(labels, "field", object->fields[word], FOR_PROMETHEUS);
		put_samples(export, &export->shared[family], &shared[family], index, word);
	}
	return 0;
}

/* For an object that is no metric. A failure adds none of it. */
int libsnapmod_add_plain(struct export *export)
{
	const struct object *object = &export->object;
	bool is_counter = object->info.config.kind == SNAPMOD_KIND_COUNTER;
	int err = 0, family = object->bound_count ? HISTOGRAMS : is_counter ? COUNTERS : VALUES;
	size_t before = export->shared[family].size;

	for (size_t i = 0; !err && i < object->count; i++)
		err = add_component(export, family, i);
	if (err)
		export->shared[family].size = before;
	return err;
}

void libsnapmod_add_seats(struct export *export)
{
	const struct object *object = &export->object;
	struct buffer *labels = &export->labels;

	for (size_t i = 0; i < object->count; i++) {
		labels->size = 0;
		add_label(labels, "object", object->name, FOR_PROMETHEUS);
		add_number(labels, "seat", object->members[i].number);
		add_number(labels, "pid", object->members[i].pid);
		put_sample(export, &export->shared[SEATS], SEAT_FAMILY, "", NULL, 0,
			   object->members[i].value);
	}
}

static void put_remark(const struct export *export, struct buffer *to, const char *start,
		       const struct family *family, const char *text)
{
	put(to, start);
	put(to, family->name);
	put(to, export->openmetrics ? "" : suffix_of(family->type));
	put(to, " ");
	put_escaped(to, text, export->openmetrics ? FOR_OPENMETRICS_HELP : FOR_HELP);
	put(to, "\n");
}

static void put_heading(const struct export *export, struct buffer *to, const struct family *family)
{
	put_remark(export, to, "# HELP ", family, family->help);
	put_remark(export, to, "# TYPE ", family, snapmod_type_name(family->type));
}

void libsnapmod_put_shared(struct export *export, struct buffer *to)
{
	for (int i = 0; i < SHARED_FAMILIES; i++) {
		if (export->shared[i].size)
			put_heading(export, to, &shared[i]);
		put_part(to, &export->shared[i], 0, export->shared[i].size);
	}
}

/* The first part gives the heading. */
void libsnapmod_put_family(struct export *export, struct buffer *to, const char *name,
			   const struct part *parts)
{
	const struct snapmod_metric *metric = parts->metric;
	const char *help = metric->description + strspn(metric->description, SNAPMOD_BLANKS);
	/* promtool complains of a family with no help. */
	struct family family = { name, metric->type, *help ? help : "No description was given." };

	put_heading(export, to, &family);
	if (export->openmetrics && *metric->unit)
		put_remark(export, to, "# UNIT ", &family, metric->unit);
	for (const struct part *part = parts; part; part = part->next)
		put_part(to, &export->samples, part->start, part->size);
}

/* Whether observations can have made these words. Any sum is possible, since it wraps. */
static bool is_histogram(const struct object *object, const uint64_t *words)
{
	uint64_t left = words[SNAPMOD_HISTOGRAM_COUNT];

	if (left > INT64_MAX)
		return false;
	for (uint32_t i = 0; i <= object->bound_count; i++) {
		if (words[SNAPMOD_HISTOGRAM_BUCKETS + i] > left)
			return false;
		left -= words[SNAPMOD_HISTOGRAM_BUCKETS + i];
	}
	return !left;
}

static int check_histograms(struct export *export)
{
	const struct object *object = &export->object;
	const char *damage = "its buckets are negative or do not add up to its count";
	const char *cure = "find the program that overwrote them, and create it again";
	const char *name = object->name;

	for (size_t i = 0; i < object->count; i++)
		if (!is_histogram(object, object_words(object, i)))
			return libsnapmod_warn(export, name, -EDOM,
					       "'%s' is damaged in component %zu: %s; %s", name, i,
					       damage, cure);
	/* A metric cannot be declared with such bounds. */
	for (uint32_t i = 1; export->openmetrics && i < object->bound_count; i++)
		if (object_double(object, object->bounds[i - 1]) ==
		    object_double(object, object->bounds[i]))
			return libsnapmod_warn(export, name, -EDOM, "'%s' has bounds that are %s",
					       name, "too close for OpenMetrics to tell apart");
	return 0;
}

static int check_counters(struct export *export)
{
	const struct object *object = &export->object;
	uint32_t words = object->info.config.words;

	for (size_t i = 0; i < object->count * words; i++)
		if (is_negative(object, object->view[i]))
			return libsnapmod_warn(export, object->name, -EDOM,
					       "'%s' is negative in component %zu, which %s: %s",
					       object->name, i / words,
					       "OpenMetrics forbids a counter",
					       "use a gauge for what can fall");
	return 0;
}

/* Warns of a view that the format does not allow, which would cost a reader the whole file. */
int libsnapmod_check_view(struct export *export)
{
	if (export->object.bound_count)
		return check_histograms(export);
	if (export->openmetrics && export->object.info.config.kind == SNAPMOD_KIND_COUNTER)
		return check_counters(export);
	return 0;
}
