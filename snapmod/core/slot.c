// SPDX-License-Identifier: GPL-2.0 OR MIT
#include "slot.h"

static u32 table_length(const struct snapmod_slots *slots)
{
	return slots->helpers.first + SNAPMOD_MAX_HELPERS;
}

static size_t table_bytes(const struct snapmod_slots *slots)
{
	return table_length(slots) * sizeof(*slots->table);
}

static u32 view_count(const struct snapmod_slots *slots, u32 id)
{
	return 1 + (id >= slots->scanners.borrowed.capacity && id < snapmod_slots_scanning(slots));
}

static size_t slot_bytes(const struct snapmod_slots *slots, u32 id)
{
	return sizeof(struct snapmod_slot) +
	       view_count(slots, id) * slots->view_words * sizeof(u64) +
	       (id < snapmod_slots_scanning(slots) ? slots->max_scan * sizeof(u32) : 0);
}

/* The caller has the only claim to @id. */
static struct snapmod_slot *slot_allocate(struct snapmod_slots *slots, u32 id)
{
	struct snapmod_slot *slot = snapmod_slot(slots, id);

	if (slot)
		return slot;
	slot = kvzalloc(slot_bytes(slots, id), SNAPMOD_GFP_LARGE);
	if (!slot)
		return NULL;
	slot->id = id;
	slot->held = id;
	if (id < snapmod_slots_scanning(slots))
		slot->announced = (u32 *)&slot->buffer[view_count(slots, id) * slots->view_words];
	if (view_count(slots, id) > 1)
		slot->scratch = &slot->buffer[slots->view_words];
	/* Pairs with snapmod_slot(): nobody sees the slot half made. */
	smp_store_release(&slots->table[id], slot);
	return slot;
}

/* @slots starts zeroed, and needs snapmod_slots_destroy() even if this fails. */
int snapmod_slots_init(struct snapmod_slots *slots, u32 max_scan, u32 words, u32 scanners,
		       u32 fixed)
{
	slots->view_words = max_scan * words;
	slots->max_scan = max_scan;
	slots->helpers.first = scanners + fixed;
	slots->table = kvzalloc(table_bytes(slots), SNAPMOD_GFP_LARGE);
	if (!slots->table ||
	    snapmod_active_init(&slots->scanners.borrowed, scanners) ||
	    snapmod_active_init(&slots->helpers.borrowed, SNAPMOD_MAX_HELPERS))
		return -ENOMEM;
	return 0;
}

/* Callers exclude each other. After a failure, the next call does the rest. */
int snapmod_slots_allocate_fixed(struct snapmod_slots *slots)
{
	u32 id;

	for (id = slots->scanners.borrowed.capacity; id < snapmod_slots_scanning(slots); id++)
		if (!slot_allocate(slots, id))
			return -ENOMEM;
	return 0;
}

void snapmod_slots_destroy(struct snapmod_slots *slots)
{
	u32 id;

	for (id = 0; slots->table && id < table_length(slots); id++)
		kvfree(slots->table[id]);
	kvfree(slots->table);
	snapmod_active_destroy(&slots->scanners.borrowed);
	snapmod_active_destroy(&slots->helpers.borrowed);
}

/* Returns how many slots exist, and sets @bytes to their memory, table included. */
u32 snapmod_slots_usage(const struct snapmod_slots *slots, u64 *bytes)
{
	u32 id, count = 0;

	*bytes = table_bytes(slots) + snapmod_active_bytes(&slots->scanners.borrowed) +
		 snapmod_active_bytes(&slots->helpers.borrowed);
	for (id = 0; id < table_length(slots); id++) {
		if (snapmod_slot(slots, id)) {
			*bytes += slot_bytes(slots, id);
			count++;
		}
	}
	return count;
}

/* May sleep to allocate, but never for another borrower. */
int snapmod_slot_borrow(struct snapmod_slots *slots, struct snapmod_pool *pool,
			struct snapmod_slot **slot)
{
	int n = snapmod_active_join_any(&pool->borrowed);

	if (n < 0)
		return n;
	*slot = slot_allocate(slots, pool->first + n);
	if (*slot)
		return 0;
	snapmod_active_leave(&pool->borrowed, n);
	return -ENOMEM;
}

void snapmod_slot_return(struct snapmod_pool *pool, struct snapmod_slot *slot)
{
	snapmod_active_leave(&pool->borrowed, slot->id - pool->first);
}
