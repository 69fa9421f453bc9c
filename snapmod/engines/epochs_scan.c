// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The epochs algorithm's scans in the kernel. protocol/epochs_row.h, slot.h and request.h
 * have the other terms.
 *
 * quick round	A try that asks for nothing. Most scans end with one.
 * turn		One try at the cuts, in one epoch.
 * first epoch	The earliest that will do for a scan: the next to begin after its start.
 *
 *	open a request
 *	      |
 *	settle the current epoch <-----------------------------+
 *	      |                                                |
 *	will it do? -- no --> serve each request that --> advance it
 *	      | yes           it will do for
 *	read the view at its cuts
 *
 * An epoch advances only after those requests are served. So the second turn is the last:
 * either the epoch stays while the scan reads, or whoever moved it on has handed over a view.
 *
 * A void cut adds a turn. Kernel code serves only kernel code, since a user's scan
 * may be of any size, and so it can keep a user's longer scan from ending.
 */
#include <snapmod/protocol/epochs_read.h>

#include "caller.h"
#include "epochs.h"

/* An ioctl can be preempted and killed, and so may try for longer. */
#define SLEEPING_TURNS	(16 * SNAPMOD_MOST_TURNS)

/* So much of a view stays in the cache while every row is added to it. */
#define BLOCK_WORDS	16384

/* One scan. */
struct scan {
	struct snapmod_caller caller;
	struct snapmod_epochs *e;
	/* Of its current turn. */
	u64 epoch;
	const u64 *cuts;
};

static bool may_sleep(const struct scan *scan)
{
	return snapmod_caller_sleeps(&scan->caller);
}

/* Add a share of any age and place to @sums, by way of @share. False if the cut is void. */
static __always_inline bool add_share_at(const struct scan *scan, struct snapmod_row_map map,
					 size_t offset, u64 cut, u32 index, u64 *share, u64 *sums)
{
	const struct snapmod_epoch_store *store = &scan->e->store;
	u64 version = snapmod_load_share(map, offset, share);
	u32 word;

	if (version > 2 * cut &&
	    !snapmod_older_share(store, map, index, offset, scan->epoch, cut, version, share))
		return false;
	for (word = 0; word < map.words; word++)
		sums[word] += share[word];
	return true;
}

static noinline bool add_share(const struct scan *scan, u32 row, u64 cut, u32 index, u64 *share,
			       u64 *sums)
{
	struct snapmod_row_map map = snapmod_map_row(&scan->e->store, row);

	return add_share_at(scan, map, snapmod_share_offset(map, index), cut, index, share, sums);
}

/* A base for prefetching a page ahead of @offset, or NULL. The processor stops at each page. */
static __always_inline void *page_ahead(const struct scan *scan, struct snapmod_row_map map,
					size_t offset)
{
	void *next = NULL;

	if (offset + PAGE_SIZE < scan->e->table.row_size)
		next = snapmod_page_base(map, offset + PAGE_SIZE);
	return next ? next + PAGE_SIZE : NULL;
}

/* Add one row to @view. Returns 0, -EAGAIN if its cut is void, or -ESTALE if called off. */
static __always_inline int add_row(const struct scan *scan, u32 row, u64 cut,
				   struct snapmod_selection sel, u64 *view,
				   const struct snapmod_watch *watch, u64 *large, u32 words)
{
	struct snapmod_row_map map = snapmod_map_row(&scan->e->store, row);
	struct snapmod_row_map page = snapmod_whole_row(NULL, words);
	/* Nothing else has the address of a small share, so it stays in registers. */
	u64 small[SNAPMOD_OWN_SIZES], *share = words <= SNAPMOD_OWN_SIZES ? small : large;
	size_t mapped = SIZE_MAX;
	u32 i = 0, end, word;
	void *ahead = NULL;

	map.words = words;
	map.page_shift = PAGE_SHIFT;
	while (snapmod_next_stretch(watch, i, sel.count, &end)) {
		for (; i < end; i++, view += words) {
			/* An announcement is always a list. */
			u32 index = READ_ONCE(sel.indices[i]);
			size_t offset = snapmod_share_offset(map, index);

			if (unlikely(!snapmod_same_page(map, offset, mapped))) {
				mapped = offset;
				page.base = snapmod_page_base(map, offset);
				ahead = page_ahead(scan, map, offset) ?: page.base;
			}
			/* An update that the cut takes in would have made the page before that. */
			if (!page.base)
				continue;
			__builtin_prefetch(ahead + offset);
			if (likely(snapmod_in_one_page(map, offset) &&
				   snapmod_load_share(page, offset, share) <= 2 * cut)) {
#pragma GCC unroll 4
				for (word = 0; word < words; word++)
					view[word] += share[word];
			} else if (!add_share(scan, row, cut, index, large, view)) {
				return -EAGAIN;
			}
		}
	}
	return i == sel.count ? 0 : -ESTALE;
}

static noinline int add_row_of_any_size(const struct scan *scan, u32 row, u64 cut,
					struct snapmod_selection sel, u64 *view,
					const struct snapmod_watch *watch)
{
	u64 large[SNAPMOD_MAX_WORDS];

	return snapmod_by_size(scan->e->store.words, add_row, scan, row, cut, sel, view, watch,
			       large);
}

/* The same for a per-CPU row. */
static noinline int add_packed_row(const struct scan *scan, u32 row, u64 cut,
				   struct snapmod_selection sel, u64 *view,
				   const struct snapmod_watch *watch)
{
	const struct snapmod_percpu *p = scan->e->table.percpu;
	struct snapmod_row_map map = snapmod_packed_row(scan->e->store.rows[row], p->words);
	size_t from_block = snapmod_percpu_displacement(p, row) - (unsigned long)map.base;
	u64 share[SNAPMOD_MAX_WORDS];
	u32 i = 0, end;

	while (snapmod_next_stretch(watch, i, sel.count, &end)) {
		for (; i < end; i++, view += p->words) {
			u32 index = READ_ONCE(sel.indices[i]);
			/* Only now: the cut may have a batch that moved an amount to a new one. */
			unsigned long block = READ_ONCE(p->blocks[index]);

			if (block &&
			    !add_share_at(scan, map, block + from_block, cut, index, share, view))
				return -EAGAIN;
		}
	}
	return i == sel.count ? 0 : -ESTALE;
}

/* Returns as add_row() does. */
static int read_block(struct scan *scan, struct snapmod_selection sel, u64 *view,
		      const struct snapmod_watch *watch)
{
	const struct snapmod_epoch_store *store = &scan->e->store;
	struct snapmod_active_cursor cursor = {};
	u32 row, unwatched = 0;
	int err = 0;

	memset(view, 0, sel.count * store->words * sizeof(*view));
	while (!err && snapmod_active_next(&store->used, &cursor, &row)) {
		u64 cut = READ_ONCE(scan->cuts[row]);

		if (cut && scan->e->table.percpu)
			err = add_packed_row(scan, row, cut, sel, view, watch);
		else if (cut)
			err = add_row_of_any_size(scan, row, cut, sel, view, watch);
		if (!err && !snapmod_next_row(watch, sel.count, &unwatched))
			err = -ESTALE;
	}
	return err;
}

/* Returns whether @view is the snapshot of this turn's epoch that @request asks for. */
static bool read_view(struct scan *scan, const struct snapmod_request *request, u64 *view)
{
	const struct snapmod_epoch_store *store = &scan->e->store;
	struct snapmod_watch watch = snapmod_request_watch(request, store->words, may_sleep(scan));
	struct snapmod_selection sel = snapmod_announced(request);
	u32 done, block = BLOCK_WORDS / store->words;
	int err = 0;

	for (done = 0; !err && done < sel.count; done += block) {
		struct snapmod_selection part = snapmod_select(sel.indices + done, 0,
							       min(block, sel.count - done));

		err = read_block(scan, part, view + (size_t)done * store->words, &watch);
	}
	/*
	 * Pairs with the CAS in advance(): if the cuts, a log or a saved copy
	 * were of a later epoch, we see that epoch.
	 */
	smp_rmb();
	if (snapmod_epoch(store) != scan->epoch)
		return false;
	scan->caller.call.void_cuts += err == -EAGAIN;
	return !err;
}

/* Whether this turn's epoch will do for @request. */
static bool is_owed(struct snapmod_caller *caller, const struct snapmod_request *request)
{
	const struct scan *scan = container_of(caller, struct scan, caller);

	return READ_ONCE(request->scanner->first_epoch) <= scan->epoch;
}

static void serve(struct snapmod_caller *caller, const struct snapmod_request *request,
		  struct snapmod_slot *helper)
{
	struct scan *scan = container_of(caller, struct scan, caller);

	if (read_view(scan, request, snapmod_held_buffer(caller->slots, helper)) &&
	    snapmod_request_serve(request, helper))
		caller->call.helps++;
	else
		caller->call.late_helps++;
}

/* Returns -EAGAIN if the epoch must stay as it is. */
static int cannot_serve(struct snapmod_caller *caller, struct snapmod_slot *scanner)
{
	caller->call.gave_up++;
	/* An ioctl can afford another turn, but kernel code holds its CPU. */
	return snapmod_slot_is_fixed(caller->slots, scanner->id) ? -EAGAIN : 0;
}

/* Serve the others, and move the epoch on. */
static int advance(struct scan *scan)
{
	static const struct snapmod_help_ops ops = { is_owed, serve, cannot_serve };
	int err = snapmod_help_all(&scan->caller, &ops);

	if (err)
		return err;
	/*
	 * Pairs with the barriers in snapmod_begin(), read_view(), begin_turn(), scan_in_slot()
	 * and snapmod_request_open().
	 */
	cmpxchg(&scan->e->store.state->epoch, scan->epoch, scan->epoch + 1);
	return 0;
}

/* Whose spare buffer of cuts it fills: see epochs_cuts.c. */
static int cuts_lane(const struct scan *scan)
{
	return scan->e->table.percpu ? (int)scan->caller.slot->id : scan->caller.lane;
}

static int begin_turn(struct scan *scan)
{
	scan->epoch = snapmod_epoch(&scan->e->store);
	/*
	 * Pairs with the CAS in advance(): the rows, the requests and the word
	 * of the cuts are no older than this epoch.
	 */
	smp_rmb();
	return snapmod_cuts_settle(scan->e, cuts_lane(scan), scan->epoch, &scan->cuts);
}

/* Only void cuts can be a writer's doing. An ioctl that others keep overtaking is to try again. */
static int check_turns(const struct scan *scan, u32 turns)
{
	if (!may_sleep(scan))
		return turns > SNAPMOD_MOST_TURNS && snapmod_rows_untrusted(scan->e) ?
		       -ETIMEDOUT : 0;
	if (!snapmod_yield())
		return -EINTR;
	if (turns <= SLEEPING_TURNS)
		return 0;
	if (scan->caller.call.void_cuts > SLEEPING_TURNS / 2 && snapmod_rows_untrusted(scan->e))
		return -ETIMEDOUT;
	return -EAGAIN;
}

/* Returns 0 with a snapshot in @view, -ESTALE once the request is served, or why it gave up. */
static int take_turns(struct scan *scan, const struct snapmod_request *request, u64 first_epoch,
		      u64 *view)
{
	u32 turns;
	int err;

	for (turns = 1;; turns++) {
		/* Even if it is served, so that it leaves no epoch of its own unsettled. */
		err = begin_turn(scan);
		if (err)
			return err;
		if (!snapmod_request_is_open(request))
			return -ESTALE;
		err = check_turns(scan, turns);
		if (err)
			return err;
		snapmod_count_round(&scan->caller.call, turns);
		if (scan->epoch >= first_epoch && read_view(scan, request, view))
			return 0;
		if (!snapmod_request_is_open(request))
			return -ESTALE;
		err = advance(scan);
		if (err)
			return err;
	}
}

static int scan_in_slot(struct scan *scan, struct snapmod_selection sel, u64 *view)
{
	struct snapmod_slot *slot = scan->caller.slot;
	struct snapmod_epochs *e = scan->e;
	struct snapmod_request request;
	u64 first_epoch;
	int err;

	/* Pairs with the CAS in advance(): our own updates are out before that epoch begins. */
	smp_mb();
	first_epoch = snapmod_epoch(&e->store) + 1;
	WRITE_ONCE(slot->first_epoch, first_epoch);
	request = snapmod_announce(&e->slots, slot, sel);
	snapmod_request_open(&request);
	scan->caller.call.requests++;

	err = take_turns(scan, &request, first_epoch, view);
	if (!snapmod_request_withdraw(&e->slots, &request) || !err)
		return err;
	snapmod_take_view(&scan->caller, sel.count, view);
	return 0;
}

static noinline int scan_at_cuts(struct snapmod_epochs *e, int lane, struct snapmod_selection sel,
				 u64 *view)
{
	struct scan scan = { { &e->slots, lane }, e };
	int err = snapmod_scan_begin(&scan.caller, sel.count);

	if (!err && may_sleep(&scan))
		err = snapmod_cuts_prepare(e, cuts_lane(&scan));
	if (!err)
		err = scan_in_slot(&scan, sel, view);
	else if (!e->table.percpu)
		/* The caller goes back to its rounds, and none is clean in an unsettled epoch. */
		begin_turn(&scan);
	return snapmod_scan_end(&scan.caller, err);
}

static bool solo_round(struct snapmod_epochs *e, struct snapmod_selection sel, u64 *view)
{
	u64 position;

	return snapmod_solo_round(e->store.rows[0], e->store.words, sel, view, &position);
}

/* Returns how many rounds it took, or 0 if none was clean. */
static u32 quick_scan(struct snapmod_epochs *e, int lane, struct snapmod_selection sel, u64 *view)
{
	struct snapmod_watch watch = snapmod_watch(e->store.words, lane == SNAPMOD_NO_LANE);
	u32 rounds;

	/* A pass over one row never yields, so it is for no more than kernel code may scan. */
	if (e->solo && sel.count * e->store.words > SNAPMOD_KERNEL_MAX_SCAN)
		return 0;
	if (!e->solo)
		snapmod_before_rounds();
	for (rounds = 1; rounds <= SNAPMOD_QUICK_ROUNDS; rounds++)
		if (e->solo ? solo_round(e, sel, view) :
			       snapmod_epoch_round(&e->store, sel, view, &watch))
			return rounds;
	return 0;
}

static int scan_in(struct snapmod_epochs *e, int lane, struct snapmod_selection sel, u64 *view,
		   unsigned int how)
{
	u32 rounds = how & SNAPMOD_CONTENDED ? 0 : quick_scan(e, lane, sel, view);

	if (unlikely(!rounds))
		return scan_at_cuts(e, lane, sel, view);
	snapmod_count_quick_scan(&e->table, rounds);
	return 0;
}

int snapmod_epochs_scan(struct snapmod_table *table, struct snapmod_selection sel, u64 *view,
			unsigned int how)
{
	int err, lane = snapmod_call_begin(how);

	if (unlikely(lane < 0))
		return lane;
	err = scan_in(snapmod_epochs_of(table), lane, sel, view, how);
	snapmod_call_end(lane);
	return err;
}

int snapmod_epochs_scan_in_lane(struct snapmod_table *table, int lane,
				struct snapmod_selection sel, u64 **view)
{
	struct snapmod_epochs *e = snapmod_epochs_of(table);

	*view = snapmod_slot_fixed(&e->slots, lane)->scratch;
	return scan_in(e, lane, sel, *view, SNAPMOD_ATOMIC);
}

/* May sleep. It has no rounds, since a cleared share's tag falls, so it must wait for a slot. */
int snapmod_percpu_scan(struct snapmod_table *table, struct snapmod_selection sel, u64 *view,
			unsigned int how)
{
	struct snapmod_epochs *e = snapmod_epochs_of(table);
	int err;

	while ((err = scan_at_cuts(e, SNAPMOD_NO_LANE, sel, view)) == -EAGAIN)
		if (!snapmod_nap())
			return -EINTR;
	return err;
}
