// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Afek et al., Figure 2: the unbounded single-writer algorithm. P_j is component j's writer. */
#include "classic.h"

/* The words of r_j. */
enum { VALUE, SEQ, VIEW };

struct object {
	struct classic c;
	struct wide_pool pool;
	u64 *seq;	/* each writer's own copy */
};

static void scan(struct process *p)
{
	struct wide *r = p->object->components;
	u32 j, round, m = p->object->m;
	u64 *moved = p->local, *a = moved + m;
	bool anybody_moved = true;

	memset(moved, 0, m * sizeof(*moved));				/* 0 */
	for (round = 1; anybody_moved; round++) {			/* 3, 10 */
		snapmod_count_round(p->call, round);
		anybody_moved = false;
		for (j = 0; j < m; j++)					/* 1 */
			a[j] = wide_read(p, &r[j])[SEQ];
		/* Lines 5 to 9 run within the collect, so as not to copy every view. */
		for (j = 0; j < m; j++) {
			const u64 *b = wide_read(p, &r[j]);		/* 2 */

			p->values[j] = b[VALUE];			/* 4 */
			if (a[j] == b[SEQ])				/* 6 */
				continue;
			anybody_moved = true;
			if (moved[j]++ == 1) {				/* 7, 9 */
				borrow_view(p, &b[VIEW]);		/* 8 */
				return;
			}
		}
	}
}

static int update(struct process *p, u32 i, struct classic_update *change)
{
	struct object *o = container_of(p->object, struct object, c);
	u64 *words;

	scan(p);							/* 1 */
	words = wide_draft(p, &o->pool);
	words[VALUE] = change->value;
	words[SEQ] = ++o->seq[i];
	memcpy(&words[VIEW], p->values, o->c.m * sizeof(*words));
	wide_write(p, &o->c.components[i]);				/* 2 */
	return 0;
}

static int init(struct classic *c)
{
	struct object *o = container_of(c, struct object, c);

	if (wide_pool_init(c, &o->pool, VIEW + c->m))
		return -ENOMEM;
	c->local_words = 2 * c->m;
	c->components = wide_array(c, &o->pool, c->m);
	o->seq = classic_allocate(c, c->m, sizeof(*o->seq));
	return c->components && o->seq ? 0 : -ENOMEM;
}

const struct construction afek_unbounded = {
	CONSTRUCTION("afek-unbounded", SNAPMOD_FEAT_SINGLE_WRITER, struct object),
	.init = init,
	.update = update,
	.scan = scan,
};
