// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Updates. Those in layout 1, the default algorithm's mapping, are here. Those in layout 2
 * are handed to epochs_update.c, and all others to the kernel.
 *
 * The terms and the steps are in snapmod/protocol: helping_cell.h for a register,
 * helping_row.h for a counter,
 * and helping_marks.h for the gate and the marks. thread.c finds a thread's row. This
 * file chooses the way, and enters the kernel if a scan wants help:
 *
 *	register --> CAS on its cell ----+
 *	                                 +--> gate open, and marked? --> ioctl to help
 *	counter ---> add in own row -----+
 *
 *	record, no row to be had, or bad argument --> ioctl to update, which also helps
 */
#include "thread.h"

/* The update stands whatever comes of this, so it has no error to report. */
static slow_path int help(struct snapmod *s, u32 index)
{
	if (snapmod_marked(&s->store.marks, index))
		call_on_index(s, SNAPMOD_IOC_HELP, index);
	return 0;
}

static __always_inline int help_if_marked(struct snapmod *s, const u32 *gate, u32 index)
{
	return unlikely(snapmod_gate_is_open(gate)) ? help(s, index) : 0;
}

static __always_inline int update_register(struct snapmod *s, u32 index, enum snapmod_op op,
					   u64 value, u64 expected, u64 *old)
{
	struct snapmod_update change = { .op = op, .value = value, .expected = expected };
	const u32 *gate = s->store.marks.gate;
	int changed = snapmod_cell_update(&s->store.user_cells[index], &change, NULL);

	if (old)
		*old = change.old;
	return changed ? help_if_marked(s, gate, index) : 0;
}

static __always_inline int add_to_row(struct snapmod *s, struct snapmod_row *row, u32 index,
				      struct snapmod_operand operand)
{
	const u32 *gate = s->store.marks.gate;
	u32 words = s->store.words;

	set_adding(true);
	snapmod_row_add(row, words, index, operand);
	set_adding(false);
	return help_if_marked(s, gate, index);
}

/* Apart, so that the usual add calls nothing. */
static noinline int add_words_slowly(struct snapmod *s, u32 index, const int64_t *deltas,
				     size_t count)
{
	struct snapmod_operand operand = { .words = (const u64 *)deltas, .count = count };
	bool fits = snapmod_words_fit(&s->config, deltas, count);
	struct snapmod_row *row;

	if (fits && index < s->registers)
		return update_register(s, index, SNAPMOD_OP_ADD, *deltas, 0, NULL);
	row = fits && index < s->counters ? libsnapmod_find_row(s) : NULL;
	if (!row)
		return libsnapmod_array_by_ioctl(s, SNAPMOD_IOC_ADD_WORDS, index, deltas, count);
	return add_to_row(s, row, index, operand);
}

static __always_inline int add_words(struct snapmod *s, u32 index, const int64_t *deltas,
				     size_t count)
{
	struct snapmod_operand operand = { .words = (const u64 *)deltas, .count = count };
	struct snapmod_row *row = NULL;

	if (likely(index < s->counters && snapmod_words_fit(&s->config, deltas, count)))
		row = hinted_row(s);
	if (unlikely(!row))
		return add_words_slowly(s, index, deltas, count);
	return add_to_row(s, row, index, operand);
}

int snapmod_set(struct snapmod *s, uint32_t index, uint64_t value)
{
	if (s->updates_epochs)
		return s->epochs.set(s, index, value);
	if (unlikely(index >= s->registers))
		return libsnapmod_value_by_ioctl(s, SNAPMOD_IOC_SET, index, value, 0, NULL);
	return update_register(s, index, SNAPMOD_OP_SET, value, 0, NULL);
}

int snapmod_add(struct snapmod *s, uint32_t index, int64_t delta, uint64_t *old)
{
	if (index < s->registers)
		return update_register(s, index, SNAPMOD_OP_ADD, delta, 0, old);
	if (s->updates_epochs)
		return old ? libsnapmod_epochs_fetch_add(s, index, delta, old) :
			     s->epochs.add_words(s, index, (u64 *)&delta, 1);
	if (old)
		return libsnapmod_value_by_ioctl(s, SNAPMOD_IOC_ADD, index, delta, 0, old);
	return add_words(s, index, &delta, 1);
}

int snapmod_cmpxchg(struct snapmod *s, uint32_t index, uint64_t expected, uint64_t value,
		    uint64_t *old)
{
	if (likely(index < s->registers))
		return update_register(s, index, SNAPMOD_OP_CMPXCHG, value, expected, old);
	if (s->updates_epochs)
		return libsnapmod_epochs_cmpxchg(s, index, expected, value, old);
	return libsnapmod_value_by_ioctl(s, SNAPMOD_IOC_CMPXCHG, index, value, expected, old);
}

int snapmod_set_words(struct snapmod *s, uint32_t index, const uint64_t *words, size_t count)
{
	if (likely(s->updates_epochs))
		return s->epochs.set_words(s, index, words, count);
	if (index < s->registers && snapmod_words_fit(&s->config, words, count))
		return snapmod_set(s, index, *words);
	return libsnapmod_array_by_ioctl(s, SNAPMOD_IOC_SET_WORDS, index, words, count);
}

int snapmod_add_words(struct snapmod *s, uint32_t index, const int64_t *deltas, size_t count)
{
	if (s->updates_epochs)
		return s->epochs.add_words(s, index, (const u64 *)deltas, count);
	return add_words(s, index, deltas, count);
}

int snapmod_batch(struct snapmod *s, const struct snapmod_change *changes, size_t count)
{
	if (likely(s->updates_epochs))
		return s->epochs.batch(s, changes, count);
	return libsnapmod_batch_by_ioctl(s, changes, count);
}

int snapmod_add_pairs(struct snapmod *s, uint32_t index, const struct snapmod_pair *pairs,
		      size_t count)
{
	struct snapmod_operand operand = { .pairs = pairs, .count = count };
	struct snapmod_row *row = NULL;

	if (s->updates_epochs)
		return libsnapmod_epochs_add_pairs(s, index, pairs, count);
	if (likely(!snapmod_check_pairs(&s->config, s->counters, &index, pairs, count)))
		row = own_row(s);
	if (unlikely(!row))
		return libsnapmod_array_by_ioctl(s, SNAPMOD_IOC_ADD_PAIRS, index, pairs, count);
	return add_to_row(s, row, index, operand);
}

static __always_inline int observe_in(struct snapmod *s, struct snapmod_row *row, u32 index,
				      u64 value)
{
	struct snapmod_pair pairs[SNAPMOD_OBSERVATION_PAIRS];
	struct snapmod_operand operand = { .pairs = pairs, .count = ARRAY_SIZE(pairs) };

	snapmod_observation(&s->buckets, value, pairs);
	return add_to_row(s, row, index, operand);
}

/* Apart, so that the usual case calls nothing and saves no registers. */
static slow_path int observe_slowly(struct snapmod *s, u32 index, u64 value)
{
	struct snapmod_row *row = index < s->histograms ? libsnapmod_find_row(s) : NULL;

	return row ? observe_in(s, row, index, value) :
		     libsnapmod_value_by_ioctl(s, SNAPMOD_IOC_OBSERVE, index, value, 0, NULL);
}

int snapmod_observe(struct snapmod *s, uint32_t index, int64_t value)
{
	struct snapmod_row *row = index < s->histograms ? hinted_row(s) : NULL;

	if (row)
		return observe_in(s, row, index, value);
	if (s->updates_epochs)
		return s->epochs.observe(s, index, value);
	return observe_slowly(s, index, value);
}
