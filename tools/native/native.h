/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Objects with no module. The linker sends the library's system calls here, to
 * the real core. Only objects without a name can be made, by one thread.
 */
#ifndef NATIVE_H
#define NATIVE_H

#include <snapmod.h>
#include <snapmod/core/table.h>

#define NATIVE_MAX_CPUS	16

/* Each thread counts as a CPU of its own. Set this before making an object. */
extern u32 native_cpus;

/* Whether an object's info has its memory, which takes a while to add up. */
extern bool native_counts_memory;
/* One more algorithm that an object can have, or NULL. */
extern const struct snapmod_algorithm *native_algorithm;

struct snapmod_table *native_table(const struct snapmod *s);

/* The program supplies these: the caller's CPU, whether one's thread has exited, and a cost. */
u32 native_cpu(void);
bool native_gone(u32 cpu);
void native_returned(const struct snapmod_call *call);

#endif
