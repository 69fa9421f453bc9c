// SPDX-License-Identifier: GPL-2.0 OR MIT
/* create and rm. The kernel checks a shape too, but cannot say what is wrong with it. */
#include <errno.h>

#include "snapmodctl.h"

static uint32_t option_number(const char *what, const char *text, uint32_t most)
{
	return text ? parse_number(what, text, 1, most) : 0;
}

/* Only commas separate texts. Returns how many there are, if each is short enough. */
static size_t check_texts(const char *what, const char *list)
{
	char *copy = duplicate(list), *rest = copy;

	while (rest) {
		const char *item = strsep(&rest, ",");

		if (strlen(item) >= SNAPMOD_TEXT_SIZE)
			die("%s is too long for a %s: use at most %d bytes", quoted(item), what,
			    SNAPMOD_TEXT_SIZE - 1);
		warn_of_edges(what, item);
	}
	free(copy);
	/* Labels such as [0-9],[10-99] each have their own. */
	if (is_in_brackets(list) && strcspn(list, "])}") > strcspn(list, ","))
		complain("the brackets of %s become part of its first and last %s: leave them out",
			 quoted(list), what);
	return count_items(list);
}

static uint32_t check_fields(const char *fields)
{
	size_t count = check_texts("field name", fields);
	char *copy = duplicate(fields), *rest = copy;
	const char *names[SNAPMOD_MAX_WORDS];

	if (count > SNAPMOD_MAX_WORDS)
		die("--fields has %zu names: give at most %u", count, SNAPMOD_MAX_WORDS);
	for (size_t i = 0; i < count; i++) {
		names[i] = strsep(&rest, ",");
		if (!*names[i])
			die("--fields has an empty name: give a list such as packets,bytes");
		for (size_t earlier = 0; earlier < i; earlier++)
			if (!strcmp(names[earlier], names[i]))
				die("--fields has %s twice", quoted(names[i]));
	}
	free(copy);
	return count;
}

static size_t parse_bounds(char *text, bool is_unsigned, int64_t *bounds)
{
	char *list = join_list((char *[]){ text, NULL });
	size_t count = count_items(list);

	if (count > SNAPMOD_MAX_BOUNDS)
		die("--bounds has %zu bounds: give at most %u", count, SNAPMOD_MAX_BOUNDS);
	for (size_t i = 0; i < count; i++)
		bounds[i] = parse_ordered_value(strsep(&list, ","), is_unsigned);
	return count;
}

static void choose_shape(char **options, struct snapmod_config *config, size_t bound_count)
{
	config->words = option_number("--words", options[WORDS], SNAPMOD_MAX_WORDS) ?: 1;
	if (!!options[WORDS] + !!options[FIELDS] + !!options[BOUNDS] > 1)
		die("give only one of --words, --fields and --bounds: each sets the words");
	if (options[FIELDS])
		config->words = check_fields(options[FIELDS]);

	if (bound_count) {
		config->kind = SNAPMOD_KIND_HISTOGRAM;
		config->words = SNAPMOD_HISTOGRAM_BUCKETS + bound_count + 1;
	} else if (options[COUNTER]) {
		config->kind = SNAPMOD_KIND_COUNTER;
	} else if (options[MAX_ROWS]) {
		die("only counters and histograms have rows: drop --max-rows, or add --counter");
	} else if (config->words > 1) {
		config->kind = SNAPMOD_KIND_RECORD;
	}
}

/* Returns the most components that it takes. */
static uint32_t choose_algorithm(char **options, struct snapmod_config *config)
{
	struct snapmod_algorithm_info info;

	find_algorithm(options[ALGORITHM] ?: SNAPMOD_DEFAULT_ALGORITHM, &info);
	memcpy(config->algorithm, info.name, sizeof(info.name));
	if (config->kind != SNAPMOD_KIND_REGISTER &&
	    !(info.features & (SNAPMOD_FEAT_EVERY_KIND | SNAPMOD_FEAT_WIDE_KINDS)))
		die("%s has only registers of one word: use the default algorithm", info.name);
	if (options[PROCESSES] && !info.max_processes)
		die("the %s algorithm has no number of processes: drop --processes", info.name);
	if (options[FUNCTION] && !(info.features & SNAPMOD_FEAT_FUNCTION))
		die("the %s algorithm takes no function: drop --function, or use amram", info.name);
	if (info.features & SNAPMOD_FEAT_ACTIVE_SET &&
	    (options[WORDS] || options[FIELDS] || options[UNSIGNED] || options[MAX_SCAN] ||
	     options[MAX_SCANNERS]))
		die("%s is an active set: give it only its members, labels and mode", info.name);
	config->words = info.features & SNAPMOD_FEAT_ACTIVE_SET ? 0 : config->words;
	config->processes = option_number("--processes", options[PROCESSES], info.max_processes);
	config->function = options[FUNCTION] ? parse_function(options[FUNCTION]) : 0;
	if (config->function == SNAPMOD_FN_OWN)
		die("only kernel code can give its own function: give sum, min or max");
	return info.max_components;
}

static void choose_percpu(char **options, struct snapmod_config *config)
{
	config->contexts = parse_contexts(options);
	if (!options[PERCPU])
		return;
	if (config->kind == SNAPMOD_KIND_REGISTER || config->kind == SNAPMOD_KIND_RECORD)
		die("a value that is set is no sum of the CPUs' parts: %s",
		    "drop --percpu, or add --counter or --bounds");
	if (options[ALGORITHM] && strcmp(options[ALGORITHM], SNAPMOD_EPOCHS))
		die("--percpu always has the algorithm epochs: drop --algorithm");
	if (options[MAX_ROWS])
		die("--percpu gives rows only to the kernel: drop --max-rows");
	options[ALGORITHM] = SNAPMOD_EPOCHS;
	config->flags |= SNAPMOD_PERCPU;
}

/* An older module refuses the flag as it does a bad name. */
static bool lacks_percpu(void)
{
	struct snapmod_config least = { SNAPMOD_KIND_COUNTER, 1, .flags = SNAPMOD_PERCPU };
	struct snapmod *s = snapmod_create(NULL, &least, 0);
	bool lacks = !s && errno == EINVAL;

	snapmod_close(s);
	errno = EINVAL;
	return lacks;
}

static void choose_limits(struct arguments *args, struct snapmod_config *config)
{
	uint32_t words = config->words, fit = SNAPMOD_MAX_OBJECT_WORDS / words;
	uint32_t most = choose_algorithm(args->options, config);
	uint32_t most_scan = is_epochs(config) ? SNAPMOD_EPOCHS_MAX_SCAN : SNAPMOD_MAX_SCAN;
	char **options = args->options;

	config->components = option_number("number of components", args->words[1],
					   most < fit ? most : fit);
	config->max_scan = option_number("--max-scan", options[MAX_SCAN], most_scan / words);
	config->max_scanners = option_number("--max-scanners", options[MAX_SCANNERS],
					     SNAPMOD_MAX_SCANNERS);
	config->max_rows = option_number("--max-rows", options[MAX_ROWS], SNAPMOD_MAX_ROWS);
	if (options[LABELS] && check_texts("label", options[LABELS]) > config->components)
		die("--labels has %zu labels for %u components", count_items(options[LABELS]),
		    config->components);
}

/* A roster, or an active set of the default algorithm. */
static void choose_set(struct arguments *args, struct snapmod_config *config)
{
	char **options = args->options;
	enum option kind = options[ROSTER] ? ROSTER : ACTIVE_SET;

	for (enum option i = 0; i < OPTIONS; i++)
		if (options[i] && i != kind && i != MODE && (kind != ROSTER || i != MAX_SCANNERS))
			die("%s: drop the other options",
			    kind == ROSTER ? "--roster goes only with --mode and --max-scanners" :
					     "--active-set goes only with --mode");
	config->kind = kind == ROSTER ? SNAPMOD_KIND_ROSTER : SNAPMOD_KIND_ACTIVE_SET;
	config->components = option_number("number of members", args->words[1],
					   SNAPMOD_MAX_MEMBERS);
	config->max_scanners = option_number("--max-scanners", options[MAX_SCANNERS],
					     SNAPMOD_MAX_SCANNERS);
}

void command_create(struct arguments *args)
{
	char **options = args->options, *labels = options[LABELS];
	struct snapmod_config config = { .flags = options[UNSIGNED] ? SNAPMOD_UNSIGNED : 0 };
	mode_t mode = parse_mode(options[MODE] ?: "600");
	const char *name = args->words[0];
	int64_t bounds[SNAPMOD_MAX_BOUNDS];
	size_t count = options[BOUNDS] ? parse_bounds(options[BOUNDS], config.flags, bounds) : 0;
	struct snapmod *s;
	int err = 0;

	if (options[ROSTER] || options[ACTIVE_SET]) {
		choose_set(args, &config);
	} else {
		choose_shape(options, &config, count);
		choose_percpu(options, &config);
		choose_limits(args, &config);
	}
	s = count ? snapmod_create_histogram(name, &config, bounds, count, mode) :
		    snapmod_create_fields(name, &config, options[FIELDS], mode);
	if (!s && errno == EDOM)
		die("the bounds are out of order: each must be above the one before");
	if (!s && errno == EINVAL && options[PERCPU] && lacks_percpu())
		die("the module that is loaded is too old for --percpu");
	check(s ? 0 : -errno, name);

	for (uint32_t i = 0; labels && !err; i++)
		err = snapmod_set_label(s, i, strsep(&labels, ","));
	if (err)
		snapmod_remove(name);
	check(err, name);
	snapmod_close(s);
}

void command_rm(struct arguments *args)
{
	check(snapmod_remove(args->words[0]), args->words[0]);
}
