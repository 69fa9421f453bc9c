// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Wait-free partial snapshots, after the LL/SC construction in Imbs and Raynal,
 * "Help when needed, but no more: efficient read/write partial snapshot". The terms are
 * in protocol/helping_cell.h (round), protocol/helping_marks.h (gate, mark), slot.h and request.h.
 *
 * A scan first tries the quick rounds, which ask for nothing. If none is clean:
 *
 *	scanner				writer
 *	announce the components		change a component
 *	mark them, raise the gate	  full barrier
 *	open the request		load the gate and the mark
 *	  full barrier			for each open request that reads it:
 *	rounds, until one is clean	    rounds, until one is clean
 *	    or the request is served	        or the request has closed
 *	withdraw the request		    serve it with the clean one
 *
 * So a writer that spoils a round sees the request, and does not write again until that
 * is closed. The view that it hands over is newer than its own update. Each of n writers
 * thus spoils at most one round of the scanner or of any helper, who both finish within
 * n + 1. An add to a counter changes its sequence number twice, which makes that 2n + 1.
 * It also has no full barrier, so adds that are in flight may spoil more.
 */
#include "caller.h"
#include "helping.h"

/*
 * Caps on rounds, for writers that never help, beyond two for each lane and
 * each row. The second is lower because its caller holds the CPU.
 */
#define SLEEPING_ROUNDS		4096
#define ATOMIC_ROUNDS		256

static u32 round_cap(const struct snapmod_helping *h, bool may_sleep)
{
	u32 rows = h->records.has_tickets ? h->table.config.max_rows : h->store.rows.used.capacity;

	if (!READ_ONCE(h->table.untrusted))
		return ~0U;
	return (may_sleep ? SLEEPING_ROUNDS : ATOMIC_ROUNDS) + 2 * (snapmod_lanes() + rows);
}

/*
 * Run rounds for @request, as its scanner or as a helper. Returns 0 with a snapshot
 * in @view, -ESTALE once the request has closed, or why it gave up.
 */
static int run_rounds(struct snapmod_caller *caller, const struct snapmod_request *request,
		      u64 *view)
{
	struct snapmod_helping *h = snapmod_helping_of(caller->slots->table);
	bool may_sleep = snapmod_caller_sleeps(caller);
	struct snapmod_watch watch = snapmod_request_watch(request, h->store.words, may_sleep);
	struct snapmod_selection sel = snapmod_announced(request);
	u32 rounds, cap = round_cap(h, may_sleep);

	for (rounds = 1; snapmod_request_is_open(request); rounds++) {
		if (rounds > cap)
			return -ETIMEDOUT;
		snapmod_count_round(&caller->call, rounds);
		if (h->round(&h->store, sel, view, &watch))
			return 0;
		if (may_sleep && !snapmod_yield())
			return -EINTR;
		/*
		 * Pairs with the CAS in snapmod_request_serve(): if this round met
		 * a writer's second change, we see that the request has closed.
		 */
		smp_rmb();
	}
	return -ESTALE;
}

/* A scanner adds one for its request, and whoever closes that takes the one off. */
static void add_to_gate(struct snapmod_helping *h, int delta)
{
	atomic_add(delta, (atomic_t *)h->store.marks.gate);
}

static void serve(struct snapmod_caller *caller, const struct snapmod_request *request,
		  struct snapmod_slot *helper)
{
	struct snapmod_helping *h = snapmod_helping_of(caller->slots->table);
	struct snapmod_call *call = &caller->call;
	int err;

	/*
	 * Pairs with the CAS in snapmod_cell_update(): a writer that spoils our
	 * rounds sees the request that we saw. And with itself in another helper:
	 * two adds to counters cannot each be missing from the other's view.
	 */
	smp_mb();
	err = run_rounds(caller, request, snapmod_held_buffer(&h->slots, helper));
	if (!err && snapmod_request_serve(request, helper)) {
		add_to_gate(h, -1);
		call->helps++;
	} else if (!err || err == -ESTALE) {
		call->late_helps++;
	} else {
		call->gave_up++;
	}
}

/* An update that helps. */
struct writer {
	struct snapmod_caller caller;
	u32 index;
};

static bool is_owed(struct snapmod_caller *caller, const struct snapmod_request *request)
{
	struct snapmod_selection sel = snapmod_announced(request);
	u32 i, index = container_of(caller, struct writer, caller)->index;

#pragma GCC unroll 8
	for (i = 0; i < sel.count; i++)
		if (snapmod_selected(sel, i) == index)
			return true;
	return false;
}

/* The update stands all the same. */
static int cannot_serve(struct snapmod_caller *caller, struct snapmod_slot *scanner)
{
	WRITE_ONCE(scanner->unaided, true);
	return 0;
}

/* Serve every open request that includes @index, which the caller has just changed. */
void snapmod_helping_help(struct snapmod_helping *h, int lane, u32 index)
{
	static const struct snapmod_help_ops ops = { is_owed, serve, cannot_serve };
	struct writer writer = { { &h->slots, lane }, index };

	snapmod_help_all(&writer.caller, &ops);
	snapmod_count_call(&h->table, &writer.caller.call);
}

/* A scan with its request open. */
struct asking {
	struct snapmod_request request;
	bool owns_bitmap;
};

static void ask(struct snapmod_helping *h, struct snapmod_slot *slot, struct snapmod_selection sel,
		struct asking *asking)
{
	WRITE_ONCE(slot->unaided, false);
	asking->request = snapmod_announce(&h->slots, slot, sel);
	/* Pairs with the clearing in stop_asking(): the last owner's marks are gone. */
	asking->owns_bitmap = !test_and_set_bit(0, &h->bitmap_taken);
	snapmod_mark(&h->store.marks, sel, asking->owns_bitmap);
	add_to_gate(h, 1);
	/* Last, or a helper could spin on a component whose writers see no mark yet. */
	snapmod_request_open(&asking->request);
}

/* Returns as snapmod_request_withdraw() does. */
static bool stop_asking(struct snapmod_helping *h, const struct asking *asking)
{
	bool served = snapmod_request_withdraw(&h->slots, &asking->request);

	if (!served)
		add_to_gate(h, -1);
	snapmod_unmark(&h->store.marks, snapmod_announced(&asking->request), asking->owns_bitmap);
	/* Pairs with the setting in ask(). */
	if (asking->owns_bitmap)
		test_and_clear_bit(0, &h->bitmap_taken);
	return served;
}

static int scan_in_slot(struct snapmod_helping *h, struct snapmod_caller *caller,
			struct snapmod_selection sel, u64 *view)
{
	struct asking asking;
	int err;

	ask(h, caller->slot, sel, &asking);
	caller->call.requests++;
	err = run_rounds(caller, &asking.request, view);
	if (stop_asking(h, &asking) && err) {
		snapmod_take_view(caller, sel.count, view);
		return 0;
	}
	/* Nobody broke the protocol, so an ioctl's caller is to go on trying. */
	if (err == -ETIMEDOUT && snapmod_caller_sleeps(caller) && READ_ONCE(caller->slot->unaided))
		return -EAGAIN;
	return err;
}

static noinline int scan_with_help(struct snapmod_helping *h, int lane,
				   struct snapmod_selection sel, u64 *view, u32 rounds_so_far)
{
	struct snapmod_caller caller = { &h->slots, lane, .call.rounds = rounds_so_far };
	/* A fixed slot can trade only for a buffer as large as its own. */
	u32 room = READ_ONCE(h->has_kernel_callers) ? h->table.config.max_scan : sel.count;
	int err = snapmod_scan_begin(&caller, room);

	if (!err)
		err = scan_in_slot(h, &caller, sel, view);
	return snapmod_scan_end(&caller, err);
}

static __always_inline int scan_in(struct snapmod_helping *h, int lane,
				   struct snapmod_selection sel, u64 *view,
				   const struct snapmod_watch *watch)
{
	u32 rounds;

	snapmod_before_rounds();
	for (rounds = 1; rounds <= SNAPMOD_QUICK_ROUNDS; rounds++) {
		if (likely(h->round(&h->store, sel, view, watch))) {
			snapmod_count_quick_scan(&h->table, rounds);
			return 0;
		}
	}
	return scan_with_help(h, lane, sel, view, SNAPMOD_QUICK_ROUNDS);
}

static noinline int scan_sleeping(struct snapmod_helping *h, struct snapmod_selection sel,
				  u64 *view)
{
	struct snapmod_watch watch = snapmod_watch(h->store.words, true);

	return scan_in(h, SNAPMOD_NO_LANE, sel, view, &watch);
}

int snapmod_helping_scan(struct snapmod_table *table, struct snapmod_selection sel, u64 *view,
			 unsigned int how)
{
	struct snapmod_helping *h = snapmod_helping_of(table);
	int err, lane = snapmod_call_begin(how);

	if (unlikely(lane < 0))
		return lane;
	if (unlikely(how & SNAPMOD_CONTENDED))
		err = scan_with_help(h, lane, sel, view, 0);
	else if (lane == SNAPMOD_NO_LANE)
		err = scan_sleeping(h, sel, view);
	else
		err = scan_in(h, lane, sel, view, NULL);
	snapmod_call_end(lane);
	return err;
}

int snapmod_helping_scan_in_lane(struct snapmod_table *table, int lane,
				 struct snapmod_selection sel, u64 **view)
{
	struct snapmod_helping *h = snapmod_helping_of(table);

	*view = snapmod_slot_fixed(&h->slots, lane)->scratch;
	return scan_in(h, lane, sel, *view, NULL);
}
