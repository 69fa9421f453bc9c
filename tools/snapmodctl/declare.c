// SPDX-License-Identifier: GPL-2.0 OR MIT
/* declare. The module checks a metric and says what is wrong, so this only fills one in. */
#include <errno.h>

#include <snapmod/core/family.h>

#include "snapmodctl.h"

static uint32_t parse_type(const char *text)
{
	for (uint32_t type = SNAPMOD_COUNTER; snapmod_type_name(type); type++)
		if (!strcmp(text, snapmod_type_name(type)))
			return type;
	die("unknown type %s: give counter, gauge or histogram", quoted(text));
}

static void copy(const char *what, const char *text, char *to, size_t size)
{
	if (text && !memccpy(to, text, 0, size))
		die("%s is too long: use at most %zu bytes", what, size - 1);
}

static const char *plain_list(char *text)
{
	return join_list((char *[]){ text, NULL });
}

static void take_texts(struct arguments *args, struct snapmod_metric *metric)
{
	char **options = args->options;

	if (!split_name(args->words[0], metric))
		die("the name is too long: use at most %u bytes, and at most %u before a dot",
		    SNAPMOD_NAME_SIZE - 1, SNAPMOD_SERVICE_SIZE - 1);
	copy("--unit", options[UNIT], metric->unit, sizeof(metric->unit));
	copy("--keys", plain_list(options[KEYS]), metric->keys, sizeof(metric->keys));
	copy("--fields", plain_list(options[FIELDS]), metric->fields, sizeof(metric->fields));
	copy("--description", options[DESCRIPTION], metric->description,
	     sizeof(metric->description));
	copy("--overflow", options[OVERFLOW], metric->overflow, sizeof(metric->overflow));
	if (options[OVERFLOW] && !*metric->overflow)
		die("--overflow needs a value that is not empty, such as other");
	if (options[BOUNDS] && options[EXPONENTIAL])
		die("give only one of --bounds and --exponential");
	if (options[EXPONENTIAL])
		metric->flags |= SNAPMOD_EXPONENTIAL;
	copy("the list of bounds", plain_list(options[BOUNDS] ?: options[EXPONENTIAL]),
	     metric->bounds, sizeof(metric->bounds));
}

static void take_numbers(char **options, struct snapmod_metric *metric)
{
	if (options[SERIES])
		metric->series = parse_number("--series", options[SERIES], 1,
					      SNAPMOD_MAX_COMPONENTS);
	if (options[DECIMALS])
		metric->decimals = parse_number("--decimals", options[DECIMALS], 0,
						SNAPMOD_MAX_DECIMALS);
	if (options[DECIMALS] && !metric->decimals)
		metric->flags |= SNAPMOD_NO_DECIMALS;
	if (options[PERCPU])
		metric->flags |= SNAPMOD_PERCPU;
	if (options[REMOVABLE])
		metric->flags |= SNAPMOD_REMOVABLE;
	metric->contexts = parse_contexts(options);
	if (options[MODE])
		metric->mode = parse_mode(options[MODE]);
	if (options[MODE] && !metric->mode)
		die("--mode 0 would let nobody use the metric: give one such as 600 or 644");
}

static void die_of(int err, const char *name, const char *why)
{
	/* These may be the device's, and complain_of() looks into that. */
	if (err == ENODEV || err == ENOMEM || err == EDQUOT || err == EACCES || err == EPERM ||
	    err == EMFILE)
		check(-err, name);
	/* This program sets no flag that its own module lacks. */
	if (err == EINVAL && !strcmp(why, "an unknown flag is set"))
		die("cannot declare %s: the module that is loaded is too old for %s", quoted(name),
		    "--percpu and --removable");
	/* After a colon, the sentence has advice of its own. */
	if (err == ERANGE && !strchr(why, ':'))
		die("cannot declare %s: %s; see --decimals", quoted(name), why);
	if (err == EEXIST)
		die("cannot declare %s: %s; %s", quoted(name), why,
		    "choose another name, or remove it with 'snapmodctl rm'");
	die("cannot declare %s: %s", quoted(name), why);
}

void command_declare(struct arguments *args)
{
	struct snapmod_metric metric = { .type = parse_type(args->words[1]) };
	const char *name = args->words[0];
	static struct object made;
	char why[SNAPMOD_WHY_SIZE];
	struct snapmod *s;

	take_texts(args, &metric);
	take_numbers(args->options, &metric);
	s = snapmod_declare(&metric, sizeof(metric), why);
	if (!s)
		die_of(errno, name, why);
	check(libsnapmod_inspect(&made, name, s), name);
	if (*metric.description && strcmp(metric.description, made.metric.description))
		complain("%s exists, and keeps its description %s", quoted(name),
			 quoted(made.metric.description));
	if (!args->options[DECIMALS])
		object_warn_of_rounding(&made);
	object_close(&made);
}
