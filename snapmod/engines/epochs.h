/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The engine of the epochs algorithm. protocol/epochs_row.h has its terms. */
#ifndef SNAPMOD_ENGINES_EPOCHS_H
#define SNAPMOD_ENGINES_EPOCHS_H

#include <snapmod/protocol/epochs_row.h>

#include "owners.h"
#include "percpu.h"
#include "slot.h"
#include "stock.h"

/* Turns after which kernel code gives up on an object that user space may write. */
#define SNAPMOD_MOST_TURNS	64

/* Who has the one row of registers or records. */
enum snapmod_tenant { SNAPMOD_VACANT, SNAPMOD_BORROWED, SNAPMOD_OWNED };

/* Buffers of cuts: see epochs_cuts.c. */
struct snapmod_cuts {
	u64 **buffers;
	u32 *spares;		/* the buffer that each lane, and last the reserve, is to fill */
	u32 reserve;		/* its place in that array */
	unsigned long reserve_taken;
};

/* The pages that user rows may count on: see epochs_rows.c. */
struct snapmod_promise {
	struct mutex lock;	/* for the rest */
	u32 rows;
	size_t bytes;		/* for each */
};

struct snapmod_epochs {
	struct snapmod_table table;
	struct snapmod_epoch_store store;
	bool solo;		/* it has one row */
	struct snapmod_slots slots;
	struct snapmod_cuts cuts;

	/* Writers and claims change these, so they keep off the lines that every call reads. */
	u32 tenant ____cacheline_aligned;
	bool owner_is_busy;	/* a writer handle of kernel code is in an update */
	struct snapmod_owners owners;
	struct snapmod_promise promise;
};

static inline struct snapmod_epochs *snapmod_epochs_of(struct snapmod_table *table)
{
	return container_of(table, struct snapmod_epochs, table);
}

/* Whether user space may write its rows. */
static inline bool snapmod_rows_untrusted(const struct snapmod_epochs *e)
{
	return !e->table.percpu && READ_ONCE(e->table.untrusted);
}

/* epochs_update.c, by kind. */
extern const struct snapmod_ops snapmod_epochs_ops[], snapmod_epochs_removable_ops[];

/* epochs_clear.c */
int snapmod_epochs_await_writers(struct snapmod_table *table);
int snapmod_epochs_clear(struct snapmod_table *table, u32 index);

/* epochs_rows.c */
int snapmod_epochs_init_user_rows(struct snapmod_epochs *e);
int snapmod_epochs_provide(struct snapmod_table *table, u32 components);
int snapmod_epochs_claim_row(struct snapmod_table *table, u64 key);
int snapmod_epochs_open_writer(struct snapmod_table *table);
void snapmod_epochs_close_writer(struct snapmod_table *table, u32 row);
void *snapmod_epochs_page(struct snapmod_table *table, u32 row, size_t offset, bool make);
void snapmod_epochs_free_user_rows(struct snapmod_epochs *e);

/* epochs_scan.c */
int snapmod_epochs_scan(struct snapmod_table *table, struct snapmod_selection sel, u64 *view,
			unsigned int how);
int snapmod_epochs_scan_in_lane(struct snapmod_table *table, int lane,
				struct snapmod_selection sel, u64 **view);
int snapmod_percpu_scan(struct snapmod_table *table, struct snapmod_selection sel, u64 *view,
			unsigned int how);

/* epochs_cuts.c */
int snapmod_cuts_init(struct snapmod_epochs *e, u32 lanes);
int snapmod_cuts_prepare(struct snapmod_epochs *e, int lane);
struct snapmod_stock snapmod_cuts_stock(struct snapmod_epochs *e);
void snapmod_cuts_destroy(struct snapmod_epochs *e);
int snapmod_cuts_settle(struct snapmod_epochs *e, int lane, u64 epoch, const u64 **cuts);

#endif
