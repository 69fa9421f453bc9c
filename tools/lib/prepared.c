// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Prepared scans. This file has those of registers in layout 1, whose cells and tags are
 * in snapmod/protocol/helping_cell.h. epochs_scan.c has those of one row in layout 2. Any other
 * is an ordinary scan.
 *
 * pass		One read of each cell: its value, and then its tag. See helping_passes.h.
 * clean		Said of a pass whose tags add up as they did in the pass before.
 * kept view	The values of the last clean pass, if the list has GROUP to SHORT
 *		cells. While there is one, a pass reads only the tags.
 *
 *		pass before          |  this pass
 *	cell a	value, tag           |  value, tag
 *	cell b	        value, tag   |          value, tag
 *		                     ^ the snapshot
 *
 * Tags only grow, so in a clean pass each value has stood since its tag was read before.
 * The last pass of one scan serves as the first of the next. So while nothing changes, a
 * scan is a single pass.
 */
#include <snapmod/protocol/epochs_read.h>

#include "helping_passes.h"
#include "route.h"

#define SHORT		64
/* Keeps each prepared scan on cache lines of its own. */
#define APART		128

struct snapmod_prepared {
	/* Of the tags in the last pass. A new object's add up to 0. */
	u64 sum;
	size_t kept;		/* the count if that pass was clean and @view has it, or else 0 */
	const void *cells;	/* NULL but for registers */
	struct snapmod_selection sel;
	struct snapmod *s;
	struct epochs_prepared solo;
	const u64 *tags[SHORT];	/* past the count, of a word that is always 0 */
	u64 view[SHORT] __aligned(64);
	/* Each cell's offset in bytes, the indices, that word, and then any view of one row. */
	u32 offsets[];
};

/* End a pass, whose tags add up to @sum. Returns whether it was clean. */
static __always_inline bool end_pass(struct snapmod_prepared *p, u64 sum)
{
	/* Pairs with the CAS in snapmod_cell_update(): whatever is read next is no older. */
	smp_rmb();
	if (likely(sum == p->sum))
		return true;
	p->sum = sum;
	p->kept = 0;
	return false;
}

static noinline int scan_afresh(struct snapmod_prepared *p, u64 *out, size_t length)
{
	u32 count = p->sel.count;

	if (!p->cells || !out || length < count)
		return snapmod_scan_words(p->s, p->sel.indices, count, out, length);
	for (u32 passes = MAX(PORT_COST_OF_HELP / count, SNAPMOD_QUICK_ROUNDS); passes; passes--) {
		if (!end_pass(p, can_read_whole_cells() ?
				 read_whole_cells(p->cells, p->offsets, count, out) :
				 read_half_cells(p->cells, p->offsets, count, out)))
			continue;
		p->kept = count >= GROUP && count <= SHORT && can_copy_wide() ? count : 0;
		memcpy(p->view, out, p->kept * sizeof(*out));
		return 0;
	}
	return libsnapmod_scan_by_ioctl(p->s, p->sel, out);
}

/* Whole groups only. The copy of the last one overlaps the one before. */
static with_avx int recheck(struct snapmod_prepared *p, u64 *out, size_t length)
{
	size_t i = 0, last = p->kept - GROUP;
	u64 sum = 0;

	for (; i < last; i += GROUP) {
		sum = add_tags(sum, &p->tags[i]);
		copy_group(&out[i], &p->view[i]);
	}
	sum = add_tags(sum, &p->tags[i]);
	copy_group(&out[last], &p->view[last]);
	return end_pass(p, sum) ? 0 : scan_afresh(p, out, length);
}

static __always_inline int copy_words(u64 *to, const u64 *from, size_t count)
{
	memcpy(to, from, count * sizeof(*to));
	return 0;
}

static __always_inline int copy_solo_view(const struct epochs_prepared *solo, u64 *out)
{
	return snapmod_by_size(solo->length, copy_words, out, solo->view);
}

static noinline int rescan_solo(struct snapmod_prepared *p, u64 *out)
{
	if (libsnapmod_epochs_rescan(&p->solo, p->s->config.words, p->sel))
		return copy_solo_view(&p->solo, out);
	return libsnapmod_scan_by_ioctl(p->s, p->sel, out);
}

static noinline int scan_solo(struct snapmod_prepared *p, u64 *out)
{
	const struct epochs_prepared *solo = &p->solo;

	if (likely(!solo->busy && solo->kept && snapmod_position(solo->row) == solo->position))
		return copy_solo_view(solo, out);
	return rescan_solo(p, out);
}

int snapmod_scan_prepared(struct snapmod_prepared *p, uint64_t *out, size_t length)
{
	/*
	 * Pairs with the CAS in snapmod_cell_update(), or the release in snapmod_commit(): the
	 * view follows our earlier loads.
	 */
	smp_rmb();
	/* Zero wraps round, so each test also finds that there is such a view. */
	if (likely(p->kept - 1 < length && out))
		return recheck(p, out, length);
	if (likely(p->solo.length - 1 < length && out))
		return scan_solo(p, out);
	return scan_afresh(p, out, length);
}

struct snapmod_prepared *snapmod_prepare(struct snapmod *s, const uint32_t *indices, size_t count)
{
	struct snapmod_prepared *p;
	const u64 *nothing;
	int err = -EFAULT;
	size_t bytes, kept = 0;

	if (!snapmod_list_is_missing(indices, count))
		err = snapmod_check_selection(&s->config, snapmod_select(indices, 0, count));
	if (err) {
		errno = -err;
		return NULL;
	}
	bytes = roundup(sizeof(*p) + 2 * count * sizeof(*indices) + sizeof(*nothing), APART);
	if (s->scans_epochs && !snapmod_is_counter(&s->config))
		kept = count * s->config.words;
	p = aligned_alloc(APART, bytes + roundup(kept * sizeof(u64), APART));
	if (!p)
		return NULL;
	memset(p, 0, bytes);
	for (size_t i = 0; i < count; i++) {
		p->offsets[i] = indices[i] * sizeof(struct snapmod_cell);
		p->offsets[count + i] = indices[i];
	}
	if (kept) {
		p->solo.row = s->epochs.store.rows[0];
		p->solo.view = (void *)p + bytes;
		p->solo.length = kept;
	}
	p->s = s;
	p->sel = snapmod_select(&p->offsets[count], 0, count);
	p->cells = count && !s->store.buffers ? s->store.user_cells : NULL;
	/* Not a constant of ours, since the scan may outlive this copy of the library. */
	nothing = (u64 *)&p->offsets[2 * count];
	for (size_t i = 0; p->cells && i < SHORT; i++)
		p->tags[i] = i < count ? (u64 *)&s->store.user_cells[indices[i]].tag : nothing;
	return p;
}

void snapmod_unprepare(struct snapmod_prepared *p)
{
	free(p);
}
