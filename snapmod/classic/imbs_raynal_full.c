// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Imbs and Raynal, Figure 7: full snapshots that write first and help later. */
#include "imbs_collect.h"

struct object {
	struct classic c;
	struct wide_pool regs, views;
	struct wide *helpsnap;
};

static void snapshot(struct process *p)
{
	struct object *o = container_of(p->object, struct object, c);
	int w;

	want_all(p);
	imbs_collect(p, imbs_aa(p));					/* 02 */
	w = imbs_double_scan(p);					/* 01, 03 to 13 */
	if (w != NOBODY)
		borrow_view(p, wide_read(p, &o->helpsnap[w]));		/* 10 */
}

static int update(struct process *p, u32 r, struct classic_update *change)
{
	struct object *o = container_of(p->object, struct object, c);

	imbs_write(p, &o->regs, r, change->value);			/* 14 */
	snapshot(p);							/* 15 */
	memcpy(wide_draft(p, &o->views), p->values, o->c.m * sizeof(*p->values));
	wide_write(p, &o->helpsnap[p->id]);
	p->call->helps++;
	return 0;
}

static int init(struct classic *c)
{
	struct object *o = container_of(c, struct object, c);

	if (wide_pool_init(c, &o->regs, REG_WORDS) || wide_pool_init(c, &o->views, c->m))
		return -ENOMEM;
	c->local_words = IMBS_LOCAL_WORDS(c->m, c->n);
	c->components = wide_array(c, &o->regs, c->m);
	c->helping_registers = c->n;
	o->helpsnap = wide_array(c, &o->views, c->helping_registers);
	return c->components && o->helpsnap ? 0 : -ENOMEM;
}

const struct construction imbs_raynal_full = {
	CONSTRUCTION("imbs-raynal-full", 0, struct object),
	.init = init,
	.update = update,
	.scan = snapshot,
};
