// SPDX-License-Identifier: GPL-2.0 OR MIT
/* export: which objects it takes, and what becomes of those that it cannot. */
#include <errno.h>

#include "export.h"

/* What became of an object. */
enum outcome {
	DONE,		/* it is gathered, or has nothing to export */
	UNREADABLE,
	LEFT_OUT,	/* after a complaint, for the sake of the others */
	FAILED,		/* after a complaint */
};

static struct object object;
static uint32_t max_series = UINT32_MAX;
static bool only_metrics;

static bool has_too_many(uint32_t series)
{
	if (series > max_series)
		complain("%s has %u series, and --max-series is %u", quoted(object.name), series,
			 max_series);
	return series > max_series;
}

static enum outcome gather_seats(void)
{
	int err = members_load(&object);

	if (err) {
		complain_of(err, object.name);
		return FAILED;
	}
	if (has_too_many(object.count))
		return LEFT_OUT;
	if (object.count)
		enter_gauge(&object, SEAT_FAMILY);
	add_seats(&object);
	return DONE;
}

static enum outcome gather_open(void)
{
	const struct snapmod_config *config = &object.info.config;
	/* As Prometheus counts them: one for each word, in a histogram too. */
	uint32_t series = object_components(&object) * config->words;
	struct lines *lines = object.is_metric ? enter_metric(&object) : NULL;
	int err;

	if (has_too_many(series))
		return LEFT_OUT;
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
	if (!is_sound(&object))
		return LEFT_OUT;
	if (!lines) {
		add_to_shared_family(&object);
		return DONE;
	}
	lines_open(lines);
	put_metric(lines->file, &object);
	lines_close(lines);
	return DONE;
}

static int open_to_read(const char *name)
{
	int err = object_try_open(&object, name, O_RDONLY);

	if ((err == -EACCES || err == -ENOMEM) && is_of_kernel(name) &&
	    strlen(name) < SNAPMOD_NAME_SIZE)
		enter_unreadable(name);
	return err;
}

/* If it was not asked for by name, it may be gone, unreadable or not of a kind to export. */
static enum outcome gather(const char *name, bool asked_for)
{
	int err = open_to_read(name);
	enum outcome outcome = FAILED;

	if (!err && object.info.config.words && (object.is_metric || !only_metrics))
		outcome = gather_open();
	else if (!err && is_roster(&object) && !only_metrics)
		outcome = gather_seats();
	else if (!asked_for && (!err || err == -ENOENT))
		outcome = DONE;
	else if (!asked_for && err == -EACCES)
		outcome = UNREADABLE;
	else if (err)
		complain_of(err, name);
	else if (object.info.config.words || is_roster(&object))
		complain("%s was not declared as a metric: drop it, or --metrics", quoted(name));
	else
		complain("%s is an active set, and has nothing to export", quoted(name));
	object_close(&object);
	return outcome;
}

/* No user's metric takes the place of kernel code's, even of one that was not asked for. */
static void keep_kernel_names(void)
{
	uint64_t cursor = 0;
	const char *name;

	while ((name = next_name(&cursor))) {
		if (!is_of_kernel(name))
			continue;
		if (!open_to_read(name) && object.is_metric)
			enter_metric(&object);
		object_close(&object);
	}
}

/* This and the next return false if they complained of an object that the export lacks. */
static bool gather_named(char **names)
{
	bool whole = true;

	for (size_t i = 0; names[i]; i++) {
		enum outcome outcome = meet_name(names[i]) ? gather(names[i], true) : DONE;

		if (outcome == FAILED)
			exit(EXIT_FAILURE);
		whole &= outcome == DONE;
	}
	keep_kernel_names();
	return whole;
}

/* One user's bad object must not take away everybody's metrics. */
static bool gather_listed(const char **names, size_t count)
{
	const char *first_unreadable = NULL;
	size_t unreadable = 0;
	bool whole = true;

	for (size_t i = 0; i < count; i++) {
		enum outcome outcome = gather(names[i], false);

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
	const char *name, **names = NULL;
	size_t count = 0, room = 0;
	uint64_t cursor = 0;
	bool whole;

	while ((name = next_name(&cursor))) {
		if (count == room) {
			room = 2 * room + 1;
			names = enlarge(names, room, sizeof(*names));
		}
		names[count++] = name;
	}
	whole = gather_listed(names, count);
	free(names);
	return whole;
}

static void put_families(FILE *file)
{
	put_shared_families(file);
	put_winners(file);
	if (openmetrics)
		fputs("# EOF\n", file);
}

void command_export(struct arguments *args)
{
	bool whole;

	if (args->options[MAX_SERIES])
		max_series = parse_number("--max-series", args->options[MAX_SERIES], 1, UINT32_MAX);
	openmetrics = args->options[OPENMETRICS];
	only_metrics = args->options[METRICS];
	whole = args->words[0] ? gather_named(args->words) : gather_all();
	whole &= settle_claims();
	close_shared_families();

	if (args->options[OUTPUT] && strcmp(args->options[OUTPUT], "-"))
		replace_file(args->options[OUTPUT], put_families);
	else
		put_families(stdout);
	if (!whole)
		die("the export lacks the objects above");
}
