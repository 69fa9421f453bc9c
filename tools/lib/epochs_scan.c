// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Scans in layout 2, the epochs algorithm's mapping. snapmod/protocol/epochs_row.h has its
 * terms, and epochs_read.h the rounds.
 *
 * solo	Said of a scan of registers or records, which have only one row.
 * rescan	A prepared solo scan. It keeps its view, with a position at which that was right.
 *
 *	the row is still at that position? ---- yes --> the kept view (in prepared.c)
 *	     | no, or it moved lately and we do not look
 *	     v
 *	no listed share is newer than that? --- yes --> the kept view
 *	     | no
 *	     v
 *	a solo round is clean? ---------------- yes --> a new kept view
 *	     | no
 *	     v
 *	the kernel
 */
#include <snapmod/protocol/epochs_read.h>

#include "route.h"

/* Rescans between two loads of a position that moves, since each of those misses the cache. */
#define BUSY_SCANS	64
/* Rescans left to the kernel after a long one fails, which costs more than a system call. */
#define SKIPPED_SCANS	8

static __always_inline bool quick_rounds(struct snapmod *s, struct snapmod_selection sel, u64 *view)
{
	snapmod_before_rounds();
	for (int rounds = 0; rounds < SNAPMOD_QUICK_ROUNDS; rounds++)
		if (likely(snapmod_epoch_round(&s->epochs.store, sel, view, NULL)))
			return true;
	return false;
}

/* A row that has no address spoils the rounds, and then they are worth running again. */
static int scan_rows(struct snapmod *s, const u32 *indices, u32 first, u32 count, u64 *view,
		     fallback_fn *otherwise)
{
	struct snapmod_selection sel = { indices, first, count };

	while (unlikely(!quick_rounds(s, sel, view)))
		if (libsnapmod_reach_used_rows(s) <= 0)
			return otherwise(s, sel, view);
	return 0;
}

/* How many solo rounds to try. A short one is cheap, compared with entering the kernel. */
static u32 solo_tries(struct snapmod_selection sel)
{
	bool patient = PORT_COST_OF_HELP > 0 && sel.count <= SNAPMOD_SOLO_STRETCH;

	return patient ? 16 : SNAPMOD_QUICK_ROUNDS;
}

static bool solo_rounds(struct snapmod_epoch_row *row, u32 words, struct snapmod_selection sel,
			u64 *view, u64 *position, u32 tries)
{
	while (tries--)
		if (likely(snapmod_solo_round(row, words, sel, view, position)))
			return true;
	return false;
}

static noinline int try_solo(struct snapmod *s, struct snapmod_selection sel, u64 *view,
			     fallback_fn *otherwise, u32 tries)
{
	u64 position;

	if (solo_rounds(s->epochs.store.rows[0], s->config.words, sel, view, &position, tries))
		return 0;
	return otherwise(s, sel, view);
}

static noinline int mend_solo(struct snapmod *s, struct snapmod_selection sel, u64 *view,
			      fallback_fn *otherwise, u64 position)
{
	if (snapmod_solo_check(s->epochs.store.rows[0], s->config.words, sel, view, position))
		return 0;
	return try_solo(s, sel, view, otherwise, solo_tries(sel) - 1);
}

/* A short scan's first round is in two parts, so that it calls nothing if no writer is at work. */
static __always_inline int scan_solo(struct snapmod *s, struct snapmod_selection sel, u64 *view,
				     fallback_fn *otherwise, u32 size)
{
	struct snapmod_epoch_row *row = s->epochs.store.rows[0];
	u64 position;

	if (unlikely(sel.count > SNAPMOD_SOLO_STRETCH))
		return try_solo(s, sel, view, otherwise, solo_tries(sel));
	position = snapmod_solo_start(row);
	if (likely(snapmod_solo_copy(row, words_at(s, size), sel, view, position)))
		return 0;
	return mend_solo(s, sel, view, otherwise, position);
}

#define DEFINE_SOLO(size)									\
static int scan_solo_##size(struct snapmod *s, const u32 *indices, u32 first, u32 count,	\
			    u64 *view, fallback_fn *otherwise)					\
{												\
	return scan_solo(s, snapmod_select(indices, first, count), view, otherwise, size);	\
}

DEFINE_SOLO(0)
DEFINE_SOLO(1)
DEFINE_SOLO(2)
DEFINE_SOLO(3)
DEFINE_SOLO(4)

scan_fn *libsnapmod_epochs_scan(const struct snapmod *s)
{
	static scan_fn * const solo[] = {
		scan_solo_0, scan_solo_1, scan_solo_2, scan_solo_3, scan_solo_4
	};

	return snapmod_is_counter(&s->config) ? scan_rows : solo[snapmod_own_size(s->config.words)];
}

static __always_inline bool any_is_newer(const struct epochs_prepared *p, u32 words,
					 struct snapmod_selection sel)
{
#pragma GCC unroll 8
	for (u32 i = 0; i < sel.count; i++)
		if (snapmod_is_newer(snapmod_epoch_share(p->row, words, sel.indices[i]),
				     p->position))
			return true;
	return false;
}

/*
 * A share that is no newer than the kept view has stood since before this call. If
 * that is true of all, the view was right when the call began.
 */
static __always_inline bool rescan(struct epochs_prepared *p, struct snapmod_selection sel,
				   u32 words)
{
	u64 position = p->position;

	if (p->skips) {
		p->skips--;
		return false;
	}
	if (p->busy) {
		p->busy--;
	} else {
		position = snapmod_position(p->row);
		p->busy = BUSY_SCANS;
	}
	if (p->kept && !any_is_newer(p, words, sel)) {
		p->position = position;
		return true;
	}
	p->kept = solo_rounds(p->row, words, sel, p->view, &p->position, solo_tries(sel));
	if (!p->kept && sel.count > SNAPMOD_SOLO_STRETCH)
		p->skips = SKIPPED_SCANS;
	return p->kept;
}

/* Returns whether @p's view is now a snapshot. */
bool libsnapmod_epochs_rescan(struct epochs_prepared *p, u32 words, struct snapmod_selection sel)
{
	return words == 1 ? rescan(p, sel, 1) : rescan(p, sel, words);
}
