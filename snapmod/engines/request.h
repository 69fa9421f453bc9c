/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Requests: how a scan asks for a view, and how a helper hands one over. slot.h has
 * the other terms.
 *
 * request	A scan's standing call for help. It is one word in the scanner's slot.
 * helper	Whoever reads a view for somebody else's request.
 *
 *	63         18 17      2 1     0
 *	|   number   | buffer | state |
 *
 *		  open              a helper's CAS
 *	closed ---------> open ---------------------> served
 *	   ^                |                            |
 *	   +----------------+----------------------------+
 *			the scanner withdraws it
 *
 * A helper's CAS swaps its full buffer for the request's, and the scanner keeps
 * whichever its withdrawal returns. So each buffer always has one holder, and
 * nobody writes one that a request holds. The number never restarts, which
 * fails the CAS of a helper whose view, or whose copy of the announcement,
 * belongs to an earlier request. A view that is accepted was therefore taken
 * wholly inside the scan.
 */
#ifndef SNAPMOD_ENGINES_REQUEST_H
#define SNAPMOD_ENGINES_REQUEST_H

#include <snapmod/protocol/round.h>

#include "slot.h"

#define REQUEST_OPEN		1ULL
#define REQUEST_SERVED		2ULL
#define REQUEST_BUFFER_SHIFT	2
#define REQUEST_NUMBER_ONE	0x40000ULL

static_assert(REQUEST_NUMBER_ONE >> REQUEST_BUFFER_SHIFT == SNAPMOD_MAX_SLOTS,
	      "a request can name every slot");

/* An open request, as its scanner or a helper found it. */
struct snapmod_request {
	struct snapmod_slot *scanner;
	u64 word;
	struct snapmod_announcement *announcement;
};

static inline u64 request_number(u64 word)
{
	return word & ~(REQUEST_NUMBER_ONE - 1);
}

static inline u32 request_buffer(u64 word)
{
	return (word & (REQUEST_NUMBER_ONE - 1)) >> REQUEST_BUFFER_SHIFT;
}

/* The word of the same number as @word, with @slot's buffer. */
static inline u64 request_with(u64 word, const struct snapmod_slot *slot, u64 state)
{
	return request_number(word) | (u64)slot->held << REQUEST_BUFFER_SHIFT | state;
}

/* For a helper this may mix two lists, but every index in it is always valid. */
static inline struct snapmod_selection snapmod_announced(const struct snapmod_request *request)
{
	return (struct snapmod_selection){
		.indices = request->announcement->indices,
		.count = READ_ONCE(request->announcement->count),
	};
}

static inline bool snapmod_request_is_open(const struct snapmod_request *request)
{
	return READ_ONCE(request->scanner->request) == request->word;
}

/* For reading on its behalf, which is of no use once it has closed. */
static inline struct snapmod_watch snapmod_request_watch(const struct snapmod_request *request,
							 u32 words, bool may_sleep)
{
	struct snapmod_watch watch = snapmod_watch(words, may_sleep);

	watch.request = &request->scanner->request;
	watch.open = request->word;
	return watch;
}

/* The first half of asking: say what @slot reads, and let helpers find it. */
static inline struct snapmod_request snapmod_announce(struct snapmod_slots *slots,
						      struct snapmod_slot *slot,
						      struct snapmod_selection sel)
{
	struct snapmod_announcement *announcement = snapmod_own_announcement(slot);
	u64 last = READ_ONCE(slot->request);
	u32 i;

	/* A list that is announced again stays in its helpers' caches. */
#pragma GCC unroll 8
	for (i = 0; i < sel.count; i++) {
		u32 index = snapmod_selected(sel, i);

		if (READ_ONCE(announcement->indices[i]) != index)
			WRITE_ONCE(announcement->indices[i], index);
	}
	WRITE_ONCE(announcement->count, sel.count);
	snapmod_active_join(&slots->scanning, slot->id);
	return (struct snapmod_request){
		.scanner = slot,
		.word = request_with(last + REQUEST_NUMBER_ONE, slot, REQUEST_OPEN),
		.announcement = announcement,
	};
}

static inline void snapmod_request_open(const struct snapmod_request *request)
{
	/* Pairs with the acquire in snapmod_request_find(). */
	smp_store_release(&request->scanner->request, request->word);
	/*
	 * Pairs with the CAS in snapmod_cell_update(): our rounds see a change, or
	 * its writer sees the gate, the mark, the membership and the request.
	 * And with the CAS in advance(): whoever finds a later epoch finds the request.
	 */
	smp_mb();
}

/* Returns whether it was served, in which case the slot now holds the view. */
static inline bool snapmod_request_withdraw(struct snapmod_slots *slots,
					    const struct snapmod_request *request)
{
	struct snapmod_slot *slot = request->scanner;
	/* Pairs with the CAS in snapmod_request_serve(). A plain store could lose a buffer. */
	u64 word = xchg(&slot->request, request_number(request->word));

	slot->held = request_buffer(word);
	snapmod_active_leave(&slots->scanning, slot->id);
	return word & REQUEST_SERVED;
}

/* Under RCU. Returns whether @scanner has a request open. */
static inline bool snapmod_request_find(struct snapmod_slot *scanner,
					struct snapmod_request *request)
{
	request->scanner = scanner;
	/* Pairs with the release in snapmod_request_open(): the announcement is no older. */
	request->word = smp_load_acquire(&scanner->request);
	if (!(request->word & REQUEST_OPEN))
		return false;
	request->announcement = rcu_dereference(scanner->announcement);
	return request->announcement;
}

/* Hand over the view in @helper's buffer. Returns false if the request has closed. */
static inline bool snapmod_request_serve(const struct snapmod_request *request,
					 struct snapmod_slot *helper)
{
	u64 served = request_with(request->word, helper, REQUEST_SERVED);

	/* Pairs with the exchange in snapmod_request_withdraw(): the buffer is full by then. */
	if (cmpxchg(&request->scanner->request, request->word, served) != request->word)
		return false;
	helper->held = request_buffer(request->word);
	return true;
}

#endif
