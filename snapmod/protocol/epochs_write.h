/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Updates of the epochs algorithm; epochs_row.h has the terms. An update takes these
 * steps, with no locked instruction and no loop that a reader can lengthen:
 *
 *	begin	ack the epoch if it is new, and number a log
 *	keep	for each share: save a copy if this is its first change since the ack
 *	log	the old values
 *	mark	for each share: make its version odd
 *	change	the words; unless they are of a series that has been removed
 *	commit	store the position
 *	unmark	where there are many rows: make each version even
 *
 * What a reader finds of update p, on a share whose version was v:
 *
 *			begin, keep, log | mark   | change   | commit | unmark
 *	position	p - 1            | p - 1  | p - 1    | p      | p
 *	version		v                | 2p - 1 | 2p - 1   | 2p - 1 | 2p
 *	words		old              | old    | any mix  | new    | new
 *
 * The caller is the row's only writer, and has checked the arguments. A view that has an
 * update has every update that its caller had seen, and its reader sees the caller's earlier
 * stores. But the epoch is loaded with no full barrier before it, so in the order of
 * updates one may stand ahead of those stores.
 */
#ifndef SNAPMOD_PROTOCOL_EPOCHS_WRITE_H
#define SNAPMOD_PROTOCOL_EPOCHS_WRITE_H

#include "epochs_row.h"
#include "numbers.h"
#include "removable.h"
#include "shapes.h"

/* Callers give @solo and @packed as constants, and @words too where shapes.h says. */
struct snapmod_writing {
	struct snapmod_epoch_row *row;
	const struct snapmod_epoch_store *store;
	u32 words;
	bool solo;	/* the object has no other row */
	u32 use_bits;	/* of the numbers that it is given in place of indices: see removable.h */
	const u32 *numbers;	/* to check them in, or NULL if the caller sees to that */
	/* A packed row's share is at a displacement from its component's block. */
	bool packed;
	const unsigned long *blocks;
	unsigned long displacement;
};

/* An update that has begun. */
struct snapmod_draft {
	u64 number;
	u64 acked_at;
	u64 *log;	/* where its next run goes */
};

/* A writer finds its logs and shares only through this. */
static __always_inline struct snapmod_row_map snapmod_own_row(struct snapmod_writing w)
{
	return w.packed ? snapmod_packed_row(w.row, w.words) : snapmod_whole_row(w.row, w.words);
}

static __always_inline struct snapmod_undo_log *snapmod_own_log(struct snapmod_writing w, u32 log)
{
	return (void *)w.row + snapmod_log_offset(snapmod_own_row(w), log);
}

static __always_inline u64 *snapmod_own_share(struct snapmod_writing w, u32 index)
{
	index &= ~w.use_bits;
	if (w.packed)
		return (u64 *)(READ_ONCE(w.blocks[index]) + w.displacement);
	return (void *)w.row + snapmod_share_offset(snapmod_own_row(w), index);
}

static __always_inline struct snapmod_draft snapmod_begin(struct snapmod_writing w)
{
	struct snapmod_epoch_row *row = w.row;
	u64 epoch, position = READ_ONCE(row->position);
	struct snapmod_draft draft = { .number = position + 1 };
	struct snapmod_undo_log *log = snapmod_own_log(w, 0);

	/* Pairs with the CAS in advance(): the epoch is no older than what we have seen. */
	smp_rmb();
	epoch = READ_ONCE(w.store->state->epoch);
	if (unlikely(epoch != READ_ONCE(row->acked))) {
		WRITE_ONCE(row->acked_at, position);
		/* Pairs with the acquire in snapmod_acked_at(). */
		smp_store_release(&row->acked, epoch);
	}
	draft.acked_at = READ_ONCE(row->acked_at);

	/* The last update before the ack may be a straddler, so its log must last. */
	if (READ_ONCE(log->number) == draft.acked_at)
		log = snapmod_own_log(w, 1);
	WRITE_ONCE(log->number, draft.number);
	if (w.solo)
		WRITE_ONCE(row->begun, draft.number);
	/* Pairs with the barrier in snapmod_undo(): a new run means a new number. */
	smp_wmb();
	draft.log = (u64 *)log->runs;
	return draft;
}

static __always_inline void snapmod_keep(struct snapmod_writing w, struct snapmod_draft draft,
					 u64 *share)
{
	u64 *saved, *end;

	/* The copy of a share that was never changed, whose version is 0, is right already. */
	if (likely(!(READ_ONCE(*share) - 1 < 2 * draft.acked_at)))
		return;
	saved = share + w.store->saved_distance;
	/* Even a loop that seldom runs takes registers from the rest. */
	if (__builtin_constant_p(w.words))
		snapmod_repeat(1 + w.words, WRITE_ONCE(*saved++, READ_ONCE(*share++)));
	else
		for (end = share + w.words; share <= end;)
			WRITE_ONCE(*saved++, READ_ONCE(*share++));
}

static __always_inline void snapmod_log(struct snapmod_draft *draft, const u64 *share, u32 index,
					size_t word, u32 length, bool last)
{
	const u64 *old = &share[1 + word];
	u64 *next = draft->log;

	WRITE_ONCE(*next++, snapmod_run(index, word, length, last));
	snapmod_repeat(length, WRITE_ONCE(*next++, READ_ONCE(*old++)));
	draft->log += 1 + length;
}

static __always_inline void snapmod_before_marks(void)
{
	/*
	 * Pairs with the barriers in snapmod_older_share(), snapmod_tag() and
	 * snapmod_solo_mend(): a new version means the ack, the saved copy and the log.
	 */
	smp_wmb();
}

static __always_inline void snapmod_mark_share(struct snapmod_draft draft, u64 *share)
{
	WRITE_ONCE(*share, 2 * draft.number - 1);
}

static __always_inline void snapmod_before_changes(void)
{
	/*
	 * Pairs with the barriers in snapmod_solo_copy(), snapmod_epoch_round_of() and
	 * snapmod_load_share(): a new word means a new version.
	 */
	smp_wmb();
}

/* Returns 0, or else the update is to commit with no change. */
static __always_inline int snapmod_check_marked(struct snapmod_writing w, u32 index)
{
	if (!w.numbers)
		return 0;
	/* Pairs with the cleaner's barrier on every CPU: it sees our mark, or we the removal. */
	barrier();
	return snapmod_check_number(w.numbers, index);
}

static __always_inline void snapmod_change_word(u64 *share, size_t word, bool is_set, u64 value)
{
	WRITE_ONCE(share[1 + word], is_set ? value : READ_ONCE(share[1 + word]) + value);
}

static __always_inline void snapmod_commit(struct snapmod_writing w, struct snapmod_draft draft)
{
	/* Pairs with the acquire in snapmod_position(). */
	smp_store_release(&w.row->position, draft.number);
	if (w.solo)
		return;
	/* Pairs with the barrier in snapmod_tag(): an even version means the commit. */
	smp_wmb();
}

static __always_inline void snapmod_unmark_share(struct snapmod_writing w,
						 struct snapmod_draft draft, u64 *share)
{
	if (!w.solo)
		WRITE_ONCE(*share, 2 * draft.number);
}

/* The steps before the change of a whole share. */
static __always_inline struct snapmod_draft snapmod_begin_whole(struct snapmod_writing w, u32 index,
								u64 *share)
{
	struct snapmod_draft draft = snapmod_begin(w);

	snapmod_keep(w, draft, share);
	snapmod_log(&draft, share, index & ~w.use_bits, 0, w.words, true);
	snapmod_before_marks();
	snapmod_mark_share(draft, share);
	snapmod_before_changes();
	return draft;
}

/* Set, or add to, all the words of a component. These calls return 0 or -ESTALE. */
static __always_inline int snapmod_write_words(struct snapmod_writing w, u32 index, bool is_set,
					       const u64 *values)
{
	u64 *share = snapmod_own_share(w, index);
	struct snapmod_draft draft = snapmod_begin_whole(w, index, share);
	int err = snapmod_check_marked(w, index);
	size_t word = 0;

	if (!err)
		snapmod_repeat(w.words, snapmod_change_word(share, word++, is_set, *values++));
	snapmod_commit(w, draft);
	snapmod_unmark_share(w, draft, share);
	return err;
}

/* The same for a component of one word. */
static __always_inline int snapmod_write_word(struct snapmod_writing w, u32 index, bool is_set,
					      u64 value)
{
	u64 *share = snapmod_own_share(w, index);
	struct snapmod_draft draft = snapmod_begin_whole(w, index, share);
	int err = snapmod_check_marked(w, index);

	if (!err)
		snapmod_change_word(share, 0, is_set, value);
	snapmod_commit(w, draft);
	snapmod_unmark_share(w, draft, share);
	return err;
}

/* A register's cmpxchg. It changes nothing, and orders nothing, if it finds another value. */
static __always_inline u64 snapmod_write_if(struct snapmod_writing w, u32 index, u64 expected,
					    u64 value)
{
	u64 old = READ_ONCE(snapmod_own_share(w, index)[1]);

	if (old == expected)
		snapmod_write_word(w, index, true, value);
	return old;
}

/* A register's add. Returns the old value. */
static __always_inline u64 snapmod_write_sum(struct snapmod_writing w, u32 index, u64 delta)
{
	u64 old = READ_ONCE(snapmod_own_share(w, index)[1]);

	snapmod_write_word(w, index, false, delta);
	return old;
}

static __always_inline int snapmod_write_pairs(struct snapmod_writing w, u32 index,
					       const struct snapmod_pair *pairs, u32 count)
{
	u64 *share = snapmod_own_share(w, index);
	struct snapmod_draft draft;
	int err;
	u32 i;

	if (unlikely(!count))
		return 0;
	draft = snapmod_begin(w);
	snapmod_keep(w, draft, share);
	for (i = 0; i < count; i++)
		snapmod_log(&draft, share, index & ~w.use_bits, pairs[i].word, 1, i == count - 1);
	snapmod_before_marks();
	snapmod_mark_share(draft, share);
	snapmod_before_changes();
	err = snapmod_check_marked(w, index);
	for (i = 0; !err && i < count; i++)
		snapmod_change_word(share, pairs[i].word, false, pairs[i].delta);
	snapmod_commit(w, draft);
	snapmod_unmark_share(w, draft, share);
	return err;
}

static __always_inline int snapmod_write_observation(struct snapmod_writing w, u32 index,
						     const struct snapmod_buckets *buckets,
						     u64 value)
{
	size_t bucket = SNAPMOD_HISTOGRAM_BUCKETS + snapmod_bucket(buckets, value);
	u64 *share = snapmod_own_share(w, index);
	struct snapmod_draft draft = snapmod_begin(w);
	int err;

	snapmod_keep(w, draft, share);
	snapmod_log(&draft, share, index & ~w.use_bits, 0, SNAPMOD_HISTOGRAM_BUCKETS, false);
	snapmod_log(&draft, share, index & ~w.use_bits, bucket, 1, true);
	snapmod_before_marks();
	snapmod_mark_share(draft, share);
	snapmod_before_changes();
	err = snapmod_check_marked(w, index);
	if (!err) {
		snapmod_change_word(share, SNAPMOD_HISTOGRAM_COUNT, false, 1);
		snapmod_change_word(share, SNAPMOD_HISTOGRAM_SUM, false, value);
		snapmod_change_word(share, bucket, false, 1);
	}
	snapmod_commit(w, draft);
	snapmod_unmark_share(w, draft, share);
	return err;
}

static __always_inline void snapmod_log_change(struct snapmod_writing w,
					       struct snapmod_draft *draft,
					       const struct snapmod_change *change, bool last)
{
	u64 *share = snapmod_own_share(w, change->index);

	snapmod_keep(w, *draft, share);
	snapmod_log(draft, share, change->index & ~w.use_bits, change->word, 1, last);
}

/* Every old value is logged before any changes, so a word may come twice. */
static __always_inline int snapmod_write_batch(struct snapmod_writing w,
					       const struct snapmod_change *changes, size_t count)
{
	struct snapmod_draft draft;
	size_t i, changed;
	int err = 0;

	if (unlikely(!count))
		return 0;
	draft = snapmod_begin(w);
#pragma GCC unroll 4
	for (i = 0; i < count - 1; i++)
		snapmod_log_change(w, &draft, &changes[i], false);
	snapmod_log_change(w, &draft, &changes[i], true);
	snapmod_before_marks();
#pragma GCC unroll 4
	for (i = 0; i < count; i++)
		snapmod_mark_share(draft, snapmod_own_share(w, changes[i].index));
	snapmod_before_changes();
	for (i = 0; w.numbers && !err && i < count; i++)
		err = snapmod_check_marked(w, changes[i].index);
	changed = err ? 0 : count;
#pragma GCC unroll 4
	for (i = 0; i < changed; i++)
		snapmod_change_word(snapmod_own_share(w, changes[i].index), changes[i].word,
				    changes[i].op == SNAPMOD_CHANGE_SET, changes[i].value);
	snapmod_commit(w, draft);
	for (i = 0; !w.solo && i < count; i++)
		snapmod_unmark_share(w, draft, snapmod_own_share(w, changes[i].index));
	return err;
}

/*
 * By a row's new writer: put back what the last one left half changed, and commit
 * that as an update that did nothing. It must not ack, or that update could pass
 * for one of the new epoch, although it saved no copy.
 */
static inline void snapmod_take_over(struct snapmod_row_map map,
				     const struct snapmod_config *config)
{
	struct snapmod_epoch_row *head = snapmod_row_head(map);
	u64 number = READ_ONCE(head->position) + 1;
	u32 log = snapmod_row_load(map, snapmod_log_offset(map, 0)) != number;
	struct snapmod_log_walk walk = snapmod_log_walk(map, log);

	if (snapmod_row_load(map, snapmod_log_offset(map, log)) != number)
		return;
	while (snapmod_log_next(map, &walk) && walk.index < config->components) {
		u32 index = array_index_nospec(walk.index, config->components);
		size_t share = snapmod_share_offset(map, index);
		u64 *word = snapmod_row_address(map, share + (1 + walk.word) * sizeof(u64));

		/* Until a share is marked, the log may still have another update's runs. */
		if (word && snapmod_row_load(map, share) == 2 * number - 1)
			WRITE_ONCE(*word, snapmod_row_load(map, walk.offset));
	}
	WRITE_ONCE(head->begun, number);
	/* Pairs with the acquire in snapmod_position(): the old words are back by then. */
	smp_store_release(&head->position, number);
}

#endif
