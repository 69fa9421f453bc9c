// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Afek et al., Figure 3: the bounded single-writer algorithm. P_j is component j's
 * writer. A scan, embedded or not, shakes hands as the process that it has borrowed.
 */
#include "afek_bounded.h"

/* The words of r_j: a handshake bit for each process, the toggle, the value, and then the view. */
enum { P, TOGGLE, VALUE };

static bool p_bit(const u64 *r_j, const struct process *p)
{
	return r_j[P] >> p->id & 1;
}

void bounded_scan(struct process *p, struct bounded_snapshot *s, u64 *view)
{
	u32 j, round, m = p->object->m;
	size_t bytes = s->width * sizeof(*view);
	bool *q = &s->q[p->id * m], anybody_moved = true;
	u64 *moved = p->local;
	struct first_collect {
		bool q, p, toggle;
	} *a = (void *)(moved + m);

	memset(moved, 0, m * sizeof(*moved));				/* 0 */
	for (round = 1; anybody_moved; round++) {			/* 3, 10 */
		snapmod_count_round(p->call, round);
		anybody_moved = false;
		for (j = 0; j < m; j++) {				/* 0.5 */
			a[j].q = p_bit(wide_read(p, &s->r[j]), p);
			register_write(q[j], a[j].q);
		}
		for (j = 0; j < m; j++) {				/* 1 */
			const u64 *r_j = wide_read(p, &s->r[j]);

			a[j].p = p_bit(r_j, p);
			a[j].toggle = r_j[TOGGLE];
		}
		/* Lines 5 to 9 run within the collect, so as not to copy every view. */
		for (j = 0; j < m; j++) {
			const u64 *b = wide_read(p, &s->r[j]);		/* 2 */

			memcpy(&view[j * s->width], &b[VALUE], bytes);	/* 4 */
			if (a[j].p == a[j].q && p_bit(b, p) == a[j].q && a[j].toggle == b[TOGGLE])
				continue;				/* 6 */
			anybody_moved = true;
			if (moved[j]++ == 1) {				/* 7, 9 */
				memcpy(view, &b[VALUE + s->width], m * bytes);	/* 8 */
				p->call->helped++;
				return;
			}
		}
	}
}

void bounded_update(struct process *p, struct bounded_snapshot *s, u32 i, const void *value)
{
	u64 *words = wide_draft(p, &s->pool);
	u32 j;

	words[P] = 0;
	for (j = 0; j < p->object->n; j++)				/* 0 */
		words[P] |= (u64)!register_read(s->q[j * p->object->m + i]) << j;
	bounded_scan(p, s, &words[VALUE + s->width]);			/* 1 */
	s->toggle[i] = !s->toggle[i];
	words[TOGGLE] = s->toggle[i];
	memcpy(&words[VALUE], value, s->width * sizeof(*words));
	wide_write(p, &s->r[i]);					/* 2 */
}

int bounded_init(struct classic *c, struct bounded_snapshot *s, u32 width)
{
	s->width = width;
	if (wide_pool_init(c, &s->pool, VALUE + width + c->m * width))
		return -ENOMEM;
	s->r = wide_array(c, &s->pool, c->m);
	s->q = classic_allocate(c, c->n * c->m, sizeof(*s->q));
	s->toggle = classic_allocate(c, c->m, sizeof(*s->toggle));
	return s->r && s->q && s->toggle ? 0 : -ENOMEM;
}

u64 *bounded_initial(struct bounded_snapshot *s, u32 j)
{
	return &wide_initial(&s->r[j])[VALUE];
}

struct object {
	struct classic c;
	struct bounded_snapshot snapshot;
};

static struct bounded_snapshot *snapshot_of(struct classic *c)
{
	return &container_of(c, struct object, c)->snapshot;
}

static void scan(struct process *p)
{
	bounded_scan(p, snapshot_of(p->object), p->values);
}

static int update(struct process *p, u32 i, struct classic_update *change)
{
	bounded_update(p, snapshot_of(p->object), i, &change->value);
	return 0;
}

static int init(struct classic *c)
{
	int err = bounded_init(c, snapshot_of(c), 1);

	c->local_words = BOUNDED_LOCAL_WORDS(c->m);
	c->components = snapshot_of(c)->r;
	return err;
}

const struct construction afek_bounded = {
	CONSTRUCTION("afek-bounded", SNAPMOD_FEAT_SINGLE_WRITER, struct object),
	.init = init,
	.update = update,
	.scan = scan,
};
