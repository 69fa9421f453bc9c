/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Records. helping_cell.h has the other terms.
 *
 * buffer	Room for the words of one record. A record's cell is a register whose
 *	value is the number of a buffer.
 * spare	A buffer that no cell names. Each lane has one: see engines/lane.h.
 *
 *	before a set	cell ---> buffer 3: old words	spare ---> buffer 7
 *	after it	cell ---> buffer 7: new words	spare ---> buffer 3
 *
 * A writer fills its spare, sets the cell to that, and keeps the buffer that it
 * displaced. A reader may still be in that buffer when it is filled again, but the
 * cell's tag has changed by then, so its round is spoiled.
 *
 * Only the kernel writes the cells and buffers of plain records. Structs are records that
 * user space writes too. Their cells hold tickets, which helping_struct.h explains.
 */
#ifndef SNAPMOD_PROTOCOL_HELPING_RECORD_H
#define SNAPMOD_PROTOCOL_HELPING_RECORD_H

#include "helping_cell.h"

struct snapmod_records {
	struct snapmod_cell *cells;
	u64 *buffers;
	bool has_tickets;
	size_t bound;	/* no buffer starts at this word, or later */
	const u32 *numbers;	/* if not NULL, a store takes one of these for its index */
};

/* From one struct's buffer to the next, in words. */
static __always_inline u32 snapmod_stride(u32 words)
{
	return (words | (SNAPMOD_BUFFER_ALIGN / sizeof(u64) - 1)) + 1;
}

static __always_inline struct snapmod_records snapmod_structs_at(void *cells, void *buffers,
								 size_t buffers_bytes, u32 words)
{
	size_t last = buffers_bytes / sizeof(u64) - snapmod_stride(words);

	return (struct snapmod_records){ cells, buffers, true, last + 1 };
}

/* The buffer that a cell's value names. A ticket out of range gets the first. */
static __always_inline u64 *snapmod_buffer(struct snapmod_records records, u64 name, u32 words)
{
	size_t start = records.has_tickets ? name % SNAPMOD_TICKET_STEP * snapmod_stride(words) :
					     name * words;

	/* Plain records too, since the processor may take a table of structs for them. */
	return &records.buffers[array_index_nospec(start, records.bound)];
}

static __always_inline bool snapmod_record_round(struct snapmod_records records,
						 struct snapmod_selection sel, u64 *view,
						 const struct snapmod_watch *watch, u32 words)
{
	const struct snapmod_cell *cells = records.cells;
	u32 i = 0, end;
	u64 sum = 0;

	while (snapmod_next_stretch(watch, i, sel.count, &end)) {
		for (; i < end; i++) {
			const struct snapmod_cell *cell = &cells[snapmod_selected(sel, i)];
			const u64 *buffer;

			/* Pairs with the CAS in snapmod_cell_update(): the buffer is full. */
			sum += smp_load_acquire(&cell->tag);
			buffer = snapmod_buffer(records, READ_ONCE(cell->value), words);
			snapmod_repeat(words, *view++ = READ_ONCE(*buffer++));
		}
	}
	return i == sel.count && snapmod_tags_add_up(cells, sel, sum, watch);
}

#endif
