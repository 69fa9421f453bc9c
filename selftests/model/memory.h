/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Shared memory. Each access is one step of the scheduler.
 *
 * When it is weak, a store waits in its CPU's buffer, and may pass earlier ones
 * to other addresses unless a barrier forbids that. It leaves the buffer when a
 * barrier forces it to, or when another CPU looks and the schedule says so. It is
 * then a change, and all CPUs agree on the order of the changes.
 *
 * A load may pass earlier loads, by missing a change that is no newer than one which
 * they saw. To miss any other change is only to have run sooner, and the scheduler
 * tries that. It cannot miss a change that
 *
 *  - is behind its CPU's horizon, which barriers and acquires move forward;
 *  - its CPU made or has seen;
 *  - took away a pointer to a block that has since been freed, as RCU promises; or
 *  - is no newer than a pointer that its CPU loaded, to the block that it reads.
 *
 * The last stands for an address dependency. One through an index is not seen.
 */
#ifndef VERIFY_MEMORY_H
#define VERIFY_MEMORY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <linux/snapmod.h>

struct access {
	void *address;
	unsigned int size;
	const char *function;
	int line;
	const char *text;
	uint64_t value;	/* of a store */
};

enum load { LOAD, LOAD_ACQUIRE };
enum store { STORE, STORE_RELEASE, STORE_ADD };

struct memory_costs {
	int locked;	/* atomic operations and full barriers */
	int cas128s;
	int loads;
	long early;	/* if not 0, one of its loads took effect as long ago as this */
};

/* In the build that variants.py numbers, the barrier that orders nothing. */
extern long barrier_left_out;

void memory_reset(bool weak);
/* As each later store of this process leaves the buffer, raise *@end, if any, to that time. */
void memory_watch(long *end);
/* Empty the buffer of @cpu. The running CPU's later loads miss nothing up to now. */
void memory_drain(int cpu);
/* As if every CPU ran a full barrier just now. */
void memory_drain_all(void);
/* The scheduler calls this before it runs another CPU. */
void memory_switch(int from_cpu, int to_cpu);
/* Tell of an allocation, so that pointers into it are known. Returns @start. */
void *memory_block(void *start, size_t size);
void memory_free(void *start);
/* The running process's, which it may reset. */
struct memory_costs *memory_costs(void);
/* How often in this run a store was held back. */
long memory_delays(void);
/* And how often a load returned an old value. */
long memory_stale_loads(void);

uint64_t memory_load(const struct access *access, enum load how);
void memory_store(const struct access *access, enum store how, uint64_t value);
void memory_order_loads(void);
void memory_order_stores(void);
void memory_fence(const char *function, int line);
/* Clears the bits of @mask, adds @bits, and returns the old value. */
uint64_t memory_modify(const struct access *access, uint64_t mask, uint64_t bits, bool ordered);
/* A CAS that fails orders nothing. */
uint64_t memory_cas(const struct access *access, uint64_t old, uint64_t new, bool ordered);
bool memory_cas128(const struct access *access, struct snapmod_cell old, struct snapmod_cell new,
		   bool ordered);

#endif
