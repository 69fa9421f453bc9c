/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The bounded single-writer snapshot, with values of any width, for others to build on. */
#ifndef SNAPMOD_CLASSIC_AFEK_BOUNDED_H
#define SNAPMOD_CLASSIC_AFEK_BOUNDED_H

#include "classic.h"

struct bounded_snapshot {
	u32 width;	/* of a value */
	struct wide_pool pool;
	struct wide *r;
	bool *q;	/* for each process, a bit for each writer */
	bool *toggle;	/* each writer's own copy */
};

/* It uses this many of a process's first local words. */
#define BOUNDED_LOCAL_WORDS(m)	(2 * (m))

int bounded_init(struct classic *c, struct bounded_snapshot *s, u32 width);
/* To change a value before the object is in use. */
u64 *bounded_initial(struct bounded_snapshot *s, u32 j);
void bounded_scan(struct process *p, struct bounded_snapshot *s, u64 *view);
void bounded_update(struct process *p, struct bounded_snapshot *s, u32 i, const void *value);

#endif
