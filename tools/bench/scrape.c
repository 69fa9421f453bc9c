// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Whole scans of a counter of four words that has 15 rows, as an exporter makes them. */
#include <stdlib.h>

#include <snapmod.h>

#include "bench.h"

#define ROWS	15
#define WORDS	4

static struct snapmod *object;
static uint32_t components;
static uint64_t *whole;
static pthread_barrier_t filled;

static int add(uint32_t index, uint64_t value)
{
	return snapmod_add_words(object, index, (int64_t[]){ 1, 2, 3, 4 }, WORDS);
}

/* It stays until all have a row. A later writer takes one of those over. */
static void *fill_a_row(void *unused)
{
	for (uint32_t i = 0; i < components; i++)
		succeed(add(i, 0));
	pthread_barrier_wait(&filled);
	return NULL;
}

static void create(const struct implementation *self, uint32_t size)
{
	pthread_t threads[ROWS];

	object = make_object(self, size);
	components = size;
	whole = allocate(size * WORDS * sizeof(*whole));
	pthread_barrier_init(&filled, NULL, ROWS);
	for (int i = 0; i < ROWS; i++)
		threads[i] = start_thread(fill_a_row, NULL, i);
	for (int i = 0; i < ROWS; i++)
		pthread_join(threads[i], NULL);
	pthread_barrier_destroy(&filled);
}

static void destroy(void)
{
	snapmod_close(object);
	free(whole);
}

static int scan(const struct list *list, uint64_t *view)
{
	int err = snapmod_scan_range_words(object, 0, components, whole, components * WORDS);

	for (const uint64_t *w = whole; !err && w < whole + components * WORDS; w += 64 * WORDS)
		if (w[0] < ROWS || w[3] != 4 * w[0])
			errx(1, "a scrape gave a view that never existed");
	view[0] = whole[0];
	return err;
}

const struct implementation epochs_scrapes = {
	"epochs", false, create, destroy, NULL, NULL, add, scan,
	{ SNAPMOD_KIND_COUNTER, .words = WORDS, .algorithm = SNAPMOD_EPOCHS }
};

const struct implementation our_scrapes = {
	"snapmod", false, create, destroy, NULL, NULL, add, scan,
	{ SNAPMOD_KIND_COUNTER, .words = WORDS }
};
