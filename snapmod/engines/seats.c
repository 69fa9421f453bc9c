// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * The engine of rosters: the helping engine, with seats for its registers. protocol/roster.h has
 * the terms and the argument. The mapping is layout 3:
 *
 *	marks | seats | tokens | holder
 *
 * User space can write only the seats. The holder's region has no memory: see ../holder.c.
 */
#include "helping.h"
#include "lane.h"
#include "seats.h"

struct roster {
	struct snapmod_helping helping;
	struct snapmod_seat *user_seats;	/* user space may write these */
	struct snapmod_tokens *tokens;

	/* For the rest, for the holders' fields, and for stores to @tokens. */
	struct mutex lock ____cacheline_aligned;
	struct snapmod_active_set held;
	struct snapmod_holder **holders;	/* by seat */
	u64 last_token;
};

static struct roster *roster_of(struct snapmod_table *table)
{
	return container_of(snapmod_helping_of(table), struct roster, helping);
}

static u32 bound_of(const struct roster *r)
{
	return snapmod_bound_of(READ_ONCE(r->tokens->bound));
}

static void move_bound(struct roster *r, u32 bound)
{
	u64 word = READ_ONCE(r->tokens->bound);
	u32 old = snapmod_bound_of(word);

	if (bound != old)
		WRITE_ONCE(r->tokens->bound, word - old + SNAPMOD_BOUND_VERSION + bound);
}

static void lower_bound(struct roster *r)
{
	u32 bound = bound_of(r);

	while (bound && !r->holders[bound - 1])
		bound--;
	move_bound(r, bound);
}

/* Fully ordered, which keeps the stores of the token and of the bound each on its own side. */
static int replace_value(struct roster *r, u32 seat, u64 value)
{
	struct snapmod_update update = { .op = SNAPMOD_OP_REPLACE, .value = value };

	return snapmod_cell_update(&r->user_seats[seat].cell, &update, &r->helping.table.untrusted);
}

static int take_seat(struct roster *r, struct snapmod_holder *holder, u64 value)
{
	int seat = snapmod_active_join_any(&r->held);

	if (seat < 0)
		return -ENOSPC;
	move_bound(r, max(bound_of(r), (u32)seat + 1));
	if (replace_value(r, seat, value) < 0) {
		snapmod_active_leave(&r->held, seat);
		lower_bound(r);
		return -ETIMEDOUT;
	}
	if (!holder->token)
		WRITE_ONCE(holder->token, ++r->last_token);
	WRITE_ONCE(r->tokens->of_seat[seat], holder->token);
	r->holders[seat] = holder;
	holder->seats++;
	return seat;
}

/* The bound is the caller's to lower. */
static void vacate(struct roster *r, u32 seat)
{
	WRITE_ONCE(r->tokens->of_seat[seat], 0);
	/* This fails only against a writer that ignores the token, and so can undo it anyway. */
	replace_value(r, seat, 0);
	r->holders[seat]->seats--;
	r->holders[seat] = NULL;
	snapmod_active_leave(&r->held, seat);
}

/* Returns the lowest free seat, -ENOSPC or -ETIMEDOUT. */
int snapmod_seats_enter(struct snapmod_table *table, struct snapmod_holder *holder, u64 value)
{
	struct roster *r = roster_of(table);
	int seat;

	mutex_lock(&r->lock);
	seat = take_seat(r, holder, value);
	mutex_unlock(&r->lock);
	return seat;
}

int snapmod_seats_leave(struct snapmod_table *table, u32 seat, u64 token)
{
	struct roster *r = roster_of(table);
	int err = -ENOENT;

	mutex_lock(&r->lock);
	if (r->holders[seat] && r->holders[seat]->token == token) {
		vacate(r, seat);
		lower_bound(r);
		err = 0;
	}
	mutex_unlock(&r->lock);
	return err;
}

/* Leave all of @holder's seats. To a scan, each is one more writer that never writes again. */
void snapmod_seats_release(struct snapmod_table *table, struct snapmod_holder *holder)
{
	struct roster *r = roster_of(table);
	u32 seat;

	mutex_lock(&r->lock);
	for (seat = 0; holder->seats; seat++) {
		if (r->holders[seat] == holder) {
			vacate(r, seat);
			cond_resched();
		}
	}
	lower_bound(r);
	mutex_unlock(&r->lock);
}

/* The token of @seat if the calling process took it through @file, and otherwise 0. */
u64 snapmod_seats_own_token(struct snapmod_table *table, u32 seat, const void *file)
{
	struct roster *r = roster_of(table);
	const struct snapmod_holder *holder;
	u64 token = 0;

	mutex_lock(&r->lock);
	holder = r->holders[seat];
	if (holder && holder->file == file && snapmod_process_is_current(holder->process))
		token = holder->token;
	mutex_unlock(&r->lock);
	return token;
}

int snapmod_seats_pid(struct snapmod_table *table, u32 seat)
{
	struct roster *r = roster_of(table);
	int pid;

	mutex_lock(&r->lock);
	pid = r->holders[seat] ? snapmod_process_id(r->holders[seat]->process) : -ENOENT;
	mutex_unlock(&r->lock);
	return pid;
}

int snapmod_seats_set(struct snapmod_table *table, u32 seat, u64 token, u64 value,
		      unsigned int how)
{
	struct roster *r = roster_of(table);
	const struct snapmod_marks *marks = &r->helping.store.marks;
	int changed, lane = snapmod_call_begin(how);

	if (unlikely(lane < 0))
		return lane;
	changed = snapmod_seat_update(r->user_seats, r->tokens, seat, token, value,
				      &table->untrusted);
	if (changed > 0 && snapmod_gate_is_open(marks->gate) && snapmod_marked(marks, seat))
		snapmod_helping_help(&r->helping, lane, seat);
	snapmod_call_end(lane);
	return min(changed, 0);
}

struct reading {
	struct snapmod_table *table;
	struct snapmod_tally *tally;
	int lane;
};

static void tally_view(struct snapmod_tally *tally, const u64 *view, u32 count)
{
	u32 seat;

	snapmod_tally_begin(tally);
	for (seat = 0; seat < count; seat++)
		snapmod_tally_seat(tally, seat, view[seat]);
}

static int read_in_lane(void *context, u32 count)
{
	const struct reading *reading = context;
	u64 *view;
	int err = snapmod_helping_scan_in_lane(reading->table, reading->lane,
					       snapmod_select(NULL, 0, count), &view);

	if (!err)
		tally_view(reading->tally, view, count);
	return err;
}

static int read_sleeping(void *context, u32 count)
{
	const struct reading *reading = context;
	size_t bytes = max(count, 1U) * sizeof(u64);
	u64 *view = snapmod_loan(bytes);
	int err;

	if (!view)
		return -ENOMEM;
	err = snapmod_helping_scan(reading->table, snapmod_select(NULL, 0, count), view,
				   SNAPMOD_SLEEPING);
	if (!err)
		tally_view(reading->tally, view, count);
	snapmod_repay(view, bytes);
	return err;
}

/* If this returns 0, snapmod_tally_end() has the result. */
int snapmod_seats_scan(struct snapmod_table *table, struct snapmod_tally *tally, unsigned int how)
{
	struct reading reading = { table, tally, snapmod_call_begin(how) };
	int err;

	if (unlikely(reading.lane < 0))
		return reading.lane;
	err = snapmod_read_to_bound(roster_of(table)->tokens, table->config.components,
				    how & SNAPMOD_SLEEPING ? read_sleeping : read_in_lane,
				    &reading);
	snapmod_call_end(reading.lane);
	return err;
}

static __always_inline void keep_in_view(void *view, u32 seat, u64 value)
{
	((u64 *)view)[seat] = value;
}

/* Every scan is of the first seats, so a helper needs only its count. */
static bool round_of_seats(const struct snapmod_store *store, struct snapmod_selection sel,
			   u64 *view, const struct snapmod_watch *watch)
{
	const struct roster *r = container_of(store, const struct roster, helping.store);

	return snapmod_seats_round(r->user_seats, sel.count, keep_in_view, view, watch);
}

static void help(struct snapmod_table *table, u32 seat)
{
	snapmod_helping_help(snapmod_helping_of(table), SNAPMOD_NO_LANE, seat);
}

static void members(struct snapmod_table *table, u64 *bitmap)
{
	snapmod_active_get(&roster_of(table)->held, bitmap);
}

static const struct snapmod_ops ops = {
	.help = help,
	.members = members,
};

static int init(struct snapmod_table *table)
{
	struct roster *r = roster_of(table);
	struct snapmod_area *marks, *seats, *tokens;
	u32 count = table->config.components;

	mutex_init(&r->lock);
	table->ops = &ops;
	table->layout = SNAPMOD_LAYOUT_V3;
	marks = snapmod_table_place(table, SNAPMOD_REGION_MARKS, snapmod_marks_bytes(count));
	seats = snapmod_table_place(table, SNAPMOD_REGION_SEATS, count * sizeof(*r->user_seats));
	tokens = snapmod_table_place(table, SNAPMOD_REGION_TOKENS,
				     sizeof(*r->tokens) + count * sizeof(u64));
	snapmod_table_place(table, SNAPMOD_REGION_HOLDER, PAGE_SIZE);
	seats->writable = true;
	if (snapmod_table_allocate_block(table))
		return -ENOMEM;
	r->user_seats = seats->memory;
	r->tokens = tokens->memory;
	r->helping.round = round_of_seats;
	r->helping.store.words = 1;
	r->helping.store.marks = snapmod_marks_at(marks->memory, count);

	r->holders = snapmod_allocate(&table->account, count * sizeof(*r->holders));
	if (!r->holders || snapmod_table_allocate_set(table, &r->held, count))
		return -ENOMEM;
	return snapmod_slots_init(&r->helping.slots, table, SNAPMOD_WRITERS_HELP);
}

static void destroy(struct snapmod_table *table)
{
	struct roster *r = roster_of(table);

	kvfree(r->holders);
	kvfree(r->held.bits);
	snapmod_helping.destroy(table);
}

static int admit_kernel(struct snapmod_table *table)
{
	return snapmod_helping.admit_kernel(table);
}

static void describe(struct snapmod_table *table, struct snapmod_info *info)
{
	snapmod_helping.describe(table, info);
}

const struct snapmod_algorithm snapmod_seats = {
	.info = { .name = SNAPMOD_DEFAULT_ALGORITHM, .features = SNAPMOD_FEAT_EVERY_KIND },
	.size = sizeof(struct roster),
	.init = init,
	.destroy = destroy,
	.admit_kernel = admit_kernel,
	.describe = describe,
};
