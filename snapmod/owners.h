/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef SNAPMOD_OWNERS_H
#define SNAPMOD_OWNERS_H

#include <linux/pid.h>
#include <linux/spinlock.h>

/* The thread that last claimed each user row. Rows are handed out lowest first. */
struct snapmod_owners {
	spinlock_t lock;	/* for @threads */
	struct pid **threads;
	u32 rows;
};

int snapmod_owners_init(struct snapmod_owners *owners, u32 rows);
void snapmod_owners_destroy(struct snapmod_owners *owners);
int snapmod_owners_claim(struct snapmod_owners *owners);

#endif
