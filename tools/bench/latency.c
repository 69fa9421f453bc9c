// SPDX-License-Identifier: GPL-2.0 OR MIT
/* How long single calls take: with four threads to a core, and with a writer stopped. */
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "bench.h"

#define MOST_THREADS	(4 * CORES)
#define RUN_US		1000000
#define STOP_US		100000
#define STOPS		10
/* Times are counted in bins that are 1/16 of an octave wide. */
#define BINS		(40 * 16)

static const struct implementation *implementation;
static uint32_t order[REGISTERS];
static struct list list = { .count = 16 };
static bool stop;
static __thread volatile bool in_call;

static struct worker {
	bool scans, measured;
	uint64_t bins[BINS];
	double most;
} __attribute__((__aligned__(128))) workers[MOST_THREADS];

static int bin_of(uint64_t ns)
{
	int octave = 59 - __builtin_clzll(ns | 16);

	return 16 * octave + (ns >> octave);
}

static double top_of(int bin)
{
	int octave = bin < 32 ? 0 : bin / 16 - 1;

	return ((uint64_t)(bin - 16 * octave + 1) << octave) - 1;
}

static void *work(void *argument)
{
	struct worker *worker = argument;
	uint32_t number = worker - workers;
	uint64_t view[MOST_SCANNED];

	become_cpu(number);
	if (implementation->thread_begins)
		implementation->thread_begins(worker->scans ? &list : NULL);
	for (uint64_t i = 500 * number; !__atomic_load_n(&stop, __ATOMIC_RELAXED); i++) {
		double began = worker->measured ? now_ns() : 0, took;

		in_call = true;
		if (worker->scans)
			succeed(implementation->scan(&list, view));
		else
			succeed(implementation->update(order[i % REGISTERS], i));
		in_call = false;
		if (!worker->measured)
			continue;
		took = now_ns() - began;
		worker->bins[bin_of(took)]++;
		worker->most = took > worker->most ? took : worker->most;
	}
	if (implementation->thread_ends)
		implementation->thread_ends();
	return NULL;
}

static void stop_if_in_call(int signal)
{
	if (in_call)
		usleep(STOP_US);
}

static void report(FILE *csv, const char *workload, bool scans)
{
	static const double shares[] = { 0.5, 0.99, 0.999 };
	uint64_t bins[BINS] = {}, total = 0, so_far = 0;
	double times[4] = {};
	int bin = 0;

	for (const struct worker *worker = workers; worker < workers + MOST_THREADS; worker++) {
		for (int i = 0; worker->scans == scans && i < BINS; i++) {
			bins[i] += worker->bins[i];
			total += worker->bins[i];
			times[3] = worker->most > times[3] ? worker->most : times[3];
		}
	}
	for (int i = 0; i < 3; i++) {
		while (so_far + bins[bin] < shares[i] * total)
			so_far += bins[bin++];
		times[i] = top_of(bin);
	}
	printf("%-15s %-6s %-25s %9.0f %9.0f %9.0f %12.0f\n", workload, scans ? "scan" : "update",
	       implementation->name, times[0], times[1], times[2], times[3]);
	fprintf(csv, "%s,%s,%s,%.0f,%.0f,%.0f,%.0f\n", workload, implementation->name,
		scans ? "scan" : "update", times[0], times[1], times[2], times[3]);
}

/*
 * Crowded, each core has two writers and two scanners. Otherwise a scanner has one
 * core, and two writers the other. One of those is stopped, and is not measured.
 */
static void run(FILE *csv, bool crowded)
{
	int count = crowded ? MOST_THREADS : 3;
	pthread_t threads[MOST_THREADS];

	implementation->create(implementation, REGISTERS);
	memset(workers, 0, sizeof(workers));
	stop = false;
	for (int i = 0; i < count; i++) {
		workers[i].scans = crowded ? i >= count / 2 : i == 1;
		workers[i].measured = crowded || i;
		threads[i] = start_thread(work, &workers[i], i);
	}
	for (int i = 0; !crowded && i < STOPS; i++) {
		usleep(STOP_US / 5);
		pthread_kill(threads[0], SIGUSR1);
		usleep(STOP_US);
	}
	usleep(crowded ? RUN_US : 0);
	__atomic_store_n(&stop, true, __ATOMIC_RELAXED);
	for (int i = 0; i < count; i++)
		pthread_join(threads[i], NULL);
	implementation->destroy();
	report(csv, crowded ? "crowded" : "writer-stopped", false);
	report(csv, crowded ? "crowded" : "writer-stopped", true);
}

void measure_latency(const char *folder)
{
	const struct implementation *rivals[] = { &ours, &seqlock, &rcu, &rwlock };
	FILE *csv = open_csv(folder, "latency.csv",
			     "workload,implementation,operation,p50,p99,p99.9,max");

	shuffle(order, REGISTERS);
	memcpy(list.indices, order, list.count * sizeof(*order));
	signal(SIGUSR1, stop_if_in_call);
	printf("\n%-48s %9s %9s %9s %12s\n", "Nanoseconds, with reading the clock", "p50", "p99",
	       "p99.9", "max");
	for (int crowded = 1; crowded >= 0; crowded--) {
		for (size_t i = 0; i < sizeof(rivals) / sizeof(*rivals); i++) {
			implementation = rivals[i];
			run(csv, crowded);
		}
	}
	close_csv(csv);
}
