// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The route that needs no mapping. Every other one ends here when it cannot do a call. */
#include "route.h"

static int with_value(struct snapmod *s, unsigned long cmd, u32 index, u64 value, u64 expected,
		      u64 *old)
{
	struct snapmod_update_args args = { .index = index, .value = value, .expected = expected };
	int err = libsnapmod_ioctl(s->fd, cmd, &args);

	if (!err && old)
		*old = args.old;
	return err;
}

static int with_array(struct snapmod *s, unsigned long cmd, u32 index, const void *array,
		      size_t count)
{
	struct snapmod_words_args args = {
		.index = index,
		.address = (uintptr_t)array,
		.count = narrow(count),
	};

	return libsnapmod_ioctl(s->fd, cmd, &args);
}

static int set(struct snapmod *s, u32 index, u64 value)
{
	return with_value(s, SNAPMOD_IOC_SET, index, value, 0, NULL);
}

/* SNAPMOD_IOC_ADD fetches the old value, which not every kind can. */
static int add(struct snapmod *s, u32 index, u64 delta, u64 *old)
{
	return old ? with_value(s, SNAPMOD_IOC_ADD, index, delta, 0, old) :
		     with_array(s, SNAPMOD_IOC_ADD_WORDS, index, &delta, 1);
}

static int set_if(struct snapmod *s, u32 index, u64 expected, u64 value, u64 *old)
{
	return with_value(s, SNAPMOD_IOC_CMPXCHG, index, value, expected, old);
}

static int set_words(struct snapmod *s, u32 index, const u64 *words, size_t count)
{
	return with_array(s, SNAPMOD_IOC_SET_WORDS, index, words, count);
}

static int add_words(struct snapmod *s, u32 index, const u64 *deltas, size_t count)
{
	return with_array(s, SNAPMOD_IOC_ADD_WORDS, index, deltas, count);
}

static int add_pairs(struct snapmod *s, u32 index, const struct snapmod_pair *pairs, size_t count)
{
	return with_array(s, SNAPMOD_IOC_ADD_PAIRS, index, pairs, count);
}

static int observe(struct snapmod *s, u32 index, u64 value)
{
	return with_value(s, SNAPMOD_IOC_OBSERVE, index, value, 0, NULL);
}

static int batch(struct snapmod *s, const struct snapmod_change *changes, size_t count)
{
	struct snapmod_batch_args args = { .changes = (uintptr_t)changes, .count = narrow(count) };
	int err = libsnapmod_ioctl(s->fd, SNAPMOD_IOC_BATCH, &args);

	/* Version 0.1 has no algorithm with batches. */
	return err == -ENOTTY ? -EOPNOTSUPP : err;
}

const struct updates libsnapmod_by_ioctl = {
	set, add, set_if, set_words, add_words, add_pairs, observe, batch
};

static int call_scan(struct snapmod *s, struct snapmod_selection sel, u32 flags, u32 function,
		     u64 *out)
{
	struct snapmod_scan_args args = {
		.indices = (uintptr_t)sel.indices,
		.values = (uintptr_t)out,
		.count = sel.count,
		.first = sel.first,
		.length = (function ? 1 : sel.count) * s->config.words,
		.flags = flags | (sel.indices ? 0 : SNAPMOD_SCAN_RANGE),
		.function = function,
	};
	int err = libsnapmod_ioctl(s->fd, SNAPMOD_IOC_SCAN, &args);

	if (!err || err == (function ? -EOVERFLOW : -ESTALE))
		mark_filled(out, args.length * sizeof(*out));
	return err;
}

/* With a classic algorithm, -EAGAIN means that no process is free, and is the caller's to see. */
static bool lacks_help(const struct snapmod *s, int err)
{
	return err == -EAGAIN && !s->config.processes;
}

/* While there is no help to be had, this goes on without: still right, but only lock-free. */
int libsnapmod_scan_by_ioctl(struct snapmod *s, struct snapmod_selection sel, u64 *view)
{
	bool mapped = snapmod_mapped(s) & SNAPMOD_MAPPED_SCANS &&
		      libsnapmod_reach_used_rows(s) >= 0;

	for (;;) {
		int err = call_scan(s, sel, mapped ? SNAPMOD_SCAN_CONTENDED : 0, 0, view);

		if (!lacks_help(s, err) && !(err == -ENOMEM && mapped))
			return err;
		if (scan_in_mapping(s, sel, view))
			return 0;
	}
}

int libsnapmod_give_up(struct snapmod *s, struct snapmod_selection sel, u64 *view)
{
	return -EAGAIN;
}

int libsnapmod_reduce_by_ioctl(struct snapmod *s, struct snapmod_selection sel, u32 function,
			       u64 *out)
{
	int err;

	do {
		err = call_scan(s, sel, 0, function, out);
	} while (lacks_help(s, err));
	return err;
}
