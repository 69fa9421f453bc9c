/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Shared memory. Each access is one step of the scheduler.
 *
 * When it is weak, a store waits in its CPU's buffer, and may pass earlier ones
 * to other addresses unless a barrier forbids that. It leaves the buffer when a
 * barrier forces it to, or when another CPU looks and the schedule says so.
 */
#ifndef VERIFY_MEMORY_H
#define VERIFY_MEMORY_H

#include <stdbool.h>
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

enum store { STORE, STORE_RELEASE, STORE_ADD };

struct memory_costs {
	int locked;	/* atomic operations and full barriers */
	int cas128s;
};

void memory_reset(bool weak);
/* As each later store of this process leaves the buffer, raise *@end, if any, to that time. */
void memory_watch(long *end);
void memory_drain(int cpu);
/* The running process's, which it may reset. */
struct memory_costs *memory_costs(void);
/* How often in this run a store was held back. */
long memory_delays(void);

uint64_t memory_load(const struct access *access);
void memory_store(const struct access *access, enum store how, uint64_t value);
void memory_order_stores(void);
void memory_fence(const char *function, int line);
/* Clears the bits of @mask, adds @bits, and returns the old value. */
uint64_t memory_modify(const struct access *access, uint64_t mask, uint64_t bits, bool ordered);
/* A CAS that fails orders nothing. */
uint64_t memory_cas(const struct access *access, uint64_t old, uint64_t new, bool ordered);
bool memory_cas128(const struct access *access, struct snapmod_cell old, struct snapmod_cell new,
		   bool ordered);

#endif
