/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* What all of Imbs and Raynal's figures share: REG, its collects, and the double scan. */
#ifndef SNAPMOD_CLASSIC_IMBS_COLLECT_H
#define SNAPMOD_CLASSIC_IMBS_COLLECT_H

#include "classic.h"

/* What REG[r] holds. */
struct reg {
	u64 value, pid, sn;
};

#define REG_WORDS		3
#define NOBODY			(-1)
/* It uses this many of a process's first local words: aa, bb and can_help_me. */
#define IMBS_LOCAL_WORDS(m, n)	(2 * REG_WORDS * (m) + (n))

static inline void imbs_write(struct process *p, struct wide_pool *pool, u32 r, u64 value)
{
	*(struct reg *)wide_draft(p, pool) = (struct reg){ value, p->id, ++p->counter };
	wide_write(p, &p->object->components[r]);
}

static inline struct reg *imbs_aa(struct process *p)
{
	return (struct reg *)p->local;
}

static inline void imbs_read(struct process *p, struct reg *into, u32 r)
{
	into[r] = *(const struct reg *)wide_read(p, &p->object->components[r]);
}

static inline void imbs_collect(struct process *p, struct reg *into)
{
	u32 k;

	for (k = 0; k < p->wanted.count; k++)
		imbs_read(p, into, p->wanted.list[k]);
}

static inline bool imbs_differ(const struct reg *a, const struct reg *b)
{
	return a->pid != b->pid || a->sn != b->sn;
}

/* Add a write to a set that has an sn for each process. Returns whether its writer has two. */
static inline bool imbs_second_write(u64 *can_help, const struct reg *write)
{
	u64 earlier = can_help[write->pid];

	can_help[write->pid] = write->sn;
	return earlier && earlier != write->sn;
}

/*
 * Lines 04 to 18 of Figures 2 and 6, and 03 to 13 of Figure 7, once aa is collected.
 * Returns NOBODY with the values after a successful double scan, or else who can help.
 */
static inline int imbs_double_scan(struct process *p)
{
	struct reg *aa = imbs_aa(p), *bb = aa + p->object->m;
	u64 *can_help_me = (u64 *)(bb + p->object->m);
	bool changed = true;
	int w = NOBODY;
	u32 k, round;

	memset(can_help_me, 0, p->object->n * sizeof(*can_help_me));	/* 02 */
	for (round = 1; changed && w == NOBODY; round++) {		/* 04, 06, 13 */
		snapmod_count_round(p->call, round);
		imbs_collect(p, bb);					/* 05 */
		changed = false;
		for (k = 0; k < p->wanted.count; k++) {
			u32 r = p->wanted.list[k];

			p->values[r] = bb[r].value;			/* 08 */
			if (!imbs_differ(&aa[r], &bb[r]))		/* 10 */
				continue;
			changed = true;
			if (imbs_second_write(can_help_me, &bb[r]))	/* 11 */
				w = bb[r].pid;
		}
		swap(aa, bb);						/* 17 */
	}
	return w;
}

#endif
