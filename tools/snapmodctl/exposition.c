// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The lines of an export, in Prometheus's text format or in OpenMetrics.
 *
 * A metric has families of its own. All other objects share four, with their names only
 * as label values, so none of those can make a bad name, or two the same one.
 */
#include <snapmod/core/decimal.h>
#include <snapmod/core/family.h>

#include "export.h"

enum { VALUES, COUNTERS, HISTOGRAMS, SEATS, FAMILIES };

/* A family's lines must stand together, so each is gathered apart. */
static struct shared_family {
	const char *name;
	uint32_t type;
	const char *help;
	struct lines lines;
} shared[FAMILIES] = {
	{ SNAPMOD_VALUE_FAMILY, SNAPMOD_GAUGE, "A word of a register or a record." },
	{ SNAPMOD_COUNTER_FAMILY, SNAPMOD_COUNTER, "A word of a counter." },
	{ SNAPMOD_HISTOGRAM_FAMILY, SNAPMOD_HISTOGRAM, "A histogram." },
	{ SEAT_FAMILY, SNAPMOD_GAUGE, "A seat of a roster that is held. It is 0 while idle." },
};

bool openmetrics;

/* Of the series that is being written, with commas between them. */
static struct lines labels;

void lines_open(struct lines *lines)
{
	lines->file = open_memstream(&lines->text, &lines->size);
	if (!lines->file)
		die("out of memory");
}

void lines_close(struct lines *lines)
{
	if (ferror(lines->file) || fclose(lines->file))
		die("out of memory");
}

static void add_label(const char *name, const char *value, enum dialect dialect)
{
	fprintf(labels.file, "%s%s=", ftell(labels.file) ? "," : "", name);
	put_text(labels.file, value, dialect);
}

static void add_number(const char *name, uint32_t number)
{
	char text[SNAPMOD_DECIMAL_SIZE];

	add_label(name, snapmod_decimal_text(number, 0, text), FOR_PROMETHEUS);
}

static void clear_labels(void)
{
	if (!labels.file)
		lines_open(&labels);
	rewind(labels.file);
}

static void start_labels(const struct object *object, uint32_t index)
{
	const char *label;

	clear_labels();
	for (uint32_t key = 0; key < object->key_count; key++)
		add_label(object->keys[key], series_value(object, index, key), FOR_KEY);
	if (object->is_metric)
		return;
	add_label("object", object->name, FOR_PROMETHEUS);
	add_number("component", index);
	label = object_label(object, index);
	if (*label)
		add_label("label", label, FOR_PROMETHEUS);
}

/* All of a line up to its value. @bound is NULL but for a bucket. */
static void put_series(FILE *file, const char *family, const char *suffix, const char *bound)
{
	int length = ftell(labels.file);

	if (ferror(labels.file) || fflush(labels.file))
		die("out of memory");
	fprintf(file, "%s%s", family, suffix);
	if (bound)
		fprintf(file, "{%.*s%sle=\"%s\"}", length, labels.text, length ? "," : "", bound);
	else if (length)
		fprintf(file, "{%.*s}", length, labels.text);
}

static void put_value(FILE *file, const struct object *object, uint32_t word, uint64_t value)
{
	fprintf(file, " %s\n", object_word(object, word, value));
}

static bool is_negative(const struct object *object, uint64_t word)
{
	return !object->is_unsigned && (int64_t)word < 0;
}

static void put_histogram(FILE *file, const char *family, const struct object *object, size_t index)
{
	const uint64_t *words = object_words(object, index);
	uint64_t so_far = 0;

	for (uint32_t i = 0; i <= object->bound_count; i++) {
		bool last = i == object->bound_count;

		so_far += words[SNAPMOD_HISTOGRAM_BUCKETS + i];
		put_series(file, family, "_bucket",
			   last ? "+Inf" : object_number(object, object->bounds[i]));
		put_value(file, object, SNAPMOD_HISTOGRAM_COUNT, so_far);
	}
	/* OpenMetrics allows no sum that can fall, and no count without a sum. */
	if (openmetrics && (is_negative(object, object->bounds[0]) ||
			    is_negative(object, words[SNAPMOD_HISTOGRAM_SUM])))
		return;
	put_series(file, family, "_sum", NULL);
	put_value(file, object, SNAPMOD_HISTOGRAM_SUM, words[SNAPMOD_HISTOGRAM_SUM]);
	put_series(file, family, "_count", NULL);
	put_value(file, object, SNAPMOD_HISTOGRAM_COUNT, words[SNAPMOD_HISTOGRAM_COUNT]);
}

static const char *suffix_of(uint32_t type)
{
	return type == SNAPMOD_COUNTER ? "_total" : "";
}

/* The labels are ready. */
static void put_samples(FILE *file, const char *family, uint32_t type, const struct object *object,
			size_t index, uint32_t word)
{
	if (type == SNAPMOD_HISTOGRAM)
		return put_histogram(file, family, object, index);
	put_series(file, family, suffix_of(type), NULL);
	put_value(file, object, word, object_words(object, index)[word]);
}

static void put_heading(FILE *file, const char *family, uint32_t type, const char *help)
{
	const char *suffix = openmetrics ? "" : suffix_of(type);

	fprintf(file, "# HELP %s%s ", family, suffix);
	put_text(file, help, openmetrics ? FOR_OPENMETRICS_HELP : FOR_HELP);
	fprintf(file, "\n# TYPE %s%s %s\n", family, suffix, snapmod_type_name(type));
}

/* How many words of a component are exported each by itself. */
static uint32_t parts_of(const struct object *object)
{
	return object->bound_count ? 1 : object->info.config.words;
}

void put_metric(FILE *file, const struct object *object)
{
	const struct snapmod_metric *metric = &object->metric;
	const char *help = metric->description + strspn(metric->description, BLANKS);
	char family[SNAPMOD_FAMILY_SIZE];

	for (uint32_t word = 0; object->count && word < parts_of(object); word++) {
		snapmod_family(metric, object->fields[word], family);
		/* promtool complains of a family with no help. */
		put_heading(file, family, metric->type, *help ? help : "No description was given.");
		if (openmetrics && *metric->unit)
			fprintf(file, "# UNIT %s %s\n", family, metric->unit);
		for (size_t i = 0; i < object->count; i++) {
			start_labels(object, i);
			put_samples(file, family, metric->type, object, i, word);
		}
	}
}

static struct shared_family *family_of(const struct object *object)
{
	if (object->bound_count)
		return &shared[HISTOGRAMS];
	return &shared[object->info.config.kind == SNAPMOD_KIND_COUNTER ? COUNTERS : VALUES];
}

void add_to_shared_family(const struct object *object)
{
	struct shared_family *family = family_of(object);

	if (!family->lines.file)
		lines_open(&family->lines);
	for (size_t i = 0; i < object->count; i++) {
		long common;

		start_labels(object, i);
		common = ftell(labels.file);
		for (uint32_t word = 0; word < parts_of(object); word++) {
			fseek(labels.file, common, SEEK_SET);
			if (parts_of(object) > 1)
				add_number("word", word);
			if (*object->fields[word])
				add_label("field", object->fields[word], FOR_PROMETHEUS);
			put_samples(family->lines.file, family->name, family->type, object, i,
				    word);
		}
	}
}

void add_seats(const struct object *object)
{
	struct lines *lines = &shared[SEATS].lines;

	if (!lines->file)
		lines_open(lines);
	for (size_t i = 0; i < object->count; i++) {
		clear_labels();
		add_label("object", object->name, FOR_PROMETHEUS);
		add_number("seat", object->members[i].number);
		add_number("pid", object->members[i].pid);
		put_series(lines->file, SEAT_FAMILY, "", NULL);
		put_value(lines->file, object, 0, object->members[i].value);
	}
}

void close_shared_families(void)
{
	for (int i = 0; i < FAMILIES; i++)
		if (shared[i].lines.file)
			lines_close(&shared[i].lines);
}

void put_shared_families(FILE *file)
{
	for (struct shared_family *family = shared; family < shared + FAMILIES; family++) {
		if (!family->lines.size)
			continue;
		put_heading(file, family->name, family->type, family->help);
		fwrite(family->lines.text, 1, family->lines.size, file);
	}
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

static bool has_sound_histograms(const struct object *object)
{
	for (size_t i = 0; i < object->count; i++) {
		if (!is_histogram(object, object_words(object, i))) {
			complain("%s is damaged in component %zu: %s; %s", quoted(object->name), i,
				 "its buckets are negative or do not add up to its count",
				 "find the program that overwrote them, and create it again");
			return false;
		}
	}
	/* A metric cannot be declared with such bounds. */
	for (uint32_t i = 1; openmetrics && i < object->bound_count; i++) {
		if (object_double(object, object->bounds[i - 1]) ==
		    object_double(object, object->bounds[i])) {
			complain("%s has bounds that are too close for OpenMetrics to tell apart",
				 quoted(object->name));
			return false;
		}
	}
	return true;
}

static bool has_sound_counters(const struct object *object)
{
	uint32_t words = object->info.config.words;

	for (size_t i = 0; i < object->count * words; i++) {
		if (is_negative(object, object->view[i])) {
			complain("%s is negative in component %zu, which OpenMetrics %s",
				 quoted(object->name), i / words,
				 "forbids a counter: use a gauge for what can fall");
			return false;
		}
	}
	return true;
}

/* Whether the format allows this view. One that it does not would cost a reader the whole file. */
bool is_sound(const struct object *object)
{
	if (object->bound_count)
		return has_sound_histograms(object);
	if (openmetrics && object->info.config.kind == SNAPMOD_KIND_COUNTER)
		return has_sound_counters(object);
	return true;
}
