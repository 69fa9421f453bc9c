// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Updates in layout 2, the epochs algorithm's mapping. snapmod/protocol/epochs_row.h has
 * its terms, and epochs_write.h the steps. This file finds the row, and keeps a signal
 * handler out of it meanwhile.
 *
 *	check --> enter() --> write --> leave()
 *	  |         | no row
 *	  v         v
 *	ioctl     a thread goes on as way.h says; a writer handle gets -EBUSY or -EBADF
 */
#include <snapmod/protocol/epochs_write.h>

#include "way.h"

static __always_inline bool has_own_row(enum row_way way)
{
	return way == SOLO || way == BY_WRITER;
}

static __always_inline bool is_numbered(enum row_way way)
{
	return way == NUMBERED_BY_HINT || way == NUMBERED_BY_SEARCH;
}

/* The component that @index names. A number that is not live names one that no object has. */
static __always_inline u32 component(struct snapmod *s, u32 index, enum row_way way)
{
	if (!is_numbered(way))
		return index;
	if (unlikely(snapmod_component_of(index) >= s->config.components ||
		     !snapmod_is_live(numbers_of(s), index)))
		return UINT32_MAX;
	return snapmod_component_of(index);
}

static __always_inline void set_busy(struct snapmod *s, enum row_way way, bool busy)
{
	if (!has_own_row(way)) {
		set_adding(busy);
		return;
	}
	/* Both pair with enter() in a signal handler: it finds us busy while we are in the row. */
	barrier();
	*s->epochs.state = busy ? WRITER_BUSY : WRITER_READY;
	barrier();
}

/* If this finds the row, it fills in @w, and leave() follows. */
static __always_inline bool enter(struct snapmod *s, enum row_way way, u32 words,
				  struct snapmod_writing *w)
{
	*w = (struct snapmod_writing){ .store = &s->epochs.store, words, way == SOLO };
	if (is_numbered(way)) {
		w->use_bits = SNAPMOD_USE_BITS;
		w->numbers = numbers_of(s);
	}
	w->row = has_own_row(way) ? s->epochs.row : thread_row(s, way);
	if (unlikely(has_own_row(way) ? *s->epochs.state != WRITER_READY : !w->row))
		return false;
	set_busy(s, way, true);
	return true;
}

/* Returns @result, which is that of the write. */
static __always_inline int leave(struct snapmod *s, enum row_way way, int result)
{
	set_busy(s, way, false);
	return result;
}

static slow_path int refusal(const struct snapmod *s)
{
	return *s->epochs.state == WRITER_BUSY ? -EBUSY : -EBADF;
}

static int set(struct snapmod *s, u32 index, u64 value)
{
	struct snapmod_writing w;

	if (!fits(s, index, &value, 1, 0))
		return libsnapmod_by_ioctl.set(s, index, value);
	if (!enter(s, SOLO, 1, &w))
		return refusal(s);
	return leave(s, SOLO, snapmod_write_word(w, index, true, value));
}

static int set_if(struct snapmod *s, u32 index, u64 expected, u64 value, u64 *old)
{
	struct snapmod_writing w;
	u64 found;

	if (unlikely(index >= s->config.components))
		return libsnapmod_by_ioctl.set_if(s, index, expected, value, old);
	if (!enter(s, SOLO, 1, &w))
		return refusal(s);
	found = snapmod_write_if(w, index, expected, value);
	if (old)
		*old = found;
	return leave(s, SOLO, 0);
}

static __always_inline int add(struct snapmod *s, u32 index, u64 delta, u64 *old, enum row_way way)
{
	struct snapmod_writing w;
	u64 found;

	if (!fits(s, component(s, index, way), &delta, 1, 0) ||
	    (old && s->config.kind != SNAPMOD_KIND_REGISTER))
		return libsnapmod_by_ioctl.add(s, index, delta, old);
	if (!enter(s, way, 1, &w))
		return has_own_row(way) ? refusal(s) : after(way)->add(s, index, delta, old);
	if (way != SOLO)
		return leave(s, way, snapmod_write_word(w, index, false, delta));
	found = snapmod_write_sum(w, index, delta);
	if (old)
		*old = found;
	return leave(s, way, 0);
}

static __always_inline int set_words(struct snapmod *s, u32 index, const u64 *words, size_t count,
				     enum row_way way, u32 size)
{
	struct snapmod_writing w;

	if (!fits(s, index, words, count, size))
		return libsnapmod_by_ioctl.set_words(s, index, words, count);
	if (!enter(s, way, count, &w))
		return refusal(s);
	return leave(s, way, snapmod_write_words(w, index, true, words));
}

static __always_inline int add_words(struct snapmod *s, u32 index, const u64 *deltas, size_t count,
				     enum row_way way, u32 size)
{
	struct snapmod_writing w;

	if (!fits(s, component(s, index, way), deltas, count, size))
		return libsnapmod_by_ioctl.add_words(s, index, deltas, count);
	if (!enter(s, way, count, &w))
		return has_own_row(way) ? refusal(s) :
					  after(way)->add_words(s, index, deltas, count);
	return leave(s, way, snapmod_write_words(w, index, false, deltas));
}

static __always_inline int add_pairs(struct snapmod *s, u32 index, const struct snapmod_pair *pairs,
				     size_t count, enum row_way way)
{
	u32 checked = component(s, index, way);
	struct snapmod_writing w;

	if (unlikely(snapmod_check_pairs(&s->config, true, &checked, pairs, count)))
		return libsnapmod_by_ioctl.add_pairs(s, index, pairs, count);
	if (!enter(s, way, s->config.words, &w))
		return has_own_row(way) ? refusal(s) :
					  after(way)->add_pairs(s, index, pairs, count);
	return leave(s, way, snapmod_write_pairs(w, index, pairs, count));
}

static __always_inline int observe(struct snapmod *s, u32 index, u64 value, enum row_way way)
{
	struct snapmod_writing w;

	if (unlikely(component(s, index, way) >= s->config.components))
		return libsnapmod_by_ioctl.observe(s, index, value);
	if (!enter(s, way, s->config.words, &w))
		return has_own_row(way) ? refusal(s) : after(way)->observe(s, index, value);
	return leave(s, way, snapmod_write_observation(w, index, &s->buckets, value));
}

static __always_inline int batch(struct snapmod *s, const struct snapmod_change *changes,
				 enum row_way way, u32 size, size_t count)
{
	/* All that the check reads, with as much of it constant as can be. */
	const struct snapmod_config shape = {
		.kind = way == SOLO ? SNAPMOD_KIND_RECORD : SNAPMOD_KIND_COUNTER,
		.components = s->config.components,
		.words = words_at(s, size),
		.flags = is_numbered(way) ? SNAPMOD_REMOVABLE : 0,
	};
	struct snapmod_writing w;

	if (unlikely(snapmod_check_batch(&shape, true, changes, count)) ||
	    (is_numbered(way) && snapmod_check_changes(numbers_of(s), changes, count)))
		return libsnapmod_by_ioctl.batch(s, changes, count);
	if (!enter(s, way, shape.words, &w))
		return has_own_row(way) ? refusal(s) : after(way)->batch(s, changes, count);
	return leave(s, way, snapmod_write_batch(w, changes, count));
}

#define DEFINE_BATCH(way)									\
static noinline int batch_##way##_0(struct snapmod *s, const struct snapmod_change *changes,	\
				    size_t count)						\
{												\
	return batch(s, changes, way, 0, count);						\
}

DEFINE_ADD(SOLO)
DEFINE_ADD_PAIRS(SOLO)
DEFINE_BATCH(SOLO)
DEFINE_WORDS(set_words, SOLO, 0)
DEFINE_WORDS(set_words, SOLO, 1)
DEFINE_WORDS(set_words, SOLO, 2)
DEFINE_WORDS(set_words, SOLO, 3)
DEFINE_WORDS(set_words, SOLO, 4)
DEFINE_WORDS(add_words, SOLO, 0)
DEFINE_WORDS(add_words, SOLO, 1)
DEFINE_WORDS(add_words, SOLO, 2)
DEFINE_WORDS(add_words, SOLO, 3)
DEFINE_WORDS(add_words, SOLO, 4)

DEFINE_ADD(BY_WRITER)
DEFINE_ADD_PAIRS(BY_WRITER)
DEFINE_OBSERVE(BY_WRITER)
DEFINE_BATCH(BY_WRITER)
DEFINE_WORDS(add_words, BY_WRITER, 0)
DEFINE_WORDS(add_words, BY_WRITER, 1)
DEFINE_WORDS(add_words, BY_WRITER, 2)
DEFINE_WORDS(add_words, BY_WRITER, 3)
DEFINE_WORDS(add_words, BY_WRITER, 4)

DEFINE_ADD(BY_HINT)
DEFINE_ADD_PAIRS(BY_HINT)
DEFINE_OBSERVE(BY_HINT)
DEFINE_BATCH(BY_HINT)
DEFINE_WORDS(add_words, BY_HINT, 0)
DEFINE_WORDS(add_words, BY_HINT, 1)
DEFINE_WORDS(add_words, BY_HINT, 2)
DEFINE_WORDS(add_words, BY_HINT, 3)
DEFINE_WORDS(add_words, BY_HINT, 4)

DEFINE_ADD(BY_SEARCH)
DEFINE_ADD_PAIRS(BY_SEARCH)
DEFINE_OBSERVE(BY_SEARCH)
DEFINE_BATCH(BY_SEARCH)
DEFINE_WORDS(add_words, BY_SEARCH, 0)

DEFINE_ADD(NUMBERED_BY_HINT)
DEFINE_ADD_PAIRS(NUMBERED_BY_HINT)
DEFINE_OBSERVE(NUMBERED_BY_HINT)
DEFINE_BATCH(NUMBERED_BY_HINT)
DEFINE_WORDS(add_words, NUMBERED_BY_HINT, 0)
DEFINE_WORDS(add_words, NUMBERED_BY_HINT, 1)
DEFINE_WORDS(add_words, NUMBERED_BY_HINT, 2)
DEFINE_WORDS(add_words, NUMBERED_BY_HINT, 3)
DEFINE_WORDS(add_words, NUMBERED_BY_HINT, 4)

DEFINE_ADD(NUMBERED_BY_SEARCH)
DEFINE_ADD_PAIRS(NUMBERED_BY_SEARCH)
DEFINE_OBSERVE(NUMBERED_BY_SEARCH)
DEFINE_BATCH(NUMBERED_BY_SEARCH)
DEFINE_WORDS(add_words, NUMBERED_BY_SEARCH, 0)

/* The loop is apart, or every size would save the registers that it needs. */
#define DEFINE_SHORT_BATCH(name, way, size)							\
static int name(struct snapmod *s, const struct snapmod_change *changes, size_t count)		\
{												\
	if (!snapmod_own_size(count))								\
		return batch_##way##_0(s, changes, count);					\
	return snapmod_by_size(count, batch, s, changes, way, size);				\
}

DEFINE_SHORT_BATCH(batch_of_registers, SOLO, 1)
DEFINE_SHORT_BATCH(batch_SOLO, SOLO, 0)
DEFINE_SHORT_BATCH(batch_BY_WRITER, BY_WRITER, 0)
DEFINE_SHORT_BATCH(batch_BY_HINT, BY_HINT, 0)
DEFINE_SHORT_BATCH(batch_NUMBERED_BY_HINT, NUMBERED_BY_HINT, 0)

#define ADDS(way, size) \
	.add = add_##way, .add_words = add_words_##way##_##size, .batch = batch_##way
#define RECORDS(size) \
	{ ADDS(SOLO, size), .add_pairs = add_pairs_SOLO, .set = set, \
	  .set_words = set_words_SOLO_##size }
#define COUNTERS(way, size)	{ ADDS(way, size), .add_pairs = add_pairs_##way }

static const struct updates registers = {
	.set = set, .add = add_SOLO, .set_if = set_if, .set_words = set_words_SOLO_1,
	.add_words = add_words_SOLO_1, .batch = batch_of_registers
};

static const struct updates records[] = {
	RECORDS(0), RECORDS(1), RECORDS(2), RECORDS(3), RECORDS(4)
};

static const struct updates counters[][SNAPMOD_OWN_SIZES + 1] = {
	[BY_WRITER] = { COUNTERS(BY_WRITER, 0), COUNTERS(BY_WRITER, 1), COUNTERS(BY_WRITER, 2),
			COUNTERS(BY_WRITER, 3), COUNTERS(BY_WRITER, 4) },
	[BY_HINT] = { COUNTERS(BY_HINT, 0), COUNTERS(BY_HINT, 1), COUNTERS(BY_HINT, 2),
		      COUNTERS(BY_HINT, 3), COUNTERS(BY_HINT, 4) },
	[NUMBERED_BY_HINT] = { COUNTERS(NUMBERED_BY_HINT, 0), COUNTERS(NUMBERED_BY_HINT, 1),
			       COUNTERS(NUMBERED_BY_HINT, 2), COUNTERS(NUMBERED_BY_HINT, 3),
			       COUNTERS(NUMBERED_BY_HINT, 4) },
};

static const struct updates histograms[] = {
	[BY_WRITER] = { .observe = observe_BY_WRITER, .batch = batch_BY_WRITER },
	[BY_HINT] = { .observe = observe_BY_HINT, .batch = batch_BY_HINT },
	[NUMBERED_BY_HINT] = { .observe = observe_NUMBERED_BY_HINT,
			       .batch = batch_NUMBERED_BY_HINT },
};

#define SEARCHES(way) { \
	.add = add_##way, .add_words = add_words_##way##_0, .add_pairs = add_pairs_##way, \
	.observe = observe_##way, .batch = batch_##way##_0 }

static const struct updates by_search = SEARCHES(BY_SEARCH);
static const struct updates numbered_by_search = SEARCHES(NUMBERED_BY_SEARCH);

const struct updates *libsnapmod_epochs_updates(const struct snapmod *s)
{
	enum row_way way = s->epochs.row ? BY_WRITER : is_removable(s) ? NUMBERED_BY_HINT : BY_HINT;
	u32 size = snapmod_own_size(s->config.words);

	switch (s->config.kind) {
	case SNAPMOD_KIND_REGISTER:
		return &registers;
	case SNAPMOD_KIND_RECORD:
		return &records[size];
	case SNAPMOD_KIND_COUNTER:
		return &counters[way][size];
	default:
		return &histograms[way];
	}
}
