/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Asking for help and giving it, as both algorithms do. slot.h and request.h have the terms.
 *
 * A caller in a lane uses that lane's fixed slots, and helps under RCU. Any other borrows each
 * slot from a pool, and holds on to an announcement so that it may sleep while it helps.
 */
#ifndef SNAPMOD_ENGINES_CALLER_H
#define SNAPMOD_ENGINES_CALLER_H

#include "lane.h"
#include "request.h"
#include "stats.h"

/* One call that asks for help or gives it. */
struct snapmod_caller {
	struct snapmod_slots *slots;
	int lane;
	struct snapmod_slot *slot;	/* in which it scans, or NULL */
	struct snapmod_call call;
};

static inline bool snapmod_caller_sleeps(const struct snapmod_caller *caller)
{
	return caller->lane == SNAPMOD_NO_LANE;
}

/* Get a slot with @room. snapmod_scan_end() follows, even after an error. */
static inline int snapmod_scan_begin(struct snapmod_caller *caller, u32 room)
{
	struct snapmod_slots *slots = caller->slots;

	if (snapmod_caller_sleeps(caller))
		return snapmod_slot_borrow(slots, &slots->scanners, room, &caller->slot);
	caller->slot = snapmod_slot_fixed(slots, caller->lane);
	if (likely(caller->slot))
		return 0;
	caller->slot = snapmod_slot_fixed(slots, snapmod_lanes() + caller->lane);
	return room <= snapmod_fixed_room(slots, caller->slot->id) ? 0 : -E2BIG;
}

/* For a scan whose request was served, and which has withdrawn that. */
static inline void snapmod_take_view(struct snapmod_caller *caller, u32 count, u64 *view)
{
	memcpy(view, snapmod_held_buffer(caller->slots, caller->slot),
	       snapmod_view_bytes(caller->slots, count));
	caller->call.helped++;
}

static inline int snapmod_scan_end(struct snapmod_caller *caller, int err)
{
	struct snapmod_slots *slots = caller->slots;

	if (caller->slot && snapmod_caller_sleeps(caller))
		snapmod_slot_return(slots, &slots->scanners, caller->slot);
	caller->call.scans = !err;
	snapmod_count_call(slots->table, &caller->call);
	return err;
}

/* What an algorithm means by help. It gives a constant, so these become direct calls. */
struct snapmod_help_ops {
	/* Under RCU. */
	bool (*is_owed)(struct snapmod_caller *caller, const struct snapmod_request *request);
	/* Read a view into @helper's buffer, and hand that over. */
	void (*serve)(struct snapmod_caller *caller, const struct snapmod_request *request,
		      struct snapmod_slot *helper);
	/* There is no buffer to serve @scanner with. An error ends the helping. */
	int (*cannot_serve)(struct snapmod_caller *caller, struct snapmod_slot *scanner);
};

static __always_inline int snapmod_help_in_lane(struct snapmod_caller *caller,
						const struct snapmod_help_ops *ops,
						struct snapmod_slot *scanner)
{
	struct snapmod_slots *slots = caller->slots;
	struct snapmod_request request;
	int err = 0;

	if (!scanner->served_in_lanes)
		return 0;
	rcu_read_lock();
	if (snapmod_request_find(scanner, &request) && ops->is_owed(caller, &request)) {
		/* A request older than the first kernel handle has too small a buffer to trade. */
		if (request.announcement->room < snapmod_fixed_room(slots, scanner->id))
			err = ops->cannot_serve(caller, scanner);
		else
			ops->serve(caller, &request,
				   snapmod_fixed_helper(slots, caller->lane, scanner));
	}
	rcu_read_unlock();
	return err;
}

static __always_inline int snapmod_help_from_pool(struct snapmod_caller *caller,
						  const struct snapmod_help_ops *ops,
						  struct snapmod_slot *scanner)
{
	struct snapmod_slots *slots = caller->slots;
	struct snapmod_request request;
	struct snapmod_slot *helper;
	int err = 0;
	bool owed;

	rcu_read_lock();
	owed = snapmod_request_find(scanner, &request) && ops->is_owed(caller, &request);
	if (owed)
		snapmod_announcement_get(request.announcement);
	rcu_read_unlock();
	if (!owed)
		return 0;

	if (snapmod_slot_borrow(slots, &slots->helpers, request.announcement->room, &helper)) {
		err = ops->cannot_serve(caller, scanner);
	} else {
		ops->serve(caller, &request, helper);
		snapmod_slot_return(slots, &slots->helpers, helper);
	}
	snapmod_announcement_put(request.announcement);
	return err;
}

/* Serve each request of another scan that is owed help. Gives cannot_serve()'s error, or -EINTR. */
static __always_inline int snapmod_help_all(struct snapmod_caller *caller,
					    const struct snapmod_help_ops *ops)
{
	struct snapmod_active_cursor cursor = {};
	int err = 0;
	u32 id;

	while (!err && snapmod_active_next(&caller->slots->scanning, &cursor, &id)) {
		struct snapmod_slot *scanner;

		if (caller->slot && id == caller->slot->id)
			continue;
		scanner = snapmod_slot(caller->slots, id);
		if (!snapmod_caller_sleeps(caller)) {
			err = snapmod_help_in_lane(caller, ops, scanner);
			continue;
		}
		err = snapmod_help_from_pool(caller, ops, scanner);
		if (!err && !snapmod_yield())
			err = -EINTR;
	}
	return err;
}

#endif
