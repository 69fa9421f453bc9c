// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * export: Prometheus text. Users' names are only ever label values, so none can
 * make a bad metric name, or two objects the same one.
 */
#include <errno.h>
#include <string.h>

#include "snapmodctl.h"

enum { VALUES, COUNTERS, HISTOGRAMS, FAMILIES };

/* A family's lines must stand together, so each is gathered apart. */
static struct family {
	const char *name, *type, *help;
	FILE *lines;
	char *text;
	size_t size;
} families[FAMILIES] = {
	{ .name = "snapmod_value", .type = "gauge", .help = "A word of a register or a record." },
	{ .name = "snapmod_events_total", .type = "counter", .help = "A word of a counter." },
	{ .name = "snapmod_observations", .type = "histogram", .help = "A histogram." },
};

/* What became of an object. */
enum outcome {
	DONE,		/* it is gathered, or has nothing to export */
	UNREADABLE,
	LEFT_OUT,	/* after a complaint, for the sake of the others */
	FAILED,		/* after a complaint */
};

static struct object object;
static uint32_t max_series = UINT32_MAX;

/* Leaves the braces open. */
static void put_series(struct family *family, const char *suffix, size_t index, const char *label)
{
	fprintf(family->lines, "%s%s{object=", family->name, suffix);
	put_text(family->lines, object.name, FOR_PROMETHEUS);
	fprintf(family->lines, ",component=\"%zu\"", index);
	if (*label) {
		fputs(",label=", family->lines);
		put_text(family->lines, label, FOR_PROMETHEUS);
	}
}

static void put_value(struct family *family, uint64_t value)
{
	fprintf(family->lines, "} %s\n", object_number(&object, value));
}

static void put_words(struct family *family, size_t index, const char *label)
{
	for (uint32_t word = 0; word < object.info.config.words; word++) {
		put_series(family, "", index, label);
		if (object.info.config.words > 1)
			fprintf(family->lines, ",word=\"%u\"", word);
		if (*object.fields[word]) {
			fputs(",field=", family->lines);
			put_text(family->lines, object.fields[word], FOR_PROMETHEUS);
		}
		put_value(family, object_words(&object, index)[word]);
	}
}

static void put_histogram(struct family *family, size_t index, const char *label)
{
	const uint64_t *words = object_words(&object, index);
	uint64_t so_far = 0;

	for (uint32_t i = 0; i <= object.bound_count; i++) {
		so_far += words[SNAPMOD_HISTOGRAM_BUCKETS + i];
		put_series(family, "_bucket", index, label);
		fprintf(family->lines, ",le=\"%s\"",
			i < object.bound_count ? object_number(&object, object.bounds[i]) : "+Inf");
		put_value(family, so_far);
	}
	put_series(family, "_sum", index, label);
	put_value(family, words[SNAPMOD_HISTOGRAM_SUM]);
	put_series(family, "_count", index, label);
	put_value(family, words[SNAPMOD_HISTOGRAM_COUNT]);
}

static void put_object(void)
{
	uint32_t kind = object.info.config.kind;

	for (size_t i = 0; i < object.count; i++) {
		const char *label = object_label(&object, i);

		if (kind == SNAPMOD_KIND_HISTOGRAM)
			put_histogram(&families[HISTOGRAMS], i, label);
		else
			put_words(&families[kind == SNAPMOD_KIND_COUNTER ? COUNTERS : VALUES], i,
				  label);
	}
}

/* Whether observations can have made these words. Any sum is possible, since it wraps. */
static bool is_histogram(const uint64_t *words)
{
	uint64_t left = words[SNAPMOD_HISTOGRAM_COUNT];

	if (left > INT64_MAX)
		return false;
	for (uint32_t i = 0; i <= object.bound_count; i++) {
		if (words[SNAPMOD_HISTOGRAM_BUCKETS + i] > left)
			return false;
		left -= words[SNAPMOD_HISTOGRAM_BUCKETS + i];
	}
	return !left;
}

/* Prometheus takes any value of a gauge or a counter, but one bad histogram costs it the file. */
static bool is_sound(void)
{
	for (size_t i = 0; object.bound_count && i < object.count; i++) {
		if (!is_histogram(object_words(&object, i))) {
			complain("%s is damaged in component %zu: %s; %s", quoted(object.name), i,
				 "its buckets are negative or do not add up to its count",
				 "find the program that overwrote them, and create it again");
			return false;
		}
	}
	return true;
}

static enum outcome gather_open(void)
{
	const struct snapmod_config *config = &object.info.config;
	/* Each word makes one, in a histogram too. */
	uint32_t series = config->components * config->words;
	int err;

	if (series > max_series) {
		complain("%s has %u series, and --max-series is %u", quoted(object.name), series,
			 max_series);
		return LEFT_OUT;
	}
	if (config->components > config->max_scan) {
		complain("%s has %u components, and one snapshot of it holds at most %u",
			 quoted(object.name), config->components, config->max_scan);
		return FAILED;
	}
	object_select(&object, NULL);
	err = object_scan(&object);
	if (err) {
		complain_of(err, object.name);
		return FAILED;
	}
	if (!is_sound())
		return LEFT_OUT;
	put_object();
	return DONE;
}

/* If it was not asked for by name, it may be gone, unreadable or an active set. */
static enum outcome gather(const char *name, bool asked_for)
{
	int err = object_try_open(&object, name, O_RDONLY);
	enum outcome outcome = FAILED;

	if (!err && object.info.config.words)
		outcome = gather_open();
	else if (!asked_for && (!err || err == -ENOENT))
		outcome = DONE;
	else if (!asked_for && err == -EACCES)
		outcome = UNREADABLE;
	else if (err)
		complain_of(err, name);
	else
		complain("%s is an active set, and has nothing to export", quoted(name));
	object_close(&object);
	return outcome;
}

static bool is_repeat(char **names, size_t n)
{
	for (size_t i = 0; i < n; i++)
		if (!strcmp(names[i], names[n]))
			return true;
	return false;
}

/* This and the next return false if they complained of an object that the export lacks. */
static bool gather_named(char **names)
{
	bool whole = true;

	for (size_t i = 0; names[i]; i++) {
		enum outcome outcome = is_repeat(names, i) ? DONE : gather(names[i], true);

		if (outcome == FAILED)
			exit(EXIT_FAILURE);
		whole &= outcome == DONE;
	}
	return whole;
}

/* One user's bad object must not take away everybody's metrics. */
static bool gather_listed(char **names, size_t count)
{
	const char *first_unreadable = NULL;
	size_t unreadable = 0;
	bool whole = true;

	for (size_t i = 0; i < count; i++) {
		enum outcome outcome = is_repeat(names, i) ? DONE : gather(names[i], false);

		if (outcome == UNREADABLE && !unreadable++)
			first_unreadable = names[i];
		whole &= outcome == DONE || outcome == UNREADABLE;
	}
	if (unreadable)
		complain("left out %zu %s%s) that you may not read: %s", unreadable,
			 unreadable == 1 ? "object (" : "objects (the first is ",
			 quoted(first_unreadable), "ask for another mode, or run as another user");
	return whole;
}

static bool gather_all(void)
{
	char name[SNAPMOD_NAME_SIZE];
	uint64_t cursor = 0;
	char **names = NULL;
	size_t count = 0;
	bool whole;
	int err;

	/* A name that is made again while we list comes twice, and must not be exported twice. */
	while (!(err = snapmod_list(&cursor, name))) {
		names = reallocarray(names, count + 1, sizeof(*names));
		if (!names)
			die("out of memory");
		names[count++] = strcpy(allocate(sizeof(name), 1), name);
	}
	check(err == -ENOENT ? 0 : err, SNAPMOD_DEVICE);
	whole = gather_listed(names, count);
	while (count)
		free(names[--count]);
	free(names);
	return whole;
}

static void put_families(FILE *file)
{
	for (struct family *family = families; family < families + FAMILIES; family++) {
		if (family->size)
			fprintf(file, "# HELP %s %s\n# TYPE %s %s\n", family->name, family->help,
				family->name, family->type);
		fwrite(family->text, 1, family->size, file);
	}
}

void command_export(struct arguments *args)
{
	bool whole;

	if (args->options[MAX_SERIES])
		max_series = parse_number("--max-series", args->options[MAX_SERIES], 1, UINT32_MAX);
	for (int i = 0; i < FAMILIES; i++) {
		families[i].lines = open_memstream(&families[i].text, &families[i].size);
		if (!families[i].lines)
			die("out of memory");
	}
	whole = args->words[0] ? gather_named(args->words) : gather_all();
	for (int i = 0; i < FAMILIES; i++)
		if (ferror(families[i].lines) || fclose(families[i].lines))
			die("out of memory");

	if (args->options[OUTPUT])
		replace_file(args->options[OUTPUT], put_families);
	else
		put_families(stdout);
	if (!whole)
		die("the export lacks the objects above");
}
