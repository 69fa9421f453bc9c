/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* What cases.c and its BPF programs share. */
#ifndef SELFTESTS_BPF_CASES_H
#define SELFTESTS_BPF_CASES_H

#include <linux/snapmod_bpf.h>

#define CPUS	4

enum kfunc {
	ADD, ADD_WORDS, OBSERVE, SET, SET_WORDS, BATCH, SCAN, SCAN_RANGE, PEEK, SERIES, KFUNCS
};

/* Room for more than any call takes. */
#define BUFFER_SIZE	8192

/* A call with any arguments. Its buffers start @offset bytes into the two global ones. */
struct request {
	__u32 kfunc, id, index, count, size, out_size, offset;
	__u32 repeats;		/* after the first, until one fails */
	__u64 value;
	__u32 successes;	/* out */
};

/* An event adds 1 and EVENT_SIZE to the two words of each of two components. */
#define EVENT_SIZE	3
#define EVENT_WORDS	4
/* A system call is an event if this is its first argument. */
#define EVENT_MARK	0x736e61706d6f64

static inline int is_torn(const __u64 *view)
{
	return view[1] != EVENT_SIZE * view[0] || view[2] != view[0] || view[3] != view[1];
}

/* The shape of the example's metric. */
#define PIDS		10240
#define PID_WORDS	15

struct state {
	/* Registrations. */
	__u32 totals, sizes, cpus, closing, by_pid;
	/* How many events the timer is to make, and how many it has begun. */
	__u64 ticks_wanted, ticks;
	/* What the programs saw. */
	__u64 events, nested, too_deep, errors, scans, torn;
	__u64 nested_nmis, closing_done, closing_refused, kprobes, settles;
	/* For each CPU, the marked system calls that the kernel ran the program for. */
	__u64 marked[CPUS];
};

#endif
