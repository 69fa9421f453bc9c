/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Who owns a counter's user rows. Every call may sleep, and updates never come here.
 *
 * claim	A thread's ownership of a row. It lasts until the thread is gone.
 * gone	Of a thread: it has exited, or has run another program.
 * hold	A writer handle's ownership of a row. It lasts until its mapping goes.
 *
 *	free ---- claim ----> BY_THREAD ---- the thread is gone ----> free
 *	free ---- hold -----> HELD --------- release ---------------> free
 *
 * A module cannot hook a thread's exit, and a killed worker's file may stay open in its
 * parent. So no thread gives its row back: a later claim or hold finds that it is gone.
 */
#ifndef SNAPMOD_ENGINES_OWNERS_H
#define SNAPMOD_ENGINES_OWNERS_H

#include "memory.h"

enum snapmod_tenure { SNAPMOD_RELEASED, SNAPMOD_BY_THREAD, SNAPMOD_HELD };

struct snapmod_owner {
	enum snapmod_tenure tenure;
	/* A thread may hold several copies of the library, and each has a key of its own. */
	struct snapmod_thread thread;
	u64 key;
};

/* Who last claimed each user row. Rows are handed out lowest first. */
struct snapmod_owners {
	struct snapmod_account *account;
	u32 rows;

	struct mutex lock;	/* for the rest */
	struct snapmod_owner *of_row;
	u32 room;		/* in @of_row, which doubles as it fills */
	u32 claimed;		/* how many rows have had an owner */
	u32 next_asked;		/* the row whose owner is the next to be asked after */
};

int snapmod_owners_init(struct snapmod_owners *owners, struct snapmod_account *account, u32 rows);
void snapmod_owners_destroy(struct snapmod_owners *owners);
int snapmod_owners_claim(struct snapmod_owners *owners, u64 key);
int snapmod_owners_hold(struct snapmod_owners *owners);
void snapmod_owners_release(struct snapmod_owners *owners, u32 row);
bool snapmod_owner_is_gone(struct snapmod_owners *owners, u32 row);

#endif
