// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The epochs algorithm's user rows: claiming one, its pages, and giving it up.
 * protocol/epochs_row.h, rows.h and owners.h have the other terms.
 *
 * promise	To reserve pages against the cap: see memory.h.
 * present	Of a page: it has been made. One that is not reads as zeroes.
 *
 *	the kernel's table	| page | NULL | page | NULL | ...
 *	the library's bits	|  1   |  0   |  1   |  0   | ...
 *
 * A page is put in the table, then gets its bit, and only then is mapped for its
 * writer. So a reader that finds either one missing has missed no store.
 *
 * A page is made at its writer's first touch, and charged to that one's cgroup. A fault has
 * no errno, so the pages are promised beforehand, by a call that can be refused. A metric
 * promises each row the pages of the series that exist, and any other counter the whole row.
 * A page that was not promised is made all the same, even past the cap.
 */
#include <snapmod/protocol/epochs_write.h>

#include "epochs.h"
#include "rows.h"

static size_t row_pages(const struct snapmod_epochs *e)
{
	return e->table.row_size >> PAGE_SHIFT;
}

/* The pages of a row's head, and of its first shares and their saved copies. */
static size_t bytes_for(const struct snapmod_epochs *e, u32 components)
{
	size_t shares = snapmod_share_offset(snapmod_whole_row(NULL, e->store.words), components);
	size_t distance = e->store.saved_distance * sizeof(u64);
	size_t copies = (sizeof(struct snapmod_epoch_row) + distance) & ~(PAGE_SIZE - 1);

	return PAGE_ALIGN(shares) + PAGE_ALIGN(shares + distance) - max(copies, PAGE_ALIGN(shares));
}

/* Where faults are out of sight, a page counts as held from its promise. */
static int promise(struct snapmod_epochs *e, size_t bytes)
{
	return SNAPMOD_HAS_FAULTS ? snapmod_reserve(&e->table.account, bytes) :
				    snapmod_charge(&e->table.account, bytes);
}

static int promise_row(struct snapmod_epochs *e)
{
	int err;

	mutex_lock(&e->promise.lock);
	err = promise(e, e->promise.bytes);
	e->promise.rows += !err;
	mutex_unlock(&e->promise.lock);
	return err;
}

int snapmod_epochs_provide(struct snapmod_table *table, u32 components)
{
	struct snapmod_epochs *e = snapmod_epochs_of(table);
	size_t bytes, more;
	int err = 0;

	mutex_lock(&e->promise.lock);
	bytes = max(bytes_for(e, components), e->promise.bytes);
	more = e->promise.rows * (bytes - e->promise.bytes);
	/* Updates have no other way to a series, so it is not refused for what is only reserved. */
	if (more && promise(e, more))
		err = snapmod_memory_check(&table->account, more);
	if (!err)
		e->promise.bytes = bytes;
	mutex_unlock(&e->promise.lock);
	return err;
}

int snapmod_epochs_init_user_rows(struct snapmod_epochs *e)
{
	struct snapmod_table *table = &e->table;
	u32 rows = table->config.max_rows;

	mutex_init(&e->promise.lock);
	e->promise.bytes = bytes_for(e, table->is_metric ? 0 : table->config.components);
	e->store.pages = snapmod_allocate(&table->account, rows * sizeof(*e->store.pages));
	return e->store.pages ? snapmod_owners_init(&e->owners, &table->account, rows) : -ENOMEM;
}

/* Returns NULL if there is no memory. May sleep. */
static void *make_page(struct snapmod_epochs *e, u32 row, void **pages, size_t number)
{
	u64 *present = e->table.areas[SNAPMOD_REGION_PRESENT].memory;
	size_t user_row = row - e->store.whole_rows;
	void *page = READ_ONCE(pages[number]);

	if (!page) {
		page = snapmod_sparse_page(e->table.rows[row], number);
		if (!page)
			return NULL;
		/* Pairs with the address dependency in snapmod_row_address(): it is zeroed. */
		if (cmpxchg(&pages[number], NULL, page))
			snapmod_sparse_drop(page);
		else if (SNAPMOD_HAS_FAULTS)
			snapmod_use_reserved(&e->table.account, PAGE_SIZE);
	}
	/*
	 * Pairs with each reader's barrier after a load from the row: a reader that takes
	 * the page for absent has missed no store. The loser of a race must see to that too.
	 */
	test_and_set_bit(number, (unsigned long *)&present[user_row * e->store.present_words]);
	return READ_ONCE(pages[number]);
}

/* The address of @offset in @row; or NULL if its page does not exist, and is not to be made. */
void *snapmod_epochs_page(struct snapmod_table *table, u32 row, size_t offset, bool make)
{
	struct snapmod_epochs *e = snapmod_epochs_of(table);
	void **pages, *page;

	if (row < e->store.whole_rows)
		return snapmod_row_page(table, row, offset, make);
	if (!snapmod_active_has(&e->store.used, row))
		return NULL;
	pages = e->store.pages[row - e->store.whole_rows];
	if (!make)
		return snapmod_row_address(snapmod_map_row(&e->store, row), offset);
	page = make_page(e, row, pages, offset >> PAGE_SHIFT);
	return page ? page + offset % PAGE_SIZE : ERR_PTR(-ENOMEM);
}

/* The caller owns @row. After a failure, its next owner does the rest. */
static int make_row(struct snapmod_epochs *e, u32 row)
{
	void ***pages = &e->store.pages[row - e->store.whole_rows];
	struct snapmod_table *table = &e->table;
	size_t i, at_once = SNAPMOD_HAS_FAULTS ? 1 : row_pages(e);

	if (!*pages) {
		size_t bytes = row_pages(e) * sizeof(**pages);
		void **made = snapmod_allocate(&table->account, bytes);

		if (!made)
			return -ENOMEM;
		if (promise_row(e)) {
			snapmod_free(&table->account, made, bytes);
			return -ENOMEM;
		}
		*pages = made;
	}
	if (!table->rows[row])
		WRITE_ONCE(table->rows[row], snapmod_sparse_new(table->row_size));
	for (i = 0; i < at_once; i++)
		if (!table->rows[row] || !make_page(e, row, *pages, i))
			return -ENOMEM;
	return 0;
}

static void take_over(struct snapmod_epochs *e, u32 row)
{
	snapmod_take_over(snapmod_map_row(&e->store, row), &e->table.config);
}

/* Make a user row ready for the caller, who is now its only writer. */
static int open_user_row(struct snapmod_epochs *e, u32 row)
{
	if (!snapmod_active_has(&e->store.used, row) && make_row(e, row))
		return -ENOMEM;
	take_over(e, row);
	/* Pairs with the CAS in advance(): a scan finds the row, or its writer finds the epoch. */
	snapmod_active_join(&e->store.used, row);
	return 0;
}

int snapmod_epochs_claim_row(struct snapmod_table *table, u64 key)
{
	struct snapmod_epochs *e = snapmod_epochs_of(table);
	int user_row = snapmod_owners_claim(&e->owners, key);

	if (user_row < 0)
		return user_row;
	return open_user_row(e, e->store.whole_rows + user_row) ? -ENOMEM : user_row;
}

/* Returns the row that is the caller's until it closes it, or -EBUSY, -ENOSPC or -ENOMEM. */
int snapmod_epochs_open_writer(struct snapmod_table *table)
{
	struct snapmod_epochs *e = snapmod_epochs_of(table);
	int user_row;

	if (e->solo) {
		/* Pairs with the releases in leave() and snapmod_epochs_close_writer(). */
		if (cmpxchg(&e->tenant, SNAPMOD_VACANT, SNAPMOD_OWNED) != SNAPMOD_VACANT)
			return -EBUSY;
		return 0;
	}
	user_row = snapmod_owners_hold(&e->owners);
	if (user_row < 0)
		return user_row;
	if (open_user_row(e, e->store.whole_rows + user_row)) {
		snapmod_owners_release(&e->owners, user_row);
		return -ENOMEM;
	}
	return e->store.whole_rows + user_row;
}

/* Its writer can no longer reach it, and may have died in an update. */
void snapmod_epochs_close_writer(struct snapmod_table *table, u32 row)
{
	struct snapmod_epochs *e = snapmod_epochs_of(table);

	take_over(e, row);
	if (e->solo)
		/* Pairs with the CASes in take_row() and snapmod_epochs_open_writer(). */
		smp_store_release(&e->tenant, SNAPMOD_VACANT);
	else
		snapmod_owners_release(&e->owners, row - e->store.whole_rows);
}

void snapmod_epochs_free_user_rows(struct snapmod_epochs *e)
{
	struct snapmod_table *table = &e->table;
	u32 user_row;
	size_t i;

	for (user_row = 0; e->store.pages && user_row < table->config.max_rows; user_row++) {
		void **row = &table->rows[e->store.whole_rows + user_row];
		void **pages = e->store.pages[user_row];

		for (i = 0; pages && i < row_pages(e); i++) {
			if (pages[i])
				snapmod_sparse_drop(pages[i]);
			cond_resched();
		}
		kvfree(pages);
		if (*row)
			snapmod_sparse_free(*row, table->row_size);
		*row = NULL;
	}
	kvfree(e->store.pages);
}
