/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * A roster's memory, which is layout 3. helping_cell.h has the other terms.
 *
 * seat		A register on a cache line of its own. It is idle while it is zero.
 * holder	Whoever entered: one handle in one process.
 * token	A number that stands for one holder, and is never used again. A free seat has 0.
 * bound	How many seats there are up to the last one that is held. Its word also has a
 *		version, which grows whenever the bound moves.
 *
 *	seats	| 0: 17 | 1: 0 | 2: 0 | 3: 12 | 4: 0 | ...	holders write these
 *	tokens	|   5   |  0   |  9   |   5   |  0   | ...	only the kernel writes these,
 *						^ bound		and the bound
 *
 *	enter			leave			each try of a set
 *	raise the bound		clear the token		load the cell
 *	replace the value	replace it with 0	compare the tokens
 *	store the token		lower the bound		CAS
 *
 * A set never lands in a seat that its holder has left. If it found its token, it had loaded the
 * cell before the leave replaced the value. That changes the tag even if the seat was idle, so
 * the set's CAS comes first or fails.
 *
 * Every seat from the bound up is therefore idle. If the bound's word is the same before and after
 * a snapshot of the seats below it, it was so at the snapshot's instant, and that is a snapshot of
 * them all.
 */
#ifndef SNAPMOD_PROTOCOL_ROSTER_H
#define SNAPMOD_PROTOCOL_ROSTER_H

#include "helping_cell.h"

/* Snapshots under a bound that a scan tries before it reads every seat. */
#define SNAPMOD_BOUNDED_TRIES	2

static __always_inline u32 snapmod_bound_of(u64 word)
{
	return word % SNAPMOD_BOUND_VERSION;
}

/* Returns as snapmod_cell_update() does, or -ENOENT unless the seat has @token. */
static __always_inline int snapmod_seat_update(struct snapmod_seat *seats,
					       const struct snapmod_tokens *tokens, u32 seat,
					       u64 token, u64 value, const bool *untrusted)
{
	struct snapmod_update update = {
		.op = SNAPMOD_OP_SET_HELD,
		.value = value,
		.expected = token,
		.token = (const u64 *)&tokens->of_seat[seat],
	};

	return likely(token) ? snapmod_cell_update(&seats[seat].cell, &update, untrusted) : -ENOENT;
}

typedef void snapmod_seat_fn(void *state, u32 seat, u64 value);

/* A round over the first @count seats. It shows each to @visit, and so needs no room for a view. */
static __always_inline bool snapmod_seats_round(const struct snapmod_seat *seats, u32 count,
						snapmod_seat_fn *visit, void *state,
						const struct snapmod_watch *watch)
{
	u32 i = 0, end;
	u64 sum = 0;

	while (snapmod_next_stretch(watch, i, count, &end)) {
		for (; i < end; i++) {
			/* Pairs with the CAS in snapmod_cell_update(): tag, then value. */
			sum += smp_load_acquire(&seats[i].cell.tag);
			visit(state, i, READ_ONCE(seats[i].cell.value));
		}
	}
	if (i < count)
		return false;
	/*
	 * Pairs with the same CAS: a new value before means a new tag now. This is the instant of a
	 * clean round, and it also lies between our caller's two loads of the bound.
	 */
	smp_rmb();
	for (i = 0; snapmod_next_stretch(watch, i, count, &end);)
		for (; i < end; i++)
			sum -= READ_ONCE(seats[i].cell.tag);
	return i == count && !sum;
}

/* What a scan makes of the seats that are not idle: a reduction, or with no function a list. */
struct snapmod_tally {
	u32 function;
	struct snapmod_member *list;
	size_t room;		/* in @list */

	u32 count;
	u64 result;
	bool overflowed;
};

static __always_inline void snapmod_tally_begin(struct snapmod_tally *tally)
{
	tally->count = 0;
	tally->result = tally->function == SNAPMOD_FN_MIN ? ~0ULL : 0;
	tally->overflowed = false;
}

static __always_inline void snapmod_tally_seat(void *state, u32 seat, u64 value)
{
	struct snapmod_tally *tally = state;

	if (!value)
		return;
	if (tally->function == SNAPMOD_FN_SUM) {
		tally->result += value;
		tally->overflowed |= tally->result < value;
	} else if (tally->function == SNAPMOD_FN_MIN) {
		tally->result = value < tally->result ? value : tally->result;
	} else if (tally->function == SNAPMOD_FN_MAX) {
		tally->result = value > tally->result ? value : tally->result;
	} else if (tally->count < tally->room) {
		tally->list[tally->count] = (struct snapmod_member){ .seat = seat, .value = value };
	}
	tally->count++;
}

/* Returns what the call does. A reduction goes to @out. */
static __always_inline int snapmod_tally_end(const struct snapmod_tally *tally, u64 *out)
{
	if (!tally->function)
		return tally->count > tally->room ? -EMSGSIZE : (int)tally->count;
	if (!tally->count && tally->function != SNAPMOD_FN_SUM)
		return -ENODATA;
	*out = tally->result;
	return tally->overflowed ? -EOVERFLOW : 0;
}

/* Takes a snapshot of the first @count seats, and returns 0; or returns an error. */
typedef int snapmod_seats_fn(void *context, u32 count);

/* If this returns 0, the last call of @read took a snapshot of all that are not idle. */
static __always_inline int snapmod_read_to_bound(const struct snapmod_tokens *tokens, u32 seats,
						 snapmod_seats_fn *read, void *context)
{
	int tries;

	snapmod_before_rounds();
	for (tries = 0; tries < SNAPMOD_BOUNDED_TRIES; tries++) {
		u64 word = READ_ONCE(tokens->bound);
		int err = read(context, snapmod_bound_of(word));

		if (unlikely(err) || likely(READ_ONCE(tokens->bound) == word))
			return err;
	}
	return read(context, seats);
}

#endif
