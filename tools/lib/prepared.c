// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Prepared scans. On registers, one keeps its last view and the tags that went with
 * it, and these serve as the first pass of its next round. So while nothing changes
 * a scan is one pass over the tags. When something has, it loads only that again,
 * and is done after any pass that finds no change.
 */
#include "handle.h"

/* Passes before it asks for help. */
#define PASSES	8

struct entry {
	u64 tag;	/* loaded just before its value in the view */
	u32 position;	/* in the view */
};

struct snapmod_prepared {
	/* Whether the view is a snapshot, and then the sum of its tags. */
	bool is_snapshot;
	u64 sum;
	/* In the order of their addresses, which suits the prefetcher. NULL but for registers. */
	const struct snapmod_cell **cells;
	struct entry *entries;
	u64 *view;
	struct snapmod_selection sel;
	struct snapmod *s;
};

/* One pass. Returns whether nothing had changed. */
static bool catch_up(struct snapmod_prepared *p)
{
	bool clean = true;
	u64 sum = 0;

	/* Pairs with the CAS in snapmod_cell_update(): a new value before means a new tag now. */
	smp_rmb();
	for (u32 i = 0; i < p->sel.count; i++) {
		/* Pairs with that CAS too: tag, then value. */
		u64 tag = smp_load_acquire(&p->cells[i]->tag);

		sum += tag;
		if (tag != p->entries[i].tag) {
			p->entries[i].tag = tag;
			p->view[p->entries[i].position] = READ_ONCE(p->cells[i]->value);
			clean = false;
		}
	}
	p->sum = sum;
	return clean;
}

static __attribute__((__noinline__)) int scan_afresh(struct snapmod_prepared *p, u64 *out,
						     size_t length)
{
	if (!p->cells || !out || length < p->sel.count)
		return snapmod_scan_words(p->s, p->sel.indices, p->sel.count, out, length);
	p->is_snapshot = false;
	for (int pass = 0; pass < PASSES; pass++) {
		if (catch_up(p)) {
			p->is_snapshot = true;
			memcpy(out, p->view, p->sel.count * sizeof(*out));
			return 0;
		}
	}
	return libsnapmod_scan_by_ioctl(p->s, p->sel, out, length);
}

int snapmod_scan_prepared(struct snapmod_prepared *p, uint64_t *out, size_t length)
{
	const struct snapmod_cell **cells = p->cells;
	size_t i, count = p->sel.count;
	u64 sum = p->sum;

	if (unlikely(!p->is_snapshot || !out || length < count))
		return scan_afresh(p, out, length);
	/* Pairs with the CAS in snapmod_cell_update(): the tags follow our earlier loads. */
	smp_rmb();
	for (i = 0; i + 4 <= count; i += 4)
		sum -= READ_ONCE(cells[i]->tag) + READ_ONCE(cells[i + 1]->tag) +
		       READ_ONCE(cells[i + 2]->tag) + READ_ONCE(cells[i + 3]->tag);
	for (; i < count; i++)
		sum -= READ_ONCE(cells[i]->tag);
	if (unlikely(sum))
		return scan_afresh(p, out, length);
	/* Pairs with it again: what the caller reads next is no older than the view. */
	smp_rmb();
	memcpy(out, p->view, count * sizeof(*out));
	return 0;
}

static int by_index(const void *a, const void *b, void *indices)
{
	u32 x = ((u32 *)indices)[((const struct entry *)a)->position];
	u32 y = ((u32 *)indices)[((const struct entry *)b)->position];

	return (x > y) - (x < y);
}

/* A new register has the tag and the value that a new entry and view have. */
static bool prepare_registers(struct snapmod_prepared *p)
{
	u32 count = p->sel.count;

	p->cells = calloc(count, sizeof(*p->cells));
	p->entries = calloc(count, sizeof(*p->entries));
	p->view = calloc(count, sizeof(*p->view));
	if (!p->cells || !p->entries || !p->view)
		return false;
	for (u32 i = 0; i < count; i++)
		p->entries[i].position = i;
	qsort_r(p->entries, count, sizeof(*p->entries), by_index, (void *)p->sel.indices);
	for (u32 i = 0; i < count; i++)
		p->cells[i] = &p->s->store.user_cells[p->sel.indices[p->entries[i].position]];
	return true;
}

static int check(struct snapmod *s, const u32 *indices, size_t count)
{
	if (!s->config.words)
		return -EOPNOTSUPP;
	if (!indices && count)
		return -EFAULT;
	if (count > s->config.max_scan)
		return -E2BIG;
	return snapmod_selection_check(snapmod_select(indices, 0, count), s->config.components);
}

struct snapmod_prepared *snapmod_prepare(struct snapmod *s, const uint32_t *indices, size_t count)
{
	int err = check(s, indices, count);
	struct snapmod_prepared *p;

	if (err) {
		errno = -err;
		return NULL;
	}
	p = calloc(1, sizeof(*p) + count * sizeof(*indices));
	if (!p)
		return NULL;
	p->s = s;
	p->sel = snapmod_select(count ? memcpy(p + 1, indices, count * sizeof(*indices)) : NULL, 0,
				count);
	if (count && s->store.user_cells && !s->store.buffers && !prepare_registers(p)) {
		snapmod_unprepare(p);
		errno = ENOMEM;
		return NULL;
	}
	return p;
}

void snapmod_unprepare(struct snapmod_prepared *p)
{
	if (!p)
		return;
	free(p->cells);
	free(p->entries);
	free(p->view);
	free(p);
}
