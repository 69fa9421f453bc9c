/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Loads, stores and replaces of a record. helping_record.h has the other terms.
 *
 * ticket	A buffer's number, and how often it has become a spare. No two are equal
 *	until that count wraps, after 2^39.
 * stamp	The word after a struct in its buffer, with the buffer's latest ticket.
 * row	A writer's spare, and the index and the intent of its last try.
 * intent	The ticket that a writer is about to displace.
 *
 *	[fill the spare] [index] [intent] [CAS the cell] [stamp the displaced] [it is the spare]
 *					  |---- the row has no spare of its own ----|
 *
 * A writer that dies in that stretch would take a buffer with it. The row's heir gets it back,
 * in engines/helping_structs.c. Plain records take the same steps, with numbers for tickets and
 * no stamp: their writers are in the kernel, and do not die.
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

static __always_inline void snapmod_copy_word(void *value, const u64 *buffer, size_t i,
					      size_t bytes)
{
	u64 word = READ_ONCE(buffer[i]);

	memcpy(value + i * sizeof(word), &word, bytes);
}

static __always_inline struct snapmod_cell snapmod_look(const struct snapmod_cell *cell)
{
	/* Pairs with the CAS that put the buffer there: it is full. */
	u64 tag = smp_load_acquire(&cell->tag);

	return (struct snapmod_cell){ READ_ONCE(cell->value), tag };
}

/* A round of one component. Returns whether it was clean. */
static __always_inline bool snapmod_record_load(struct snapmod_records records, u32 index,
						void *value, size_t size)
{
	struct snapmod_cell cell = snapmod_look(&records.cells[index]);
	const u64 *buffer = snapmod_buffer(records, cell.value, snapmod_words_for(size));
	size_t i = 0;

	snapmod_repeat(size / sizeof(u64), snapmod_copy_word(value, buffer, i++, sizeof(u64)));
	if (size % sizeof(u64))
		snapmod_copy_word(value, buffer, i, size % sizeof(u64));
	return snapmod_tags_add_up(records.cells, snapmod_select(NULL, index, 1), cell.tag, NULL);
}

static __always_inline u64 *snapmod_stamp(struct snapmod_records records, u64 ticket, u32 words)
{
	return &snapmod_buffer(records, ticket, words)[words];
}

/* The steps before the intent. Returns the spare. */
static __always_inline u64 snapmod_offer(struct snapmod_records records,
					 struct snapmod_struct_row *row, u32 index,
					 const void *value, size_t size)
{
	u64 spare = READ_ONCE(row->spare);

	snapmod_fill(snapmod_buffer(records, spare, snapmod_words_for(size)), value, size);
	WRITE_ONCE(row->index, index);
	return spare;
}

/* The steps after the CAS. To take them again does no harm. */
static __always_inline void snapmod_keep(struct snapmod_records records,
					 struct snapmod_struct_row *row, u64 displaced, u32 words)
{
	u64 spare = displaced;

	if (records.has_tickets) {
		spare += SNAPMOD_TICKET_STEP;
		WRITE_ONCE(*snapmod_stamp(records, spare, words), spare);
	}
	WRITE_ONCE(row->spare, spare);
}

/* Returns as snapmod_cell_update() does. */
static __always_inline int snapmod_record_store(struct snapmod_records records,
						struct snapmod_struct_row *row, u32 index,
						const void *value, const bool *untrusted,
						size_t size)
{
	struct snapmod_update update = { .op = SNAPMOD_OP_SET, .row = row };
	int changed;

	if (records.numbers) {
		update.numbers = records.numbers;
		update.number = index;
		index = snapmod_component_of(index);
	}
	update.value = snapmod_offer(records, row, index, value, size);
	changed = snapmod_cell_update(&records.cells[index], &update, untrusted);
	if (changed > 0)
		snapmod_keep(records, row, update.old, snapmod_words_for(size));
	return changed;
}

/*
 * One try of a replace. Returns whether it changed the cell, and the caller must then look at the
 * mark. Otherwise it has learned nothing, since the buffer may have been filled again as it was
 * read. The caller then takes a snapshot of the record, for snapmod_replace_fails().
 */
static __always_inline bool snapmod_record_try(struct snapmod_records records,
					       struct snapmod_struct_row *row, u32 index,
					       const void *expected, const void *value, size_t size)
{
	struct snapmod_cell new, old = snapmod_look(&records.cells[index]);
	u32 words = snapmod_words_for(size);

	if (snapmod_differs(snapmod_buffer(records, old.value, words), expected, size))
		return false;

	new.value = snapmod_offer(records, row, index, value, size);
	/* As no set: a store that loses to this one cannot have come just before it. */
	new.tag = snapmod_next_tag(old.tag, false);
	snapmod_intend(row, old.value);
	/* Fully ordered, and pairs as the CAS in snapmod_cell_update() does. */
	if (unlikely(!snapmod_cas128(&records.cells[index], old, new))) {
		snapmod_pause();
		return false;
	}
	snapmod_keep(records, row, old.value, words);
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
