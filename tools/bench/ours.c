// SPDX-License-Identifier: GPL-2.0 OR MIT
/* snapmod, through its library. */
#include <string.h>

#include <snapmod.h>

#include "bench.h"

/* Updates go through @writer, which is the object's own handle or a writer handle. */
static struct snapmod *object, *writer;
static __thread struct snapmod_prepared *prepared;
static __thread struct snapmod *own_writer;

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

static void create(const struct implementation *self, uint32_t size)
{
	object = make_object(self, size);
	writer = object;
}

static void destroy(void)
{
	if (writer != object)
		snapmod_close(writer);
	snapmod_close(object);
}

static void prepare(const struct list *list)
{
	prepared = list ? snapmod_prepare(object, list->indices, list->count) : NULL;
	if (list && !prepared)
		err(1, "cannot get ready to scan");
}

static void unprepare(void)
{
	snapmod_unprepare(prepared);
}

static int set(uint32_t index, uint64_t value)
{
	return snapmod_set(writer, index, value);
}

static int add2(uint32_t index, uint64_t value)
{
	return snapmod_add_words(writer, index, (int64_t[]){ 1, value }, 2);
}

static int set4(uint32_t index, uint64_t value)
{
	return snapmod_set_words(writer, index, (uint64_t[]){ value, value, value, value }, 4);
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

static void create_histogram(const struct implementation *self, uint32_t size)
{
	struct snapmod_config config = self->config;

	config.components = 1;
	object = snapmod_create_histogram(NULL, &config, bounds, BOUNDS, 0);
	if (!object)
		err(1, "cannot make a histogram");
	writer = object;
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
	"epochs-by-thread", false, create_histogram, destroy, NULL, NULL, observe, scan, { EPOCHS }
};

const struct implementation epochs_counters_by_thread = {
	"epochs-by-thread", false, create, destroy, NULL, NULL, add2, scan,
	{ COUNTER_OF_2, EPOCHS }
};

static struct snapmod *open_writer(void)
{
	struct snapmod *s = snapmod_open_writer(object);

	if (!s)
		err(1, "cannot get a writer handle");
	return s;
}

static void create_with_writer(const struct implementation *self, uint32_t size)
{
	object = make_object(self, size);
	writer = open_writer();
}

static void open_own_writer(const struct list *list)
{
	own_writer = open_writer();
}

static void close_own_writer(void)
{
	snapmod_close(own_writer);
}

static int observe_in_own_row(uint32_t value, uint64_t unused)
{
	return snapmod_observe(own_writer, 0, value);
}

static int batch2(uint32_t index, uint64_t value)
{
	const struct snapmod_change changes[] = {
		{ index, 0, SNAPMOD_CHANGE_SET, value },
		{ partner_of(index), 0, SNAPMOD_CHANGE_SET, value },
	};

	return snapmod_batch(writer, changes, 2);
}

const struct implementation epochs_registers = {
	"epochs", false, create_with_writer, destroy, prepare, unprepare, set, scan_prepared,
	{ EPOCHS }
};

const struct implementation epochs_registers_unprepared = {
	"epochs-unprepared", false, create_with_writer, destroy, NULL, NULL, set, scan, { EPOCHS }
};

const struct implementation epochs_batches = {
	"epochs", false, create_with_writer, destroy, NULL, NULL, batch2, scan, { EPOCHS }
};

const struct implementation epochs_counters = {
	"epochs", false, create_with_writer, destroy, NULL, NULL, add2, scan,
	{ COUNTER_OF_2, EPOCHS }
};

const struct implementation epochs_records = {
	"epochs", false, create_with_writer, destroy, prepare, unprepare, set4, scan_prepared,
	{ RECORD_OF_4, EPOCHS }
};

const struct implementation epochs_records_unprepared = {
	"epochs-unprepared", false, create_with_writer, destroy, NULL, NULL, set4, scan,
	{ RECORD_OF_4, EPOCHS }
};

const struct implementation epochs_histogram = {
	"epochs", false, create_histogram, destroy, open_own_writer, close_own_writer,
	observe_in_own_row, scan, { EPOCHS }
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
