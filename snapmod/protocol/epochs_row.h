/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * The epochs algorithm. A writer never runs a scan: it helps by keeping what it
 * is about to overwrite, and scanners help each other. This file has the terms
 * and the memory, epochs_write.h the updates, and epochs_read.h the scans.
 *
 * row		One writer's part of an object. A counter has many, and is their
 *		sum. Registers and records have one.
 * used set	The rows that may hold anything but zeroes. None ever leaves it.
 * position	How many updates a row has committed. Storing it is the commit.
 * share	A row's part of one component: a version, and the words.
 * version	2p - 1 from when update p begins to change a share. Where there are
 *		many rows, it becomes 2p after the commit.
 * log		The old values of what one update changes. With it a reader gets past
 *		a writer that was stopped or killed.
 * epoch	A number that a scan advances, and takes effect by advancing.
 * ack		A writer's note of a new epoch, and of its position at that time.
 * saved copy	A share as it was at the ack. A writer makes it before its first
 *		change of that share in each epoch.
 * cut		For each row, the position that the scans of one epoch read it at. It
 *		is void if the row can no longer be read as it was there.
 * settled	Of an epoch: its cuts are agreed.
 * straddler	An update that loaded the old epoch, and had not committed when that
 *		advanced. Its row's cut says whether it is in or out. One that is out
 *		is undone by its log, which the ack keeps from being used again.
 *
 *			   epoch advances      cuts agreed
 *	scanner	-----------------|------------------|------ reads at the cuts ---->
 *	writer	[update 7]  [update 8: straddles]  [ack, save, update 9]  [update 10]
 *
 * A row, in which each line is written only by the row's writer:
 *
 *	0	position, begun, acked, acked_at	the line that readers load most
 *	128	log 0
 *	4288	log 1
 *	8448	a share for each component, and then a saved copy of each
 *
 * A log has its update's number, and then runs. A run is a word that names some
 * neighbouring words of one share, followed by their old values.
 *
 * A per-CPU row is packed: its head has only those four words, its logs are as short as the
 * object allows, and its shares lie apart. engines/percpu.h draws it.
 *
 * A user row's pages exist only once its writer has touched them, and one that
 * does not exist is all zero. User space may write any row but a lane's, so all
 * that is read from one is bounded before use.
 */
#ifndef SNAPMOD_PROTOCOL_EPOCHS_ROW_H
#define SNAPMOD_PROTOCOL_EPOCHS_ROW_H

#include "active_set.h"

static_assert(SNAPMOD_LOG_WORDS == 2 * SNAPMOD_MAX_BATCH, "a log holds the largest batch");
static_assert(offsetof(struct snapmod_epoch_row, shares) == 8448, "a row is as drawn above");

/* What an object's writers and readers share. The kernel and each handle fill in their own. */
struct snapmod_epoch_store {
	struct snapmod_epoch_state *state;
	u32 words;
	u32 page_shift;
	size_t saved_distance;		/* in words, from a share to its saved copy */

	struct snapmod_active_set used;
	struct snapmod_epoch_row **rows;
	u32 whole_rows;			/* these come first, and have all their pages */
	/* For the others, the library has a bit for each page, and the kernel its address. */
	u32 present_words;
	const u64 *present;
	void ***pages;
};

/*
 * The one description of a row. Writers and readers ask it for the offset of a log or a share,
 * and for the address of an offset. It goes by value, so what is constant in it costs nothing.
 */
struct snapmod_row_map {
	void *base;
	u32 words;		/* in a component */
	u32 log_words;		/* in a log's runs */
	/* With neither of the next two, the row is whole: all of it is at @base. */
	u32 page_shift;
	const u64 *present;
	void **pages;
	bool packed;
};

static inline size_t snapmod_saved_distance(const struct snapmod_config *config)
{
	return (size_t)config->components * (1 + config->words);
}

static inline size_t snapmod_epoch_row_bytes(const struct snapmod_config *config)
{
	return sizeof(struct snapmod_epoch_row) + 2 * snapmod_saved_distance(config) * sizeof(u64);
}

static __always_inline struct snapmod_row_map snapmod_whole_row(void *base, u32 words)
{
	return (struct snapmod_row_map){ base, words, SNAPMOD_LOG_WORDS };
}

/* Its logs hold an add of pairs, and a batch of as many changes or of 8. */
static __always_inline struct snapmod_row_map snapmod_packed_row(void *base, u32 words)
{
	return (struct snapmod_row_map){ base, words, 2 * (words > 8 ? words : 8), .packed = true };
}

static __always_inline struct snapmod_row_map
snapmod_map_row_at(const struct snapmod_epoch_store *store, u32 row, void *base)
{
	struct snapmod_row_map map = snapmod_whole_row(base, store->words);

	map.page_shift = store->page_shift;
	if (row < store->whole_rows)
		return map;
	row -= store->whole_rows;
	if (store->pages)
		map.pages = store->pages[row];
	else
		map.present = &store->present[(size_t)row * store->present_words];
	return map;
}

/* For a row that has been seen in the used set. */
static __always_inline struct snapmod_row_map
snapmod_map_row(const struct snapmod_epoch_store *store, u32 row)
{
	return snapmod_map_row_at(store, row, store->rows[row]);
}

/* The same, or false: the library maps rows as it meets them, and may not have this one yet. */
static __always_inline bool snapmod_find_row(const struct snapmod_epoch_store *store, u32 row,
					     struct snapmod_row_map *map)
{
	*map = snapmod_map_row_at(store, row, READ_ONCE(store->rows[row]));
	return map->base;
}

static __always_inline size_t snapmod_log_offset(struct snapmod_row_map map, u32 log)
{
	if (map.packed)
		return offsetof(struct snapmod_epoch_row, reserved) +
		       log * (1 + map.log_words) * sizeof(u64);
	return offsetof(struct snapmod_epoch_row, logs) + log * sizeof(struct snapmod_undo_log);
}

/* Of a share's version, in a row that is not packed. Its words follow that. */
static __always_inline size_t snapmod_share_offset(struct snapmod_row_map map, u32 index)
{
	return snapmod_log_offset(map, 2) + (size_t)index * (1 + map.words) * sizeof(u64);
}

/* NULL while its page does not exist. That answer is as good as a load of zero, and no better. */
static __always_inline u64 *snapmod_row_address(struct snapmod_row_map map, size_t offset)
{
	size_t page = offset >> map.page_shift;
	void *start;

	if (map.pages) {
		start = READ_ONCE(map.pages[page]);
		return start ? start + (offset - (page << map.page_shift)) : NULL;
	}
	if (map.present && !(READ_ONCE(map.present[page / 64]) >> page % 64 & 1))
		return NULL;
	return map.base + offset;
}

/* For a whole row. */
static __always_inline u64 *snapmod_epoch_share(struct snapmod_epoch_row *row, u32 words, u32 index)
{
	return (void *)row + snapmod_share_offset(snapmod_whole_row(row, words), index);
}

static __always_inline bool snapmod_same_page(struct snapmod_row_map map, size_t a, size_t b)
{
	return !((a ^ b) >> map.page_shift);
}

/* The base that the row would have if it were whole, for the page of @offset alone; or NULL. */
static __always_inline void *snapmod_page_base(struct snapmod_row_map map, size_t offset)
{
	void *address = snapmod_row_address(map, offset);

	return address ? address - offset : NULL;
}

static __always_inline u64 snapmod_row_load(struct snapmod_row_map map, size_t offset)
{
	const u64 *word = snapmod_row_address(map, offset);

	return word ? READ_ONCE(*word) : 0;
}

/* The fields before the logs are in a row's first page, which always exists. */
static __always_inline struct snapmod_epoch_row *snapmod_row_head(struct snapmod_row_map map)
{
	return map.pages ? map.pages[0] : map.base;
}

static __always_inline u64 snapmod_run(u32 index, u64 word, u64 length, bool last)
{
	return index | word << SNAPMOD_RUN_WORD_SHIFT | length << SNAPMOD_RUN_LENGTH_SHIFT |
	       (u64)last << SNAPMOD_RUN_LAST_SHIFT;
}

/* A walk through a log, one old value at a time. */
struct snapmod_log_walk {
	size_t next, end;	/* offsets in the row */
	u32 left;		/* values in this run */
	bool last;
	/* Of the current value. The index is unchecked, and the word is within its component. */
	u32 index, word;
	size_t offset;
};

static inline struct snapmod_log_walk snapmod_log_walk(struct snapmod_row_map map, u32 log)
{
	size_t runs = snapmod_log_offset(map, log) + offsetof(struct snapmod_undo_log, runs);

	return (struct snapmod_log_walk){ .next = runs, runs + map.log_words * sizeof(u64) };
}

/* Returns false after the last value. */
static inline bool snapmod_log_next(struct snapmod_row_map map, struct snapmod_log_walk *walk)
{
	u32 word = walk->word + 1;

	if (!walk->left && !walk->last && walk->next < walk->end) {
		u64 run = snapmod_row_load(map, walk->next);

		walk->next += sizeof(u64);
		walk->index = run;
		word = (u16)(run >> SNAPMOD_RUN_WORD_SHIFT);
		walk->left = (u8)(run >> SNAPMOD_RUN_LENGTH_SHIFT);
		walk->last = run >> SNAPMOD_RUN_LAST_SHIFT;
	}
	if (!walk->left || walk->next == walk->end || word >= map.words)
		return false;
	walk->left--;
	walk->word = array_index_nospec(word, map.words);
	walk->offset = walk->next;
	walk->next += sizeof(u64);
	return true;
}

#endif
