// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Updates in layout 1, the default algorithm's mapping. The terms and the steps are in
 * snapmod/protocol: helping_cell.h for a register, helping_row.h for a counter, and
 * helping_marks.h for the gate and the marks. Only the kernel sets a plain record.
 *
 *	register --> CAS on its cell ----+
 *	                                 +--> gate open, and marked? --> ioctl to help
 *	counter ---> add in own row -----+
 */
#include "way.h"

/* The update stands whatever comes of this, so it has no error to report. */
int libsnapmod_help(struct snapmod *s, u32 index)
{
	struct snapmod_marks marks = snapmod_marks_at(s->mappings[SNAPMOD_REGION_MARKS].address,
						      s->config.components);

	if (snapmod_marked(&marks, index))
		call_on_index(s, SNAPMOD_IOC_HELP, index);
	return 0;
}

static __always_inline int help_if_marked(struct snapmod *s, const u32 *gate, u32 index)
{
	return unlikely(snapmod_gate_is_open(gate)) ? libsnapmod_help(s, index) : 0;
}

/* Registers */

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

static int register_set(struct snapmod *s, u32 index, u64 value)
{
	if (unlikely(index >= s->registers))
		return libsnapmod_by_ioctl.set(s, index, value);
	return update_register(s, index, SNAPMOD_OP_SET, value, 0, NULL);
}

static int register_add(struct snapmod *s, u32 index, u64 delta, u64 *old)
{
	if (unlikely(index >= s->registers))
		return libsnapmod_by_ioctl.add(s, index, delta, old);
	return update_register(s, index, SNAPMOD_OP_ADD, delta, 0, old);
}

static int register_set_if(struct snapmod *s, u32 index, u64 expected, u64 value, u64 *old)
{
	if (unlikely(index >= s->registers))
		return libsnapmod_by_ioctl.set_if(s, index, expected, value, old);
	return update_register(s, index, SNAPMOD_OP_CMPXCHG, value, expected, old);
}

static int register_set_words(struct snapmod *s, u32 index, const u64 *words, size_t count)
{
	if (!fits(s, index, words, count, 1))
		return libsnapmod_by_ioctl.set_words(s, index, words, count);
	return update_register(s, index, SNAPMOD_OP_SET, *words, 0, NULL);
}

static int register_add_words(struct snapmod *s, u32 index, const u64 *deltas, size_t count)
{
	if (!fits(s, index, deltas, count, 1))
		return libsnapmod_by_ioctl.add_words(s, index, deltas, count);
	return update_register(s, index, SNAPMOD_OP_ADD, *deltas, 0, NULL);
}

static const struct updates registers = {
	register_set, register_add, register_set_if, register_set_words, register_add_words
};

/* Removable gauges, whose handles have an empty store */

static __always_inline bool names_a_component(const struct snapmod *s, u32 number)
{
	return likely(snapmod_component_of(number) < s->config.components);
}

static __always_inline int update_numbered(struct snapmod *s, u32 number, enum snapmod_op op,
					   u64 value, u64 expected, u64 *old)
{
	struct snapmod_update change = { op, value, expected, .numbers = numbers_of(s), number };
	struct snapmod_cell *cells = s->mappings[SNAPMOD_REGION_CELLS].address;
	const u32 *gate = s->mappings[SNAPMOD_REGION_MARKS].address;
	u32 index = snapmod_component_of(number);
	int changed = snapmod_cell_update(&cells[index], &change, NULL);

	if (unlikely(changed < 0))
		return changed;
	if (old)
		*old = change.old;
	return changed ? help_if_marked(s, gate, index) : 0;
}

static int numbered_set(struct snapmod *s, u32 number, u64 value)
{
	if (!names_a_component(s, number))
		return libsnapmod_by_ioctl.set(s, number, value);
	return update_numbered(s, number, SNAPMOD_OP_SET, value, 0, NULL);
}

static int numbered_add(struct snapmod *s, u32 number, u64 delta, u64 *old)
{
	if (!names_a_component(s, number))
		return libsnapmod_by_ioctl.add(s, number, delta, old);
	return update_numbered(s, number, SNAPMOD_OP_ADD, delta, 0, old);
}

static int numbered_set_if(struct snapmod *s, u32 number, u64 expected, u64 value, u64 *old)
{
	if (!names_a_component(s, number))
		return libsnapmod_by_ioctl.set_if(s, number, expected, value, old);
	return update_numbered(s, number, SNAPMOD_OP_CMPXCHG, value, expected, old);
}

static int numbered_set_words(struct snapmod *s, u32 number, const u64 *words, size_t count)
{
	if (!snapmod_words_fit(&s->config, words, count))
		return libsnapmod_by_ioctl.set_words(s, number, words, count);
	return numbered_set(s, number, *words);
}

static int numbered_add_words(struct snapmod *s, u32 number, const u64 *deltas, size_t count)
{
	if (!snapmod_words_fit(&s->config, deltas, count))
		return libsnapmod_by_ioctl.add_words(s, number, deltas, count);
	return numbered_add(s, number, *deltas, NULL);
}

static const struct updates numbered = {
	numbered_set, numbered_add, numbered_set_if, numbered_set_words, numbered_add_words
};

/* Counters and histograms */

static __always_inline int add_to_row(struct snapmod *s, struct snapmod_row *row, u32 words,
				      u32 index, struct snapmod_operand operand)
{
	const u32 *gate = s->store.marks.gate;

	set_adding(true);
	snapmod_row_add(row, words, index, operand);
	set_adding(false);
	return help_if_marked(s, gate, index);
}

static __always_inline int add(struct snapmod *s, u32 index, u64 delta, u64 *old, enum row_way way)
{
	struct snapmod_row *row;

	if (unlikely(old) || !fits(s, index, &delta, 1, 0))
		return libsnapmod_by_ioctl.add(s, index, delta, old);
	row = thread_row(s, way);
	if (unlikely(!row))
		return after(way)->add(s, index, delta, old);
	return add_to_row(s, row, 1, index, (struct snapmod_operand){ &delta, NULL, 1 });
}

static __always_inline int add_words(struct snapmod *s, u32 index, const u64 *deltas, size_t count,
				     enum row_way way, u32 size)
{
	struct snapmod_row *row;

	if (!fits(s, index, deltas, count, size))
		return libsnapmod_by_ioctl.add_words(s, index, deltas, count);
	row = thread_row(s, way);
	if (unlikely(!row))
		return after(way)->add_words(s, index, deltas, count);
	return add_to_row(s, row, count, index, (struct snapmod_operand){ deltas, NULL, count });
}

static __always_inline int add_pairs(struct snapmod *s, u32 index, const struct snapmod_pair *pairs,
				     size_t count, enum row_way way)
{
	struct snapmod_operand operand = { .pairs = pairs, .count = count };
	struct snapmod_row *row;

	if (unlikely(snapmod_check_pairs(&s->config, true, &index, pairs, count)))
		return libsnapmod_by_ioctl.add_pairs(s, index, pairs, count);
	row = thread_row(s, way);
	if (unlikely(!row))
		return after(way)->add_pairs(s, index, pairs, count);
	return add_to_row(s, row, s->config.words, index, operand);
}

static __always_inline int observe(struct snapmod *s, u32 index, u64 value, enum row_way way)
{
	struct snapmod_pair pairs[SNAPMOD_OBSERVATION_PAIRS];
	struct snapmod_operand operand = { .pairs = pairs, .count = ARRAY_SIZE(pairs) };
	struct snapmod_row *row;

	if (unlikely(index >= s->histograms))
		return libsnapmod_by_ioctl.observe(s, index, value);
	row = thread_row(s, way);
	if (unlikely(!row))
		return after(way)->observe(s, index, value);
	snapmod_observation(&s->buckets, value, pairs);
	return add_to_row(s, row, s->config.words, index, operand);
}

DEFINE_ADD(BY_HINT)
DEFINE_ADD_PAIRS(BY_HINT)
DEFINE_OBSERVE(BY_HINT)
DEFINE_WORDS(add_words, BY_HINT, 0)
DEFINE_WORDS(add_words, BY_HINT, 1)
DEFINE_WORDS(add_words, BY_HINT, 2)
DEFINE_WORDS(add_words, BY_HINT, 3)
DEFINE_WORDS(add_words, BY_HINT, 4)

DEFINE_ADD(BY_SEARCH)
DEFINE_ADD_PAIRS(BY_SEARCH)
DEFINE_OBSERVE(BY_SEARCH)
DEFINE_WORDS(add_words, BY_SEARCH, 0)

#define COUNTERS(size) \
	{ .add = add_BY_HINT, .add_words = add_words_BY_HINT_##size, \
	  .add_pairs = add_pairs_BY_HINT }

static const struct updates counters[] = {
	COUNTERS(0), COUNTERS(1), COUNTERS(2), COUNTERS(3), COUNTERS(4)
};

static const struct updates histograms = { .observe = observe_BY_HINT };

static const struct updates by_search = {
	.add = add_BY_SEARCH,
	.add_words = add_words_BY_SEARCH_0,
	.add_pairs = add_pairs_BY_SEARCH,
	.observe = observe_BY_SEARCH,
};

const struct updates *libsnapmod_helping_updates(const struct snapmod *s)
{
	if (is_removable(s))
		return &numbered;
	if (s->counters)
		return &counters[snapmod_own_size(s->config.words)];
	return s->registers ? &registers : &histograms;
}
