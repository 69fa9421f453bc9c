// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Updates in layout 2, the epochs algorithm's mapping. snapmod/protocol/epochs_row.h has
 * its terms, and epochs_write.h the steps. This file finds the row, and keeps a signal
 * handler out of it meanwhile.
 *
 * route		How a handle has its row.
 * general form	An update of any size. It leaves a bad argument to the ioctl.
 * special form	An update for one route and a common size, which calls nothing unless it
 *		hands over. A handle's forms are chosen when it is opened.
 *
 *	special form: enter(), write, leave()
 *	     | another size, a bad argument, or the row is not at hand
 *	     v
 *	general form: enter_generally(), write, leave()
 *	     | a bad argument, or no row        | a writer handle that is busy or forked
 *	     v                                  v
 *	ioctl                              -EBUSY or -EBADF
 */
#include <snapmod/protocol/epochs_write.h>

#include "thread.h"

enum route {
	BY_THREAD,	/* the calling thread's row of a counter: see thread.c */
	BY_WRITER,	/* a writer handle's row of a counter */
	SOLO,		/* a writer handle's row of registers or records, which have no other */
};

static enum route route_of(const struct snapmod *s)
{
	if (!s->epochs.row)
		return BY_THREAD;
	return snapmod_is_counter(&s->config) ? BY_WRITER : SOLO;
}

static __always_inline void set_busy(struct snapmod *s, enum route via, bool busy)
{
	if (via == BY_THREAD) {
		set_adding(busy);
		return;
	}
	/* Both pair with enter() in a signal handler: it finds us busy while we are in the row. */
	barrier();
	*s->epochs.state = busy ? WRITER_BUSY : WRITER_READY;
	barrier();
}

/* If this finds the row at once, it fills in @w, and leave() follows. */
static __always_inline bool enter(struct snapmod *s, enum route via, u32 words,
				  struct snapmod_writing *w)
{
	*w = (struct snapmod_writing){ s->epochs.row, &s->epochs.store, words, via == SOLO };
	if (via == BY_THREAD)
		w->row = hinted_row(s);
	if (unlikely(via == BY_THREAD ? !w->row : *s->epochs.state != WRITER_READY))
		return false;
	set_busy(s, via, true);
	return true;
}

static __always_inline int leave(struct snapmod *s, enum route via)
{
	set_busy(s, via, false);
	return 0;
}

/* The update is to go by ioctl. */
#define NO_ROW	1

/* enter() for a general form. Returns 0, NO_ROW, or why a writer handle cannot be used. */
static __always_inline int enter_generally(struct snapmod *s, bool fits, struct snapmod_writing *w)
{
	enum route via = route_of(s);

	if (unlikely(!fits))
		return NO_ROW;
	if (likely(enter(s, via, s->config.words, w)))
		return 0;
	if (via != BY_THREAD)
		return *s->epochs.state == WRITER_BUSY ? -EBUSY : -EBADF;
	w->row = libsnapmod_find_row(s);
	if (!w->row)
		return NO_ROW;
	set_busy(s, via, true);
	return 0;
}

static __always_inline bool fits(const struct snapmod *s, u32 index, const u64 *words, size_t count)
{
	return index < s->config.components && snapmod_words_fit(&s->config, words, count);
}

static noinline int set_words(struct snapmod *s, u32 index, const u64 *words, size_t count)
{
	struct snapmod_writing w;
	int err = enter_generally(s, route_of(s) == SOLO && fits(s, index, words, count), &w);

	if (err == NO_ROW)
		return libsnapmod_array_by_ioctl(s, SNAPMOD_IOC_SET_WORDS, index, words, count);
	if (err)
		return err;
	snapmod_write_words(w, index, true, words);
	return leave(s, SOLO);
}

static noinline int set(struct snapmod *s, u32 index, u64 value)
{
	return set_words(s, index, &value, 1);
}

static noinline int add_words(struct snapmod *s, u32 index, const u64 *deltas, size_t count)
{
	bool suits = s->config.kind != SNAPMOD_KIND_HISTOGRAM;
	struct snapmod_writing w;
	int err = enter_generally(s, suits && fits(s, index, deltas, count), &w);

	if (err == NO_ROW)
		return libsnapmod_array_by_ioctl(s, SNAPMOD_IOC_ADD_WORDS, index, deltas, count);
	if (err)
		return err;
	snapmod_write_words(w, index, false, deltas);
	return leave(s, route_of(s));
}

int libsnapmod_epochs_add_pairs(struct snapmod *s, u32 index, const struct snapmod_pair *pairs,
				 size_t count)
{
	bool suits = s->config.kind == SNAPMOD_KIND_COUNTER ||
		     s->config.kind == SNAPMOD_KIND_RECORD;
	struct snapmod_writing w;
	int err;

	err = enter_generally(s, !snapmod_check_pairs(&s->config, suits, &index, pairs, count), &w);
	if (err == NO_ROW)
		return libsnapmod_array_by_ioctl(s, SNAPMOD_IOC_ADD_PAIRS, index, pairs, count);
	if (err)
		return err;
	snapmod_write_pairs(w, index, pairs, count);
	return leave(s, route_of(s));
}

static noinline int observe(struct snapmod *s, u32 index, u64 value)
{
	struct snapmod_writing w;
	int err;

	err = enter_generally(s, !snapmod_check_update(&s->config, s->buckets.keys, &index), &w);
	if (err == NO_ROW)
		return libsnapmod_value_by_ioctl(s, SNAPMOD_IOC_OBSERVE, index, value, 0, NULL);
	if (err)
		return err;
	snapmod_write_observation(w, index, &s->buckets, value);
	return leave(s, route_of(s));
}

static noinline int batch(struct snapmod *s, const struct snapmod_change *changes, size_t count)
{
	struct snapmod_writing w;
	int err = enter_generally(s, !snapmod_check_batch(&s->config, true, changes, count), &w);

	if (err == NO_ROW)
		return libsnapmod_batch_by_ioctl(s, changes, count);
	if (err)
		return err;
	snapmod_write_batch(w, changes, count);
	return leave(s, route_of(s));
}

static bool is_register(const struct snapmod *s, u32 index)
{
	return s->config.kind == SNAPMOD_KIND_REGISTER && index < s->config.components;
}

int libsnapmod_epochs_fetch_add(struct snapmod *s, u32 index, u64 delta, u64 *old)
{
	struct snapmod_writing w;
	int err = enter_generally(s, is_register(s, index), &w);

	if (err == NO_ROW)
		return libsnapmod_value_by_ioctl(s, SNAPMOD_IOC_ADD, index, delta, 0, old);
	if (err)
		return err;
	*old = snapmod_write_sum(w, index, delta);
	return leave(s, SOLO);
}

int libsnapmod_epochs_cmpxchg(struct snapmod *s, u32 index, u64 expected, u64 value, u64 *old)
{
	struct snapmod_writing w;
	int err = enter_generally(s, is_register(s, index), &w);
	u64 found;

	if (err == NO_ROW)
		return libsnapmod_value_by_ioctl(s, SNAPMOD_IOC_CMPXCHG, index, value, expected,
						 old);
	if (err)
		return err;
	found = snapmod_write_if(w, index, expected, value);
	if (old)
		*old = found;
	return leave(s, SOLO);
}

static int set_register(struct snapmod *s, u32 index, u64 value)
{
	struct snapmod_writing w;

	if (unlikely(index >= s->config.components || !enter(s, SOLO, 1, &w)))
		return set(s, index, value);
	snapmod_write_words(w, index, true, &value);
	return leave(s, SOLO);
}

static __always_inline int write_sized(struct snapmod *s, u32 index, const u64 *values,
				       size_t count, enum route via, u32 words, bool is_set)
{
	struct snapmod_writing w;

	if (unlikely(index >= s->config.components || count != words || !values ||
		     !enter(s, via, words, &w)))
		return (is_set ? set_words : add_words)(s, index, values, count);
	snapmod_write_words(w, index, is_set, values);
	return leave(s, via);
}

#define SIZED(name, via, words, is_set)						\
static int sized_##name(struct snapmod *s, u32 index, const u64 *values, size_t count)	\
{											\
	return write_sized(s, index, values, count, via, words, is_set);		\
}

SIZED(set_2, SOLO, 2, true)
SIZED(set_4, SOLO, 4, true)
SIZED(add_1_by_thread, BY_THREAD, 1, false)
SIZED(add_2_by_thread, BY_THREAD, 2, false)
SIZED(add_1_by_writer, BY_WRITER, 1, false)
SIZED(add_2_by_writer, BY_WRITER, 2, false)
SIZED(add_1_alone, SOLO, 1, false)
SIZED(add_2_alone, SOLO, 2, false)

static __always_inline int observe_by(struct snapmod *s, u32 index, u64 value, enum route via)
{
	struct snapmod_writing w;

	if (unlikely(index >= s->config.components || !enter(s, via, s->config.words, &w)))
		return observe(s, index, value);
	w.hasty = true;
	if (likely(snapmod_write_observation(w, index, &s->buckets, value)))
		return leave(s, via);
	leave(s, via);
	return observe(s, index, value);
}

static int observe_by_thread(struct snapmod *s, u32 index, u64 value)
{
	return observe_by(s, index, value, BY_THREAD);
}

static int observe_by_writer(struct snapmod *s, u32 index, u64 value)
{
	return observe_by(s, index, value, BY_WRITER);
}

/* Such as a transfer from one register to another. */
static int batch_of_registers(struct snapmod *s, const struct snapmod_change *changes, size_t count)
{
	struct snapmod_config config = { .components = s->config.components, .words = 1 };
	struct snapmod_writing w;

	if (count != 2 || unlikely(snapmod_check_batch(&config, true, changes, 2) ||
				   !enter(s, SOLO, 1, &w)))
		return batch(s, changes, count);
	snapmod_write_batch(w, changes, 2);
	return leave(s, SOLO);
}

/* For a handle that has a row of its own, or else tracks its threads' rows. */
void libsnapmod_choose_updates(struct snapmod *s)
{
	static typeof(add_words) * const small_adds[][2] = {
		[BY_THREAD] = { sized_add_1_by_thread, sized_add_2_by_thread },
		[BY_WRITER] = { sized_add_1_by_writer, sized_add_2_by_writer },
		[SOLO] = { sized_add_1_alone, sized_add_2_alone },
	};
	struct epochs *calls = &s->epochs;
	enum route via = route_of(s);
	u32 words = s->config.words;

	calls->set = set;
	calls->set_words = set_words;
	calls->add_words = words <= 2 ? small_adds[via][words - 1] : add_words;
	calls->observe = observe;
	calls->batch = batch;
	if (s->buckets.keys)
		calls->observe = via == BY_THREAD ? observe_by_thread : observe_by_writer;
	if (via == SOLO && words == 1) {
		calls->set = set_register;
		calls->batch = batch_of_registers;
	}
	if (via == SOLO && words == 2)
		calls->set_words = sized_set_2;
	if (via == SOLO && words == 4)
		calls->set_words = sized_set_4;
	s->updates_epochs = true;
}
