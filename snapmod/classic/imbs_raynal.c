// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Imbs and Raynal, Figures 2 and 3, and the two changes that the paper makes to them:
 * an active set for each component (section 6.2), and LL/SC (Figures 5 and 6, whose
 * lines have an M or an A).
 *
 * Two places are mended. A scanner reads its helper's view before it leaves: once it
 * has left, writers stop refreshing views, and its helper may relay an old one over
 * the good one. And in section 6.2 it joins every set before it reads any component,
 * for the same reason.
 */
#include "imbs_collect.h"

/* The words of ANNOUNCE, HELPSNAP and ANNHELP. A view's values are in its request's order. */
enum { KIND, COUNT, ITEMS };
enum { BOTTOM, REQUEST, VALUES };

struct object {
	struct classic c;
	bool per_component, llsc;
	struct wide_pool regs, lists;
	struct wide *helpsnap;
	unsigned long *sets;	/* active sets, of one word each */
};

static struct object *object_of(struct process *p)
{
	return container_of(p->object, struct object, c);
}

static struct snapmod_active_set active_set(struct object *o, u32 r)
{
	return (struct snapmod_active_set){ &o->sets[o->per_component ? r : 0], o->c.n };
}

static void join_or_leave(struct process *p, bool (*act)(struct snapmod_active_set *, u32))
{
	struct object *o = object_of(p);
	u32 k;

	for (k = 0; k < (o->per_component ? p->wanted.count : 1); k++) {
		struct snapmod_active_set set = active_set(o, p->wanted.list[k]);

		act(&set, p->id);
	}
}

/* Write, or with LL/SC store after an LL. */
static void announce(struct process *p, u64 kind)
{
	struct object *o = object_of(p);
	struct wide *own = &o->c.announcements[p->id];
	u64 *words;
	u32 k;

	if (o->llsc && wide_read(p, own)[KIND] != REQUEST && kind == BOTTOM)
		return;
	words = wide_draft(p, &o->lists);
	words[KIND] = kind;
	words[COUNT] = p->wanted.count;
	for (k = 0; k < p->wanted.count; k++)
		words[ITEMS + k] = p->wanted.list[k];
	if (o->llsc)
		wide_sc(p, own, wide_link(p));
	else
		wide_write(p, own);
}

static struct wide *help_from(struct object *o, u32 w, u32 j)
{
	return &o->helpsnap[o->llsc ? j : w * o->c.n + j];
}

static void borrow(struct process *p, u32 w)
{
	const u64 *view = wide_read(p, help_from(object_of(p), w, p->id));
	u32 k;

	for (k = 0; k < p->wanted.count; k++)
		p->values[p->wanted.list[k]] = view[ITEMS + k];
	p->call->helped++;
}

static void p_snapshot(struct process *p)
{
	int w;

	announce(p, REQUEST);						/* 01, 01.M */
	join_or_leave(p, snapmod_active_join);				/* 02 */
	imbs_collect(p, imbs_aa(p));					/* 03 */
	w = imbs_double_scan(p);					/* 04 to 18 */
	if (w != NOBODY)
		borrow(p, w);						/* 15, 15.M */
	join_or_leave(p, snapmod_active_leave);				/* 07, 14 */
	if (w == NOBODY && object_of(p)->llsc)
		announce(p, BOTTOM);					/* 07.A */
}

static size_t job_words(const struct classic *c)
{
	return 2 + ITEMS + c->m + c->n;
}

static u64 *job_of(struct process *p, u32 j)
{
	return p->local + IMBS_LOCAL_WORDS(p->object->m, p->object->n) + j * job_words(p->object);
}

/* A helper's local words for process j: its LL, its announce[j], and its can_help[j]. */
#define LINK(job)		((struct snapmod_cell *)(job))
#define ANNOUNCE(job)		((job) + 2)
#define CAN_HELP(job, c)	(ANNOUNCE(job) + ITEMS + (c)->m)

/* Lines 04, 05 and 09, or 04.M and 05.M. Returns whether process @j is to be helped. */
static bool read_announcement(struct process *p, u32 j, u32 r)
{
	const u64 *words = wide_read(p, &p->object->announcements[j]);
	bool includes_r = object_of(p)->per_component;
	u64 *job = job_of(p, j);
	u32 k;

	if (words[KIND] != REQUEST)
		return false;
	*LINK(job) = wide_link(p);
	memcpy(ANNOUNCE(job), words, (ITEMS + words[COUNT]) * sizeof(*words));
	memset(CAN_HELP(job, p->object), 0, p->object->n * sizeof(*job));
	for (k = 0; k < words[COUNT]; k++)
		includes_r |= words[ITEMS + k] == r;
	return includes_r;
}

/* Lines 08 and 28. */
static void choose_to_read(struct process *p, u64 to_help)
{
	u32 k;

	set_clear(&p->wanted);
	for (; to_help; to_help &= to_help - 1) {
		const u64 *announce = ANNOUNCE(job_of(p, __ffs(to_help)));

		for (k = 0; k < announce[COUNT]; k++)
			set_add(&p->wanted, announce[ITEMS + k]);
	}
}

/* Lines 14 to 27, for one process @j. Returns whether it is still to be helped. */
static bool try_to_help(struct process *p, u32 j, const struct reg *aa, const struct reg *bb)
{
	u64 *job = job_of(p, j), *announce = ANNOUNCE(job), *view;
	struct object *o = object_of(p);
	bool changed = false;
	int w = NOBODY;
	u32 k;

	for (k = 0; k < announce[COUNT]; k++) {
		u32 rr = announce[ITEMS + k];

		if (!imbs_differ(&aa[rr], &bb[rr]))			/* 14 */
			continue;
		changed = true;						/* 16 */
		if (imbs_second_write(CAN_HELP(job, &o->c), &bb[rr]))	/* 17, 24 */
			w = bb[rr].pid;
	}
	if (changed && (w == NOBODY || o->llsc))			/* 25.M */
		return w == NOBODY;

	view = wide_draft(p, &o->lists);
	view[KIND] = VALUES;
	for (k = 0; k < announce[COUNT]; k++)				/* 21 */
		view[ITEMS + k] = bb[announce[ITEMS + k]].value;
	if (changed)							/* 25 */
		memcpy(&view[ITEMS], &wide_read(p, help_from(o, w, j))[ITEMS],
		       announce[COUNT] * sizeof(*view));
	if (!o->llsc)
		wide_write(p, help_from(o, p->id, j));
	if (!o->llsc || wide_sc(p, help_from(o, p->id, j), *LINK(job)))	/* 21.M */
		p->call->helps++;
	else
		p->call->late_helps++;
	return false;
}

static int update(struct process *p, u32 r, struct classic_update *change)
{
	struct object *o = object_of(p);
	struct snapmod_active_set set = active_set(o, r);
	struct reg *aa = imbs_aa(p), *bb = aa + o->c.m;
	u64 to_help = 0, rest;
	u32 round;

	imbs_write(p, &o->regs, r, change->value);			/* 01 */
	for (rest = snapmod_active_word(&set, 0); rest; rest &= rest - 1)	/* 02, 03 */
		to_help |= (u64)read_announcement(p, __ffs(rest), r) << __ffs(rest);
	choose_to_read(p, to_help);					/* 08 */
	imbs_collect(p, aa);						/* 10 */
	for (round = 1; to_help; round++) {				/* 07, 11 */
		snapmod_count_round(p->call, round);
		imbs_collect(p, bb);					/* 12 */
		for (rest = to_help; rest; rest &= rest - 1)
			if (!try_to_help(p, __ffs(rest), aa, bb))
				to_help &= ~(1ULL << __ffs(rest));
		choose_to_read(p, to_help);				/* 28 */
		swap(aa, bb);
	}
	return 0;
}

static int init(struct classic *c)
{
	struct object *o = container_of(c, struct object, c);

	o->per_component = c->construction == &imbs_raynal_per_component;
	o->llsc = c->construction == &imbs_raynal_llsc;
	if (wide_pool_init(c, &o->regs, REG_WORDS) || wide_pool_init(c, &o->lists, ITEMS + c->m))
		return -ENOMEM;
	c->local_words = IMBS_LOCAL_WORDS(c->m, c->n) + c->n * job_words(c);
	c->components = wide_array(c, &o->regs, c->m);
	c->announcements = wide_array(c, &o->lists, c->n);
	c->helping_registers = o->llsc ? c->n : c->n * c->n;
	o->helpsnap = o->llsc ? c->announcements : wide_array(c, &o->lists, c->helping_registers);
	o->sets = classic_allocate(c, o->per_component ? c->m : 1, sizeof(*o->sets));
	return c->components && c->announcements && o->helpsnap && o->sets ? 0 : -ENOMEM;
}

#define VARIANT(name)								\
	CONSTRUCTION(name, SNAPMOD_FEAT_PARTIAL_SCANS, struct object),		\
	.init = init, .update = update, .scan = p_snapshot

const struct construction imbs_raynal = { VARIANT("imbs-raynal") };
const struct construction imbs_raynal_per_component = { VARIANT("imbs-raynal-per-component") };
const struct construction imbs_raynal_llsc = { VARIANT("imbs-raynal-llsc") };
