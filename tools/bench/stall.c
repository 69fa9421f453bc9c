// SPDX-License-Identifier: GPL-2.0 OR MIT
/* How long one scan holds up a writer: the median, over scans, of its slowest call. */
#include <stdlib.h>

#include "bench.h"

#define MOST_SCANS	301

static const struct stall {
	const char *workload;
	const struct implementation *implementation;
	uint32_t size;
	int scans;
} stalls[] = {
	{ "scrape1024", &epochs_scrapes, 1024, MOST_SCANS },
	{ "scrape1024", &our_scrapes, 1024, MOST_SCANS },
	{ "scrape", &epochs_scrapes, SCRAPED, 51 },
	{ "scrape", &our_scrapes, SCRAPED, 51 },
	{ "metric16", &our_metric_scrapes, 16, MOST_SCANS },
	{ "metric16", &prometheus_cpp_scrapes, 16, MOST_SCANS },
	{ "metric1024", &our_metric_scrapes, 1024, MOST_SCANS },
	{ "metric1024", &prometheus_cpp_scrapes, 1024, MOST_SCANS },
};

static const struct stall *stall;
static double slowest[MOST_SCANS];

/* Each is odd during a scan. The writer follows the scanner's between its calls. */
static struct {
	int phase;
} __attribute__((__aligned__(128))) scanner, writer;

static void *keep_writing(void *order)
{
	int phase = 0;

	become_cpu(0);
	for (uint32_t at = 0; phase < 2 * stall->scans; at = (at + 1) % stall->size) {
		double took = now_ns();

		succeed(stall->implementation->update(((uint32_t *)order)[at], 1));
		took = now_ns() - took;
		if (phase % 2 && took > slowest[phase / 2])
			slowest[phase / 2] = took;
		if (__atomic_load_n(&scanner.phase, __ATOMIC_RELAXED) != phase)
			__atomic_store_n(&writer.phase, ++phase, __ATOMIC_RELAXED);
	}
	return NULL;
}

/* This waits for the call that the writer is in, however long that takes. */
static void next_phase(void)
{
	int phase = scanner.phase + 1;

	__atomic_store_n(&scanner.phase, phase, __ATOMIC_RELAXED);
	while (__atomic_load_n(&writer.phase, __ATOMIC_RELAXED) != phase)
		;
}

static void *keep_scanning(void *unused)
{
	uint64_t view[MOST_SCANNED];

	become_cpu(1);
	for (int i = 0; i < stall->scans; i++) {
		next_phase();
		succeed(stall->implementation->scan(&(struct list){}, view));
		next_phase();
	}
	return NULL;
}

static double measure(void)
{
	uint32_t *order = allocate(stall->size * sizeof(*order));
	pthread_t threads[2];

	shuffle(order, stall->size);
	stall->implementation->create(stall->implementation, stall->size);
	scanner.phase = 0;
	writer.phase = 0;
	for (int i = 0; i < stall->scans; i++)
		slowest[i] = 0;
	threads[0] = start_thread(keep_writing, order, 0);
	threads[1] = start_thread(keep_scanning, NULL, 1);
	for (int i = 0; i < 2; i++)
		pthread_join(threads[i], NULL);
	stall->implementation->destroy();
	free(order);
	return median_of(slowest, stall->scans) / 1e3;
}

void measure_stalls(const char *folder)
{
	FILE *csv = open_csv(folder, "stall.csv", "workload,implementation,microseconds");

	printf("\nA writer's slowest call during one scan, in microseconds\n");
	for (stall = stalls; stall < stalls + sizeof(stalls) / sizeof(*stalls); stall++) {
		double median = measure();

		printf("%-15s %-25s %12.3f\n", stall->workload, stall->implementation->name,
		       median);
		fprintf(csv, "%s,%s,%.3f\n", stall->workload, stall->implementation->name, median);
	}
	close_csv(csv);
}
