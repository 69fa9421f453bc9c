/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Slots: the papers' processes. A slot runs one operation at a time.
 *
 * Each slot brings one buffer, which has the slot's number and room for the
 * largest view. Helping trades buffers, so a slot may hold another's. Nothing
 * here is freed before the whole table, so a late helper reads valid memory.
 */
#ifndef SNAPMOD_CORE_SLOT_H
#define SNAPMOD_CORE_SLOT_H

#include "active_set.h"

/* How many updates from user space can help at once. */
#define SNAPMOD_MAX_HELPERS	1024

struct snapmod_slot {
	u64 request;	/* see engine.c */
	u32 *announced;	/* the request's components; NULL in a slot that only helps */
	u64 *scratch;	/* in a fixed slot, room for a view that its caller only looks at */
	u32 count;	/* how many of them there are */
	bool owns_bitmap;
	u32 id;
	u32 held;	/* the buffer that is this slot's to write, outside a request */
	u64 buffer[];
};

/* Slots that are borrowed for one call, and allocated on first use. */
struct snapmod_pool {
	struct snapmod_active_set borrowed;
	u32 first;
};

/* Numbered in this order: the scanners' pool, the fixed slots, the helpers' pool. */
struct snapmod_slots {
	struct snapmod_slot **table;
	struct snapmod_pool scanners;
	struct snapmod_pool helpers;
	u32 max_scan;
	u32 view_words;
};

int snapmod_slots_init(struct snapmod_slots *slots, u32 max_scan, u32 words, u32 scanners,
		       u32 fixed);
int snapmod_slots_allocate_fixed(struct snapmod_slots *slots);
void snapmod_slots_destroy(struct snapmod_slots *slots);
u32 snapmod_slots_usage(const struct snapmod_slots *slots, u64 *bytes);
int snapmod_slot_borrow(struct snapmod_slots *slots, struct snapmod_pool *pool,
			struct snapmod_slot **slot);
void snapmod_slot_return(struct snapmod_pool *pool, struct snapmod_slot *slot);

/* Slots with a number below this can scan. */
static inline u32 snapmod_slots_scanning(const struct snapmod_slots *slots)
{
	return slots->helpers.first;
}

static inline u32 snapmod_slots_fixed(const struct snapmod_slots *slots)
{
	return snapmod_slots_scanning(slots) - slots->scanners.borrowed.capacity;
}

/* NULL if the slot was never used. */
static inline struct snapmod_slot *snapmod_slot(const struct snapmod_slots *slots, u32 id)
{
	/* Pairs with the release in slot_allocate(). */
	return smp_load_acquire(&slots->table[id]);
}

static inline struct snapmod_slot *snapmod_slot_fixed(const struct snapmod_slots *slots, u32 n)
{
	return snapmod_slot(slots, slots->scanners.borrowed.capacity + n);
}

#endif
