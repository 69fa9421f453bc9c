/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Counters of the default algorithm. helping_cell.h has the other terms.
 *
 * row		One writer's part of a counter, so an add needs no locked instruction.
 *		The counter is the sum of its rows.
 * share		A row's part of one component: a sequence number, and the words.
 * sequence number	Odd while an add is changing the share. A round uses it as a tag.
 * log		The old values of the words that the row's latest add changes.
 * used set	The rows that may hold anything but zeroes: see active_set.h.
 *
 *	a row	| index, count | log | share 0 | share 1 | ...
 *
 *	an add	[write the log] [number odd] [add to the words] [number even]
 *					    |-- readers use the log --------|
 *
 * An add takes effect when it makes the number even. Until then a reader undoes it
 * with the log, so no reader waits, and a writer that dies has done nothing.
 *
 * A row joins the used set before its first add and never leaves it, so one that a
 * pass does not find there has only zeroes. Each pass reads that set for itself.
 *
 * User space may write some rows. What is read from one is bounded before use.
 */
#ifndef SNAPMOD_PROTOCOL_HELPING_ROW_H
#define SNAPMOD_PROTOCOL_HELPING_ROW_H

#include "active_set.h"
#include "round.h"
#include "selection.h"

struct snapmod_rows {
	struct snapmod_row **table;	/* NULL for a row that does not exist yet */
	struct snapmod_active_set used;
};

/* What an add adds: a delta for each word of a component, or else pairs for some of them. */
struct snapmod_operand {
	const u64 *words;
	const struct snapmod_pair *pairs;
	size_t count;
};

static __always_inline u64 snapmod_operand_word(struct snapmod_operand operand, size_t i)
{
	return operand.pairs ? operand.pairs[i].word : i;
}

static __always_inline u64 snapmod_operand_value(struct snapmod_operand operand, size_t i)
{
	return operand.pairs ? (u64)operand.pairs[i].delta : operand.words[i];
}

static inline size_t snapmod_row_bytes(u32 components, u32 words)
{
	return sizeof(struct snapmod_row) + words * sizeof(struct snapmod_log_entry) +
	       (size_t)components * (1 + words) * sizeof(u64);
}

static __always_inline u64 *snapmod_share(struct snapmod_row *row, u32 words, u32 index)
{
	return (void *)row + snapmod_row_bytes(index, words);
}

static __always_inline void snapmod_log_old(struct snapmod_row *row, const u64 *share,
					    struct snapmod_operand operand, size_t i)
{
	u64 word = snapmod_operand_word(operand, i);

	WRITE_ONCE(row->log[i].word, word);
	WRITE_ONCE(row->log[i].value, READ_ONCE(share[word]));
}

static __always_inline void snapmod_add_delta(u64 *share, struct snapmod_operand operand, size_t i)
{
	u64 word = snapmod_operand_word(operand, i);

	WRITE_ONCE(share[word], READ_ONCE(share[word]) + snapmod_operand_value(operand, i));
}

/* By the row's one writer, with a checked @operand. It is ordered as a release store is. */
static __always_inline void snapmod_row_add(struct snapmod_row *row, u32 words, u32 index,
					    struct snapmod_operand operand)
{
	u64 *seq = snapmod_share(row, words, index), *share = seq + 1;
	u64 even = READ_ONCE(*seq);
	size_t logged = 0, added = 0;

	/* Pairs with the barrier in snapmod_rows_round(): a new log means the last add ended. */
	smp_wmb();
	WRITE_ONCE(row->index, index);
	WRITE_ONCE(row->count, operand.count);
	snapmod_repeat(operand.count, snapmod_log_old(row, share, operand, logged++));
	/* Pairs with the acquire in snapmod_share_read(): an odd number means a whole log. */
	smp_store_release(seq, even + 1);
	/* Pairs with the barrier in snapmod_rows_round(): a new word means a new number. */
	smp_wmb();
	snapmod_repeat(operand.count, snapmod_add_delta(share, operand, added++));
	/* Pairs with the acquire in snapmod_share_read(): an even number means all the words. */
	smp_store_release(seq, even + 2);
}

static __always_inline u32 snapmod_log_count(const struct snapmod_row *row, u32 words)
{
	u32 count = READ_ONCE(row->count);

	return count < words ? count : words;
}

/* A word out of range becomes 0, with no branch to mispredict. */
static __always_inline u32 snapmod_log_word(const struct snapmod_row *row, u32 words, u32 i)
{
	return array_index_nospec(READ_ONCE(row->log[array_index_nospec(i, words)].word), words);
}

/* By a row's new writer: undo the add that the last one may have left unfinished. */
static inline void snapmod_row_recover(struct snapmod_row *row, u32 components, u32 words)
{
	u64 *seq = snapmod_share(row, words, array_index_nospec(READ_ONCE(row->index), components));
	u64 odd = READ_ONCE(*seq);
	u32 i, count = snapmod_log_count(row, words);

	if (!(odd & 1))
		return;
	for (i = 0; i < count; i++)
		WRITE_ONCE(seq[1 + snapmod_log_word(row, words, i)], READ_ONCE(row->log[i].value));
	/* Pairs with the acquire in snapmod_share_read(): the old words are back by then. */
	smp_store_release(seq, odd + 1);
}

/* Add to @sums a share as it was before the add in progress. */
static inline void snapmod_share_read_undone(const struct snapmod_row *row, const u64 *share,
					     u32 words, u64 *sums)
{
	u32 i, word, count = snapmod_log_count(row, words);
	bool logged[SNAPMOD_MAX_WORDS] = {};

	for (i = 0; i < count; i++) {
		word = snapmod_log_word(row, words, i);
		if (!logged[word])
			sums[word] += READ_ONCE(row->log[i].value);
		logged[word] = true;
	}
	for (word = 0; word < words; word++)
		if (!logged[word])
			sums[word] += READ_ONCE(share[word]);
}

/* Add a share to @sums, and return its sequence number. */
static __always_inline u64 snapmod_share_read(struct snapmod_row *row, u32 words, u32 index,
					      u64 *sums)
{
	const u64 *seq = snapmod_share(row, words, index);
	/* Pairs with the releases in snapmod_row_add() and snapmod_row_recover(). */
	u64 number = smp_load_acquire(seq);
	const u64 *word = seq + 1;

	if (unlikely(number & 1))
		snapmod_share_read_undone(row, word, words, sums);
	else
		snapmod_repeat(words, *sums++ += READ_ONCE(*word++));
	return number;
}

static __always_inline bool snapmod_rows_round(const struct snapmod_rows *rows,
					       struct snapmod_selection sel, u64 *view,
					       const struct snapmod_watch *watch, u32 words)
{
	struct snapmod_active_cursor first_pass = {}, second_pass = {};
	u32 i, end, n, unwatched = 0;
	u64 sum = 0;

	memset(view, 0, sel.count * words * sizeof(*view));
	while (snapmod_active_next(&rows->used, &first_pass, &n)) {
		for (i = 0; snapmod_next_stretch(watch, i, sel.count, &end);)
			for (; i < end; i++)
				sum += snapmod_share_read(rows->table[n], words,
							  snapmod_selected(sel, i),
							  &view[i * words]);
		if (i < sel.count || !snapmod_next_row(watch, sel.count, &unwatched))
			return false;
	}
	/* Pairs with the write barriers in snapmod_row_add(): a change above shows below. */
	smp_rmb();
	while (snapmod_active_next(&rows->used, &second_pass, &n)) {
		for (i = 0; snapmod_next_stretch(watch, i, sel.count, &end);)
			for (; i < end; i++)
				sum -= READ_ONCE(*snapmod_share(rows->table[n], words,
								snapmod_selected(sel, i)));
		if (i < sel.count || !snapmod_next_row(watch, sel.count, &unwatched))
			return false;
	}
	return !sum;
}

#endif
