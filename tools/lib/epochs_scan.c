// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Scans in layout 2, the epochs algorithm's mapping. snapmod/protocol/epochs_row.h has its
 * terms, and epochs_read.h the rounds. Each scan here returns false if the kernel is to
 * take over.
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

#include "private.h"

/* Rescans between two loads of a position that moves, since each of those misses the cache. */
#define BUSY_SCANS	64
/* Rescans left to the kernel after a long one fails, which costs more than a system call. */
#define SKIPPED_SCANS	8

static bool scan_rows(const struct snapmod_epoch_store *store, struct snapmod_selection sel,
		      u64 *view)
{
	snapmod_before_rounds();
	for (int rounds = 0; rounds < SNAPMOD_QUICK_ROUNDS; rounds++)
		if (likely(snapmod_epoch_round(store, sel, view, NULL)))
			return true;
	return false;
}

static __always_inline bool scan_solo(struct snapmod_epoch_row *row, u32 words,
				      struct snapmod_selection sel, u64 *view, u64 *position)
{
	/* A short scan is cheap to try again, compared with entering the kernel. */
	bool patient = PORT_COST_OF_HELP > 0 && sel.count <= SNAPMOD_SOLO_STRETCH;
	u32 rounds = patient ? 16 : SNAPMOD_QUICK_ROUNDS;

	do {
		if (likely(snapmod_solo_round(row, words, sel, view, position)))
			return true;
	} while (--rounds);
	return false;
}

static bool scan_registers(const struct snapmod_epoch_store *store, struct snapmod_selection sel,
			   u64 *view)
{
	u64 position;

	/* The same call twice, so that neither copy of its loops asks which kind @sel is. */
	if (sel.indices)
		return scan_solo(store->rows[0], 1, sel, view, &position);
	return scan_solo(store->rows[0], 1, snapmod_select(NULL, sel.first, sel.count), view,
			 &position);
}

static bool scan_records_of_4(const struct snapmod_epoch_store *store, struct snapmod_selection sel,
			      u64 *view)
{
	u64 position;

	return scan_solo(store->rows[0], 4, sel, view, &position);
}

static bool scan_records(const struct snapmod_epoch_store *store, struct snapmod_selection sel,
			 u64 *view)
{
	u64 position;

	return scan_solo(store->rows[0], store->words, sel, view, &position);
}

void libsnapmod_choose_scan(struct snapmod *s)
{
	if (snapmod_is_counter(&s->config))
		s->epochs.scan = scan_rows;
	else if (s->config.words == 1)
		s->epochs.scan = scan_registers;
	else
		s->epochs.scan = s->config.words == 4 ? scan_records_of_4 : scan_records;
	s->scans_epochs = true;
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
static __always_inline bool rescan(struct epochs_prepared *p, u32 words,
				   struct snapmod_selection sel)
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
	p->kept = scan_solo(p->row, words, sel, p->view, &p->position);
	if (!p->kept && sel.count > SNAPMOD_SOLO_STRETCH)
		p->skips = SKIPPED_SCANS;
	return p->kept;
}

/* Returns whether @p's view is now a snapshot. */
bool libsnapmod_epochs_rescan(struct epochs_prepared *p, u32 words, struct snapmod_selection sel)
{
	return words == 1 ? rescan(p, 1, sel) : rescan(p, words, sel);
}
