/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The objects that are verified, what each promises, and the programs that they run. */
#ifndef VERIFY_SUBJECTS_H
#define VERIFY_SUBJECTS_H

#include <snapmod/engines/slot.h>

#include "history.h"
#include "machine.h"
#include "scheduler.h"

/* How a call reaches the object. The last two are the first and the third, by a writer handle. */
enum route { LIBRARY, IOCTL, KERNEL, WRITER, OWNER };
#define ROUTE_LETTERS	"LIKWO"

/* Rare things that a subject's runs must see. */
enum event {
	HELPED, LATE_HELPER, NESTED, STOPPED, DELAYED, STALE, REFUSED,
	/* Of the epochs algorithm. */
	SAVED_COPY, LOG_AT_CUT, LOG_IN_ROUND, VOID_CUT, NO_SLOT, SECOND_COLLECT, NO_RESERVE,
	UNDONE_AT_CLOSE, UNDONE_BY_HEIR, LATE_ROW, LATE_PAGE, OLD_POSITION, SEEN_EARLY,
	/* Of structs. */
	INHERITED,
	/* Of series. */
	NO_SERIES, NEW_SERIES, PASSED_OVER,
	EVENTS
};

#define WEAK_EVENTS	(1 << DELAYED | 1 << STALE | 1 << VOID_CUT | 1 << SEEN_EARLY)

/* A histogram has two buckets, and this is the bound between them. */
#define BUCKET_BOUND	2

/* How many steps its calls take, and so how deep a search it can afford. */
enum weight { LIGHT, MEDIUM, HEAVY };

/* What one call did. */
struct cost {
	struct snapmod_call call;
	char letter;
	enum route route;
	u32 steps, locked;
	bool in_kernel, entered;	/* just now; and at any time, but to claim a row */
	long visible;		/* when the last of its stores left the buffer */
	unsigned int events;
	const char *wrong;

	/* The rest is counted by its subject. */
	u32 opened, closed;	/* writer handles that keep all other writers out */
	bool new_lane, asked, collected;
	char next;	/* the letter, for scripts, of the access that it is about to make */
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
	u32 overtakers;	/* overlapping scans by kernel code, unless it is by kernel code too */
	u32 changes;	/* that a batch has, or 1 for any other update */
	bool member;	/* it is a join or a leave */
};

struct subject {
	const char *name;	/* or NULL for that of its algorithm */
	struct snapmod_config config;
	/* The letters of the calls that it takes. A "u" stands for the first of them. */
	const char *calls;
	/* NULL for those of programs.c. Otherwise these, after those for any kind of epochs. */
	const struct program *programs;
	/* Of those in programs.c, it runs only the ones that name it. */
	bool has_its_own_programs;
	/* Only for a metric, which has no programs but its own. */
	struct snapmod *(*create)(const struct snapmod_config *config);
	/* Make the call @op, and fill in its results. @letter is as in a program. */
	int (*perform)(struct snapmod *s, enum route path, struct operation *op, char letter);
	/* The most rounds of one scan or helper. */
	u32 (*bound)(const struct facts *facts);
	/* How many times one call may start its scan again. */
	u32 retries;
	/* The fewest rounds that can have made the loads that label() counted. */
	u32 (*rounds)(const struct cost *cost, const struct facts *facts);
	/* Counts an access that is about to be made, and returns its letter for scripts, or 0. */
	char (*label)(const struct snapmod_table *table, const struct access *access,
		      struct cost *cost);
	/* May be NULL. As in struct cast. */
	void (*approach)(const struct access *access, bool atomic);
	/* Each returns what is wrong, or NULL: with a finished call; with no call in progress. */
	const char *(*show)(const struct cost *cost, const struct facts *facts);
	const char *(*untidy)(const struct snapmod_table *table);
	/* May be NULL. As untidy(), but also after a run in which processes were stopped. */
	const char *(*lost)(struct snapmod_table *table);
	/* May be NULL. They change a new object before a run, and free what the run left. */
	void (*prepare)(struct snapmod_table *table, const struct program *program);
	void (*finish)(void);
	/* May be NULL. As prepare(), for a subject that needs the handle. */
	void (*begin)(struct snapmod *s, const struct program *program);
	/* Components that the object has beyond those of the history. */
	u32 padding;
	/* Its updates help only their readers; and with views that have the update. */
	bool local, up_to_date;
	/* Its updates end with no full barrier, so on weak memory they keep no bound on rounds. */
	bool unfenced;
	/* Nor do its quick scans begin with one, so they see their own CPU's stores early. */
	bool like_a_seqlock;
	unsigned int events;
	enum weight weight;
};

/*
 * A process is a letter for its route, then ! for a handler, * for a metronome or
 * + for one that starts over, and then its calls. A call may start with another route.
 *
 *	s0 a0 c0 u0	set, add to, cmpxchg or update component 0
 *	z0 o0		set it to zero, or to one
 *	b010		one batch, with a change for each digit
 *	f012		the sum of components 0 to 2
 *	q01 r01		scan components 0 and 1; r asks for help at once
 *	p01		the same, prepared; a process prepares once, so it has one such list
 *	k0		read component 0, where there is no scan
 *	h0		load struct 0. On structs, c0 expects what its process last knew of it.
 *	w l		store to, or load, a word outside the object
 *	m		a full barrier
 *	x		close its writer handle, and those of processes that are gone
 *	x0 x1		on a metric, remove series 0; or add series 1. There k0 is a peek.
 *	j v g		join, leave, or get the members
 *	e1 i1		enter a roster as its first holder, or its second, and get seat 1
 *	t0 y0		as its first holder, set seat 0; or set it to zero
 *	d0 n		leave seat 0; or list the members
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
	u32 words, scanners;	/* if not the subject's own numbers */
	bool no_helpers;	/* no ioctl can get a slot to help with */
	bool lazy;		/* as a metric, it gets buffers and windows as it goes */
};

static inline const char *subject_name(const struct subject *subject)
{
	return subject->name ?: subject->config.algorithm;
}

int on_components(struct snapmod *s, enum route path, struct operation *op, char letter);
int on_members(struct snapmod *s, enum route path, struct operation *op, char letter);
void drop_prepared_scans(void);
u32 rivals_plus_one(const struct facts *facts);
u32 twice_rivals_plus_one(const struct facts *facts);
const char *slots_untidy(const struct snapmod_slots *slots);
const char *engine_untidy(const struct snapmod_table *table);

extern const struct subject engine_subjects[], epochs_subjects[], classic_subjects[];
extern const struct subject roster_subjects[], struct_subjects[], series_subjects[];
extern const struct program programs[];
extern const struct program epochs_programs[], many_rows_programs[], one_row_programs[];

#endif
