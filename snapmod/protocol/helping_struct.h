/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Writing a record as bytes. helping_record.h has the terms.
 *
 * A caller's bytes may have any size and any alignment. A buffer has them in its words, with
 * zeroes to fill the last.
 */
#ifndef SNAPMOD_PROTOCOL_HELPING_STRUCT_H
#define SNAPMOD_PROTOCOL_HELPING_STRUCT_H

#include "helping_record.h"

/* The first @bytes of word @i. */
static __always_inline u64 snapmod_word_at(const void *value, size_t i, size_t bytes)
{
	u64 word = 0;

	memcpy(&word, value + i * sizeof(word), bytes);
	return word;
}

static __always_inline void snapmod_fill_word(u64 *buffer, const void *value, size_t i,
					      size_t bytes)
{
	WRITE_ONCE(buffer[i], snapmod_word_at(value, i, bytes));
}

static __always_inline void snapmod_fill(u64 *buffer, const void *value, size_t size)
{
	size_t i = 0;

	snapmod_repeat(size / sizeof(u64), snapmod_fill_word(buffer, value, i++, sizeof(u64)));
	if (size % sizeof(u64))
		snapmod_fill_word(buffer, value, i, size % sizeof(u64));
}

static __always_inline u64 snapmod_word_differs(const u64 *buffer, const void *value, size_t i,
						size_t bytes)
{
	u64 word = READ_ONCE(buffer[i]);

	return snapmod_word_at(&word, 0, bytes) ^ snapmod_word_at(value, i, bytes);
}

static __always_inline bool snapmod_differs(const u64 *buffer, const void *value, size_t size)
{
	size_t i = 0;
	u64 bits = 0;

	snapmod_repeat(size / sizeof(u64),
		       bits |= snapmod_word_differs(buffer, value, i++, sizeof(u64)));
	if (size % sizeof(u64))
		bits |= snapmod_word_differs(buffer, value, i, size % sizeof(u64));
	return bits;
}

/* Returns as snapmod_cell_update() does. */
static __always_inline int snapmod_record_store(struct snapmod_records records, u64 *spare,
						u32 index, const void *value,
						const bool *untrusted, size_t size)
{
	struct snapmod_update update = { .op = SNAPMOD_OP_SET, .value = *spare };
	int changed;

	snapmod_fill(snapmod_buffer(records, *spare, snapmod_words_for(size)), value, size);
	changed = snapmod_cell_update(&records.cells[index], &update, untrusted);
	if (changed > 0)
		*spare = update.old;
	return changed;
}

/*
 * One try of a replace. Returns whether it changed the cell, and the caller must then look at the
 * mark. Otherwise it has learned nothing, since the buffer may have been filled again as it was
 * read. The caller then takes a snapshot of the record, for snapmod_replace_fails().
 */
static __always_inline bool snapmod_record_try(struct snapmod_records records, u64 *spare,
					       u32 index, const void *expected, const void *value,
					       size_t size)
{
	struct snapmod_cell old, new, *cell = &records.cells[index];
	u32 words = snapmod_words_for(size);

	/* Pairs with the CAS below, and that in snapmod_cell_update(): the buffer is full. */
	old.tag = smp_load_acquire(&cell->tag);
	old.value = READ_ONCE(cell->value);
	if (snapmod_differs(snapmod_buffer(records, old.value, words), expected, size))
		return false;

	new.value = *spare;
	/* As no set: a store that loses to this one cannot have come just before it. */
	new.tag = snapmod_next_tag(old.tag, false);
	snapmod_fill(snapmod_buffer(records, new.value, words), value, size);
	/* Fully ordered, and pairs as the CAS in snapmod_cell_update() does. */
	if (unlikely(!snapmod_cas128(cell, old, new))) {
		snapmod_pause();
		return false;
	}
	*spare = old.value;
	return true;
}

/* Whether @found, from a snapshot, ends a replace. Only then is it copied to @expected. */
static __always_inline bool snapmod_replace_fails(void *expected, const u64 *found, size_t size)
{
	if (!memcmp(expected, found, size))
		return false;
	memcpy(expected, found, size);
	return true;
}

#endif
