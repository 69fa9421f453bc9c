// SPDX-License-Identifier: GPL-2.0 OR MIT
/* What a scan, a creation and an object's memory cost as size and writers grow tenfold. */
#include <stdlib.h>

#include <snapmod.h>

#include "bench.h"

#define REPEATS		9
#define MOST_WRITERS	1000

static struct snapmod *object;
static pthread_barrier_t added, measured;

static double time_creation(const struct snapmod_config *config)
{
	double times[REPEATS];

	for (int i = 0; i < REPEATS; i++) {
		snapmod_close(object);
		times[i] = now_ns();
		object = snapmod_create(NULL, config, 0);
		times[i] = now_ns() - times[i];
		if (!object)
			err(1, "cannot make an object");
	}
	return median_of(times, REPEATS);
}

static double time_scan(uint32_t count, uint64_t expected)
{
	uint64_t *view = allocate(count * sizeof(*view));
	uint32_t calls = 1 + 20000 / count;
	double times[REPEATS];

	for (int i = 0; i < REPEATS; i++) {
		times[i] = now_ns();
		for (uint32_t call = 0; call < calls; call++)
			if (snapmod_scan_range(object, 0, count, view) || view[0] != expected)
				errx(1, "a scan is wrong");
		times[i] = (now_ns() - times[i]) / calls;
	}
	free(view);
	return median_of(times, REPEATS);
}

static void report(FILE *csv, const struct snapmod_config *config, int writers, double creation)
{
	const char *kind = config->kind == SNAPMOD_KIND_COUNTER ? "counter" : "register";
	double part = time_scan(16, writers), all = time_scan(config->components, writers);
	struct snapmod_info info;

	if (snapmod_info(object, &info, sizeof(info)))
		errx(1, "cannot describe the object");
	printf("%-9s %10u %8d %12.0f %12.0f %12.0f %12llu\n", kind, config->components, writers,
	       part, all, creation, info.memory);
	fprintf(csv, "%s,%u,%d,%.0f,%.0f,%.0f,%llu\n", kind, config->components, writers, part, all,
		creation, info.memory);
}

/* It stays, so that nobody takes over its row. */
static void *add_and_stay(void *number)
{
	become_cpu((uintptr_t)number);
	if (snapmod_add(object, 0, 1, NULL))
		errx(1, "an add failed");
	pthread_barrier_wait(&added);
	pthread_barrier_wait(&measured);
	return NULL;
}

static void with_writers(FILE *csv, int writers)
{
	struct snapmod_config config = { .kind = SNAPMOD_KIND_COUNTER, .components = 1000 };
	double creation = time_creation(&config);
	pthread_t threads[MOST_WRITERS];

	pthread_barrier_init(&added, NULL, 2);
	pthread_barrier_init(&measured, NULL, writers + 1);
	for (long i = 0; i < writers; i++) {
		threads[i] = start_thread(add_and_stay, (void *)i, i);
		pthread_barrier_wait(&added);
	}
	report(csv, &config, writers, creation);
	pthread_barrier_wait(&measured);
	for (int i = 0; i < writers; i++)
		pthread_join(threads[i], NULL);
}

void measure_growth(const char *folder)
{
	FILE *csv = open_csv(folder, "growth.csv",
			     "kind,components,writers,scan16_ns,scan_all_ns,create_ns,bytes");

	printf("%-9s %10s %8s %12s %12s %12s %12s\n", "Growth", "components", "writers",
	       "scan 16, ns", "scan all, ns", "create, ns", "bytes");
	for (uint32_t size = 1000; size <= 1000000; size *= 10) {
		struct snapmod_config config = { .components = size };

		report(csv, &config, 0, time_creation(&config));
	}
	for (int writers = 1; writers <= MOST_WRITERS; writers *= 10)
		with_writers(csv, writers);
	snapmod_close(object);
	close_csv(csv);
	putchar('\n');
}
