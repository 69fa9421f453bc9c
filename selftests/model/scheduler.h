/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Runs processes one shared access at a time, in an order that the caller can repeat. */
#ifndef VERIFY_SCHEDULER_H
#define VERIFY_SCHEDULER_H

#include "memory.h"

#define MAX_PROCESSES	8

enum role {
	THREAD,
	/* Interrupts the process before it, on that one's CPU, for a whole call at a time. */
	HANDLER,
	/* Makes a whole call after every few steps of the others, at no cost in preemptions. */
	METRONOME,
};

struct cast {
	int processes;
	enum role roles[MAX_PROCESSES];
	int delays;	/* how often, in an exhaustive run, a load may miss a store */
	void (*body)(int process);
	void (*switching)(int from_cpu, int to_cpu);
	/* Told of an access while others may still come first. It may take steps of its own. */
	void (*approach)(const struct access *access, bool atomic);
	/* Told of each access before it is made. Returns a letter for scripts, or 0. */
	char (*label)(const struct access *access);
	/*
	 * If not NULL, the one schedule: "0r2 1. 0s" runs process 0 until it is about to make
	 * its second access with the letter r, then 1 to the end of a call, then 0 for one
	 * step. "0!" stops it for ever. At its end a script goes back to a "|", if it has one,
	 * and otherwise lets all finish. Weak memory still has all its choices.
	 */
	const char *script;
};

/* What became of a run. */
struct outcome {
	bool endless;
	unsigned int stopped;	/* a bit for each process */
	int nested;		/* calls of a handler inside one of its host */
};

/* Begin with the first of all schedules that have at most so many preemptions and stops. */
void scheduler_exhaust(int preemptions);
/* Go on to the next of them. Returns false after the last. */
bool scheduler_advance(void);
/* Or use the random schedule of this seed. */
void scheduler_seed(unsigned long seed);
/* Or the one that scheduler_print_name() printed. Returns false if @name is none. */
bool scheduler_replay(const char *name);

struct outcome scheduler_run(const struct cast *cast);
void scheduler_print_name(void);
void scheduler_print_steps(void);

/* For processes. A call begins with its first step, so others may run just before this. */
void scheduler_call_begins(void);
void scheduler_call_ends(void);
int scheduler_process(void);
int scheduler_cpu(void);
/* Whether every process of @cpu has ended or was stopped. */
bool scheduler_gone(int cpu);
/* Let @cpu run, at no cost in preemptions. If it is gone, the caller stops for ever too. */
void scheduler_wait_for(int cpu);
/* A clock that each reading advances. */
long scheduler_now(void);

/* For memory.c. Outside a run, these do nothing. */
void scheduler_step(const struct access *access, bool atomic);
void scheduler_note(const char *verb, const struct access *access, uint64_t value);
bool scheduler_delays(void);

#endif
