/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Marks: how a writer learns, with no system call, that a scan may want its help.
 *
 * gate	A word that is zero unless some scan wants help.
 * mark	A bit or a count that says that a scan wants help with one component.
 *
 *	0      128
 *	| gate | bitmap: a bit for each component | counts: a u32 for each |
 *
 * While the gate is zero a writer loads nothing else, so scanners have the rest to
 * themselves as they mark and unmark. One scanner at a time owns the bitmap, and marks
 * with plain stores. Any other adds to the counts. Only the kernel writes any of this,
 * and engines/helping_scan.c has the order in which it does.
 */
#ifndef SNAPMOD_PROTOCOL_HELPING_MARKS_H
#define SNAPMOD_PROTOCOL_HELPING_MARKS_H

#include "selection.h"

struct snapmod_marks {
	u32 *gate;	/* at least as many as there are open requests */
	u64 *bitmap;
	u32 *counts;
};

static inline size_t snapmod_bitmap_bytes(u32 components)
{
	return (components + 63UL) / 64 * sizeof(u64);
}

static inline size_t snapmod_marks_bytes(u32 components)
{
	return SNAPMOD_GATE_SIZE + snapmod_bitmap_bytes(components) + components * sizeof(u32);
}

static inline struct snapmod_marks snapmod_marks_at(void *region, u32 components)
{
	void *bitmap = region + SNAPMOD_GATE_SIZE;

	return (struct snapmod_marks){ region, bitmap, bitmap + snapmod_bitmap_bytes(components) };
}

/* A writer asks this after its change, and only if so whether its component is marked. */
static __always_inline bool snapmod_gate_is_open(const u32 *gate)
{
	return READ_ONCE(*gate);
}

static __always_inline bool snapmod_marked(const struct snapmod_marks *marks, u32 index)
{
	return READ_ONCE(marks->bitmap[index / 64]) >> index % 64 & 1 ||
	       READ_ONCE(marks->counts[index]);
}

static inline void snapmod_add_to_counts(u32 *counts, struct snapmod_selection sel, int delta)
{
	u32 i;

	for (i = 0; i < sel.count; i++)
		atomic_add(delta, (atomic_t *)&counts[snapmod_selected(sel, i)]);
}

static inline void snapmod_mark(const struct snapmod_marks *marks, struct snapmod_selection sel,
				bool owns_bitmap)
{
	u64 *bitmap = marks->bitmap;
	u32 i;

	if (!owns_bitmap) {
		snapmod_add_to_counts(marks->counts, sel, 1);
		return;
	}
#pragma GCC unroll 8
	for (i = 0; i < sel.count; i++) {
		u32 index = snapmod_selected(sel, i);
		u64 *word = &bitmap[index / 64];

		WRITE_ONCE(*word, READ_ONCE(*word) | 1ULL << index % 64);
	}
}

static inline void snapmod_unmark(const struct snapmod_marks *marks, struct snapmod_selection sel,
				  bool owns_bitmap)
{
	u64 *bitmap = marks->bitmap;
	u32 i, words = (u64 *)marks->counts - bitmap;

	if (!owns_bitmap) {
		snapmod_add_to_counts(marks->counts, sel, -1);
		return;
	}
	/* Every bit that is set is the owner's, so it may take the shorter way. */
	if (words < sel.count) {
		for (i = 0; i < words; i++)
			WRITE_ONCE(bitmap[i], 0);
	} else {
		for (i = 0; i < sel.count; i++)
			WRITE_ONCE(bitmap[snapmod_selected(sel, i) / 64], 0);
	}
}

#endif
