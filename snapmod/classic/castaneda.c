// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Castañeda and Hernández, Figure 4: concurrent updaters. And Figure 6, whose lines are
 * in brackets, where processes join at any time. It is Figure 4 with a rule for
 * newcomers; with a fixed n there are none. T[j] is -1 until process j has joined.
 *
 * Two places are mended. Line 25 [27 to 30] counts moves since the scan's first
 * collect. As printed it misses those between two passes, so an updater can spoil
 * line 18 for ever and never be borrowed from. And line [16] counts every newcomer:
 * one whose H is not set yet can still change MEM during the further collects.
 */
#include "castaneda.h"

#define ABSENT		(~0ULL)
#define MOST_PROCESSES	1024

/* A collect of T, as far as the last process that has joined. */
struct counts {
	u32 length;
	u64 *at;
};

static u64 count_of(struct counts t, u32 j)
{
	return j < t.length ? t.at[j] : ABSENT;
}

static void collect_t(struct process *p, struct counts *t)
{
	struct snapmod_active_cursor cursor = {};
	u32 j;

	t->length = 0;
	while (snapmod_active_next(&p->object->joined, &cursor, &j)) {
		while (t->length < j)
			t->at[t->length++] = ABSENT;
		t->at[t->length++] = register_read(rmw_of(p)->t[j]);
	}
}

/* Line 09 [10]. Returns whether it has borrowed a view. */
static bool try_to_borrow(struct process *p, struct counts init, struct counts curr)
{
	u32 j;

	for (j = 0; j < curr.length; j++) {
		u64 first = count_of(init, j);
		const u64 *h;

		if (curr.at[j] == ABSENT || (first != ABSENT && curr.at[j] - first < 4))
			continue;
		h = wide_read(p, &rmw_of(p)->h[j]);
		if (h[IS_SET]) {
			borrow_view(p, &h[VIEW]);
			return true;
		}
	}
	return false;
}

/* Lines 13 and 14 [15 and 16]: how many may have changed MEM, or -1 if one may have twice. */
static int count_updaters(struct process *p, struct counts t, struct counts t1)
{
	int l = 0;
	u32 j;

	for (j = 0; j < t1.length; j++) {
		u64 before = count_of(t, j), after = t1.at[j];

		if (after == ABSENT)
			continue;
		if (before == ABSENT ? after > 2 : after - before > 1)
			return -1;
		l += before != after || before & 1;
	}
	return l;
}

/* Lines 17 to 22 [19 to 24]. Returns whether s is a snapshot. */
static bool confirm(struct process *p, int l, struct counts *t1, struct counts *t2)
{
	bool same;
	int i;

	for (i = 0; i < l / 2; i++)					/* 17 */
		if (!rmw_collect(p))					/* 18 */
			return false;
	collect_t(p, t2);						/* 20 */
	same = t1->length == t2->length && !memcmp(t1->at, t2->at, t1->length * sizeof(u64));
	swap(*t1, *t2);							/* 22 */
	return same;							/* 21 */
}

static void scan(struct process *p)
{
	u32 pass, n = p->object->n;
	struct counts init = { 0, p->local }, t = { 0, init.at + n };	/* 07 [08] */
	struct counts t1 = { 0, t.at + n }, t2 = { 0, t1.at + n };
	int l;

	for (pass = 1; !try_to_borrow(p, init, t1); pass++) {		/* 08, 09, 25 */
		snapmod_count_round(p->call, pass);
		collect_t(p, &t);					/* 10 */
		rmw_collect(p);						/* 11 */
		collect_t(p, &t1);					/* 12 */
		if (pass == 1) {					/* [14] */
			init.length = t.length;
			memcpy(init.at, t.at, t.length * sizeof(u64));
		}
		l = count_updaters(p, t, t1);
		if (l >= 0 && (l <= 1 || confirm(p, l, &t1, &t2)))	/* 15 [17] */
			return;
	}
}

static int update(struct process *p, u32 k, struct classic_update *change)
{
	return rmw_update(p, p->id, k, change, scan);
}

static int init(struct classic *c)
{
	c->local_words = 4 * c->n;
	return rmw_init(c, c->n);
}

const struct construction castaneda = {
	CONSTRUCTION("castaneda", CASTANEDA_FEATURES, struct rmw_snapshot),
	.init = init,
	.update = update,
	.scan = scan,
};

static int join(struct process *p)
{
	return wide_init(p->object, &rmw_of(p)->views, &rmw_of(p)->h[p->id], 1);
}

const struct construction castaneda_unbounded = {
	.algorithm = {
		.info = {
			.name = "castaneda-unbounded",
			.features = CASTANEDA_FEATURES | SNAPMOD_FEAT_GROWS,
			.max_components = CLASSIC_MAX_COMPONENTS,
			.max_processes = MOST_PROCESSES,
		},
		CLASSIC_ENGINE(struct rmw_snapshot),
	},
	.init = init,
	.join = join,
	.update = update,
	.scan = scan,
};
