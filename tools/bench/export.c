// SPDX-License-Identifier: GPL-2.0 OR MIT
/* How the time of an export grows with the series of a histogram. */
#include <stdlib.h>

#include <snapmod.h>

#include "bench.h"

#define REPEATS 7

static double export_once(const char *name)
{
	struct snapmod_export_options options = { .names = (const char *[]){ name, NULL } };
	double began = now_ns();
	char *text = snapmod_export(&options, sizeof(options));

	if (!text || !*text)
		errx(1, "an export failed");
	free(text);
	return (now_ns() - began) / 1e6;
}

static double measure(uint32_t series)
{
	char name[SNAPMOD_NAME_SIZE];
	struct snapmod *s = make_metric(series, name);
	double times[REPEATS];

	for (uint32_t i = 0; i < series; i++)
		succeed(snapmod_observe(s, i, i % REGISTERS));
	for (int i = 0; i < REPEATS; i++)
		times[i] = export_once(name);
	succeed(snapmod_remove(name));
	snapmod_close(s);
	return median_of(times, REPEATS);
}

void measure_exports(const char *folder)
{
	double small = measure(10000), large = measure(100000);
	FILE *csv = open_csv(folder, "export.csv", "series,milliseconds");

	printf("\nAn export of a histogram with %d bounds, in milliseconds\n", BOUNDS);
	printf("10,000 series %12.1f\n100,000 series %11.1f, or %.1f times as long\n", small, large,
	       large / small);
	fprintf(csv, "10000,%.1f\n100000,%.1f\n", small, large);
	close_csv(csv);
}
