// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Loads, stores and replaces. snapmod/protocol/helping_struct.h has the terms and the steps.
 *
 * All that a handle has of a table of structs is in its mappings and its owners, as for a roster.
 * Its store stays zero, since a released copy would follow a ticket with no bound.
 *
 * A struct of one to four whole words gets a first try of its own, which calls nothing. Every
 * other size, and whatever that try cannot do, goes on:
 *
 *	first try --> any size, in the mapping --> ioctl, which picks the error
 */
#include <snapmod/protocol/helping_struct.h>

#include "route.h"
#include "thread.h"

/* A load asks for help only when it has spent about as much without. */
#define LOAD_ROUNDS(words)	MAX(PORT_COST_OF_HELP / (words), SNAPMOD_QUICK_ROUNDS)

static __always_inline struct snapmod_records records_of(const struct snapmod *s, size_t size)
{
	return snapmod_structs_at(s->mappings[SNAPMOD_REGION_CELLS].address,
				  s->mappings[SNAPMOD_REGION_BUFFERS].address,
				  s->mappings[SNAPMOD_REGION_BUFFERS].size,
				  snapmod_words_for(size));
}

static __always_inline bool is_a_struct(const struct snapmod *s, u32 index, const void *value,
					size_t size)
{
	return likely(size && size == s->config.struct_size) &&
	       likely(index < s->config.components) && likely(value);
}

/* Loads and scans */

static __always_inline bool can_load(const struct snapmod *s, u32 index, const void *value,
				     size_t size)
{
	return is_a_struct(s, index, value, size) && likely(has_mapped_structs(s));
}

static noinline int load_by_scan(struct snapmod *s, u32 index, void *value, size_t size)
{
	int err = snapmod_check_struct(&s->config, &index, value, size);
	u64 words[SNAPMOD_MAX_WORDS];

	if (!err)
		err = snapmod_scan_range_words(s, index, 1, words, ARRAY_SIZE(words));
	if (!err)
		memcpy(value, words, size);
	return err;
}

static noinline int load_any(struct snapmod *s, u32 index, void *value, size_t size)
{
	u32 rounds = 0;

	if (!can_load(s, index, value, size))
		return load_by_scan(s, index, value, size);
	while (unlikely(!snapmod_record_load(records_of(s, size), index, value, size)))
		if (++rounds >= LOAD_ROUNDS(s->config.words))
			return load_by_scan(s, index, value, size);
	return 0;
}

static __always_inline int load(struct snapmod *s, u32 index, void *value, size_t size)
{
	if (can_load(s, index, value, size) &&
	    likely(snapmod_record_load(records_of(s, size), index, value, size)))
		return 0;
	return load_any(s, index, value, size);
}

int snapmod_load(struct snapmod *s, uint32_t index, void *value, size_t size)
{
	switch (size) {
	case 8:
		return load(s, index, value, 8);
	case 16:
		return load(s, index, value, 16);
	case 24:
		return load(s, index, value, 24);
	case 32:
		return load(s, index, value, 32);
	default:
		return load_any(s, index, value, size);
	}
}

int libsnapmod_struct_scan(struct snapmod *s, const u32 *indices, u32 first, u32 count, u64 *view,
			   fallback_fn *otherwise)
{
	struct snapmod_records records = records_of(s, s->config.struct_size);
	struct snapmod_selection sel = { indices, first, count };
	u32 words = s->config.words;

	snapmod_before_rounds();
	for (int rounds = 0; rounds < SNAPMOD_QUICK_ROUNDS; rounds++)
		if (snapmod_by_size(words, snapmod_record_round, records, sel, view, NULL))
			return 0;
	return otherwise(s, sel, view);
}

/* Stores */

static __always_inline struct snapmod_struct_row *row_at(const struct snapmod *s, size_t number)
{
	struct snapmod_struct_row *rows = s->mappings[SNAPMOD_REGION_STRUCT_ROWS].address;

	return &rows[number];
}

static __always_inline bool hint_holds(struct snapmod *s, size_t *row)
{
	*row = libsnapmod_thread.hints[s->hint];
	return may_use_row(s, *row);
}

/* Whether the thread has a row that it may use now. Only a writable mapping has owners. */
static __always_inline bool find_row(struct snapmod *s, size_t *row)
{
	int found;

	if (!s->owners)
		return false;
	if (hint_holds(s, row))
		return true;
	found = libsnapmod_find_row_number(s);
	*row = found;
	return found >= 0;
}

static __always_inline int help_if_marked(struct snapmod *s, u32 index)
{
	const u32 *gate = s->mappings[SNAPMOD_REGION_MARKS].address;

	return unlikely(snapmod_gate_is_open(gate)) ? libsnapmod_help(s, index) : 0;
}

static __always_inline int store_from(struct snapmod *s, size_t row, u32 index, const void *value,
				      size_t size)
{
	int changed;

	set_adding(true);
	changed = snapmod_record_store(records_of(s, size), row_at(s, row), index, value, NULL,
				       size);
	set_adding(false);
	return changed ? help_if_marked(s, index) : 0;
}

static noinline int store_by_ioctl(struct snapmod *s, u32 index, const void *value, size_t size)
{
	int err = snapmod_check_struct(&s->config, &index, value, size);
	u64 words[SNAPMOD_MAX_WORDS];

	if (err)
		return err;
	words[s->config.words - 1] = 0;
	memcpy(words, value, size);
	return libsnapmod_by_ioctl.set_words(s, index, words, s->config.words);
}

static noinline int store_any(struct snapmod *s, u32 index, const void *value, size_t size)
{
	size_t row;

	if (is_a_struct(s, index, value, size) && find_row(s, &row))
		return store_from(s, row, index, value, size);
	return store_by_ioctl(s, index, value, size);
}

static __always_inline int store(struct snapmod *s, u32 index, const void *value, size_t size)
{
	size_t row;

	if (is_a_struct(s, index, value, size) && likely(s->owners) && hint_holds(s, &row))
		return store_from(s, row, index, value, size);
	return store_any(s, index, value, size);
}

int snapmod_store(struct snapmod *s, uint32_t index, const void *value, size_t size)
{
	switch (size) {
	case 8:
		return store(s, index, value, 8);
	case 16:
		return store(s, index, value, 16);
	case 24:
		return store(s, index, value, 24);
	case 32:
		return store(s, index, value, 32);
	default:
		return store_any(s, index, value, size);
	}
}

static int set_words(struct snapmod *s, u32 index, const u64 *words, size_t count)
{
	size_t row;

	if (fits(s, index, words, count, 0) && find_row(s, &row))
		return store_from(s, row, index, words, count * sizeof(*words));
	return libsnapmod_by_ioctl.set_words(s, index, words, count);
}

static int set(struct snapmod *s, u32 index, u64 value)
{
	return set_words(s, index, &value, 1);
}

const struct updates libsnapmod_struct_updates = { .set = set, .set_words = set_words };

/* Replaces */

static __always_inline bool try_from(struct snapmod *s, size_t row, u32 index, const void *expected,
				     const void *value, size_t size)
{
	bool changed;

	set_adding(true);
	changed = snapmod_record_try(records_of(s, size), row_at(s, row), index, expected, value,
				     size);
	set_adding(false);
	return changed;
}

static int replace_by_ioctl(struct snapmod *s, u32 index, void *expected, const void *value,
			    size_t size)
{
	struct snapmod_replace_args args = {
		.index = index,
		.expected = (uintptr_t)expected,
		.value = (uintptr_t)value,
		.size = narrow(size),
	};
	int err = libsnapmod_ioctl(s->fd, SNAPMOD_IOC_REPLACE, &args);

	if (err == -EAGAIN)
		mark_filled(expected, size);
	/* The releases that have no replace. */
	return err == -ENOTTY ? -EOPNOTSUPP : err;
}

/* It never asks for help, so that writers cause each other no system call. */
static noinline int replace_any(struct snapmod *s, u32 index, void *expected, const void *value,
				size_t size)
{
	u64 found[SNAPMOD_MAX_WORDS];
	size_t row;

	if (!is_a_struct(s, index, value, size) || !expected || !find_row(s, &row))
		return replace_by_ioctl(s, index, expected, value, size);
	while (!try_from(s, row, index, expected, value, size))
		if (snapmod_record_load(records_of(s, size), index, found, size) &&
		    snapmod_replace_fails(expected, found, size))
			return -EAGAIN;
	return help_if_marked(s, index);
}

static __always_inline int replace(struct snapmod *s, u32 index, void *expected, const void *value,
				   size_t size)
{
	size_t row;

	if (is_a_struct(s, index, value, size) && likely(expected) && likely(s->owners) &&
	    hint_holds(s, &row) && try_from(s, row, index, expected, value, size))
		return help_if_marked(s, index);
	return replace_any(s, index, expected, value, size);
}

int snapmod_replace(struct snapmod *s, uint32_t index, void *expected, const void *value,
		    size_t size)
{
	switch (size) {
	case 8:
		return replace(s, index, expected, value, 8);
	case 16:
		return replace(s, index, expected, value, 16);
	case 24:
		return replace(s, index, expected, value, 24);
	case 32:
		return replace(s, index, expected, value, 32);
	default:
		return replace_any(s, index, expected, value, size);
	}
}
