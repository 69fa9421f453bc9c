/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Runs processes one shared access at a time, in an order that the caller can repeat. */
#ifndef VERIFY_SCHEDULER_H
#define VERIFY_SCHEDULER_H

#include <stdbool.h>

#define MAX_PROCESSES	5

#define SHIM_ON_LOAD(ptr)	((void)(ptr), scheduler_step())
#define SHIM_ON_STORE()		scheduler_step()

/* Begin with the first of all schedules that have at most so many preemptions and stops. */
void scheduler_exhaust(int preemptions);
/* Go on to the next of them. Returns false after the last. */
bool scheduler_advance(void);
/* Or use the random schedule of this seed. */
void scheduler_seed(unsigned int seed);

/* Returns how many processes were stopped for ever. */
int scheduler_run(int processes, void (*body)(int process));
void scheduler_step(void);
/* Steps so far in this run. */
int scheduler_now(void);
void scheduler_print(void);

#endif
