/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The components of a scan. */
#ifndef SNAPMOD_PROTOCOL_SELECTION_H
#define SNAPMOD_PROTOCOL_SELECTION_H

#include "shapes.h"

/* A list, or with no list a range. */
struct snapmod_selection {
	const u32 *indices;
	u32 first;
	u32 count;
};

/* A count too large for the selection stays too large for any object. */
static __always_inline struct snapmod_selection snapmod_select(const u32 *indices, u32 first,
							       size_t count)
{
	return (struct snapmod_selection){ indices, first, count < ~0U ? count : ~0U };
}

/* Those after the first @done, but no more than @most. */
static __always_inline struct snapmod_selection snapmod_part(struct snapmod_selection sel, u32 done,
							     u32 most)
{
	u32 left = sel.count - done;

	return snapmod_select(sel.indices ? sel.indices + done : NULL, sel.first + done,
			      left < most ? left : most);
}

/* A helper may read a list while its scanner replaces it, hence the marked load. */
static __always_inline u32 snapmod_selected(struct snapmod_selection sel, u32 i)
{
	return sel.indices ? READ_ONCE(sel.indices[i]) : sel.first + i;
}

#endif
