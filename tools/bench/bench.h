/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef BENCH_H
#define BENCH_H

#include <stdbool.h>

#include <snapmod.h>

#define REGISTERS	4096
#define SCAN_SIZE	16

struct implementation {
	const char *name;
	bool atomic;	/* its scans are snapshots */
	void (*update)(uint32_t index, uint64_t value);
	void (*scan)(const uint32_t *indices, size_t count, uint64_t *view);
};

enum { SNAPMOD, SEQLOCK, XCHG, IMPLEMENTATIONS };

/* implementations.c */
extern const struct implementation implementations[IMPLEMENTATIONS];
void implementations_init(void);

#endif
