// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The epochs algorithm through the library, with a writer handle for each writer. */
#include <snapmod.h>

#include "bench.h"

#define EPOCHS .algorithm = SNAPMOD_EPOCHS

static struct snapmod *object, *writer;
static __thread struct snapmod_prepared *prepared;
static __thread struct snapmod *own_writer;

static struct snapmod *open_writer(void)
{
	struct snapmod *s = snapmod_open_writer(object);

	if (!s)
		err(1, "cannot get a writer handle");
	return s;
}

static void create(const struct implementation *self, uint32_t size)
{
	object = make_object(self, size);
	writer = open_writer();
}

static void create_histogram(const struct implementation *self, uint32_t size)
{
	object = make_histogram(self);
	writer = NULL;
}

static void open_own_writer(const struct list *list)
{
	own_writer = open_writer();
}

static void close_own_writer(void)
{
	snapmod_close(own_writer);
}

static int observe(uint32_t value, uint64_t unused)
{
	return snapmod_observe(own_writer, 0, value);
}

static void destroy(void)
{
	snapmod_close(writer);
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

static int batch2(uint32_t index, uint64_t value)
{
	const struct snapmod_change changes[] = {
		{ index, 0, SNAPMOD_CHANGE_SET, value },
		{ partner_of(index), 0, SNAPMOD_CHANGE_SET, value },
	};

	return snapmod_batch(writer, changes, 2);
}

static int scan_prepared(const struct list *list, uint64_t *view)
{
	return snapmod_scan_prepared(prepared, view, MOST_SCANNED);
}

static int scan(const struct list *list, uint64_t *view)
{
	return snapmod_scan_words(object, list->indices, list->count, view, MOST_SCANNED);
}

const struct implementation epochs_registers = {
	"epochs", false, create, destroy, prepare, unprepare, set, scan_prepared, { EPOCHS }
};

const struct implementation epochs_registers_unprepared = {
	"epochs-unprepared", false, create, destroy, NULL, NULL, set, scan, { EPOCHS }
};

const struct implementation epochs_batches = {
	"epochs", false, create, destroy, NULL, NULL, batch2, scan, { EPOCHS }
};

const struct implementation epochs_counters = {
	"epochs", false, create, destroy, NULL, NULL, add2, scan, { COUNTER_OF_2, EPOCHS }
};

const struct implementation epochs_records = {
	"epochs", false, create, destroy, prepare, unprepare, set4, scan_prepared,
	{ RECORD_OF_4, EPOCHS }
};

const struct implementation epochs_records_unprepared = {
	"epochs-unprepared", false, create, destroy, NULL, NULL, set4, scan, { RECORD_OF_4, EPOCHS }
};

const struct implementation epochs_histogram = {
	"epochs", false, create_histogram, destroy, open_own_writer, close_own_writer, observe,
	scan, { EPOCHS }
};
