// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The algorithms that are loaded. */
#include <errno.h>

#include "snapmodctl.h"

#define LOAD_CLASSIC "snapmod_classic.ko is not loaded: load it with insmod or modprobe"

static bool get(uint32_t number, uint32_t flags, struct snapmod_algorithm_info *info)
{
	int err = snapmod_algorithm_with(number, flags, info);

	check(err == -ENOENT ? 0 : err, SNAPMOD_DEVICE);
	return !err;
}

static bool has_classics(void)
{
	struct snapmod_algorithm_info info;

	return get(1, 0, &info);
}

void find_algorithm(const char *name, struct snapmod_algorithm_info *info)
{
	for (uint32_t number = 0; get(number, SNAPMOD_ALL_ALGORITHMS, info); number++)
		if (!strcmp(info->name, name))
			return;
	if (!strcmp(name, SNAPMOD_EPOCHS))
		die("the snapmod.ko that is loaded has no %s algorithm: load a later one", name);
	die("unknown algorithm %s: %s", quoted(name),
	    has_classics() ? "'snapmodctl algorithms' lists them, and with --all epochs too" :
			     LOAD_CLASSIC);
}

void command_algorithms(struct arguments *args)
{
	static const struct {
		uint32_t feature;
		const char *text;
	} features[] = {
		{ SNAPMOD_FEAT_ADDS, " add cmpxchg" },
		{ SNAPMOD_FEAT_PARTIAL_SCANS, " partial-scans" },
		{ SNAPMOD_FEAT_EVERY_KIND | SNAPMOD_FEAT_WIDE_KINDS,
		  " records counters histograms" },
		{ SNAPMOD_FEAT_BATCHES, " batches writer-handles" },
		{ SNAPMOD_FEAT_SINGLE_WRITER, " single-writer" },
		{ SNAPMOD_FEAT_SOLO_UPDATER, " solo-updater" },
		{ SNAPMOD_FEAT_GROWS, " grows" },
		{ SNAPMOD_FEAT_FUNCTION, " function" },
		{ SNAPMOD_FEAT_WRAPS, " wraps" },
	};
	uint32_t flags = args->options[ALL] ? SNAPMOD_ALL_ALGORITHMS : 0;
	struct snapmod_algorithm_info info;

	for (uint32_t number = 0; get(number, flags, &info); number++) {
		printf("%-26s %s", info.name,
		       info.features & SNAPMOD_FEAT_ACTIVE_SET ? "join leave members" : "set scan");
		for (size_t i = 0; i < sizeof(features) / sizeof(*features); i++)
			fputs(info.features & features[i].feature ? features[i].text : "", stdout);
		printf(" max-components=%u", info.max_components);
		printf(info.max_processes ? " max-processes=%u\n" : "\n", info.max_processes);
	}
	if (!has_classics())
		complain("there are no others, since " LOAD_CLASSIC);
}
