// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Usage: runq_latency command|pid
 *
 * Until it is killed, keep a histogram of how long tasks wait for a CPU, for each command or for
 * each process. By pid, it prints a line for each process that has ended, and removes its series.
 * Run it as root in the machine's first pid namespace, with snapmod_bpf.ko loaded.
 */
#include <err.h>
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <linux/snapmod_bpf.h>
#include <snapmod.h>

#include "runq_latency.skel.h"

static struct snapmod_metric latency = {
	.type = SNAPMOD_HISTOGRAM,
	.description = "Time from being ready to run until running.",
	.series = 10240,
	.overflow = "other",
	.flags = SNAPMOD_PERCPU | SNAPMOD_REMOVABLE | SNAPMOD_EXPONENTIAL,
	.contexts = 1,	/* the scheduler switches tasks with interrupts off */
	/* From a microsecond to four seconds. With nine decimals, a word counts nanoseconds. */
	.bounds = "0.000001,4,12",
	.decimals = 9,
	.mode = 0644,
};

static void show(struct snapmod *metric, uint32_t series, const char *pid)
{
	uint64_t words[SNAPMOD_MAX_WORDS];
	double p99;

	if (snapmod_scan_words(metric, &series, 1, words, SNAPMOD_MAX_WORDS) ||
	    snapmod_quantile(metric, words, 0.99, &p99))
		return;
	printf("%8s %8llu %12.6f %12.6f\n", pid, (unsigned long long)words[SNAPMOD_HISTOGRAM_COUNT],
	       words[SNAPMOD_HISTOGRAM_SUM] / 1e9, p99);
}

static void retire_ended(struct snapmod *metric)
{
	char pid[SNAPMOD_VALUES_SIZE];

	for (int series = -1; (series = snapmod_next_series(metric, series, pid)) >= 0;) {
		if (!strcmp(pid, latency.overflow) || !kill(atoi(pid), 0) || errno != ESRCH)
			continue;
		show(metric, series, pid);
		snapmod_remove_series(metric, (const char *[]){ "pid", pid, NULL }, NULL);
	}
}

int main(int argc, char **argv)
{
	struct snapmod_bpf_register_args args = {};
	char why[SNAPMOD_WHY_SIZE];
	struct runq_latency *bpf;
	struct snapmod *metric;
	int device;

	if (argc != 2 || (strcmp(argv[1], "command") && strcmp(argv[1], "pid")))
		errx(2, "usage: runq_latency command|pid");
	device = open(SNAPMOD_BPF_DEVICE, O_RDONLY);
	if (device < 0)
		err(1, "needs root and 'modprobe snapmod_bpf': " SNAPMOD_BPF_DEVICE);
	bpf = runq_latency__open_and_load();
	if (!bpf)
		err(1, "cannot load the BPF programs");

	sprintf(latency.name, "runq_%s_seconds", argv[1]);
	strcpy(latency.keys, argv[1]);
	metric = snapmod_declare(&latency, sizeof(latency), why);
	if (!metric)
		errx(1, "cannot declare %s: %s", latency.name, why);

	/* The registration's descriptor, and so the registration, lasts as long as we do. */
	args.fd = snapmod_fd(metric);
	if (ioctl(device, SNAPMOD_BPF_IOC_REGISTER, &args) < 0)
		err(1, "cannot register %s", latency.name);
	bpf->bss->id = args.id;
	bpf->bss->by_pid = !strcmp(argv[1], "pid");
	if (runq_latency__attach(bpf))
		err(1, "cannot attach the BPF programs");

	printf("Measuring. Try: snapmodctl watch %s\n", latency.name);
	if (bpf->bss->by_pid)
		printf("%8s %8s %12s %12s\n", "pid", "waits", "seconds", "p99");
	for (;; sleep(1)) {
		if (bpf->bss->by_pid)
			retire_ended(metric);
		fflush(stdout);
	}
}
