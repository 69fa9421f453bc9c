// SPDX-License-Identifier: GPL-2.0 OR MIT
/* snapmod, through its library. */
#include <err.h>
#include <string.h>

#include <snapmod.h>

#include "bench.h"

static struct snapmod *object;
static __thread struct snapmod_prepared *prepared;

struct snapmod *make_object(const struct implementation *implementation, uint32_t size)
{
	struct snapmod_config config = implementation->config;
	struct snapmod *s;

	config.components = size;
	s = snapmod_create(NULL, &config, 0);
	if (!s)
		err(1, "cannot make an object");
	return s;
}

struct snapmod_prepared *make_prepared(struct snapmod *s, const struct list *list)
{
	struct snapmod_prepared *p = list ? snapmod_prepare(s, list->indices, list->count) : NULL;

	if (list && !p)
		err(1, "cannot get ready to scan");
	return p;
}

static void create(const struct implementation *self, uint32_t size)
{
	object = make_object(self, size);
}

static void destroy(void)
{
	snapmod_close(object);
}

static void prepare(const struct list *list)
{
	prepared = make_prepared(object, list);
}

static void unprepare(void)
{
	snapmod_unprepare(prepared);
}

static int set(uint32_t index, uint64_t value)
{
	return snapmod_set(object, index, value);
}

static int add2(uint32_t index, uint64_t value)
{
	return snapmod_add_words(object, index, (int64_t[]){ 1, value }, 2);
}

static int set4(uint32_t index, uint64_t value)
{
	return snapmod_set_words(object, index, (uint64_t[]){ value, value, value, value }, 4);
}

static int scan_prepared(const struct list *list, uint64_t *view)
{
	return snapmod_scan_prepared(prepared, view, MOST_SCANNED);
}

static int scan(const struct list *list, uint64_t *view)
{
	return snapmod_scan_words(object, list->indices, list->count, view, MOST_SCANNED);
}

const struct implementation ours = {
	"snapmod", false, create, destroy, prepare, unprepare, set, scan_prepared
};

const struct implementation ours_unprepared = {
	"snapmod-unprepared", false, create, destroy, NULL, NULL, set, scan
};

const struct implementation our_counters = {
	"snapmod", false, create, destroy, NULL, NULL, add2, scan, { COUNTER_OF_2 }
};

const struct implementation our_records = {
	"snapmod", false, create, destroy, prepare, unprepare, set4, scan_prepared, { RECORD_OF_4 }
};

/* The same calls, as the peers of the exported functions. */
const struct implementation library_registers = {
	"library", false, create, destroy, NULL, NULL, set, scan
};

const struct implementation library_counters = {
	"library", false, create, destroy, NULL, NULL, add2, scan, { COUNTER_OF_2 }
};

struct snapmod *make_histogram(const struct implementation *implementation)
{
	struct snapmod_config config = implementation->config;
	struct snapmod *s;

	config.components = 1;
	s = snapmod_create_histogram(NULL, &config, bounds, BOUNDS, 0);
	if (!s)
		err(1, "cannot make a histogram");
	return s;
}

static void create_histogram(const struct implementation *self, uint32_t size)
{
	object = make_histogram(self);
}

static int observe(uint32_t value, uint64_t unused)
{
	return snapmod_observe(object, 0, value);
}

const struct implementation our_histogram = {
	"snapmod", false, create_histogram, destroy, NULL, NULL, observe, scan
};

/* These two have no writer handle, so that the library finds each thread's row. */
const struct implementation epochs_histogram_by_thread = {
	"epochs-by-thread", false, create_histogram, destroy, NULL, NULL, observe, scan,
	{ .algorithm = SNAPMOD_EPOCHS }
};

const struct implementation epochs_counters_by_thread = {
	"epochs-by-thread", false, create, destroy, NULL, NULL, add2, scan,
	{ COUNTER_OF_2, .algorithm = SNAPMOD_EPOCHS }
};

bool classic_implementation(uint32_t number, struct implementation *implementation)
{
	struct snapmod_algorithm_info info;

	for (uint32_t i = 1; !snapmod_algorithm(i, &info); i++) {
		if (info.features & SNAPMOD_FEAT_ACTIVE_SET || number--)
			continue;
		*implementation = ours_unprepared;
		implementation->name = strcpy(implementation->config.algorithm, info.name);
		return true;
	}
	return false;
}
