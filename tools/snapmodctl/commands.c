// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "snapmodctl.h"

static void check(int err, const struct arguments *args)
{
	if (err)
		die_on_name(err, args->words[0] ?: SNAPMOD_DEVICE);
}

static struct snapmod *open_object(struct arguments *args, int flags, struct snapmod_info *info)
{
	struct snapmod *s = snapmod_open(args->words[0], flags);

	check(s ? snapmod_info(s, info, sizeof(*info)) : -errno, args);
	return s;
}

/* Sets the shape in @args to the object's. */
static struct snapmod *open_registers(struct arguments *args, int flags)
{
	struct snapmod_info info;
	struct snapmod *s = open_object(args, flags, &info);

	if (info.config.kind != SNAPMOD_KIND_REGISTER)
		die("%s has no registers: see 'snapmodctl info'", quoted(info.name));
	args->config = info.config;
	return s;
}

void command_create(struct arguments *args)
{
	struct snapmod *s;

	args->config.components = parse_number("number of components", args->words[1], 10, 1,
					       SNAPMOD_MAX_COMPONENTS);
	s = snapmod_create(args->words[0], &args->config, args->mode);
	check(s ? 0 : -errno, args);
	snapmod_close(s);
}

static void update(struct arguments *args, bool add)
{
	struct snapmod *s = open_registers(args, O_RDWR);
	uint32_t index = parse_number("index", args->words[1], 10, 0, args->config.components - 1);
	uint64_t value = parse_value(args->words[2]);

	check(add ? snapmod_add(s, index, value, NULL) : snapmod_set(s, index, value), args);
	snapmod_close(s);
}

void command_set(struct arguments *args)
{
	update(args, false);
}

void command_add(struct arguments *args)
{
	update(args, true);
}

void command_scan(struct arguments *args)
{
	struct snapmod *s = open_registers(args, O_RDONLY);
	uint32_t most = args->config.max_scan;
	uint32_t *indices = calloc(most, sizeof(*indices));
	uint64_t *view = calloc(most, sizeof(*view));
	size_t i, count = args->config.components;

	check(indices && view ? 0 : -ENOMEM, args);
	if (args->words[1])
		count = parse_list(args->words[1], &args->config, indices);
	else if (count > most)
		die("this object scans at most %u at once: give a list such as 0-%u", most,
		    most - 1);
	else
		for (i = 0; i < count; i++)
			indices[i] = i;

	check(snapmod_scan(s, indices, count, view), args);
	for (i = 0; i < count; i++)
		printf(args->is_unsigned ? "%u %" PRIu64 "\n" : "%u %" PRId64 "\n", indices[i],
		       view[i]);
	free(view);
	free(indices);
	snapmod_close(s);
}

void command_list(struct arguments *args)
{
	char name[SNAPMOD_NAME_SIZE];
	uint64_t cursor = 0;
	int err;

	while (!(err = snapmod_list(&cursor, name)))
		puts(name);
	check(err == -ENOENT ? 0 : err, args);
}

void command_info(struct arguments *args)
{
	struct snapmod_info info;

	snapmod_close(open_object(args, O_RDONLY, &info));
	printf("name: %s\n", args->words[0]);
	printf("kind: %s\n", info.config.kind == SNAPMOD_KIND_REGISTER ? "register" : "active-set");
	printf("components: %u\n", info.config.components);
	printf("words: %u\n", info.config.words);
	printf("max-scan: %u\n", info.config.max_scan);
	printf("max-scanners: %u\n", info.config.max_scanners);
	printf("uid: %u\ngid: %u\nmode: %04o\n", info.uid, info.gid, info.mode);
	printf("memory: %llu\n", info.memory);
	printf("slot-memory: %llu\n", info.slot_memory);
	printf("slots: %u\n", info.slots);
	printf("scans: %llu\n", info.stats.scans);
	printf("requests: %llu\n", info.stats.requests);
	printf("helped: %llu\n", info.stats.helped);
	printf("helps: %llu\n", info.stats.helps);
	printf("late-helps: %llu\n", info.stats.late_helps);
	printf("rounds: %llu\n", info.stats.rounds);
	printf("max-rounds: %llu\n", info.stats.max_rounds);
}

void command_rm(struct arguments *args)
{
	check(snapmod_remove(args->words[0]), args);
}
