// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Clearing a removed series' component, where users have rows. protocol/removable.h has the terms.
 *
 * Only its writer may change a row. So the cleaner has a row of its own, the last of the kernel's,
 * and adds the opposite of the component's sum there.
 */
#include <snapmod/protocol/epochs_read.h>
#include <snapmod/protocol/epochs_write.h>

#include "epochs.h"
#include "rows.h"

int snapmod_epochs_await_writers(struct snapmod_table *table)
{
	/* Pairs with snapmod_check_marked(): we see a writer's mark, or it sees the removal. */
	return snapmod_barrier_everywhere();
}

/* Whether somebody may yet commit a change to it. A dead writer's will be undone. */
static bool is_being_changed(struct snapmod_epochs *e, u32 index)
{
	const struct snapmod_epoch_store *store = &e->store;
	struct snapmod_active_cursor cursor = {};
	u32 row;

	while (snapmod_active_next(&store->used, &cursor, &row)) {
		struct snapmod_row_map map = snapmod_map_row(store, row);
		const u64 *share = snapmod_row_address(map, snapmod_share_offset(map, index));

		/* Not by the version, which a takeover leaves odd. */
		if (!(snapmod_tag(map, share) & 1))
			continue;
		if (row < store->whole_rows ||
		    !snapmod_owner_is_gone(&e->owners, row - store->whole_rows))
			return true;
	}
	return false;
}

static int add_opposite(struct snapmod_epochs *e, u32 index, u64 *words)
{
	u32 word, row = e->store.whole_rows - 1;
	struct snapmod_writing w = { .store = &e->store, .words = e->store.words };

	if (snapmod_row_allocate(&e->table, row))
		return -ENOMEM;
	/* Pairs with the CAS in advance(), as any row's joining does. */
	snapmod_active_join(&e->store.used, row);
	w.row = e->store.rows[row];
	for (word = 0; word < w.words; word++)
		words[word] = -words[word];
	return snapmod_write_words(w, index, false, words);
}

int snapmod_epochs_clear(struct snapmod_table *table, u32 index)
{
	struct snapmod_epochs *e = snapmod_epochs_of(table);
	size_t bytes = e->store.words * sizeof(u64);
	u64 *words;
	int err;

	if (is_being_changed(e, index))
		return -EBUSY;
	words = snapmod_loan(bytes);
	if (!words)
		return -ENOMEM;
	/* A plain sum might have half of a dead writer's update, or miss a live one's stores. */
	err = snapmod_epochs_scan(table, snapmod_select(&index, 0, 1), words, SNAPMOD_SLEEPING);
	if (!err && memchr_inv(words, 0, bytes))
		err = add_opposite(e, index, words);
	snapmod_repay(words, bytes);
	return err;
}
