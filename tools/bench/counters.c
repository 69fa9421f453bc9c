// SPDX-License-Identifier: GPL-2.0 OR MIT
/* What an add costs in a program with many threads, as it comes to have more counters. */
#include <stdlib.h>
#include <time.h>

#include <snapmod.h>

#include "bench.h"

#define THREADS		100
#define MOST_COUNTERS	256
#define ADDS		(1 << 17)

static struct snapmod *counters[MOST_COUNTERS];
static uint32_t count;
static pthread_barrier_t barrier;

static double own_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
	return now.tv_sec * 1e9 + now.tv_nsec;
}

static void *add_to_each(void *result)
{
	double *ns = result, began;

	/* The threads take turns, so that none has the same row in every counter. */
	for (uint32_t i = 0; i < count; i++) {
		pthread_barrier_wait(&barrier);
		if (random() % 2)
			sched_yield();
		succeed(snapmod_add(counters[i], 0, 1, NULL));
	}
	pthread_barrier_wait(&barrier);
	began = own_ns();
	for (uint32_t i = 0; i < ADDS; i++)
		succeed(snapmod_add(counters[i & (count - 1)], 0, 1, NULL));
	*ns = (own_ns() - began) / ADDS;
	return NULL;
}

static double time_adds(void)
{
	static const struct implementation counter = {
		.config = { .kind = SNAPMOD_KIND_COUNTER, EPOCHS },
	};
	pthread_t threads[THREADS];
	double times[THREADS];

	for (uint32_t i = 0; i < count; i++)
		counters[i] = make_object(&counter, 1);
	for (int i = 0; i < THREADS; i++)
		threads[i] = start_thread(add_to_each, &times[i], i);
	for (int i = 0; i < THREADS; i++)
		pthread_join(threads[i], NULL);
	for (uint32_t i = 0; i < count; i++)
		snapmod_close(counters[i]);
	return median_of(times, THREADS);
}

void measure_counters(const char *folder)
{
	FILE *csv = open_csv(folder, "counters.csv", "counters,ns");

	pthread_barrier_init(&barrier, NULL, THREADS);
	printf("\nNanoseconds for an add by one of %d threads\n", THREADS);
	for (count = 64; count <= MOST_COUNTERS; count *= 2) {
		double ns = time_adds();

		printf("among %3u counters %8.1f\n", count, ns);
		fprintf(csv, "%u,%.2f\n", count, ns);
	}
	close_csv(csv);
}
