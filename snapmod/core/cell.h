/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Registers, and rounds over them. The kernel and the library both run this.
 *
 * A cell's value and tag change together, by one CAS, and the tag only grows.
 * A round reads each tag and then its value, and then all the tags again. Equal
 * sums mean equal tags, so each value stood from its first read to the second:
 * all of them between the two passes. Such a round is clean.
 *
 * User space may write any cell. Nothing read from one is used as an index, and
 * no loop here depends on one for its end.
 */
#ifndef SNAPMOD_CORE_CELL_H
#define SNAPMOD_CORE_CELL_H

#include "selection.h"
#include "update.h"

/* Lost CASes after which an update reports back, so that its caller can give up. */
#define SNAPMOD_CAS_TRIES	16384

/*
 * Returns 1 if it changed the cell, and the caller must then look at the mark;
 * 0 if the update is complete with no change; or -ETIMEDOUT with nothing done.
 */
static __always_inline int snapmod_cell_update(struct snapmod_cell *cell,
					       struct snapmod_update *update)
{
	bool is_set = update->op == SNAPMOD_OP_SET;
	struct snapmod_cell old, new;
	u64 last_tag = 0;
	u32 lost;

	for (lost = 0; lost < SNAPMOD_CAS_TRIES; lost++) {
		/* Pairs with the CAS below: the value is no older than the tag. */
		old.tag = smp_load_acquire(&cell->tag);
		old.value = READ_ONCE(cell->value);
		update->old = old.value;

		/*
		 * Another set took effect during this call, so ours did just
		 * before it. That is not true of an add, which saw no such
		 * value, nor of the first loss, whose tag may predate the call.
		 */
		if (is_set && lost >= 2 && old.tag != last_tag && (old.tag & SNAPMOD_TAG_SET))
			return 0;
		if (update->op == SNAPMOD_OP_CMPXCHG && old.value != update->expected)
			return 0;

		new.value = update->value + (update->op == SNAPMOD_OP_ADD ? old.value : 0);
		new.tag = (old.tag & ~SNAPMOD_TAG_SET) + SNAPMOD_TAG_STEP + is_set;
		/*
		 * Fully ordered. Pairs with the barrier in open_request(): a
		 * round on that request sees this change, or we see its mark.
		 */
		if (likely(snapmod_cas128(cell, old, new)))
			return 1;

		last_tag = old.tag;
		/* Pairs with the winner's CAS: the next tag follows all our earlier stores. */
		smp_mb();
	}
	return -ETIMEDOUT;
}

/* The second pass of a round. */
static __always_inline bool snapmod_tags_add_up(const struct snapmod_cell *cells,
						struct snapmod_selection sel, u64 sum)
{
	u32 i;

	/* Pairs with the CAS in snapmod_cell_update(): a new value before means a new tag now. */
	smp_rmb();
#pragma GCC unroll 8
	for (i = 0; i < sel.count; i++)
		sum -= READ_ONCE(cells[snapmod_selected(sel, i)].tag);
	return !sum;
}

static __always_inline bool snapmod_register_round(const struct snapmod_cell *cells,
						   struct snapmod_selection sel, u64 *view)
{
	u64 sum = 0;
	u32 i;

#pragma GCC unroll 8
	for (i = 0; i < sel.count; i++) {
		const struct snapmod_cell *cell = &cells[snapmod_selected(sel, i)];

		/* Pairs with the CAS in snapmod_cell_update(): tag, then value. */
		sum += smp_load_acquire(&cell->tag);
		view[i] = READ_ONCE(cell->value);
	}
	return snapmod_tags_add_up(cells, sel, sum);
}

#endif
