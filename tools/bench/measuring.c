// SPDX-License-Identifier: GPL-2.0 OR MIT
/* What all the measurements share: the clock, threads, medians and files. */
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "bench.h"

double now_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * 1e9 + now.tv_nsec;
}

static int cpu_of(int core)
{
	cpu_set_t allowed;

	if (sched_getaffinity(0, sizeof(allowed), &allowed) || CPU_COUNT(&allowed) < CORES)
		errx(1, "the benchmark needs %d CPUs", CORES);
	for (int cpu = 0;; cpu++)
		if (CPU_ISSET(cpu, &allowed) && !core--)
			return cpu;
}

pthread_t start_thread(void *(*function)(void *), void *argument, int core)
{
	pthread_attr_t attr;
	pthread_t thread;
	cpu_set_t set;

	CPU_ZERO(&set);
	CPU_SET(cpu_of(core % CORES), &set);
	if (pthread_attr_init(&attr) || pthread_attr_setaffinity_np(&attr, sizeof(set), &set) ||
	    pthread_create(&thread, &attr, function, argument))
		errx(1, "cannot start a thread");
	pthread_attr_destroy(&attr);
	return thread;
}

static int compare(const void *a, const void *b)
{
	const double *x = a, *y = b;

	return (*x > *y) - (*x < *y);
}

double median_of(double *values, size_t count)
{
	qsort(values, count, sizeof(*values), compare);
	return values[count / 2];
}

/* The numbers below @count, in a random order. */
void shuffle(uint32_t *order, uint32_t count)
{
	for (uint32_t i = 0; i < count; i++) {
		uint32_t other = random() % (i + 1);

		order[i] = order[other];
		order[other] = i;
	}
}

FILE *open_csv(const char *folder, const char *name, const char *header)
{
	char path[PATH_MAX];
	FILE *csv;

	snprintf(path, sizeof(path), "%s/%s", folder, name);
	csv = fopen(path, "w");
	if (!csv)
		err(1, "cannot write %s", path);
	fprintf(csv, "%s\n", header);
	return csv;
}

void close_csv(FILE *csv)
{
	if (ferror(csv) || fclose(csv))
		err(1, "cannot write the results");
}

/* Zeroed, and on cache lines of its own. */
void *allocate(size_t size)
{
	void *memory = aligned_alloc(128, (size + 127) / 128 * 128);

	if (!memory)
		errx(1, "out of memory");
	return memset(memory, 0, size);
}
