// SPDX-License-Identifier: GPL-2.0 OR MIT
/* scan, reduce, quantile, list and info, as lines or as JSON. */
#include <errno.h>

#include <snapmod/core/checks.h>
#include <snapmod/core/family.h>
#include <snapmod/protocol/numbers.h>

#include <listing.h>

#include "snapmodctl.h"

static struct object object;
static bool json;

static void put_words(const uint64_t *words, const char *separator)
{
	for (uint32_t i = 0; i < object.info.config.words; i++)
		printf("%s%s", i ? separator : "", object_word(&object, i, words[i]));
}

/* Ends the last entry, and starts the next. */
static void put_key(const char *key)
{
	static bool begun;

	if (json)
		printf("%s\"%s\": ", begun ? ", " : "{", key);
	else
		printf("%s%s: ", begun ? "\n" : "", key);
	begun = true;
}

static void put_string(const char *key, const char *text)
{
	put_key(key);
	put_text(stdout, text, json ? FOR_JSON : FOR_TERMINAL);
}

static void put_count(const char *key, unsigned long long count)
{
	put_key(key);
	printf("%llu", count);
}

static void put_truth(const char *key, bool truth)
{
	put_key(key);
	fputs(truth ? "true" : "false", stdout);
}

static void put_declaration(void)
{
	put_string("type", snapmod_type_name(object.metric.type));
	if (*object.metric.service)
		put_string("service", object.metric.service);
	if (*object.metric.description)
		put_string("description", object.metric.description);
	if (*object.metric.unit)
		put_string("unit", object.metric.unit);
	put_key("keys");
	fputs(json ? "[" : "", stdout);
	for (uint32_t key = 0; key < object.key_count; key++)
		printf(json ? "%s\"%s\"" : "%s%s", key ? "," : "", object.keys[key]);
	fputs(json ? "]" : "", stdout);
	put_count("decimals", object.metric.decimals);
	put_count("series", object.metric.used);
	if (object_is_removable(&object))
		put_truth("removable", true);
	if (*object.metric.overflow)
		put_string("overflow", object.metric.overflow);
}

/* Its name, its kind, and what its words mean. */
static void put_heading(void)
{
	put_string("name", object.name);
	put_string("kind", object_kind(&object));
	if (object.is_metric)
		put_declaration();
	if (*object.fields[0]) {
		put_key("fields");
		fputs(json ? "[" : "", stdout);
		for (uint32_t word = 0; word < object.info.config.words; word++) {
			fputs(word ? "," : "", stdout);
			put_text(stdout, object.fields[word], json ? FOR_JSON : FOR_TERMINAL);
		}
		fputs(json ? "]" : "", stdout);
	}
	if (object.bound_count) {
		put_key("bounds");
		fputs(json ? "[" : "", stdout);
		for (uint32_t i = 0; i < object.bound_count; i++)
			printf("%s%s", i ? "," : "", object_number(&object, object.bounds[i]));
		fputs(json ? "]" : "", stdout);
	}
}

static void put_keys_as_json(uint32_t index)
{
	fputs("\"keys\": {", stdout);
	for (uint32_t key = 0; key < object.key_count; key++) {
		printf("%s\"%s\": ", key ? ", " : "", object.keys[key]);
		put_text(stdout, series_value(&object, index, key), FOR_JSON);
	}
	fputs("}, ", stdout);
}

static void put_label_as_json(uint32_t index)
{
	const char *label = object_label(&object, index);

	if (!*label)
		return;
	fputs("\"label\": ", stdout);
	put_text(stdout, label, FOR_JSON);
	fputs(", ", stdout);
}

static void put_view_as_json(void)
{
	put_heading();
	put_key("components");
	putchar('[');
	for (size_t i = 0; i < object.count; i++) {
		printf("%s\n  {\"index\": %u, ", i ? "," : "", object.indices[i]);
		if (object.is_metric)
			put_keys_as_json(object.indices[i]);
		else
			put_label_as_json(object.indices[i]);
		fputs("\"values\": [", stdout);
		put_words(object_words(&object, i), ",");
		fputs("]}", stdout);
	}
	puts("\n]}");
}

void command_scan(struct arguments *args)
{
	const char *list = join_list(&args->words[1]);

	json = args->options[JSON];
	object_open(&object, args->words[0], O_RDONLY);
	if (object.is_metric && args->options[UNSIGNED])
		die("%s is a metric, and so is signed: drop --unsigned", quoted(object.name));
	object.is_unsigned |= !!args->options[UNSIGNED];
	object_select(&object, list);
	object_scan(&object, list);
	if (json)
		put_view_as_json();
	for (size_t i = 0; !json && i < object.count; i++) {
		printf("%u ", object.indices[i]);
		put_words(object_words(&object, i), " ");
		if (object.key_count) {
			putchar(' ');
			put_text(stdout, series_text(&object, object.indices[i]), FOR_TERMINAL);
		}
		putchar('\n');
	}
	object_close(&object);
}

static void reduce_members(uint32_t function, const char *list)
{
	uint64_t result;
	int err;

	if (list)
		die("%s is a roster, and reduces only all its seats: drop the list",
		    quoted(object.name));
	err = snapmod_reduce_members(object.handle, function, &result);
	if (err == -EINVAL)
		die("%s has no function of its own: give sum, min or max", quoted(object.name));
	if (err == -ENODATA)
		die("every seat of %s is idle", quoted(object.name));
	if (err == -EOVERFLOW)
		die("the sum does not fit in 64 unsigned bits: list the members instead");
	check(err, object.name);
	puts(object_number(&object, result));
}

/* A reduction of a removable metric fails if a series goes meanwhile. This leaves that one out. */
static int reduce(const char *list, uint32_t function, uint64_t result[SNAPMOD_MAX_WORDS])
{
	const struct snapmod_config *config = &object.info.config;

	object_select(&object, list);
	if (!object_is_removable(&object))
		return snapmod_reduce(object.handle, object.indices, object.count, function, result,
				      SNAPMOD_MAX_WORDS);
	object_scan(&object, list);
	return snapmod_check_function(config, function, object.count, SNAPMOD_MAX_WORDS) ?:
	       snapmod_reduce_view(config, function, object.view, object.count, result);
}

static void reduce_components(uint32_t function, const char *list)
{
	uint64_t result[SNAPMOD_MAX_WORDS];
	int err;

	object_need_components(&object);
	err = reduce(list, function, result);
	if (err == -EOPNOTSUPP)
		die("%s reduces only by its function, which is %s, and only all its components",
		    quoted(object.name), function_name(object.info.config.function));
	if (err == -EINVAL)
		die("%s has no function of its own: give sum, min or max", quoted(object.name));
	if (err == -ENODATA)
		die("%s has no series yet", quoted(object.name));
	if (err == -EOVERFLOW)
		die("the sum does not fit in 64 %s bits: scan the components instead",
		    object.is_unsigned ? "unsigned" : "signed");
	check(err, object.name);
	put_words(result, " ");
	putchar('\n');
}

void command_reduce(struct arguments *args)
{
	uint32_t function = parse_function(args->words[1]);

	check(object_try_open(&object, args->words[0], O_RDONLY), args->words[0]);
	if (object_is_roster(&object))
		reduce_members(function, join_list(&args->words[2]));
	else
		reduce_components(function, join_list(&args->words[2]));
	object_close(&object);
}

static double estimate(const uint64_t *words, const char *text)
{
	char *end;
	double quantile = strtod(text, &end), result;
	int err = snapmod_quantile(object.handle, words, quantile, &result);

	if (end == text || *end || err == -EDOM)
		die("bad quantile %s: give a number from 0 to 1, such as 0.99", quoted(text));
	if (err == -ENODATA)
		die("%s has no observations there yet", quoted(object.name));
	check(err, object.name);
	return result;
}

void command_quantile(struct arguments *args)
{
	uint64_t words[SNAPMOD_MAX_WORDS];
	double *results;
	size_t count;
	char *list;
	int err;

	object_open(&object, args->words[0], O_RDONLY);
	if (!object.bound_count)
		die("%s is no histogram, and so has no quantiles", quoted(object.name));
	list = join_list(&args->words[2]);
	if (list && strchr(list, '.') && !strchr(list, '='))
		die("%s is no list of indices: give the quantiles as one argument, as in 0.5,0.99",
		    quoted(list));
	err = reduce(list, SNAPMOD_FN_SUM, words);
	/* What overflows is the sum of the observations, which a quantile does not need. */
	check(err == -EOVERFLOW ? 0 : err, object.name);

	list = join_list((char *[]){ args->words[1], NULL });
	count = count_items(list);
	results = allocate(count, sizeof(*results));
	for (size_t i = 0; i < count; i++)
		results[i] = estimate(words, strsep(&list, ","));
	for (size_t i = 0; i < count; i++)
		printf("%.12g%c", results[i], i + 1 < count ? ' ' : '\n');
	free(results);
	object_close(&object);
}

void command_list(struct arguments *args)
{
	static struct names names;
	char name[SNAPMOD_NAME_SIZE];
	int count, err;

	json = args->options[JSON];
	for (count = 0; !(err = libsnapmod_next_name(&names, name)); count++) {
		if (json)
			fputs(count ? ", " : "[", stdout);
		put_text(stdout, name, json ? FOR_JSON : FOR_TERMINAL);
		fputs(json ? "" : "\n", stdout);
	}
	check(err == -ENOENT ? 0 : err, SNAPMOD_DEVICE);
	if (json)
		puts(count ? "]" : "[]");
}

void command_info(struct arguments *args)
{
	const struct snapmod_info *info = &object.info;
	char mode[16];

	json = args->options[JSON];
	check(object_try_open(&object, args->words[0], O_RDONLY), args->words[0]);
	object_warn_of_rounding(&object);
	put_heading();
	put_string("algorithm", *info->config.algorithm ? info->config.algorithm :
							  SNAPMOD_DEFAULT_ALGORITHM);
	if (info->config.processes)
		put_count("processes", info->config.processes);
	if (info->config.function)
		put_string("function", function_name(info->config.function));
	put_count("components", info->config.components);
	put_count("words", info->config.words);
	if (info->config.struct_size)
		put_count("struct-size", info->config.struct_size);
	put_truth("unsigned", object.is_unsigned);
	if (info->config.flags & SNAPMOD_PERCPU) {
		put_truth("percpu", true);
		put_count("contexts", info->config.contexts);
	}
	put_count("max-scan", info->config.max_scan);
	put_count("max-scanners", info->config.max_scanners);
	put_count("max-rows", info->config.max_rows);
	put_count("uid", info->uid);
	put_count("gid", info->gid);
	sprintf(mode, "%04o", info->mode);
	put_string("mode", mode);
	put_count("memory", info->memory);
	if (is_epochs(&info->config))
		put_count("reserved", info->stats.reserved_memory);
	put_count("slot-memory", info->slot_memory);
	put_count("slots", info->slots);
	put_count("row-size", info->row_size);
	put_count("rows", info->rows);
	put_count("used-rows", info->used_rows);
	put_count("scans", info->stats.scans);
	put_count("requests", info->stats.requests);
	put_count("helped", info->stats.helped);
	put_count("helps", info->stats.helps);
	put_count("late-helps", info->stats.late_helps);
	put_count("rounds", info->stats.rounds);
	put_count("max-rounds", info->stats.max_rounds);
	if (is_epochs(&info->config)) {
		put_count("void-cuts", info->stats.void_cuts);
		put_count("refused", info->stats.refused);
	}
	if (object.is_metric) {
		put_count("full-lookups", info->stats.full_lookups);
		put_count("busy-lookups", info->stats.busy_lookups);
	}
	puts(json ? "}" : "");
	object_close(&object);
}
