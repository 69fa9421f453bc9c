// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Castañeda and Hernández, Figure 2: one updater at a time. */
#include "castaneda.h"

static void scan(struct process *p)
{
	struct rmw_snapshot *o = rmw_of(p);
	u64 moves = 0;							/* 07 */
	u32 pass;

	for (pass = 1; moves < 4; pass++) {				/* 08, 09 */
		u64 t = register_read(*o->t), t1;			/* 10 */

		snapmod_count_round(p->call, pass);
		rmw_collect(p);						/* 11 */
		t1 = register_read(*o->t);				/* 12 */
		if (t1 - t <= 1)					/* 13 */
			return;
		moves += t1 - t;					/* 14 */
	}
	borrow_view(p, &wide_read(p, o->h)[VIEW]);			/* 09 */
}

/* With nobody else updating, one collect is a snapshot. */
static void collect(struct process *p)
{
	rmw_collect(p);
}

static int update(struct process *p, u32 k, struct classic_update *change)
{
	return rmw_update(p, 0, k, change, collect);
}

static int init(struct classic *c)
{
	return rmw_init(c, 1);
}

const struct construction castaneda_solo = {
	CONSTRUCTION("castaneda-solo", CASTANEDA_FEATURES | SNAPMOD_FEAT_SOLO_UPDATER,
		     struct rmw_snapshot),
	.init = init,
	.update = update,
	.scan = scan,
};
