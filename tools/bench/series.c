// SPDX-License-Identifier: GPL-2.0 OR MIT
/* What it costs that a metric's series can be removed. */
#include <string.h>
#include <unistd.h>

#include <snapmod.h>

#include "bench.h"

#define ROOM		1000
#define UPDATED		64
#define UPDATES		(1 << 21)
#define REPEATS		15
#define PASSING		1000000
#define STAGES		4

static const char * const type_names[] = { "counter", "gauge", "histogram" };

static struct snapmod *declare(uint32_t type, uint32_t flags)
{
	struct snapmod_metric metric = { "", type, flags, ROOM, .keys = "n" };
	char why[SNAPMOD_WHY_SIZE];
	struct snapmod *s;

	sprintf(metric.name, "bench_%d", getpid());
	strcpy(metric.bounds, type == SNAPMOD_HISTOGRAM ? "1,2,4,8,16,32,48" : "");
	s = snapmod_declare(&metric, sizeof(metric), why);
	if (!s)
		errx(1, "cannot make a metric: %s", why);
	succeed(snapmod_remove(metric.name));
	return s;
}

/* Good until the next call. */
static const char * const *keys_of(uint32_t n)
{
	static char value[16];
	static const char * const keys[] = { "n", value, NULL };

	sprintf(value, "%08u", n);
	return keys;
}

static __attribute__((__noinline__)) double update_rate(struct snapmod *s, uint32_t type)
{
	uint32_t numbers[UPDATED];
	double began;

	for (uint32_t i = 0; i < UPDATED; i++)
		numbers[i] = snapmod_series(s, keys_of(i), 0, NULL);
	began = now_ns();
	for (uint32_t i = 0; i < UPDATES; i++)
		succeed(type == SNAPMOD_HISTOGRAM ?
				snapmod_observe(s, numbers[i % UPDATED], i % 61) :
			type == SNAPMOD_GAUGE ? snapmod_set(s, numbers[i % UPDATED], i) :
						snapmod_add(s, numbers[i % UPDATED], 1, NULL));
	return UPDATES * 1e3 / (now_ns() - began);
}

static void compare_updates(FILE *csv, uint32_t type)
{
	struct snapmod *plain = declare(type, 0), *removable = declare(type, SNAPMOD_REMOVABLE);
	const char *name = type_names[type - SNAPMOD_COUNTER];
	double rates[2][REPEATS], of_plain, of_removable;

	for (int i = 0; i < REPEATS; i++) {
		rates[0][i] = update_rate(plain, type);
		rates[1][i] = update_rate(removable, type);
	}
	of_plain = median_of(rates[0], REPEATS);
	of_removable = median_of(rates[1], REPEATS);
	printf("%-28s %9.4g %9.4g %9.2f\n", name, of_plain, of_removable, of_removable / of_plain);
	fprintf(csv, "%s,%.2f,%.2f\n", name, of_plain, of_removable);
	snapmod_close(removable);
	snapmod_close(plain);
}

/* Each is added, updated, and removed half the metric's room later. */
static void pass_through(void)
{
	struct snapmod *s = declare(SNAPMOD_COUNTER, SNAPMOD_REMOVABLE);
	double began = now_ns();
	struct snapmod_info info;

	printf("\n%-28s %9s %9s\n", "Series through room for 1,000", "seconds", "bytes");
	for (uint32_t n = 1; n <= PASSING; n++) {
		succeed(snapmod_add(s, snapmod_series(s, keys_of(n), 0, NULL), 1, NULL));
		if (n > ROOM / 2)
			succeed(snapmod_remove_series(s, keys_of(n - ROOM / 2), NULL));
		if (n % (PASSING / STAGES))
			continue;
		succeed(snapmod_info(s, &info, sizeof(info)));
		printf("%-28u %9.2f %9llu\n", n, (now_ns() - began) / 1e9, info.memory);
	}
	snapmod_close(s);
}

void measure_series(const char *folder)
{
	FILE *csv = open_csv(folder, "series.csv", "type,plain,removable");

	printf("\n%-28s %9s %9s %9s\n", "Millions of updates a second",
	       "plain", "removable", "ratio");
	for (uint32_t type = SNAPMOD_COUNTER; type <= SNAPMOD_HISTOGRAM; type++)
		compare_updates(csv, type);
	close_csv(csv);
	pass_through();
}
