/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * What Castañeda and Hernández's figures share. They only read MEM and apply
 * operations to it, so it can be words of their own or the creator's objects.
 */
#ifndef SNAPMOD_CLASSIC_CASTANEDA_H
#define SNAPMOD_CLASSIC_CASTANEDA_H

#include "classic.h"

#define CASTANEDA_FEATURES (SNAPMOD_FEAT_ADDS | SNAPMOD_FEAT_WRAPS)

/* The words of an H. */
enum { IS_SET, VIEW };

struct rmw_snapshot {
	struct classic c;
	u64 *mem;
	u64 *t;
	struct wide_pool views;
	struct wide *h;
};

static inline struct rmw_snapshot *rmw_of(struct process *p)
{
	return container_of(p->object, struct rmw_snapshot, c);
}

/* With this many of T and H, and H's buffers too unless processes join later. */
int rmw_init(struct classic *c, u32 count);
/* Into p->values. Returns whether they are as they were. */
bool rmw_collect(struct process *p);
/* Lines 01 to 06 of each figure, with T[@i] and H[@i], and @scan for line 03. */
int rmw_update(struct process *p, u32 i, u32 k, struct classic_update *change,
	       void (*scan)(struct process *p));

#endif
