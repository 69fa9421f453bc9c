// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Afek et al., Figure 4: the bounded multi-writer algorithm.
 *
 * Line 10 is mended to go back to the handshake. As printed it skips that, so one
 * flipped bit counts as a move in every round, and an old view is borrowed.
 */
#include "classic.h"

/* The words of r_k. The mark is the writer's id and its toggle. */
enum { VALUE, MARK, WORDS };

struct object {
	struct classic c;
	struct wide_pool values, views;
	struct wide *view;
	bool *p, *q;	/* n for each process */
};

static void scan(struct process *p)
{
	struct object *o = container_of(p->object, struct object, c);
	u32 i = p->id, j, k, round, m = o->c.m, n = o->c.n;
	u64 *a = p->local + m, *moved = a + m, q;

	memset(moved, 0, n * sizeof(*moved));				/* 0 */
	for (round = 1;; round++) {					/* 10 */
		u64 movers = 0;

		snapmod_count_round(p->call, round);
		for (j = 0, q = 0; j < n; j++) {			/* 0.5 */
			q |= (u64)register_read(o->p[j * n + i]) << j;
			register_write(o->q[i * n + j], q >> j & 1);
		}
		for (k = 0; k < m; k++)					/* 1 */
			a[k] = wide_read(p, &o->c.components[k])[MARK];
		for (k = 0; k < m; k++) {				/* 2 */
			const u64 *b = wide_read(p, &o->c.components[k]);

			p->values[k] = b[VALUE];
			movers |= (u64)(a[k] != b[MARK]) << (b[MARK] >> 1);
		}
		for (j = 0; j < n; j++)					/* 2.5 */
			movers |= (u64)(register_read(o->p[j * n + i]) != (q >> j & 1)) << j;
		if (!movers)						/* 3 */
			return;						/* 4 */
		for (j = 0; j < n; j++) {				/* 5 */
			if (movers >> j & 1 && moved[j]++ == 2) {	/* 6, 7, 9 */
				borrow_view(p, wide_read(p, &o->view[j]));	/* 8 */
				return;
			}
		}
	}
}

static int update(struct process *p, u32 k, struct classic_update *change)
{
	struct object *o = container_of(p->object, struct object, c);
	u32 i = p->id, j, n = o->c.n;
	u64 *t = p->local, *words;

	for (j = 0; j < n; j++)						/* 0 */
		register_write(o->p[i * n + j], !register_read(o->q[j * n + i]));
	scan(p);							/* 1 */
	memcpy(wide_draft(p, &o->views), p->values, o->c.m * sizeof(*p->values));
	wide_write(p, &o->view[i]);
	t[k] = !t[k];							/* 1.5 */
	words = wide_draft(p, &o->values);
	words[VALUE] = change->value;
	words[MARK] = i << 1 | t[k];
	wide_write(p, &o->c.components[k]);				/* 2 */
	return 0;
}

static int init(struct classic *c)
{
	struct object *o = container_of(c, struct object, c);

	if (wide_pool_init(c, &o->values, WORDS) || wide_pool_init(c, &o->views, c->m))
		return -ENOMEM;
	c->local_words = 2 * c->m + c->n;
	c->components = wide_array(c, &o->values, c->m);
	c->helping_registers = c->n;
	o->view = wide_array(c, &o->views, c->helping_registers);
	o->p = classic_allocate(c, c->n * c->n, sizeof(*o->p));
	o->q = classic_allocate(c, c->n * c->n, sizeof(*o->q));
	return c->components && o->view && o->p && o->q ? 0 : -ENOMEM;
}

const struct construction afek_multi_writer = {
	CONSTRUCTION("afek-multi-writer", 0, struct object),
	.init = init,
	.update = update,
	.scan = scan,
};
