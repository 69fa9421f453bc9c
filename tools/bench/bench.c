// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Runs each workload on each implementation, in turns, and reports medians.
 *
 * A writer goes through all the registers in a fixed shuffled order, and stores
 * the number of its lap. So a scanner that lists them in that order can check
 * each view: the values never rise, and differ by one at most.
 */
#include <err.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include "bench.h"

#define REPEATS		9
#define RUN_US		100000
#define THREADS		2

enum operation { UPDATE, SCAN, OPERATIONS };

static const char * const operation_names[] = { "update", "scan" };

static const struct workload {
	const char *name;
	int threads[OPERATIONS];
} workloads[] = {
	{ "update-alone", { 1, 0 } },
	{ "update-two", { 2, 0 } },
	{ "scan16-quiet", { 0, 1 } },
	{ "scan16-busy", { 1, 1 } },
};

struct worker {
	pthread_t thread;
	const struct implementation *implementation;
	enum operation operation;
	const uint32_t *order;
	double mops;
};

static uint32_t orders[THREADS][REGISTERS], scanned[SCAN_SIZE];
static int cpus[THREADS];
static pthread_barrier_t start;
static bool stop;

static double now_us(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * 1e6 + now.tv_nsec / 1e3;
}

static void update_lap(const struct worker *worker, uint64_t lap)
{
	void (*update)(uint32_t index, uint64_t value) = worker->implementation->update;
	const uint32_t *order = worker->order;

	for (int i = 0; i < REGISTERS; i++)
		update(order[i], lap);
}

/* Checks one view in each lap, so that checking is no part of the figure. */
static void scan_lap(const struct implementation *implementation)
{
	uint64_t view[SCAN_SIZE];

	for (int i = 0; i < REGISTERS; i++)
		implementation->scan(scanned, SCAN_SIZE, view);
	for (int i = 1; implementation->atomic && i < SCAN_SIZE; i++)
		if (view[i] > view[i - 1] || view[0] - view[i] > 1)
			errx(1, "%s gave a view that never existed", implementation->name);
}

static void *work(void *arg)
{
	struct worker *worker = arg;
	uint64_t laps = 0;
	double began;

	pthread_barrier_wait(&start);
	began = now_us();
	do {
		laps++;
		if (worker->operation == UPDATE)
			update_lap(worker, laps);
		else
			scan_lap(worker->implementation);
	} while (!__atomic_load_n(&stop, __ATOMIC_RELAXED));
	worker->mops = laps * REGISTERS / (now_us() - began);
	return NULL;
}

static void start_pinned(struct worker *worker, int cpu)
{
	pthread_attr_t attr;
	cpu_set_t set;

	CPU_ZERO(&set);
	CPU_SET(cpu, &set);
	if (pthread_attr_init(&attr) || pthread_attr_setaffinity_np(&attr, sizeof(set), &set) ||
	    pthread_create(&worker->thread, &attr, work, worker))
		errx(1, "cannot start a thread on CPU %d", cpu);
	pthread_attr_destroy(&attr);
}

static void run(const struct workload *workload, const struct implementation *implementation,
		double mops[OPERATIONS][REPEATS], int repeat)
{
	int writers = workload->threads[UPDATE], threads = writers + workload->threads[SCAN];
	struct worker workers[THREADS];
	uint64_t view[SCAN_SIZE];

	for (int i = 0; i < REGISTERS; i++)
		implementation->update(i, 0);
	stop = false;
	pthread_barrier_init(&start, NULL, threads + 1);
	for (int i = 0; i < threads; i++) {
		workers[i] = (struct worker){
			.implementation = implementation,
			.operation = i < writers ? UPDATE : SCAN,
			.order = orders[i],
		};
		start_pinned(&workers[i], cpus[i]);
	}
	pthread_barrier_wait(&start);
	usleep(RUN_US);
	__atomic_store_n(&stop, true, __ATOMIC_RELAXED);
	for (int i = 0; i < threads; i++) {
		pthread_join(workers[i].thread, NULL);
		mops[workers[i].operation][repeat] += workers[i].mops;
	}
	pthread_barrier_destroy(&start);

	implementation->scan(scanned, SCAN_SIZE, view);
	for (int i = 0; i < SCAN_SIZE; i++)
		if (!view[i] != !writers)
			errx(1, "%s has a wrong value at the end", implementation->name);
}

static int compare(const void *a, const void *b)
{
	const double *x = a, *y = b;

	return (*x > *y) - (*x < *y);
}

static void measure(const struct workload *workload, FILE *csv)
{
	double mops[IMPLEMENTATIONS][OPERATIONS][REPEATS] = {};

	for (int repeat = 0; repeat < REPEATS; repeat++)
		for (int i = 0; i < IMPLEMENTATIONS; i++)
			run(workload, &implementations[i], mops[i], repeat);

	for (int op = 0; op < OPERATIONS; op++) {
		for (int i = 0; workload->threads[op] && i < IMPLEMENTATIONS; i++) {
			double *runs = mops[i][op], median;

			qsort(runs, REPEATS, sizeof(*runs), compare);
			median = runs[REPEATS / 2];
			printf("%-13s %-7s %-8s %8.1f %8.1f %8.1f %13.2f\n", workload->name,
			       operation_names[op], implementations[i].name, median, runs[0],
			       runs[REPEATS - 1], mops[SNAPMOD][op][REPEATS / 2] / median);
			fprintf(csv, "%s,%s,%s,%.3f,%.3f,%.3f\n", workload->name,
				implementations[i].name, operation_names[op], median, runs[0],
				runs[REPEATS - 1]);
		}
	}
}

static void prepare(void)
{
	cpu_set_t allowed;
	int found = 0;

	if (sched_getaffinity(0, sizeof(allowed), &allowed) || CPU_COUNT(&allowed) < THREADS)
		errx(1, "the benchmark needs %d CPUs", THREADS);
	for (int cpu = 0; found < THREADS; cpu++)
		if (CPU_ISSET(cpu, &allowed))
			cpus[found++] = cpu;

	for (int thread = 0; thread < THREADS; thread++) {
		for (int i = 0; i < REGISTERS; i++) {
			int other = random() % (i + 1);

			orders[thread][i] = orders[thread][other];
			orders[thread][other] = i;
		}
	}
	for (int i = 0; i < SCAN_SIZE; i++)
		scanned[i] = orders[0][i * (REGISTERS / SCAN_SIZE)];
	implementations_init();
}

int main(int argc, char **argv)
{
	FILE *csv;

	if (argc != 2)
		errx(2, "usage: bench CSV-FILE");
	prepare();
	csv = fopen(argv[1], "w");
	if (!csv)
		err(1, "cannot write %s", argv[1]);
	fputs("workload,implementation,operation,mops,least,most\n", csv);
	printf("%-30s %8s %8s %8s %13s\n", "millions a second", "median", "least", "most",
	       "snapmod/this");
	for (size_t i = 0; i < sizeof(workloads) / sizeof(*workloads); i++)
		measure(&workloads[i], csv);
	if (fclose(csv))
		err(1, "cannot write %s", argv[1]);
	return 0;
}
