/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* What a handle has for an object of the epochs algorithm, whose mapping is layout 2. */
#ifndef LIBSNAPMOD_EPOCHS_H
#define LIBSNAPMOD_EPOCHS_H

#include <snapmod/protocol/epochs_row.h>
#include <snapmod/protocol/selection.h>

struct snapmod;

/* A forked child finds the state zeroed. */
enum writer_state { WRITER_FORKED, WRITER_READY, WRITER_BUSY };

struct epochs {
	/* The opener's route, which other copies call. */
	int (*set)(struct snapmod *s, u32 index, u64 value);
	int (*set_words)(struct snapmod *s, u32 index, const u64 *words, size_t count);
	int (*add_words)(struct snapmod *s, u32 index, const u64 *deltas, size_t count);
	int (*observe)(struct snapmod *s, u32 index, u64 value);
	int (*batch)(struct snapmod *s, const struct snapmod_change *changes, size_t count);
	bool (*scan)(const struct snapmod_epoch_store *store, struct snapmod_selection sel,
		     u64 *view);

	/* Of a writer handle. Any other has each thread's row, as with layout 1. */
	struct snapmod_epoch_row *row;
	enum writer_state *state;
	size_t row_size;

	struct snapmod_epoch_store store;
};

/* A prepared scan of one row keeps its view, and so need only see that this still holds. */
struct epochs_prepared {
	struct snapmod_epoch_row *row;
	u64 *view;
	size_t length;			/* of the view; 0 for any other scan */
	u64 position;			/* of the row, that the view is known to be right for */
	bool kept;
	u32 skips;			/* scans to leave to the kernel before it tries again */
	u32 busy;			/* scans to go before it looks at the position again */
};

__attribute__((__visibility__("hidden")))
bool libsnapmod_epochs_rescan(struct epochs_prepared *p, u32 words, struct snapmod_selection sel);

#endif
