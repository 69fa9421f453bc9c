/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef SNAPMOD_CLASSIC_ATTIYA_SET_H
#define SNAPMOD_CLASSIC_ATTIYA_SET_H

#include "classic.h"

#define ATTIYA_ENTRIES	64

/* It starts zeroed but for @entries, which is at most ATTIYA_ENTRIES. */
struct attiya_set {
	struct snapmod_cell c;	/* the entries to skip, and the H that this was true of */
	u64 h;
	u64 i[ATTIYA_ENTRIES];
	unsigned long overflow;
	u32 entries;
	u64 l[CLASSIC_MAX_PROCESSES];	/* each member's own: its ticket, or 0 in the overflow */
} __aligned(16);

void attiya_set_init(struct attiya_set *set, u32 members);
void attiya_join(struct attiya_set *set, u32 id);
void attiya_leave(struct attiya_set *set, u32 id);
u64 attiya_get_set(struct attiya_set *set);

#endif
