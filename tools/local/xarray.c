// SPDX-License-Identifier: GPL-2.0 OR MIT
/* An xarray as a radix tree of one height, with no empty node. */
#include <snapmod/host.h>

#define TOP_SHIFT	(5 * XA_CHUNK_SHIFT)

void *xa_load(struct xarray *xa, unsigned long index)
{
	struct xa_node *node = xa->root;

	for (int shift = TOP_SHIFT; node && shift >= 0; shift -= XA_CHUNK_SHIFT)
		node = node->slots[index >> shift & XA_CHUNK_MASK];
	return node;
}

static void *store_below(void **slot, int shift, unsigned long index, void *entry)
{
	struct xa_node *node = *slot;
	void *old;

	if (shift < 0) {
		swap(*slot, entry);
		return entry;
	}
	if (!node && !entry)
		return NULL;
	if (!node)
		node = local_allocate(sizeof(*node), true);
	if (!node)
		return ERR_PTR(-ENOMEM);
	*slot = node;
	old = store_below(&node->slots[index >> shift & XA_CHUNK_MASK], shift - XA_CHUNK_SHIFT,
			  index, entry);
	if ((!entry || IS_ERR(old)) && !memchr_inv(node, 0, sizeof(*node))) {
		local_free(node);
		*slot = NULL;
	}
	return old;
}

void *local_xa_store(struct xarray *xa, unsigned long index, void *entry)
{
	return store_below(&xa->root, TOP_SHIFT, index, entry);
}

/* Moves *@index on to the entry, or past all that @node covers. */
static void *find_below(struct xa_node *node, int shift, u64 *index)
{
	for (u32 i = *index >> shift & XA_CHUNK_MASK; i <= XA_CHUNK_MASK; i++) {
		void *found = node->slots[i];

		if (!found)
			*index = ((*index >> shift) + 1) << shift;
		else if (shift)
			found = find_below(found, shift - XA_CHUNK_SHIFT, index);
		if (found)
			return found;
	}
	return NULL;
}

void *local_xa_find(struct xarray *xa, unsigned long *index, unsigned long last)
{
	u64 at = *index;
	void *entry = xa->root && at <= UINT32_MAX ? find_below(xa->root, TOP_SHIFT, &at) : NULL;

	if (!entry || at > last)
		return NULL;
	*index = at;
	return entry;
}

int local_xa_alloc(struct xarray *xa, u32 *id, void *entry)
{
	do {
		*id = ++xa->last_id;
	} while (!*id || xa_load(xa, *id));
	return xa_err(local_xa_store(xa, *id, entry));
}
