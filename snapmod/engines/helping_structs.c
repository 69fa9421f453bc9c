// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Making a table of structs, and taking over its rows. protocol/helping_struct.h has the terms.
 * The mapping is layout 5:
 *
 *	marks | cells | buffers | user rows, the lanes' rows
 *
 * There is a buffer for each struct and for each row. User space can write all but the marks,
 * so each ticket and each index is bounded before use.
 */
#include <snapmod/protocol/helping_struct.h>

#include "helping.h"

static_assert(SNAPMOD_TICKET_STEP >= 2ULL * SNAPMOD_MAX_COMPONENTS,
	      "a ticket can name every buffer");

static struct snapmod_struct_row *rows_of(const struct snapmod_helping *h)
{
	return h->table.areas[SNAPMOD_REGION_STRUCT_ROWS].memory;
}

static u32 row_count(const struct snapmod_helping *h)
{
	return h->table.config.max_rows + snapmod_lanes();
}

static bool round_of_structs(const struct snapmod_store *store, struct snapmod_selection sel,
			     u64 *view, const struct snapmod_watch *watch)
{
	const struct snapmod_helping *h = container_of(store, struct snapmod_helping, store);

	return snapmod_by_size(store->words, snapmod_record_round, h->records, sel, view, watch);
}

static struct snapmod_area *place(struct snapmod_table *table, u32 region, size_t bytes)
{
	struct snapmod_area *area = snapmod_table_place(table, region, bytes);

	area->writable = true;
	return area;
}

int snapmod_structs_init(struct snapmod_helping *h)
{
	struct snapmod_table *table = &h->table;
	u32 i, count = table->config.components, words = table->config.words;
	size_t bytes = sizeof(u64) * snapmod_stride(words) * (count + row_count(h));
	struct snapmod_area *cells, *buffers;

	table->ops = &snapmod_struct_ops;
	table->layout = SNAPMOD_LAYOUT_V5;
	h->round = round_of_structs;
	cells = place(table, SNAPMOD_REGION_CELLS, count * sizeof(struct snapmod_cell));
	buffers = place(table, SNAPMOD_REGION_BUFFERS, bytes);
	place(table, SNAPMOD_REGION_STRUCT_ROWS, row_count(h) * sizeof(struct snapmod_struct_row));
	if (snapmod_table_allocate_block(table))
		return -ENOMEM;
	h->records = snapmod_structs_at(cells->memory, buffers->memory, bytes, words);
	h->lane_rows = rows_of(h) + table->config.max_rows;

	for (i = 0; i < count + row_count(h); i++) {
		*snapmod_stamp(h->records, i, words) = i;
		if (i < count)
			h->records.cells[i].value = i;
		else
			rows_of(h)[i - count].spare = i;
		if (!(i % 4096))
			cond_resched();
	}
	return snapmod_owners_init(&h->owners, &table->account, table->config.max_rows);
}

static bool is_in_cell(const struct snapmod_helping *h, u32 index, u64 ticket)
{
	index = array_index_nospec(index, h->table.config.components);
	/* Pairs with the CAS that displaced the ticket: its writer's intent is there by then. */
	return smp_load_acquire(&h->records.cells[index].value) == ticket;
}

/* By any row at all, since one may be claimed as we look. */
static bool is_intended(const struct snapmod_helping *h, u64 ticket)
{
	u32 row;

	for (row = 0; row < row_count(h); row++) {
		/* Pairs with the release in snapmod_intend(): the stamp is there by then. */
		if (smp_load_acquire(&rows_of(h)[row].intent) == ticket)
			return true;
	}
	return false;
}

static bool is_restamped(const struct snapmod_helping *h, u64 ticket)
{
	return READ_ONCE(*snapmod_stamp(h->records, ticket, h->table.config.words)) != ticket;
}

/*
 * By a row's new writer. If the last one's spare went into a cell, the row has yet to keep the
 * buffer that it displaced. The evidence of that only ever moves on:
 *
 *	the cell has the ticket --> a row intends to displace it --> its buffer has a new stamp
 *
 * Whoever displaces a ticket stores its intent before its CAS, and stamps the buffer before its
 * next intent. So loads in this order cannot miss it. A ticket is used once, so an old intent
 * proves nothing false.
 */
void snapmod_structs_inherit(struct snapmod_helping *h, u32 number)
{
	struct snapmod_struct_row *row = &rows_of(h)[number];
	u64 spare = READ_ONCE(row->spare);
	u32 index = READ_ONCE(row->index);

	if (is_in_cell(h, index, spare) || is_intended(h, spare) || is_restamped(h, spare))
		snapmod_keep(h->records, row, READ_ONCE(row->intent), h->table.config.words);
}

int snapmod_structs_claim_row(struct snapmod_table *table, u64 key)
{
	struct snapmod_helping *h = snapmod_helping_of(table);
	int row = snapmod_owners_claim(&h->owners, key);

	if (row >= 0)
		snapmod_structs_inherit(h, row);
	return row;
}
