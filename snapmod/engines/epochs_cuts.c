// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Agreeing on an epoch's cuts. protocol/epochs_row.h has the other terms.
 *
 * buffer	Room for a cut of each row.
 * spare	The buffer that a lane (lane.h) fills next. No lane scans a per-CPU counter, and
 *		there each scanner's slot (slot.h) stands in for one. So it needs few buffers.
 * collect	One pass that loads each used row's cut into a buffer.
 *
 * A row's cut is where it acked the epoch or, if it has not yet, its position. That
 * changes when a straddler commits, and one thread may write two rows, so the cuts
 * are taken together: two collects must find the same. The first scanner to get that
 * far settles the epoch. It swaps its buffer in, by one CAS of this word:
 *
 *	63            16 15      0
 *	|     epoch     | buffer |
 *
 * The buffer that it displaces is its next spare. Others may still be reading that
 * when it is filled again, but the epoch has moved on by then, so they drop what they
 * read. No buffer is freed before the table.
 */
#include <snapmod/protocol/epochs_read.h>

#include "epochs.h"
#include "lane.h"

#define BUFFER_MASK	((1U << SNAPMOD_SETTLED_SHIFT) - 1)

static struct snapmod_stock stock(struct snapmod_epochs *e, u32 first, u32 count)
{
	return (struct snapmod_stock){ &e->table.account, (void **)e->cuts.buffers + first, count,
				       e->store.used.capacity * sizeof(u64) };
}

/* Make sure that a buffer exists. May sleep. */
static int make_buffer(struct snapmod_epochs *e, u32 number)
{
	return snapmod_stock_fill(stock(e, number, 1));
}

/*
 * Buffer 0 starts in the word, and buffer 1 + n as lane n's spare. The last is the
 * reserve's. An ioctl uses that, and makes its lane's only if it finds the reserve
 * taken. So even one with no memory can settle, as it must for rounds to be clean.
 */
int snapmod_cuts_init(struct snapmod_epochs *e, u32 lanes)
{
	struct snapmod_account *account = &e->table.account;
	struct snapmod_cuts *cuts = &e->cuts;
	u32 i;

	if (1 + lanes > BUFFER_MASK)
		return -E2BIG;
	cuts->reserve = lanes;
	cuts->buffers = snapmod_allocate(account, (2 + lanes) * sizeof(*cuts->buffers));
	cuts->spares = snapmod_allocate(account, (1 + lanes) * sizeof(*cuts->spares));
	if (!cuts->buffers || !cuts->spares)
		return -ENOMEM;
	for (i = 0; i <= lanes; i++)
		cuts->spares[i] = 1 + i;
	if (snapmod_starts_bare(&e->table))
		return 0;
	return make_buffer(e, 0) ?: make_buffer(e, 1 + lanes);
}

/*
 * Before an ioctl may advance the epoch. Epoch 0 is settled from the start, and will do for
 * no scan, so until then a metric needs no buffer.
 */
int snapmod_cuts_prepare(struct snapmod_epochs *e, int lane)
{
	u32 spare = lane == SNAPMOD_NO_LANE ? e->cuts.reserve : (u32)lane;
	struct snapmod_stock first = stock(e, 0, 1), last = stock(e, 1 + spare, 1);

	if (!snapmod_starts_bare(&e->table))
		return 0;
	first.lent = true;
	last.lent = true;
	return snapmod_stock_fill(first) ?: snapmod_stock_fill(last);
}

/* For every buffer. */
struct snapmod_stock snapmod_cuts_stock(struct snapmod_epochs *e)
{
	return stock(e, 0, 2 + e->cuts.reserve);
}

void snapmod_cuts_destroy(struct snapmod_epochs *e)
{
	u32 i;

	for (i = 0; e->cuts.buffers && i < 2 + e->cuts.reserve; i++)
		kvfree(e->cuts.buffers[i]);
	kvfree(e->cuts.buffers);
	kvfree(e->cuts.spares);
}

static u64 cut_of(const struct snapmod_epoch_row *head, u64 epoch)
{
	/* Load this before the ack, or it could be a position from after that. */
	u64 cut = snapmod_position(head);

	snapmod_acked_at(head, epoch, &cut);
	return cut;
}

/*
 * Returns whether @cuts had them all already. A row never leaves the used set, so
 * the entry of one that is not in it has never been anything but 0.
 */
static bool collect(struct snapmod_epochs *e, u64 epoch, u64 *cuts)
{
	struct snapmod_active_cursor cursor = {};
	bool same = true;
	u32 row;

	while (snapmod_active_next(&e->store.used, &cursor, &row)) {
		u64 cut = cut_of(snapmod_row_head(snapmod_map_row(&e->store, row)), epoch);

		same &= cut == READ_ONCE(cuts[row]);
		WRITE_ONCE(cuts[row], cut);
	}
	return same;
}

/*
 * A busy writer has several updates in its store buffer, and a cut from before they
 * come out is void. So rows that have moved since the @last cuts get a moment to ack.
 */
static void await_acks(struct snapmod_epochs *e, u64 epoch, const u64 *last)
{
	struct snapmod_active_cursor cursor = {};
	u32 row, pauses = SNAPMOD_MOMENT;

	while (pauses && snapmod_active_next(&e->store.used, &cursor, &row)) {
		struct snapmod_epoch_row *head = snapmod_row_head(snapmod_map_row(&e->store, row));

		if (READ_ONCE(head->position) == READ_ONCE(last[row]))
			continue;
		for (; pauses && READ_ONCE(head->acked) < epoch; pauses--)
			cpu_relax();
	}
}

/* One try, with @spare to ourselves. @settled is the word of the epoch before. */
static void agree(struct snapmod_epochs *e, u32 *spare, u64 settled)
{
	u64 epoch = (settled >> SNAPMOD_SETTLED_SHIFT) + 1;
	u64 *cuts = READ_ONCE(e->cuts.buffers[*spare]);

	collect(e, epoch, cuts);
	if (!collect(e, epoch, cuts))
		return;
	/* Pairs with the acquire in snapmod_settled(). */
	if (cmpxchg(&e->store.state->settled, settled, epoch << SNAPMOD_SETTLED_SHIFT | *spare) ==
	    settled)
		*spare = settled & BUFFER_MASK;
}

/* agree(), for a caller that is in no lane. Returns false if it had no buffer to try with. */
static bool agree_sleeping(struct snapmod_epochs *e, u64 settled)
{
	struct snapmod_cuts *cuts = &e->cuts;
	int lane = snapmod_lane_enter();
	bool has_buffer;

	if (lane < 0)
		return false;
	has_buffer = READ_ONCE(cuts->buffers[1 + lane]);
	if (has_buffer) {
		agree(e, &cuts->spares[lane], settled);
	} else if (!test_and_set_bit(0, &cuts->reserve_taken)) {
		agree(e, &cuts->spares[e->cuts.reserve], settled);
		/* Pairs with the setting above: the next taker finds the spare that we left. */
		test_and_clear_bit(0, &cuts->reserve_taken);
	} else {
		snapmod_lane_exit();
		make_buffer(e, 1 + lane);
		return false;
	}
	snapmod_lane_exit();
	return true;
}

/*
 * Get the cuts of @epoch, which the caller has loaded. They are to be trusted only
 * if that is still the epoch after their use. Returns 0, -ETIMEDOUT or -EINTR.
 */
int snapmod_cuts_settle(struct snapmod_epochs *e, int lane, u64 epoch, const u64 **cuts)
{
	/* An honest row spoils a try for each straddler, and has one or a few. */
	u32 tries, cap = SNAPMOD_MOST_TURNS + 2 * e->store.used.capacity;

	for (tries = 0;; tries++) {
		u64 settled = snapmod_settled(&e->store);

		*cuts = READ_ONCE(e->cuts.buffers[settled & BUFFER_MASK]);
		if (settled >> SNAPMOD_SETTLED_SHIFT >= epoch)
			return 0;
		if (!tries)
			await_acks(e, epoch, *cuts);
		if (tries >= cap && snapmod_rows_untrusted(e))
			return -ETIMEDOUT;
		if (lane != SNAPMOD_NO_LANE) {
			agree(e, &e->cuts.spares[lane], settled);
			continue;
		}
		if (tries && !snapmod_yield())
			return -EINTR;
		/* Only a try that a row spoiled counts against the cap. */
		if (!agree_sleeping(e, settled))
			cap++;
	}
}
