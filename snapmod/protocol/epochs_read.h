/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Scans of the epochs algorithm; epochs_row.h has the terms. There are three ways:
 *
 * One row: the row at its position is a snapshot. Shares whose versions are no
 * newer than that are as they were then.
 *
 * Many rows: a round, as in helping_cell.h, with versions for tags. It must not fall between
 * the advance of an epoch and the agreement on its cuts. A straddler that the cuts
 * take in counts as done before the advance, so nobody may see it missing after.
 *
 * At the cuts, in the kernel: each share is read once, however busy its writer is.
 * Its version says which update changed it last, and so where its words at the cut are:
 *
 *	changed last by	| up to the cut | the straddler, cut + 1 | after the ack  |
 *	read from	| the share     | the share and the log  | the saved copy |
 *
 * A saved copy has a version too, and if that is the straddler's, the log undoes it. A
 * change by a second straddler cannot be undone, and makes the cut void.
 */
#ifndef SNAPMOD_PROTOCOL_EPOCHS_READ_H
#define SNAPMOD_PROTOCOL_EPOCHS_READ_H

#include "epochs_row.h"
#include "round.h"
#include "selection.h"

/* Components that a scan of one row reads before it looks whether that was in vain. */
#define SNAPMOD_SOLO_STRETCH	64
/* Shares that a round reads before it looks whether any writer is at work. */
#define SNAPMOD_ROUND_STRETCH	1024

static __always_inline u64 snapmod_position(const struct snapmod_epoch_row *head)
{
	/* Pairs with the releases in snapmod_commit() and snapmod_take_over(). */
	return smp_load_acquire(&head->position);
}

/* Whether the row has acked @epoch or a later one, and if so at which position. */
static __always_inline bool snapmod_acked_at(const struct snapmod_epoch_row *head, u64 epoch,
					     u64 *position)
{
	/* Pairs with the release in snapmod_begin(). */
	if (smp_load_acquire(&head->acked) < epoch)
		return false;
	*position = READ_ONCE(head->acked_at);
	return true;
}

static __always_inline u64 snapmod_epoch(const struct snapmod_epoch_store *store)
{
	return READ_ONCE(store->state->epoch);
}

static __always_inline u64 snapmod_settled(const struct snapmod_epoch_store *store)
{
	/* Pairs with the CAS in agree(): the cuts, and all that they take in, are there. */
	return smp_load_acquire(&store->state->settled);
}

/* Whether all of the share at @offset can be reached from the address of its version. */
static __always_inline bool snapmod_in_one_page(struct snapmod_row_map map, size_t offset)
{
	return snapmod_same_page(map, offset, offset + map.words * sizeof(u64));
}

/* Copy the words of the share at @offset to @out. */
static __always_inline void snapmod_load_words(struct snapmod_row_map map, size_t offset, u64 *out)
{
	u32 i;

#pragma GCC unroll 4
	for (i = 0; i < map.words; i++)
		out[i] = snapmod_row_load(map, offset + (1 + i) * sizeof(u64));
}

/*
 * Lay the log of update @number over the words of a share that it marked. False if that
 * log is gone, or lacks the share: so a forged row cannot have every share cost a walk.
 */
static inline bool snapmod_undo(struct snapmod_row_map map, u32 index, u64 number, u64 *out)
{
	u32 log = snapmod_row_load(map, snapmod_log_offset(map, 0)) != number;
	struct snapmod_log_walk walk = snapmod_log_walk(map, log);
	bool found = false;

	while (snapmod_log_next(map, &walk)) {
		if (walk.index != index)
			continue;
		out[walk.word] = snapmod_row_load(map, walk.offset);
		found = true;
	}
	/* Pairs with the barrier in snapmod_begin(): if a run was replaced, so is the number. */
	smp_rmb();
	return found && snapmod_row_load(map, snapmod_log_offset(map, log)) == number;
}

/* One row */

static __always_inline bool snapmod_is_newer(const u64 *share, u64 position)
{
	return READ_ONCE(*share) > 2 * position;
}

/* For a share that is newer than @position: put back its words, if only one update is. */
static inline bool snapmod_solo_mend(struct snapmod_epoch_row *row, u32 words, u32 index,
				     u64 position, u64 *out)
{
	if (snapmod_is_newer(snapmod_epoch_share(row, words, index), position + 1))
		return false;
	/* Pairs with the barrier in snapmod_before_marks(). */
	smp_rmb();
	return snapmod_undo(snapmod_whole_row(row, words), index, position + 1, out);
}

/* The position of a round. As a seqlock's reader, it runs no full barrier. */
static __always_inline u64 snapmod_solo_start(struct snapmod_epoch_row *row)
{
	/* Pairs with the release in snapmod_commit(): the view follows our earlier loads. */
	smp_rmb();
	return snapmod_position(row);
}

/* Returns the end of the copy. */
static __always_inline u64 *snapmod_copy_share(struct snapmod_epoch_row *row, u32 words, u32 index,
					       u64 *out)
{
	const u64 *word = snapmod_epoch_share(row, words, index) + 1;

	snapmod_repeat(words, *out++ = READ_ONCE(*word++));
	return out;
}

/* Copy the words to @view. Returns true if no update has begun since @position. */
static __always_inline bool snapmod_solo_copy(struct snapmod_epoch_row *row, u32 words,
					      struct snapmod_selection sel, u64 *view, u64 position)
{
	const u32 *next = sel.indices;
	u32 i = 0;

	if (words > 1 && likely(sel.count == 1))
		snapmod_copy_share(row, words, snapmod_selected(sel, 0), view);
	else if (words > 1)
		for (; i < sel.count; i++)
			view = snapmod_copy_share(row, words, snapmod_selected(sel, i), view);
	else if (next)
		snapmod_repeat_many(sel.count,
				    snapmod_copy_share(row, 1, READ_ONCE(*next++), view++));
	else
		snapmod_repeat_many(sel.count, snapmod_copy_share(row, 1, sel.first + i++, view++));
	/* Pairs with the barrier in snapmod_before_changes(). */
	smp_rmb();
	return READ_ONCE(row->begun) == position;
}

/* After a copy that an update may have disturbed: whether it is right, or could be put right. */
static __always_inline bool snapmod_solo_check(struct snapmod_epoch_row *row, u32 words,
					       struct snapmod_selection sel, u64 *view,
					       u64 position)
{
	u32 i;

	for (i = 0; i < sel.count; i++) {
		u32 index = snapmod_selected(sel, i);

		if (snapmod_is_newer(snapmod_epoch_share(row, words, index), position) &&
		    !snapmod_solo_mend(row, words, index, position, &view[(size_t)i * words]))
			return false;
	}
	return true;
}

/* Returns whether @view has the row as it was at @position, which the caller has just loaded. */
static __always_inline bool snapmod_solo_pass(struct snapmod_epoch_row *row,
					      struct snapmod_selection sel, u64 *view, u64 position,
					      u32 words)
{
	struct snapmod_selection part;
	u32 done;

	for (done = 0; done < sel.count; done += part.count, view += part.count * words) {
		part = snapmod_part(sel, done, SNAPMOD_SOLO_STRETCH);
		if (unlikely(!snapmod_solo_copy(row, words, part, view, position)) &&
		    !snapmod_solo_check(row, words, part, view, position))
			return false;
	}
	return true;
}

/* It leaves the view's position in *@position. */
static inline bool snapmod_solo_round(struct snapmod_epoch_row *row, u32 words,
				      struct snapmod_selection sel, u64 *view, u64 *position)
{
	*position = snapmod_solo_start(row);
	return snapmod_by_size(words, snapmod_solo_pass, row, sel, view, *position);
}

/* Many rows */

/* A share's version, but even once its update has committed. It only grows. */
static __always_inline u64 snapmod_tag(struct snapmod_row_map map, const u64 *share)
{
	u64 version = share ? READ_ONCE(*share) : 0;

	/* Pairs with the barriers in snapmod_before_marks() and snapmod_commit(). */
	smp_rmb();
	if (unlikely(version & 1) && 2 * snapmod_position(snapmod_row_head(map)) > version)
		return version + 1;
	return version;
}

static inline u64 snapmod_all_positions(const struct snapmod_epoch_store *store)
{
	struct snapmod_active_cursor cursor = {};
	struct snapmod_row_map map;
	u64 sum = 0;
	u32 row;

	while (snapmod_active_next(&store->used, &cursor, &row))
		if (snapmod_find_row(store, row, &map))
			sum += READ_ONCE(snapmod_row_head(map)->position);
	return sum;
}

/* A long round beside a writer would be in vain, and the kernel can do it in one pass. */
struct snapmod_lookout {
	u32 shares;	/* read since the last look at the positions */
	bool looked;
	u64 positions;
};

/* After @done of a row's @count shares: whether to read more, and if so up to which. */
static __always_inline bool snapmod_read_on(const struct snapmod_epoch_store *store,
					    struct snapmod_lookout *lookout,
					    const struct snapmod_watch *watch, u32 done,
					    u32 count, u32 *end)
{
	u64 before = lookout->positions;

	if (done == count)
		return false;
	if (unlikely(lookout->shares >= SNAPMOD_ROUND_STRETCH)) {
		lookout->positions = snapmod_all_positions(store);
		if ((lookout->looked && lookout->positions != before) ||
		    (watch && !snapmod_go_on(watch)))
			return false;
		lookout->looked = true;
		lookout->shares = 0;
	}
	*end = count - done > SNAPMOD_ROUND_STRETCH ? done + SNAPMOD_ROUND_STRETCH : count;
	lookout->shares += *end - done;
	return true;
}

/* Add to @sums a share that lies in two pages, or whose @tag is odd. False if its log is gone. */
static inline bool snapmod_add_awkward_share(struct snapmod_row_map map, u32 index, u64 tag,
					     u64 *sums)
{
	u64 share[SNAPMOD_MAX_WORDS];
	u32 word;

	snapmod_load_words(map, snapmod_share_offset(map, index), share);
	if (tag & 1 && !snapmod_undo(map, index, tag / 2 + 1, share))
		return false;
	for (word = 0; word < map.words; word++)
		sums[word] += share[word];
	return true;
}

/* Add a share to @sums, and its tag to *@tags. False if that cannot be done. */
static __always_inline bool snapmod_add_share(struct snapmod_row_map map, u32 index, u64 *sums,
					      u64 *tags)
{
	size_t offset = snapmod_share_offset(map, index);
	const u64 *share = snapmod_row_address(map, offset);
	u64 tag = snapmod_tag(map, share);
	u32 word;

	*tags += tag;
	if (!tag)
		return true;
	if (unlikely(tag & 1 || !snapmod_in_one_page(map, offset)))
		return snapmod_add_awkward_share(map, index, tag, sums);
#pragma GCC unroll 4
	for (word = 0; word < map.words; word++)
		sums[word] += READ_ONCE(share[1 + word]);
	return true;
}

static __always_inline bool snapmod_epoch_round_of(const struct snapmod_epoch_store *store,
						   struct snapmod_selection sel, u64 *view,
						   const struct snapmod_watch *watch, u32 words)
{
	struct snapmod_active_cursor first_pass = {}, second_pass = {};
	u64 settled = snapmod_settled(store) >> SNAPMOD_SETTLED_SHIFT;
	struct snapmod_lookout lookout = {};
	struct snapmod_row_map map;
	u32 i, end, row;
	u64 sum = 0;

	memset(view, 0, (size_t)sel.count * words * sizeof(*view));
	while (snapmod_active_next(&store->used, &first_pass, &row)) {
		if (unlikely(!snapmod_find_row(store, row, &map)))
			return false;
		map.words = words;
		for (i = 0; snapmod_read_on(store, &lookout, watch, i, sel.count, &end);)
			for (; i < end; i++)
				if (!snapmod_add_share(map, snapmod_selected(sel, i),
						       &view[(size_t)i * words], &sum))
					return false;
		if (i < sel.count)
			return false;
	}
	/* Pairs with the barrier in snapmod_before_changes(): a change above shows below. */
	smp_rmb();
	while (snapmod_active_next(&store->used, &second_pass, &row)) {
		if (unlikely(!snapmod_find_row(store, row, &map)))
			return false;
		map.words = words;
		for (i = 0; snapmod_read_on(store, &lookout, watch, i, sel.count, &end);) {
			for (; i < end; i++) {
				size_t at = snapmod_share_offset(map, snapmod_selected(sel, i));

				sum -= snapmod_tag(map, snapmod_row_address(map, at));
			}
		}
		if (i < sel.count)
			return false;
	}
	/* The barrier in snapmod_tag() keeps this load behind the others. */
	return !sum && snapmod_epoch(store) == settled;
}

/* The caller has run a full barrier. Returns whether the round was clean. */
static inline bool snapmod_epoch_round(const struct snapmod_epoch_store *store,
				       struct snapmod_selection sel, u64 *view,
				       const struct snapmod_watch *watch)
{
	return snapmod_by_size(store->words, snapmod_epoch_round_of, store, sel, view, watch);
}

/* Add one share of a packed row to @sums, as it was at some time during the call. Lock-free. */
static inline void snapmod_peek_share(struct snapmod_row_map map, u32 index, const u64 *share,
				      u64 *sums)
{
	u64 tag, words[SNAPMOD_MAX_WORDS];
	bool whole;
	u32 word;

	do {
		tag = snapmod_tag(map, share);
		if (!tag)
			return;
		snapmod_load_words(map, (void *)share - map.base, words);
		whole = !(tag & 1) || snapmod_undo(map, index, tag / 2 + 1, words);
		/* Pairs with the barrier in snapmod_before_changes(): a change shows in the tag. */
		smp_rmb();
	} while (!whole || snapmod_tag(map, share) != tag);
	for (word = 0; word < map.words; word++)
		sums[word] += words[word];
}

/* At the cuts */

/* Read a share's words into @out, and return a version that none of them is newer than. */
static __always_inline u64 snapmod_load_share(struct snapmod_row_map map, size_t offset, u64 *out)
{
	snapmod_load_words(map, offset, out);
	/* Pairs with the barrier in snapmod_before_changes(). */
	smp_rmb();
	return snapmod_row_load(map, offset);
}

/*
 * @out has the share at @offset, whose @version is past @cut. Turn it into the share at the
 * cut, or return false: then the cut is void, since more than one update straddled it.
 */
static inline bool snapmod_older_share(const struct snapmod_epoch_store *store,
				       struct snapmod_row_map map, u32 index, size_t offset,
				       u64 epoch, u64 cut, u64 version, u64 *out)
{
	size_t saved = offset + store->saved_distance * sizeof(u64);
	u64 acked_at;

	/* Pairs with the barrier in snapmod_before_marks(). */
	smp_rmb();
	if (snapmod_acked_at(snapmod_row_head(map), epoch, &acked_at) && version > 2 * acked_at) {
		snapmod_load_words(map, saved, out);
		version = snapmod_row_load(map, saved);
	}
	if (version <= 2 * cut)
		return true;
	return version <= 2 * (cut + 1) && snapmod_undo(map, index, cut + 1, out);
}

#endif
