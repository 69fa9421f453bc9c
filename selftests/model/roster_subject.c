// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * A roster, which to the checker is registers: an enter sets one, and a leave sets it to zero.
 *
 * The model has no locks, so a program keeps all its enters and leaves in one process. That is
 * the order that the roster's mutex would give them.
 */
#include <snapmod/engines/seats.h>
#include <tools/local/files.h>

#include "private.h"
#include "trial.h"

#define SEATS 3

/* Of the library, and of kernel code. Each has a first and a second. */
static struct snapmod *second_handle;
static struct snapmod_holder kernel_holders[2];

/* A bit for each value that each holder has tried to store; and the holder of each seat. */
static u64 values_of[2];
static int holder_of[SEATS];

static int enter(struct snapmod *s, enum route path, int holder, u64 value)
{
	struct snapmod_table *table = table_of(s);
	int seat;

	if (path != KERNEL)
		return snapmod_enter(holder ? second_handle : s, value);
	seat = snapmod_seats_enter(table, &kernel_holders[holder], value);
	table->ops->help(table, seat);
	return seat;
}

static int leave(struct snapmod *s, enum route path, u32 seat)
{
	struct snapmod_table *table = table_of(s);
	int err;

	if (path != KERNEL)
		return snapmod_leave(holder_of[seat] ? second_handle : s, seat);
	err = snapmod_seats_leave(table, seat, kernel_holders[holder_of[seat]].token);
	table->ops->help(table, seat);
	return err;
}

/* Only the first holder sets, and with its token from before any leave. */
static int set(struct snapmod *s, enum route path, u32 seat, u64 value)
{
	if (path == KERNEL)
		return snapmod_seats_set(table_of(s), seat, kernel_holders[0].token, value,
					 SNAPMOD_ATOMIC);
	return snapmod_set(s, seat, value);
}

static int list(struct snapmod *s, enum route path, struct operation *op)
{
	struct snapmod_member members[SEATS];
	struct snapmod_members_args args = { .address = (uintptr_t)members, .length = SEATS };
	struct snapmod_tally tally = { .list = members, .room = SEATS };
	int count;

	if (path == LIBRARY)
		count = snapmod_scan_members(s, members, SEATS);
	else if (path == IOCTL)
		count = libsnapmod_ioctl(snapmod_fd(s), SNAPMOD_IOC_SCAN_MEMBERS, &args);
	else
		count = snapmod_seats_scan(table_of(s), &tally, SNAPMOD_ATOMIC) ?:
			snapmod_tally_end(&tally, NULL);
	for (int seat = 0; seat < SEATS; seat++)
		words_append(&op->arguments, seat);
	for (int i = 0; i < count; i++)
		op->results.at[members[i].seat] = members[i].value;
	op->results.count = SEATS;
	return MIN(count, 0);
}

static int perform(struct snapmod *s, enum route path, struct operation *op, char letter)
{
	u32 seat = op->arguments.at[0];
	u64 value = op->arguments.at[1];
	int err, holder = letter == 'i';

	if (letter == 'n')
		return list(s, path, op);
	if (letter == 'd') {
		/* From now on a set may be refused. */
		trial_cost()->opened++;
		err = leave(s, path, seat);
		holder_of[seat] = -1;
		return err;
	}
	values_of[holder] |= value;
	if (strchr("ei", letter)) {
		holder_of[seat] = holder;
		return enter(s, path, holder, value) == (int)seat ? 0 : -EINVAL;
	}
	err = set(s, path, seat, value);
	return err == -ENOENT ? -EBUSY : err;
}

/* The first holder starts with seat 0, which is idle. Any that sets does so by its own route. */
static void prepare(struct snapmod *s, const struct program *program)
{
	second_handle = snapmod_open_fd(snapmod_fd(s));
	memset(kernel_holders, 0, sizeof(kernel_holders));
	memset(values_of, 0, sizeof(values_of));
	memset(holder_of, -1, sizeof(holder_of));
	holder_of[0] = 0;
	enter(s, *program->processes[0] == 'K' ? KERNEL : LIBRARY, 0, 0);
}

static void finish(void)
{
	snapmod_close(second_handle);
}

static const char *untidy(const struct snapmod_table *table)
{
	const struct snapmod_seat *seats = table->areas[SNAPMOD_REGION_SEATS].memory;
	const struct snapmod_tokens *tokens = table->areas[SNAPMOD_REGION_TOKENS].memory;
	u32 bound = 0;

	for (int seat = 0; seat < SEATS; seat++) {
		u64 allowed = holder_of[seat] < 0 ? 0 : values_of[holder_of[seat]];

		if (seats[seat].cell.value & ~allowed)
			return "a set landed in a seat that its holder had left";
		if (holder_of[seat] >= 0)
			bound = seat + 1;
	}
	if (snapmod_bound_of(tokens->bound) != bound)
		return "the bound is not at the last seat that is held";
	return engine_untidy(table);
}

const struct subject roster_subjects[] = {
	{
		.name = "roster",
		.config = { .kind = SNAPMOD_KIND_ROSTER, .components = SEATS, .words = 1 },
		.calls = "teidynwl",
		.perform = perform,
		.bound = rivals_plus_one,
		.retries = SNAPMOD_BOUNDED_TRIES,
		.untidy = untidy,
		.begin = prepare,
		.finish = finish,
		.events = (1 << (REFUSED + 1)) - 1,
	},
	{}
};
