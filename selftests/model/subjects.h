/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The objects that are verified, what each promises, and the programs that they run. */
#ifndef VERIFY_SUBJECTS_H
#define VERIFY_SUBJECTS_H

#include "history.h"
#include "machine.h"
#include "scheduler.h"

/* How a process reaches the object. */
enum route { LIBRARY, IOCTL, KERNEL };

/* Rare things that a subject's runs must see. */
enum event { HELPED, LATE_HELPER, NESTED, STOPPED, DELAYED, STALE, REFUSED, EVENTS };

/* How many steps its calls take, and so how deep a search it can afford. */
enum weight { LIGHT, MEDIUM, HEAVY };

/* What one call did. All but the first two are counted by a subject's label(). */
struct cost {
	struct snapmod_call call;
	u32 steps;
	u32 reads, reads_before_write, announcements, other_reads;
	u32 touched;	/* a bit for each component that it read */
	u32 reads_of[10];	/* by component, which a program names by a digit */
	u32 progress_reads;	/* of the counters by which updaters show their progress */
};

/* What one call was, and what went on beside it. */
struct facts {
	u32 components, processes, writers;
	u32 rivals;	/* writers other than the caller */
	u32 updated;	/* a bit for its component, if it is an update */
	u32 scanned;	/* components, if it is a scan or a reduction */
	u32 readers;	/* overlapping scans that include an update's component */
	u32 announced;	/* a bit for each component of any overlapping scan */
	bool member;	/* it is a join or a leave */
};

struct subject {
	const char *name;	/* or NULL for that of its algorithm */
	struct snapmod_config config;
	/* The letters of the calls that it takes. A "u" stands for the first of them. */
	const char *calls;
	/* Make the call @op, and fill in its results. @letter is as in a program. */
	int (*perform)(struct snapmod *s, enum route path, struct operation *op, char letter);
	/* The most rounds of one scan or helper. */
	u32 (*bound)(const struct facts *facts);
	/* The fewest rounds that can have made the loads that label() counted. */
	u32 (*rounds)(const struct cost *cost, const struct facts *facts);
	/* Counts an access that is about to be made, and returns its letter for scripts, or 0. */
	char (*label)(const struct snapmod_table *table, const struct access *access,
		      struct cost *cost);
	/* Each returns what is wrong, or NULL: with a finished call; with no call in progress. */
	const char *(*show)(const struct cost *cost, const struct facts *facts);
	const char *(*untidy)(const struct snapmod_table *table);
	/* May be NULL. Changes a new object before a run. */
	void (*prepare)(struct snapmod_table *table);
	/* Its updates help only their readers; and with views that have the update. */
	bool local, up_to_date;
	/* Its updates end with no full barrier, so on weak memory they keep no bound on rounds. */
	bool unfenced;
	unsigned int events;
	enum weight weight;
};

/*
 * A process is a letter for its path (L, I or K), then ! for a handler, * for a
 * metronome or + for one that starts over, and then its calls:
 *
 *	s0 a0 c0 u0	set, add to, cmpxchg or update component 0
 *	z0 o0		set it to zero, or to one
 *	f012		the sum of components 0 to 2
 *	q01 r01		scan components 0 and 1; r asks for help at once
 *	p01		the same, prepared; a process prepares once, so it has one such list
 *	k0		read component 0, where there is no scan
 *	w l		store to, or load, a word outside the object
 *	j v g		join, leave, or get the members
 */
struct program {
	const char *name;
	int preemptions;	/* in the exhaustive search */
	const char *processes[MAX_PROCESSES];
	/* It is after a rare race, of unfenced updates or of its only subjects: more seeds. */
	int rarity;
	/* Only for subjects whose names start so; and only this schedule, as in scheduler.h. */
	const char *only, *script;
	u32 components;	/* if not the subject's own number */
	/* It is after an old value: only on weak memory, and there with all its preemptions. */
	bool weak_only;
};

static inline const char *subject_name(const struct subject *subject)
{
	return subject->name ?: subject->config.algorithm;
}

int on_components(struct snapmod *s, enum route path, struct operation *op, char letter);
int on_members(struct snapmod *s, enum route path, struct operation *op, char letter);
void drop_prepared_scans(void);
u32 n_plus_one(const struct facts *facts);
u32 two_n_plus_one(const struct facts *facts);

extern const struct subject engine_subjects[], classic_subjects[];
extern const struct program programs[];

#endif
