// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Usage: syscall_latency [CALL]...
 *
 * Until it is killed, keep a histogram of the time that each system call takes, or each of those
 * that are named. Run it as root, with snapmod_bpf.ko loaded.
 */
#include <err.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <linux/snapmod_bpf.h>
#include <snapmod.h>

#include "syscall_latency.skel.h"

static const char * const names[] = {
#include "syscall_names.h"
};

#define CALLS (sizeof(names) / sizeof(*names))

_Static_assert(CALLS * sizeof(int) <= sizeof(((struct syscall_latency *)0)->bss->components),
	       "syscall_latency.bpf.c has room for too few calls");

static const struct snapmod_metric latency = {
	.name = "syscall_latency_seconds",
	.type = SNAPMOD_HISTOGRAM,
	.description = "Time from a system call's entry to its exit.",
	.keys = "call",
	.series = 512,
	/* From a microsecond to four seconds. With nine decimals, a word counts nanoseconds. */
	.flags = SNAPMOD_EXPONENTIAL,
	.bounds = "0.000001,4,12",
	.decimals = 9,
	.mode = 0644,
};

static size_t number_of(const char *name)
{
	for (size_t number = 0; number < CALLS; number++)
		if (names[number] && !strcmp(names[number], name))
			return number;
	errx(2, "no system call is named '%s'\nUsage: syscall_latency [CALL]...", name);
}

static int component_of(struct snapmod *metric, const char *name)
{
	char why[SNAPMOD_WHY_SIZE];
	int component = snapmod_series(metric, (const char *[]){ "call", name, NULL }, 0, why);

	if (component < 0)
		errx(1, "cannot add the series of %s: %s", name, why);
	return component;
}

int main(int argc, char **argv)
{
	struct snapmod_bpf_register_args args = {};
	struct syscall_latency *bpf;
	char why[SNAPMOD_WHY_SIZE];
	_Bool named[CALLS] = {};
	struct snapmod *metric;
	int device;

	for (int i = 1; i < argc; i++)
		named[number_of(argv[i])] = 1;
	device = open(SNAPMOD_BPF_DEVICE, O_RDONLY);
	if (device < 0)
		err(1, "needs root and 'modprobe snapmod_bpf': " SNAPMOD_BPF_DEVICE);
	bpf = syscall_latency__open_and_load();
	if (!bpf)
		err(1, "cannot load the BPF programs");

	metric = snapmod_declare(&latency, sizeof(latency), why);
	if (!metric)
		errx(1, "cannot declare %s: %s", latency.name, why);
	memset(bpf->bss->components, -1, sizeof(bpf->bss->components));
	for (size_t number = 0; number < CALLS; number++)
		if (names[number] && (argc == 1 || named[number]))
			bpf->bss->components[number] = component_of(metric, names[number]);

	/* The registration's descriptor, and so the registration, lasts as long as we do. */
	args.fd = snapmod_fd(metric);
	if (ioctl(device, SNAPMOD_BPF_IOC_REGISTER, &args) < 0)
		err(1, "cannot register %s", latency.name);
	bpf->bss->id = args.id;
	if (syscall_latency__attach(bpf))
		err(1, "cannot attach the BPF programs");

	printf("Measuring. Try: snapmodctl watch %s\n", latency.name);
	fflush(stdout);
	return pause();
}
