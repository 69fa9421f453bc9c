// SPDX-License-Identifier: GPL-2.0 OR MIT
/* What a call of one thread costs at each size, so that no size is slow beside its neighbours. */
#include <snapmod.h>

#include "bench.h"

#define SIZES		8
#define REPEATS		31
#define CALLS		100000
/* Few enough for the first cache at every size, so that the sweep shows only the code. */
#define COMPONENTS	128

enum operation { SET, ADD, BATCH, SCAN };

static const struct sweep {
	const char *name;
	enum operation call;
	struct snapmod_config config;
} sweeps[] = {
	{ "set, epochs", SET, { .kind = SNAPMOD_KIND_RECORD, EPOCHS } },
	{ "add, epochs", ADD, { .kind = SNAPMOD_KIND_COUNTER, EPOCHS } },
	{ "batch, epochs", BATCH, { EPOCHS } },
	{ "scan of a record, epochs", SCAN, { .kind = SNAPMOD_KIND_RECORD, EPOCHS } },
	{ "scan of a counter, epochs", SCAN, { .kind = SNAPMOD_KIND_COUNTER, EPOCHS } },
	{ "add", ADD, { .kind = SNAPMOD_KIND_COUNTER } },
	{ "scan of a record", SCAN, { .kind = SNAPMOD_KIND_RECORD } },
	{ "scan of a counter", SCAN, { .kind = SNAPMOD_KIND_COUNTER } },
};

static uint32_t order[COMPONENTS];
static struct snapmod_change changes[COMPONENTS + SIZES];

static double time_calls(struct snapmod *s, enum operation call, uint32_t size)
{
	uint64_t words[SIZES] = { 1, 2, 3, 4, 5, 6, 7, 8 };
	double began = now_ns();
	uint32_t i;

	for (i = 0; call == SET && i < CALLS; i++)
		succeed(snapmod_set_words(s, order[i % COMPONENTS], words, size));
	for (i = 0; call == ADD && i < CALLS; i++)
		succeed(snapmod_add_words(s, order[i % COMPONENTS], (int64_t *)words, size));
	for (i = 0; call == BATCH && i < CALLS; i++)
		succeed(snapmod_batch(s, &changes[i % COMPONENTS], size));
	for (i = 0; call == SCAN && i < CALLS; i++)
		succeed(snapmod_scan_words(s, &order[i % COMPONENTS], 1, words, size));
	return (now_ns() - began) / CALLS;
}

static double time_size(const struct sweep *sweep, uint32_t size)
{
	struct implementation of_size = { .config = sweep->config };
	struct snapmod *object, *writer = NULL;
	double ns;

	of_size.config.words = sweep->call == BATCH ? 1 : size;
	object = make_object(&of_size, COMPONENTS);
	if (*sweep->config.algorithm) {
		writer = snapmod_open_writer(object);
		if (!writer)
			err(1, "cannot get a writer handle");
	}
	/* So that a scan has a row to read. */
	if (sweep->call == SCAN && sweep->config.kind == SNAPMOD_KIND_COUNTER)
		time_calls(writer ?: object, ADD, size);
	ns = time_calls(writer ?: object, sweep->call, size);
	snapmod_close(writer);
	snapmod_close(object);
	return ns;
}

static void measure(FILE *csv, const struct sweep *sweep)
{
	double times[SIZES][REPEATS], ns = 0, steepest = 0;

	for (int repeat = 0; repeat < REPEATS; repeat++)
		for (int i = 0; i < SIZES; i++)
			times[i][repeat] = time_size(sweep, i + 1);
	printf("%-26s", sweep->name);
	for (int i = 0; i < SIZES; i++) {
		double before = ns;

		ns = median_of(times[i], REPEATS);
		if (i && ns / before > steepest)
			steepest = ns / before;
		printf(" %6.1f", ns);
		fprintf(csv, "\"%s\",%d,%.2f\n", sweep->name, i + 1, ns);
	}
	printf(" %9.2f\n", steepest);
}

void measure_sizes(const char *folder)
{
	FILE *csv = open_csv(folder, "sizes.csv", "call,size,ns");

	shuffle(order, COMPONENTS);
	for (int i = 0; i < COMPONENTS + SIZES; i++) {
		changes[i].index = order[i % COMPONENTS];
		changes[i].op = SNAPMOD_CHANGE_SET;
	}
	printf("\n%-26s", "Nanoseconds at size");
	for (int size = 1; size <= SIZES; size++)
		printf(" %6d", size);
	printf(" %9s\n", "steepest");
	for (size_t i = 0; i < sizeof(sweeps) / sizeof(*sweeps); i++)
		measure(csv, &sweeps[i]);
	close_csv(csv);
}
