// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <fnmatch.h>

#include "bench.h"

int main(int argc, char **argv)
{
	if (argc < 2 || argc > 3)
		errx(2, "usage: bench FOLDER [WORKLOAD-PATTERN]");
	setlinebuf(stdout);
	if (argc == 2)
		measure_growth(argv[1]);
	measure_throughput(argv[1], argv[2] ?: "*");
	if (argc == 2 || !fnmatch(argv[2], "sizes", 0))
		measure_sizes(argv[1]);
	if (argc == 2 || !fnmatch(argv[2], "counters", 0))
		measure_counters(argv[1]);
	if (argc == 2 || !fnmatch(argv[2], "stall", 0))
		measure_stalls(argv[1]);
	if (argc == 2 || !fnmatch(argv[2], "export", 0))
		measure_exports(argv[1]);
	if (argc == 2 || !fnmatch(argv[2], "roster", 0))
		measure_rosters(argv[1]);
	if (argc == 2 || !fnmatch(argv[2], "series", 0))
		measure_series(argv[1]);
	if (argc == 2)
		measure_latency(argv[1]);
	return 0;
}
