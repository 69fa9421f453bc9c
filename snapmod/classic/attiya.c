// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Attiya, Guerraoui and Ruppert, Figures 1 and 3. They differ in condition (2), in
 * how an update writes, and in their active sets. The figures number no lines.
 *
 * Figure 1's condition (2) is loosely worded. Taken literally, three old values of one
 * process in the first collect meet it, and a view from before the scan is borrowed.
 * Here it counts only values that were seen to arrive, and two are then enough.
 */
#include "attiya_set.h"

/* The words of R[i]. The stamp is the counter and the id; the view is pairs of index and value. */
enum { VALUE, STAMP, VIEW_SIZE, VIEW };

struct object {
	struct classic c;
	bool with_cas;
	struct wide_pool values, lists;
	struct snapmod_active_set scanners;	/* Figure 1 takes any active set */
	struct attiya_set fast_scanners;
};

static struct object *object_of(struct process *p)
{
	return container_of(p->object, struct object, c);
}

/* Condition (2), on seeing a new value @x arrive in R[@i]. @seen starts zeroed. */
static bool may_borrow(struct object *o, u64 *seen, u32 i, const u64 *x)
{
	u64 *lowest;

	if (o->with_cas)
		return ++seen[i] == 2;
	lowest = &seen[x[STAMP] % o->c.n];
	if (*lowest && *lowest < x[STAMP])
		return true;
	*lowest = x[STAMP];
	return false;
}

static void borrow(struct process *p, const u64 *x)
{
	u32 k;

	set_clear(&p->wanted);
	for (k = 0; k < x[VIEW_SIZE]; k++) {
		set_add(&p->wanted, x[VIEW + 2 * k]);
		p->values[x[VIEW + 2 * k]] = x[VIEW + 2 * k + 1];
	}
	p->call->helped++;
}

/* The view is p->wanted, which a borrowed one replaces, with p->values. A round is one collect. */
static void embedded_scan(struct process *p)
{
	struct object *o = object_of(p);
	u64 *last = p->local, *seen = last + o->c.m;
	bool same = !p->wanted.count;
	u32 k, round;

	if (!o->with_cas)
		memset(seen, 0, o->c.n * sizeof(*seen));
	for (k = 0; o->with_cas && k < p->wanted.count; k++)
		seen[p->wanted.list[k]] = 0;

	for (round = 1; !same; round++) {				/* (1) */
		snapmod_count_round(p->call, round);
		same = round > 1;
		for (k = 0; k < p->wanted.count; k++) {
			u32 i = p->wanted.list[k];
			const u64 *x = wide_read(p, &o->c.components[i]);
			bool arrived = round > 1 && x[STAMP] != last[i];

			if (arrived && may_borrow(o, seen, i, x)) {	/* (2) */
				borrow(p, x);
				return;
			}
			same &= !arrived;
			last[i] = x[STAMP];
			p->values[i] = x[VALUE];
		}
	}
}

static int update(struct process *p, u32 i, struct classic_update *change)
{
	struct object *o = object_of(p);
	struct wide *r_i = &o->c.components[i];
	struct snapmod_cell old = {};
	u64 scanners, *words;
	u32 k;

	if (o->with_cas) {
		wide_read(p, r_i);
		old = wide_link(p);
	}
	scanners = o->with_cas ? attiya_get_set(&o->fast_scanners) :
				 snapmod_active_word(&o->scanners, 0);
	for (; scanners; scanners &= scanners - 1) {
		const u64 *list = wide_read(p, &o->c.announcements[__ffs(scanners)]);

		for (k = 0; k < list[0]; k++)
			set_add(&p->wanted, list[1 + k]);
	}
	embedded_scan(p);

	words = wide_draft(p, &o->values);
	words[VALUE] = change->value;
	words[STAMP] = ++p->counter * o->c.n + p->id;
	words[VIEW_SIZE] = p->wanted.count;
	for (k = 0; k < p->wanted.count; k++) {
		words[VIEW + 2 * k] = p->wanted.list[k];
		words[VIEW + 2 * k + 1] = p->values[p->wanted.list[k]];
	}
	/* One that loses took effect just before the winner, which is why there is no add. */
	if (o->with_cas)
		wide_sc(p, r_i, old);
	else
		wide_write(p, r_i);
	return 0;
}

static void scan(struct process *p)
{
	struct object *o = object_of(p);
	u64 *list = wide_draft(p, &o->lists);
	u32 k;

	list[0] = p->wanted.count;
	for (k = 0; k < p->wanted.count; k++)
		list[1 + k] = p->wanted.list[k];
	wide_write(p, &o->c.announcements[p->id]);
	if (o->with_cas) {
		attiya_join(&o->fast_scanners, p->id);
		embedded_scan(p);
		attiya_leave(&o->fast_scanners, p->id);
	} else {
		snapmod_active_join(&o->scanners, p->id);
		embedded_scan(p);
		snapmod_active_leave(&o->scanners, p->id);
	}
}

static int init(struct classic *c)
{
	struct object *o = container_of(c, struct object, c);

	o->with_cas = c->construction == &attiya_cas;
	attiya_set_init(&o->fast_scanners, c->n);
	if (wide_pool_init(c, &o->values, VIEW + 2 * c->m) ||
	    wide_pool_init(c, &o->lists, 1 + c->m) || classic_set_init(c, &o->scanners, c->n))
		return -ENOMEM;
	c->local_words = 2 * c->m + c->n;
	c->components = wide_array(c, &o->values, c->m);
	c->announcements = wide_array(c, &o->lists, c->n);
	return c->components && c->announcements ? 0 : -ENOMEM;
}

const struct construction attiya_registers = {
	CONSTRUCTION("attiya-registers", SNAPMOD_FEAT_PARTIAL_SCANS, struct object),
	.init = init,
	.update = update,
	.scan = scan,
};

const struct construction attiya_cas = {
	CONSTRUCTION("attiya-cas", SNAPMOD_FEAT_PARTIAL_SCANS, struct object),
	.init = init,
	.update = update,
	.scan = scan,
};
