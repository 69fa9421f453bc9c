/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Records. A record's cell is a register that holds the number of a buffer.
 *
 * A writer fills its spare buffer, sets the cell to that, and keeps the one that
 * it displaced. A reader may still be in that buffer when it is filled again, but
 * the cell's tag has changed by then, so its round is not clean.
 *
 * Only the kernel writes these cells and buffers.
 */
#ifndef SNAPMOD_CORE_RECORD_H
#define SNAPMOD_CORE_RECORD_H

#include "cell.h"

/* Returns as snapmod_cell_update() does. */
static inline int snapmod_record_set(struct snapmod_cell *cell, u64 *buffers, u32 words,
				     u64 *spare, const u64 *values)
{
	struct snapmod_update update = { .op = SNAPMOD_OP_SET, .value = *spare };
	int changed;
	u32 word;

	for (word = 0; word < words; word++)
		WRITE_ONCE(buffers[*spare * words + word], values[word]);
	changed = snapmod_cell_update(cell, &update);
	if (changed > 0)
		*spare = update.old;
	return changed;
}

static inline bool snapmod_record_round(const struct snapmod_cell *cells, const u64 *buffers,
					u32 words, struct snapmod_selection sel, u64 *view)
{
	u64 sum = 0;
	u32 i, word;

	for (i = 0; i < sel.count; i++) {
		const struct snapmod_cell *cell = &cells[snapmod_selected(sel, i)];
		const u64 *buffer;

		/* Pairs with the CAS in snapmod_cell_update(): the buffer is full by then. */
		sum += smp_load_acquire(&cell->tag);
		buffer = &buffers[READ_ONCE(cell->value) * words];
		for (word = 0; word < words; word++)
			*view++ = READ_ONCE(buffer[word]);
	}
	return snapmod_tags_add_up(cells, sel, sum);
}

#endif
