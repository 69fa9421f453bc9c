/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * The memory of calls that ask for help or give it.
 *
 * slot		The memory of one such call: what the papers call a process.
 * fixed slot	A lane's own, for kernel code: see lane.h.
 * brief slot	A fixed slot for brief scans, where there may be longer ones. BPF needs no other.
 * pool		Slots that ioctls borrow, each for one call.
 * buffer		Room for a view. Each slot brings one, which has the slot's number.
 * announcement	The list of what a slot's scan reads. Helpers find it under RCU.
 * room		How many components fit in a buffer or an announcement.
 *
 * The slots, by number. There are fixed helpers only where scanners are the ones who help:
 *
 *	| pool | fixed | brief | brief | fixed | pool |
 *	|------ scanners ------|------ helpers -------|
 *
 * Helping trades buffers, so a slot may hold another's. Only its holder touches a
 * buffer, and so may free it or make it larger. A helper brings a buffer with the
 * announcement's room, and gets one with at least as much. Fixed slots cannot
 * allocate, so theirs always have room for max_scan, or for a brief scan. Brief slots and
 * other fixed slots never trade with each other.
 */
#ifndef SNAPMOD_ENGINES_SLOT_H
#define SNAPMOD_ENGINES_SLOT_H

#include "lane.h"
#include "table.h"

/* How many calls from user space can help at once. */
#define SNAPMOD_MAX_HELPERS	1024
#define SNAPMOD_MAX_SLOTS	0x10000

/* Between calls, only the first few slots of a pool keep their memory, and only if it is small. */
#define SNAPMOD_RESERVE_SLOTS	4
#define SNAPMOD_RESERVE_WORDS	4096

struct snapmod_announcement {
	struct rcu_head rcu;
	atomic_long_t holders;	/* its slot, and the helpers that have left RCU to sleep */
	u32 room;
	u32 count;
	u32 indices[];
};

struct snapmod_slot {
	u64 request;		/* see request.h */
	struct snapmod_announcement __rcu *announcement;
	bool unaided;		/* somebody who owed the request help had no means to give it */
	bool served_in_lanes;	/* fixed slots may help it, and need a buffer in return */
	u64 first_epoch;	/* with the epochs algorithm, the first that will do for it */
	u32 id;
	u32 held;		/* the buffer that is this slot's to write, outside a request */

	/* These two belong to whoever holds the buffer with this slot's number. */
	u32 room;
	u64 *buffer;

	u64 scratch[];		/* in a fixed slot, for a view that its caller only looks at */
};

/* Slots that are borrowed for one call, and made on first use. */
struct snapmod_pool {
	struct snapmod_active_set borrowed;
	u32 first;
};

/*
 * A writer helps any scan, in the slot that it would scan in. A scanner's own buffer is in its
 * request while it helps, so its lane has a second slot. That one serves only other lanes.
 */
enum snapmod_helpers { SNAPMOD_WRITERS_HELP, SNAPMOD_SCANNERS_HELP };

struct snapmod_slots {
	struct snapmod_slot **all;		/* a metric has none until its first slot */
	spinlock_t lock;			/* for setting that */
	struct snapmod_table *table;
	enum snapmod_helpers who;
	u32 brief_lanes;			/* all, or none if it has no brief slots */
	struct snapmod_pool scanners;
	struct snapmod_pool helpers;
	struct snapmod_active_set scanning;	/* those that may have a request open */
	/* For the slots and all that they hold. Calls change it, so it has a line to itself. */
	struct snapmod_account account ____cacheline_aligned;
};

int snapmod_slots_init(struct snapmod_slots *slots, struct snapmod_table *table,
		       enum snapmod_helpers who);
int snapmod_slots_admit_kernel(struct snapmod_slots *slots);
int snapmod_slots_admit_brief(struct snapmod_slots *slots);
void snapmod_slots_destroy(struct snapmod_slots *slots);
void snapmod_slots_describe(const struct snapmod_slots *slots, struct snapmod_info *info);

/* This may sleep, but never for another borrower. It gives -EAGAIN or -ENOMEM, and no *@slot. */
int snapmod_slot_borrow(struct snapmod_slots *slots, struct snapmod_pool *pool, u32 room,
			struct snapmod_slot **slot);
void snapmod_slot_return(struct snapmod_slots *slots, struct snapmod_pool *pool,
			 struct snapmod_slot *slot);

void snapmod_announcement_put(struct snapmod_announcement *announcement);

/* Under the RCU lock that it was found with, during which its slot's hold lasts. */
static inline void snapmod_announcement_get(struct snapmod_announcement *announcement)
{
	atomic_long_add(1, &announcement->holders);
}

/* For the slot's own user. */
static inline struct snapmod_announcement *snapmod_own_announcement(struct snapmod_slot *slot)
{
	return rcu_dereference_protected(slot->announcement, true);
}

/* NULL if the slot was never used. */
static inline struct snapmod_slot *snapmod_slot(const struct snapmod_slots *slots, u32 id)
{
	/* Pairs with the release in publish_slot(). */
	return smp_load_acquire(&slots->all[id]);
}

static inline bool snapmod_slot_is_fixed(const struct snapmod_slots *slots, u32 id)
{
	return id >= slots->scanners.borrowed.capacity && id < slots->helpers.first;
}

static inline struct snapmod_slot *snapmod_slot_fixed(const struct snapmod_slots *slots, u32 n)
{
	return snapmod_slot(slots, slots->scanners.borrowed.capacity + n);
}

static inline bool snapmod_slot_is_brief(const struct snapmod_slots *slots, u32 id)
{
	return id - slots->scanners.borrowed.capacity - snapmod_lanes() < 2 * slots->brief_lanes;
}

/* The room of a fixed slot. */
static inline u32 snapmod_fixed_room(const struct snapmod_slots *slots, u32 id)
{
	const struct snapmod_config *config = &slots->table->config;

	return snapmod_slot_is_brief(slots, id) ? SNAPMOD_BRIEF_WORDS / config->words :
						  config->max_scan;
}

/* The slot in which @lane helps @scanner. */
static inline struct snapmod_slot *snapmod_fixed_helper(const struct snapmod_slots *slots, u32 lane,
							const struct snapmod_slot *scanner)
{
	if (snapmod_slot_is_brief(slots, scanner->id))
		return snapmod_slot(slots, slots->scanning.capacity + lane);
	return snapmod_slot(slots, slots->helpers.first - snapmod_lanes() + lane);
}

static inline size_t snapmod_view_bytes(const struct snapmod_slots *slots, u32 room)
{
	return (size_t)room * snapmod_view_words(&slots->table->config) * sizeof(u64);
}

static inline u64 *snapmod_held_buffer(const struct snapmod_slots *slots,
				       const struct snapmod_slot *slot)
{
	return snapmod_slot(slots, slot->held)->buffer;
}

#endif
