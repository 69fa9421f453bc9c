// SPDX-License-Identifier: GPL-2.0 OR MIT
/* MEM, and the Update that is the same in each figure. */
#include "castaneda.h"

static u64 read_component(struct rmw_snapshot *o, u32 k)
{
	u64 value;

	if (!o->c.table.callbacks.read)
		return register_read(o->mem[k]);
	value = o->c.table.callbacks.read(o->c.table.callbacks.context, k);
	/* Pairs with the writes before and after line 04: reads of MEM and T are in order. */
	smp_rmb();
	return value;
}

bool rmw_collect(struct process *p)
{
	bool same = true;
	u32 k;

	for (k = 0; k < p->object->m; k++) {
		u64 value = read_component(rmw_of(p), k);

		same &= p->values[k] == value;
		p->values[k] = value;
	}
	return same;
}

static void apply(struct rmw_snapshot *o, u32 k, struct classic_update *change)
{
	if (change->op == CLASSIC_APPLY)
		change->apply(change->argument);
	else if (change->op == CLASSIC_SET)
		change->old = xchg(&o->mem[k], change->value);
	else if (change->op == CLASSIC_ADD)
		change->old = atomic64_fetch_add(change->value, (atomic64_t *)&o->mem[k]);
	else
		change->old = cmpxchg(&o->mem[k], change->expected, change->value);
}

int rmw_update(struct process *p, u32 i, u32 k, struct classic_update *change,
	       void (*scan)(struct process *p))
{
	struct rmw_snapshot *o = rmw_of(p);
	/* This comes first, since it is all that can fail. */
	u64 t, *h = wide_draft(p, &o->views);

	if (!h)
		return -ENOMEM;
	t = register_read(o->t[i]);					/* 01 */
	register_write(o->t[i], t + 1);					/* 02 */
	scan(p);							/* 03 */
	h[IS_SET] = true;
	memcpy(&h[VIEW], p->values, o->c.m * sizeof(*h));
	wide_write(p, &o->h[i]);
	apply(o, k, change);						/* 04 */
	register_write(o->t[i], t + 2);					/* 05 */
	return 0;							/* 06 */
}

int rmw_init(struct classic *c, u32 count)
{
	struct rmw_snapshot *o = container_of(c, struct rmw_snapshot, c);

	c->helping_registers = count;
	o->mem = classic_allocate(c, c->m, sizeof(*o->mem));
	o->t = classic_allocate(c, count, sizeof(*o->t));
	o->h = classic_allocate(c, count, sizeof(*o->h));
	if (!o->mem || !o->t || !o->h || wide_pool_init(c, &o->views, VIEW + c->m))
		return -ENOMEM;
	return c->construction->join ? 0 : wide_init(c, &o->views, o->h, count);
}
