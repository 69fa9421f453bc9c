// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Updates: in the mapping where they can be, and otherwise by ioctl. That is also
 * how a bad index, a read-only handle or the wrong kind gets its error.
 */
#include "handle.h"

static slow_path int value_by_ioctl(struct snapmod *s, unsigned long cmd, u32 index, u64 value,
				    u64 expected, u64 *old)
{
	struct snapmod_update_args args = { .index = index, .value = value, .expected = expected };
	int err = call_kernel(s->fd, cmd, &args);

	if (!err && old)
		*old = args.old;
	return err;
}

static slow_path int array_by_ioctl(struct snapmod *s, unsigned long cmd, u32 index,
				    const void *array, size_t count)
{
	struct snapmod_words_args args = {
		.index = index,
		.address = (uintptr_t)array,
		.count = narrow(count),
	};

	return call_kernel(s->fd, cmd, &args);
}

/* The update stands whatever comes of this, so it has no error to report. */
static slow_path int help(struct snapmod *s, u32 index)
{
	call_on_index(s, SNAPMOD_IOC_HELP, index);
	return 0;
}

static __always_inline int help_if_marked(struct snapmod *s, const u32 *marks, u32 index)
{
	return unlikely(snapmod_marked(marks, index)) ? help(s, index) : 0;
}

static __always_inline int update_register(struct snapmod *s, u32 index, enum snapmod_op op,
					   u64 value, u64 expected, u64 *old)
{
	struct snapmod_update change = { .op = op, .value = value, .expected = expected };
	const u32 *marks = s->store.marks;
	int changed;

	do {
		changed = snapmod_cell_update(&s->store.user_cells[index], &change);
	} while (unlikely(changed < 0));
	if (old)
		*old = change.old;
	return changed ? help_if_marked(s, marks, index) : 0;
}

/* Returns false, with nothing done, if the add must go by ioctl. */
static __always_inline bool add_to_row(struct snapmod *s, u32 index, struct snapmod_operand operand)
{
	struct libsnapmod_writer *self = &libsnapmod_writer;
	bool has_row;

	if (unlikely(self->adding))
		return false;
	self->adding = true;
	/* Pairs with the next one: a signal handler finds the flag set while we are in the row. */
	barrier();
	has_row = likely(READ_ONCE(s->owners[self->hints[s->hint]]) == self->token) ||
		  libsnapmod_find_row(s);
	if (likely(has_row))
		snapmod_row_add(s->user_rows[self->hints[s->hint]], s->store.words, index, operand);
	/* Pairs with the last one. */
	barrier();
	self->adding = false;
	return has_row;
}

static __always_inline int add_to_counter(struct snapmod *s, unsigned long cmd, u32 index,
					  struct snapmod_operand operand, const void *array)
{
	if (likely(index < s->counters && array &&
		   !snapmod_operand_check(operand, s->store.words) && add_to_row(s, index, operand)))
		return help_if_marked(s, s->store.marks, index);
	return array_by_ioctl(s, cmd, index, array, operand.count);
}

int snapmod_set(struct snapmod *s, uint32_t index, uint64_t value)
{
	if (unlikely(index >= s->registers))
		return value_by_ioctl(s, SNAPMOD_IOC_SET, index, value, 0, NULL);
	return update_register(s, index, SNAPMOD_OP_SET, value, 0, NULL);
}

int snapmod_add(struct snapmod *s, uint32_t index, uint64_t delta, uint64_t *old)
{
	if (index < s->registers)
		return update_register(s, index, SNAPMOD_OP_ADD, delta, 0, old);
	if (old)
		return value_by_ioctl(s, SNAPMOD_IOC_ADD, index, delta, 0, old);
	return add_to_counter(s, SNAPMOD_IOC_ADD_WORDS, index,
			      (struct snapmod_operand){ .words = &delta, .count = 1 }, &delta);
}

int snapmod_cmpxchg(struct snapmod *s, uint32_t index, uint64_t expected, uint64_t value,
		    uint64_t *old)
{
	if (unlikely(index >= s->registers))
		return value_by_ioctl(s, SNAPMOD_IOC_CMPXCHG, index, value, expected, old);
	return update_register(s, index, SNAPMOD_OP_CMPXCHG, value, expected, old);
}

int snapmod_set_words(struct snapmod *s, uint32_t index, const uint64_t *words, size_t count)
{
	if (index < s->registers && words && count == 1)
		return snapmod_set(s, index, *words);
	return array_by_ioctl(s, SNAPMOD_IOC_SET_WORDS, index, words, count);
}

int snapmod_add_words(struct snapmod *s, uint32_t index, const int64_t *deltas, size_t count)
{
	struct snapmod_operand operand = { .words = (const u64 *)deltas, .count = count };

	if (index < s->registers && deltas && count == 1)
		return snapmod_add(s, index, *deltas, NULL);
	return add_to_counter(s, SNAPMOD_IOC_ADD_WORDS, index, operand, deltas);
}

int snapmod_add_pairs(struct snapmod *s, uint32_t index, const struct snapmod_pair *pairs,
		      size_t count)
{
	struct snapmod_operand operand = { .pairs = pairs, .count = count };

	return add_to_counter(s, SNAPMOD_IOC_ADD_PAIRS, index, operand, pairs);
}

int snapmod_observe(struct snapmod *s, uint32_t index, int64_t value)
{
	struct snapmod_pair pairs[SNAPMOD_OBSERVATION_PAIRS];
	struct snapmod_operand operand = { .pairs = pairs, .count = ARRAY_SIZE(pairs) };

	if (likely(index < s->histograms)) {
		snapmod_observation(&s->buckets, value, pairs);
		if (likely(add_to_row(s, index, operand)))
			return help_if_marked(s, s->store.marks, index);
	}
	return value_by_ioctl(s, SNAPMOD_IOC_OBSERVE, index, value, 0, NULL);
}
