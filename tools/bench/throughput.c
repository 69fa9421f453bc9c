// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Runs each workload on each implementation, in turns, and reports medians.
 *
 * A writer goes through its registers in a fixed shuffled order, and stores the
 * number of its lap. So a scanner that lists them in that order can check each
 * view: the values never rise, and differ by one at most.
 */
#include <alloca.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "bench.h"

#define REPEATS		15
#define RUN_US		60000
/* Calls between two looks at the stop flag, and between two checks of a view. */
#define BATCH		256
#define MOST_RIVALS	16
/*
 * A load is slow after a store at the same offset in another page. Each repeat moves its
 * stack this much further, so that no median rests on such a chance.
 */
#define STACK_STEP	256

enum operation { UPDATE, SCAN, OPERATIONS };

/* The first is the one that the others are compared with. */
struct field {
	const struct implementation *rivals[MOST_RIVALS + 1];
};

static const struct field peers = { { &ours, &ours_unprepared, &seqlock, &rcu, &rwlock, &bare } };
static const struct field alone = { { &ours } };
static const struct field batches = { { &epochs_batches, &seqcount_batches } };
static const struct field scrapes = { { &epochs_scrapes, &our_scrapes } };
static const struct field exported_registers = { { &kernel_registers, &library_registers } };
static const struct field metrics = { { &our_metric, &prometheus_cpp } };
static const struct field structs = { { &our_structs, &seqlock_structs, &libatomic_structs } };
static struct field classics = { { &ours_unprepared } };

static const struct field histograms = {
	{ &our_histogram, &epochs_histogram, &epochs_histogram_by_thread, &atomics }
};

static const struct field exported_counters = {
	{ &kernel_counters, &library_counters, &kernel_epochs, &kernel_percpu, &kernel_one_context,
	  &seqcount_counters }
};

static const struct field many_counters = {
	{ &kernel_percpu, &kernel_one_context, &kernel_epochs, &seqcount_counters }
};

static const struct field counters = {
	{ &epochs_counters, &epochs_counters_by_thread, &our_counters, &seqcount_counters }
};

static const struct field records = {
	{ &epochs_records, &epochs_records_unprepared, &our_records, &seqcount_records }
};

static const struct field solos = {
	{ &epochs_registers, &epochs_registers_unprepared, &seqcount_registers }
};

static const struct workload {
	const char *name;
	const struct field *field;
	int threads[OPERATIONS];
	uint32_t size, scanned;
	bool hot;	/* the writer hits only what is scanned */
} workloads[] = {
	{ "update-alone", &peers, { 1, 0 }, REGISTERS, 16 },
	{ "update-two", &peers, { 2, 0 }, REGISTERS, 16 },
	{ "scan16-quiet", &peers, { 0, 1 }, REGISTERS, 16 },
	{ "scan16-large", &alone, { 0, 1 }, 1 << 20, 16 },
	{ "scan1024-quiet", &peers, { 0, 1 }, REGISTERS, 1024 },
	{ "scan16-busy", &peers, { 1, 1 }, REGISTERS, 16 },
	{ "scan16-hot", &peers, { 1, 1 }, REGISTERS, 16, true },
	{ "scan1024-busy", &peers, { 1, 1 }, REGISTERS, 1024 },
	{ "histogram-alone", &histograms, { 1, 0 }, REGISTERS, 1 },
	{ "histogram-two", &histograms, { 2, 0 }, REGISTERS, 1 },
	{ "metric-alone", &metrics, { 1, 0 }, REGISTERS, 1 },
	{ "metric-two", &metrics, { 2, 0 }, REGISTERS, 1 },
	{ "add2-alone", &counters, { 1, 0 }, REGISTERS, 1 },
	{ "record4-alone", &records, { 1, 0 }, REGISTERS, 1 },
	{ "record4-quiet", &records, { 0, 1 }, REGISTERS, 1 },
	{ "struct-alone", &structs, { 1, 0 }, 1, 1 },
	{ "struct-two", &structs, { 2, 0 }, 1, 1 },
	{ "struct-quiet", &structs, { 0, 1 }, 1, 1 },
	{ "structs-alone", &structs, { 1, 0 }, REGISTERS, 1 },
	{ "structs-two", &structs, { 2, 0 }, REGISTERS, 1 },
	{ "structs-quiet", &structs, { 0, 1 }, REGISTERS, 1 },
	{ "batch2-alone", &batches, { 1, 0 }, REGISTERS, 16 },
	{ "solo16-quiet", &solos, { 0, 1 }, REGISTERS, 16 },
	{ "solo1024-quiet", &solos, { 0, 1 }, REGISTERS, 1024 },
	{ "solo16-busy", &solos, { 1, 1 }, REGISTERS, 16 },
	{ "solo1024-busy", &solos, { 1, 1 }, REGISTERS, 1024 },
	{ "scrape", &scrapes, { 1, 1 }, SCRAPED, 1 },
	{ "kernel-set", &exported_registers, { 1, 0 }, REGISTERS, 16 },
	{ "kernel-add2", &exported_counters, { 1, 0 }, REGISTERS, 1 },
	{ "kernel-add2-many", &many_counters, { 1, 0 }, 16384, 1 },
	{ "kernel-scan16", &exported_registers, { 0, 1 }, REGISTERS, 16 },
	{ "small-update", &classics, { 1, 0 }, 64, 16 },
	{ "small-scan16", &classics, { 0, 1 }, 64, 16 },
	{ "small-busy", &classics, { 1, 1 }, 64, 16 },
};

static const struct workload *workload;
static const struct implementation *implementation;
static uint32_t *orders[CORES], lap_length;
static struct list list;
static pthread_barrier_t start;
static struct {
	bool now;
} __attribute__((__aligned__(128))) stop;

struct worker {
	enum operation operation;
	uint32_t number, repeat;
	uint64_t calls;
	double mops;
};

static bool go_on(void)
{
	return !__atomic_load_n(&stop.now, __ATOMIC_RELAXED);
}

/* Neither loop is part of work(), whose gap would cost it a register and not move its view. */
static __attribute__((__noinline__)) uint64_t keep_updating(const uint32_t *order)
{
	int (*update)(uint32_t index, uint64_t value) = implementation->update;
	uint32_t length = lap_length, batch = length < BATCH ? length : BATCH, at = 0;
	uint64_t lap = 1;

	do {
		for (uint32_t end = at + batch; at < end; at++)
			succeed(update(order[at], lap));
		lap += at == length;
		at = at == length ? 0 : at;
	} while (go_on());
	return (lap - 1) * length + at;
}

/* A starved scanner ends its batch only after the writer has, so batches start small. */
static __attribute__((__noinline__)) uint64_t keep_scanning(void)
{
	int (*scan)(const struct list *list, uint64_t *view) = implementation->scan;
	uint64_t view[MOST_SCANNED] __attribute__((__aligned__(64))), scans = 0;

	for (;;) {
		uint64_t batch = scans / 64 < BATCH ? scans / 64 + 1 : BATCH;

		for (uint64_t i = 0; i < batch; i++)
			succeed(scan(&list, view));
		for (uint32_t i = 1; !implementation->tears && i < 16; i++) {
			const uint64_t *sample = &view[i * (list.count / 16)];

			if (*sample > *(sample - list.count / 16) || view[0] - *sample > 1)
				errx(1, "%s gave a view that never existed", implementation->name);
		}
		scans += batch;
		if (!go_on())
			return scans;
	}
}

static void *work(void *argument)
{
	struct worker *worker = argument;
	void *gap = alloca(worker->repeat * STACK_STEP);
	double began;

	/* Or the compiler drops the gap, which nothing uses. */
	asm volatile("" : : "r"(gap));
	become_cpu(worker->number);
	if (implementation->thread_begins)
		implementation->thread_begins(worker->operation == SCAN ? &list : NULL);
	pthread_barrier_wait(&start);
	began = now_ns();
	worker->calls = worker->operation == SCAN ? keep_scanning() :
						    keep_updating(orders[worker->number]);
	worker->mops = worker->calls * 1e3 / (now_ns() - began);
	if (implementation->thread_ends)
		implementation->thread_ends();
	return NULL;
}

static void check_the_end(uint64_t updates)
{
	uint64_t view[MOST_SCANNED], buckets = 0;
	bool right;

	if (implementation->thread_begins)
		implementation->thread_begins(&list);
	succeed(implementation->scan(&list, view));
	if (implementation->thread_ends)
		implementation->thread_ends();
	right = !view[0] == !updates;
	if (workload->field == &histograms || workload->field == &metrics) {
		for (int i = SNAPMOD_HISTOGRAM_BUCKETS; i < HISTOGRAM_WORDS; i++)
			buckets += view[i];
		right = view[SNAPMOD_HISTOGRAM_COUNT] == updates && buckets == updates;
	}
	if (!right)
		errx(1, "%s has a wrong value at the end", implementation->name);
}

static int run_time(void)
{
	if (workload->field == &classics)
		return RUN_US / 3;
	/* One scrape may take a good part of the usual time. */
	return workload->field == &scrapes ? 3 * RUN_US : RUN_US;
}

static void run(double mops[OPERATIONS][REPEATS], int repeat)
{
	int writers = workload->threads[UPDATE], count = writers + workload->threads[SCAN];
	struct worker workers[CORES];
	pthread_t threads[CORES];
	uint64_t updates = 0;

	implementation->create(implementation, workload->size);
	stop.now = false;
	pthread_barrier_init(&start, NULL, count + 1);
	for (int i = 0; i < count; i++) {
		workers[i] = (struct worker){
			.operation = i < writers ? UPDATE : SCAN, .number = i, .repeat = repeat,
		};
		threads[i] = start_thread(work, &workers[i], i);
	}
	pthread_barrier_wait(&start);
	usleep(run_time());
	__atomic_store_n(&stop.now, true, __ATOMIC_RELAXED);
	for (int i = 0; i < count; i++) {
		pthread_join(threads[i], NULL);
		mops[workers[i].operation][repeat] += workers[i].mops;
		updates += i < writers ? workers[i].calls : 0;
	}
	pthread_barrier_destroy(&start);
	check_the_end(updates);
	implementation->destroy();
}

static void choose_indices(void)
{
	srandom(1);
	for (int i = 0; i < CORES; i++) {
		free(orders[i]);
		orders[i] = allocate(workload->size * sizeof(**orders));
		shuffle(orders[i], workload->size);
	}
	lap_length = workload->hot ? workload->scanned : workload->size;
	list.count = workload->scanned;
	list.order = orders[0];
	list.order_length = workload->size;
	for (uint32_t i = 0; i < list.count; i++)
		list.indices[i] = workload->field == &histograms ? 0 :
				  orders[0][i * (lap_length / list.count)];
}

static void measure(FILE *csv)
{
	static const char * const operation_names[] = { "update", "scan" };
	const struct implementation * const *rivals = workload->field->rivals;
	double mops[MOST_RIVALS][OPERATIONS][REPEATS] = {};

	choose_indices();
	for (int repeat = 0; repeat < REPEATS; repeat++) {
		for (int i = 0; rivals[i]; i++) {
			implementation = rivals[i];
			run(mops[i], repeat);
		}
	}

	for (int op = 0; op < OPERATIONS; op++) {
		for (int i = 0; workload->threads[op] && rivals[i]; i++) {
			double *runs = mops[i][op], median = median_of(runs, REPEATS);

			printf("%-16s %-6s %-24s %9.4g %9.4g %9.4g %12.3g\n", workload->name,
			       operation_names[op], rivals[i]->name, median, runs[0],
			       runs[REPEATS - 1], mops[0][op][REPEATS / 2] / median);
			fprintf(csv, "%s,%s,%s,%.9f,%.9f,%.9f\n", workload->name, rivals[i]->name,
				operation_names[op], median, runs[0], runs[REPEATS - 1]);
		}
	}
}

void measure_throughput(const char *folder, const char *pattern)
{
	FILE *csv = open_csv(folder, "bench.csv",
			     "workload,implementation,operation,mops,least,most");
	static struct implementation found[MOST_RIVALS - 1];

	for (int i = 0; i < MOST_RIVALS - 1 && classic_implementation(i, &found[i]); i++)
		classics.rivals[1 + i] = &found[i];

	printf("%-48s %9s %9s %9s %12s\n", "Millions a second", "median", "least", "most",
	       "first/this");
	for (size_t i = 0; i < sizeof(workloads) / sizeof(*workloads); i++) {
		workload = &workloads[i];
		if (!fnmatch(pattern, workload->name, 0))
			measure(csv);
	}
	close_csv(csv);
}
