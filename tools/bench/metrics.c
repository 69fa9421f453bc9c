// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A declared histogram, as a server uses it: doubles, a plain handle, and indices that it kept. */
#include <stdlib.h>
#include <unistd.h>

#include <snapmod.h>

#include "bench.h"

static struct snapmod *object;
static uint32_t series;
static uint64_t *whole;

/* Series i has the component i. The caller removes the name. */
struct snapmod *make_metric(uint32_t count, char name[SNAPMOD_NAME_SIZE])
{
	struct snapmod_metric metric = { .type = SNAPMOD_HISTOGRAM, .series = count, .keys = "n" };
	char why[SNAPMOD_WHY_SIZE], *end = metric.bounds, value[16];
	struct snapmod *s;

	sprintf(name, "bench_%d", getpid());
	sprintf(metric.name, "%s", name);
	for (int i = 0; i < BOUNDS; i++)
		end += sprintf(end, "%s%lld", i ? "," : "", (long long)bounds[i]);
	s = snapmod_declare(&metric, sizeof(metric), why);
	if (!s)
		errx(1, "cannot declare a metric: %s", why);
	for (uint32_t i = 0; i < count; i++) {
		sprintf(value, "%u", i);
		if (snapmod_series(s, (const char *[]){ "n", value, NULL }, 0, why) != (int)i)
			errx(1, "cannot add a series: %s", why);
	}
	return s;
}

static void create(const struct implementation *self, uint32_t size)
{
	char name[SNAPMOD_NAME_SIZE];

	object = make_metric(size, name);
	succeed(snapmod_remove(name));
	series = size;
	whole = allocate(size * HISTOGRAM_WORDS * sizeof(*whole));
}

static void create_one(const struct implementation *self, uint32_t size)
{
	create(self, 1);
}

static void destroy(void)
{
	snapmod_close(object);
	free(whole);
}

static int observe_in_one(uint32_t value, uint64_t unused)
{
	return snapmod_observe_double(object, 0, value);
}

static int observe(uint32_t index, uint64_t value)
{
	return snapmod_observe_double(object, index, value);
}

static int read_one(const struct list *list, uint64_t *view)
{
	return snapmod_scan_range_words(object, 0, 1, view, HISTOGRAM_WORDS);
}

static int scrape(const struct list *list, uint64_t *view)
{
	static char values[65536];
	int count;

	for (uint32_t first = 0; first < series; first += count) {
		count = snapmod_list_series(object, first, values, sizeof(values));
		if (count < 0)
			return count;
	}
	return snapmod_scan_range_words(object, 0, series, whole, series * HISTOGRAM_WORDS);
}

const struct implementation our_metric = {
	"snapmod", false, create_one, destroy, NULL, NULL, observe_in_one, read_one
};

const struct implementation our_metric_scrapes = {
	"snapmod", false, create, destroy, NULL, NULL, observe, scrape
};
