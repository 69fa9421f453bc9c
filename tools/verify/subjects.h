/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The objects that are verified, what each promises, and the programs that they run. */
#ifndef VERIFY_SUBJECTS_H
#define VERIFY_SUBJECTS_H

#include "history.h"
#include "native.h"
#include "scheduler.h"

#define COMPONENTS	2

/* How a process reaches the object. */
enum route { LIBRARY, IOCTL, KERNEL };

/* Rare things that a subject's runs must see. */
enum event { HELPED, LATE_HELPER, NESTED, STOPPED, DELAYED, EVENTS };

struct subject {
	const char *name;
	struct snapmod_config config;
	/* The letters of the calls that it takes. A "u" stands for the first of them. */
	const char *calls;
	/* Make the call @op, and fill in its results. With @contended, ask for help at once. */
	int (*perform)(struct snapmod *s, enum route path, struct operation *op, bool contended);
	/* The most rounds on one request. */
	u32 (*bound)(u32 writers);
	/* With no call in progress: returns what was left behind, or NULL. */
	const char *(*untidy)(const struct snapmod_table *table);
	unsigned int events;
	/* Its updates end with no full barrier, so on weak memory they keep no bound on rounds. */
	bool unfenced;
	/* Its calls take so many steps that the search has one preemption fewer, and one delay. */
	bool shallow;
};

/*
 * A process is a letter for its path (L, I or K), then ! for a handler or * for a
 * metronome, and then its calls:
 *
 *	s0 a0 c0 u0	set, add to, cmpxchg or update component 0
 *	q01 r01		scan components 0 and 1; r asks for help at once
 *	w l		store to, or load, a word outside the object
 *	j v g		join, leave, or get the members
 */
struct program {
	const char *name;
	int preemptions;	/* in the exhaustive search */
	const char *processes[MAX_PROCESSES];
	/* It is after a rare race of unfenced updates, and needs so many times the seeds. */
	int rarity;
};

extern const struct subject subjects[];
extern const struct program programs[];

#endif
