// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Amram, Figures 2 and 3: the F-snapshot. p_i is component i's writer. Its four
 * snapshot objects are the bounded one of Afek et al., so that Fscan touches no counter.
 *
 * newflag's "peers" is defined nowhere and never read, so it is left out. A null
 * entry is neither a winner nor a loser. A plain scan, which the paper does not
 * have, scans V: it can see an update before an Fscan does.
 */
#include <snapmod/protocol/numbers.h>

#include "afek_bounded.h"

#define MOST_WRITERS	64
#define COLORS		3
#define NONE		(~0ULL)
#define WORDS(type)	(sizeof(type) / sizeof(u64))

/* A vertex of the graph: one of three cycles, and one of its three vertices. */
struct timestamp {
	unsigned char cycle : 2, vertex : 2;
};

struct entry {
	u64 counter, val;
};

struct stamps {
	struct timestamp old[MOST_WRITERS], new[MOST_WRITERS];
};

struct sums {
	u64 of_color[COLORS];
};

struct flag {
	u64 color;
	u64 winners[COLORS], losers[COLORS];	/* a bit for each process */
	u64 ans, overflowed;
	struct stamps vts;
};

/* A writer's variables that last from one update to the next. */
struct writer {
	u64 counter;
	struct sums myview;
	struct stamps vts;
};

struct object {
	struct classic c;
	struct bounded_snapshot v, vts, view_sum, flags;
	struct writer *writers;
};

static struct object *object_of(struct process *p)
{
	return container_of(p->object, struct object, c);
}

static void *scan_of(struct process *p, struct bounded_snapshot *snapshot)
{
	u64 *view = p->local + BOUNDED_LOCAL_WORDS(p->object->m);

	bounded_scan(p, snapshot, view);
	return view;
}

static bool dominates(struct timestamp v, struct timestamp u)
{
	return v.cycle == u.cycle ? v.vertex == (u.vertex + 1) % 3 : v.cycle == (u.cycle + 1) % 3;
}

/* One that dominates both. */
static struct timestamp next(struct timestamp v, struct timestamp u)
{
	if (v.cycle == u.cycle && v.vertex != u.vertex)
		return (struct timestamp){ (v.cycle + 1) % 3, 0 };
	v = dominates(u, v) ? u : v;
	return (struct timestamp){ v.cycle, (v.vertex + 1) % 3 };
}

/* Sets @flag's answer to F of @values. */
static void apply_f(struct classic *c, const u64 *values, struct flag *flag)
{
	const struct snapmod_config *config = &c->table.config;
	u64 ans;

	if (c->table.callbacks.function)
		ans = c->table.callbacks.function(c->table.callbacks.context, values, c->m);
	else
		flag->overflowed = !!snapmod_reduce_view(config, config->function, values, c->m,
							 &ans);
	flag->ans = ans;
}

static void classify(struct flag *flag, const struct sums *views, u32 m, u32 i, u64 viewsum)
{
	u32 j, c;

	for (j = 0; j < m; j++) {
		for (c = 0; c < COLORS; c++) {
			u64 view = views[j].of_color[c];

			if (view != NONE && (view > viewsum || (view == viewsum && i < j)))
				flag->winners[c] |= 1ULL << j;
			if (view < viewsum || (view == viewsum && i > j))
				flag->losers[c] |= 1ULL << j;
		}
	}
}

static int update(struct process *p, u32 i, struct classic_update *change)
{
	struct object *o = object_of(p);
	struct writer *own = &o->writers[i];
	struct entry entry = { ++own->counter, change->value };		/* 1 */
	struct flag flag = { .color = own->counter % COLORS };
	const struct stamps *vts;
	const struct entry *v;
	u32 j, m = o->c.m;
	u64 viewsum = 0;

	bounded_update(p, &o->v, i, &entry);				/* 2 */
	v = scan_of(p, &o->v);						/* 3 */
	for (j = 0; j < m; j++) {
		p->values[j] = v[j].val;
		viewsum += v[j].counter;				/* 9 */
	}
	apply_f(&o->c, p->values, &flag);				/* 4 */
	vts = scan_of(p, &o->vts);					/* 5 */
	for (j = 0; j < m; j++) {					/* 6, 7: newts */
		own->vts.old[j] = own->vts.new[j];
		own->vts.new[j] = next(vts[j].old[i], vts[j].new[i]);
	}
	bounded_update(p, &o->vts, i, &own->vts);			/* 8 */
	own->myview.of_color[flag.color] = viewsum;			/* 10 */
	own->myview.of_color[(flag.color + 1) % COLORS] = NONE;		/* 11 */
	bounded_update(p, &o->view_sum, i, &own->myview);		/* 12 */
	classify(&flag, scan_of(p, &o->view_sum), m, i, viewsum);	/* 13, 14 */
	flag.vts = own->vts;						/* 15 */
	bounded_update(p, &o->flags, i, &flag);				/* 16 */
	return 0;
}

/* Definitions 1 and 2: whether i <_S j. */
static bool is_behind(const struct flag *flags, u32 i, u32 j)
{
	const struct flag *fi = &flags[i], *fj = &flags[j];
	bool i_says_so = fi->winners[fj->color] >> j & 1, i_denies = fi->losers[fj->color] >> j & 1;
	bool j_says_so = fj->losers[fi->color] >> i & 1, j_denies = fj->winners[fi->color] >> i & 1;

	if (!(i_says_so && j_denies) && !(i_denies && j_says_so))
		return i_says_so || j_says_so;
	return i_says_so ? dominates(fi->vts.new[j], fj->vts.new[i]) :
			   dominates(fj->vts.new[i], fi->vts.new[j]);
}

/* The paper proves that there is a maximal one, so the last need not be tried. */
static u32 find_max(const struct flag *flags, u32 m)
{
	u32 i, j;

	for (i = 0; i < m - 1; i++) {
		for (j = 0; j < m && (j == i || !is_behind(flags, i, j)); j++)
			;
		if (j == m)
			break;
	}
	return i;
}

static int fscan(struct process *p, u64 *result)
{
	const struct flag *flags = scan_of(p, &object_of(p)->flags);	/* 1 */
	const struct flag *winner = &flags[find_max(flags, p->object->m)];	/* 2 */

	*result = winner->ans;						/* 3 */
	return winner->overflowed ? -EOVERFLOW : 0;
}

static void scan(struct process *p)
{
	const struct entry *v = scan_of(p, &object_of(p)->v);
	u32 j;

	for (j = 0; j < p->object->m; j++)
		p->values[j] = v[j].val;
}

static int init(struct classic *c)
{
	static const u64 zeroes[MOST_WRITERS];
	struct object *o = container_of(c, struct object, c);
	struct flag first = {};
	u32 i;

	o->writers = classic_allocate(c, c->m, sizeof(*o->writers));
	if (!o->writers || bounded_init(c, &o->v, WORDS(struct entry)) ||
	    bounded_init(c, &o->vts, WORDS(struct stamps)) ||
	    bounded_init(c, &o->view_sum, WORDS(struct sums)) ||
	    bounded_init(c, &o->flags, WORDS(struct flag)))
		return -ENOMEM;
	c->local_words = BOUNDED_LOCAL_WORDS(c->m) + c->m * WORDS(struct flag);
	c->components = o->v.r;
	c->announcements = o->flags.r;

	apply_f(c, zeroes, &first);
	for (i = 0; i < c->m; i++) {
		o->writers[i].myview = (struct sums){ { 0, NONE, NONE } };
		memcpy(bounded_initial(&o->view_sum, i), &o->writers[i].myview,
		       sizeof(struct sums));
		first.losers[0] = (1ULL << i) - 1;
		first.winners[0] = ~1ULL << i;
		memcpy(bounded_initial(&o->flags, i), &first, sizeof(first));
	}
	return 0;
}

const struct construction amram = {
	.algorithm = {
		.info = {
			.name = "amram",
			.features = SNAPMOD_FEAT_SINGLE_WRITER | SNAPMOD_FEAT_FUNCTION,
			.max_components = MOST_WRITERS,
			.max_processes = CLASSIC_MAX_PROCESSES,
		},
		CLASSIC_ENGINE(struct object),
	},
	.init = init,
	.update = update,
	.scan = scan,
	.reduce = fscan,
};
