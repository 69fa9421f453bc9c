/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Registers, and rounds over them. The kernel and the library both run this.
 *
 * cell	The 16 bytes of one register: its value and its tag. One CAS changes both.
 * tag	A number that grows with every change. Its low bit says whether the last
 *	change was a set.
 * round	Two passes over the scanned cells. It is clean if no tag changed between
 *	them, and otherwise spoiled.
 * view	The values that a round read.
 *
 *		    first pass                          second pass
 *	[tag a, value a] [tag b, value b]     |     [tag a] [tag b]
 *	 |----------- a does not change ------|------|
 *			  |-- b does not change -------------|
 *					      ^ the view's instant
 *
 * A round only adds the tags up. No tag ever falls, so equal sums mean equal tags.
 * Each value of a clean round therefore stood from its first pass to its second, and
 * all of them stood between the two passes.
 *
 * User space may write any cell. What is read from one is bounded before it serves as an
 * index, and no loop here depends on one for its end.
 */
#ifndef SNAPMOD_PROTOCOL_HELPING_CELL_H
#define SNAPMOD_PROTOCOL_HELPING_CELL_H

#include "removable.h"
#include "round.h"
#include "selection.h"

/* Lost CASes after which the kernel gives up on a cell that user space may write. */
#define SNAPMOD_CAS_TRIES	16384

/* A record's writer pauses so often after a lost CAS. Each pause counts as a try. */
#define SNAPMOD_PAUSES		16
#define SNAPMOD_PAUSED_TRIES	(SNAPMOD_CAS_TRIES / (1 + SNAPMOD_PAUSES))

/* The processor overlaps the cache misses of about so many cells without being told. */
#define SNAPMOD_CELLS_IN_FLIGHT	64

enum snapmod_op {
	SNAPMOD_OP_SET,
	SNAPMOD_OP_ADD,
	SNAPMOD_OP_CMPXCHG,
	SNAPMOD_OP_SET_HELD,	/* a set, but only with the expected token: see roster.h */
	SNAPMOD_OP_REPLACE,	/* a set that always changes the cell, and stands in for no other */
};

struct snapmod_update {
	enum snapmod_op op;
	u64 value;
	u64 expected;	/* the value for a cmpxchg, or the token */
	u64 old;	/* out: the value found */
	const u32 *numbers;	/* of a removable metric, or NULL */
	u32 number;
	const u64 *token;
	struct snapmod_struct_row *row;	/* of a record's writer: see helping_struct.h */
};

/* Lets the winner go on with the lines that it has. */
static inline void snapmod_pause(void)
{
	int i;

	for (i = 0; i < SNAPMOD_PAUSES; i++)
		cpu_relax();
}

static __always_inline void snapmod_intend(struct snapmod_struct_row *row, u64 displaced)
{
	/* Pairs with the acquire in is_intended(): the buffer of our last intent has its stamp. */
	smp_store_release(&row->intent, displaced);
}

static __always_inline u64 snapmod_next_tag(u64 tag, bool is_set)
{
	return (tag & ~SNAPMOD_TAG_SET) + SNAPMOD_TAG_STEP + is_set;
}

/*
 * Returns 1 if it changed the cell, and the caller must then look at the mark;
 * or 0 if the update is complete with no change. With nothing done, it returns -ENOENT
 * for another token, the error of a number that is not live, or -ETIMEDOUT, but that only if
 * @untrusted points to true.
 */
static __always_inline int snapmod_cell_update(struct snapmod_cell *cell,
					       struct snapmod_update *update,
					       const bool *untrusted)
{
	bool is_set = update->op == SNAPMOD_OP_SET || update->op == SNAPMOD_OP_SET_HELD;
	u32 lost, tries = update->row ? SNAPMOD_PAUSED_TRIES : SNAPMOD_CAS_TRIES;
	struct snapmod_cell old, new;
	u64 last_tag = 0;
	int err;

	/* Or the load fetches the line to share it, and the CAS must fetch it again. */
	prefetchw(cell);
	for (lost = 0; lost < tries || !untrusted || !READ_ONCE(*untrusted); lost++) {
		/* Pairs with the CAS below: the value and the token are no older than the tag. */
		old.tag = smp_load_acquire(&cell->tag);
		old.value = READ_ONCE(cell->value);
		update->old = old.value;
		if (update->op == SNAPMOD_OP_SET_HELD &&
		    unlikely(READ_ONCE(*update->token) != update->expected))
			return -ENOENT;
		if (update->numbers) {
			/* Pairs with the cleaner's CAS: after its value, we see the removal. */
			smp_rmb();
			err = snapmod_check_number(update->numbers, update->number);
			if (unlikely(err))
				return err;
		}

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
		new.tag = snapmod_next_tag(old.tag, is_set);
		if (update->row)
			snapmod_intend(update->row, old.value);
		/*
		 * Fully ordered. Pairs with the barrier in snapmod_request_open():
		 * a round on that request sees this change, or we see its mark.
		 */
		if (likely(snapmod_cas128(cell, old, new)))
			return 1;

		last_tag = old.tag;
		/* Pairs with the winner's CAS: the next tag follows all our earlier stores. */
		smp_mb();
		if (update->row) {
			snapmod_pause();
			prefetchw(cell);
		}
	}
	return -ETIMEDOUT;
}

/*
 * For a round on a request. Writers have just changed some of these cells, and they write no
 * more until the request closes, so both sides gain if the misses overlap.
 */
static __always_inline void snapmod_prefetch_cells(const struct snapmod_cell *cells,
						   struct snapmod_selection sel, u32 start, u32 end)
{
	u32 i;

	if (end - start <= SNAPMOD_CELLS_IN_FLIGHT)
		return;
#pragma GCC unroll 8
	for (i = start; i < end; i++)
		__builtin_prefetch(&cells[snapmod_selected(sel, i)]);
}

/* This and the next read from @start up to @end, and return the sum of the tags. */
static __always_inline u64 snapmod_read_cells(const struct snapmod_cell *cells,
					      struct snapmod_selection sel, u32 start, u32 end,
					      u64 *view)
{
	u64 sum = 0;
	u32 i;

#pragma GCC unroll 8
	for (i = start; i < end; i++) {
		const struct snapmod_cell *cell = &cells[snapmod_selected(sel, i)];

		/* Pairs with the CAS in snapmod_cell_update(): tag, then value. */
		sum += smp_load_acquire(&cell->tag);
		view[i] = READ_ONCE(cell->value);
	}
	return sum;
}

static __always_inline u64 snapmod_read_tags(const struct snapmod_cell *cells,
					     struct snapmod_selection sel, u32 start, u32 end)
{
	u64 sum = 0;
	u32 i;

#pragma GCC unroll 8
	for (i = start; i < end; i++)
		sum += READ_ONCE(cells[snapmod_selected(sel, i)].tag);
	return sum;
}

/* The second pass of a round. */
static __always_inline bool snapmod_tags_add_up(const struct snapmod_cell *cells,
						struct snapmod_selection sel, u64 sum,
						const struct snapmod_watch *watch)
{
	u32 i, end;

	/* Pairs with the CAS in snapmod_cell_update(): a new value before means a new tag now. */
	smp_rmb();
	if (!watch)
		return sum == snapmod_read_tags(cells, sel, 0, sel.count);
	for (i = 0; snapmod_next_stretch(watch, i, sel.count, &end); i = end)
		sum -= snapmod_read_tags(cells, sel, i, end);
	return i == sel.count && !sum;
}

static __always_inline bool snapmod_register_round(const struct snapmod_cell *cells,
						   struct snapmod_selection sel, u64 *view,
						   const struct snapmod_watch *watch)
{
	u32 i, end;
	u64 sum = 0;

	if (!watch) {
		sum = snapmod_read_cells(cells, sel, 0, sel.count, view);
		return snapmod_tags_add_up(cells, sel, sum, NULL);
	}
	for (i = 0; snapmod_next_stretch(watch, i, sel.count, &end); i = end) {
		if (watch->request)
			snapmod_prefetch_cells(cells, sel, i, end);
		sum += snapmod_read_cells(cells, sel, i, end, view);
	}
	return i == sel.count && snapmod_tags_add_up(cells, sel, sum, watch);
}

#endif
