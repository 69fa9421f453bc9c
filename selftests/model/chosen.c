// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Chosen schedules of the real core. Before each load from a cell, a test may
 * run whole steps of other processes.
 */
#include <stdio.h>

#include "scheduler.h"

/* The source itself, so that a test can stop a scan with its request open. */
#include <snapmod/core/engine.c>
#include <snapmod/core/table.h>
#include <snapmod/lane.h>

#define SCANNED		16
#define ROUND_LOADS	(3 * SCANNED)

static const struct snapmod_selection selection = { .count = SCANNED };

static struct snapmod_table table;
#define engine	(table.engine)
#define cells	(engine.store.user_cells)

static u32 components, cell_loads;
static void (*interruption)(void);
static bool interrupted, failed;
static u64 view[SCANNED], written;

#define expect(condition) check(condition, #condition, __LINE__)

static void check(bool holds, const char *condition, int line)
{
	if (!holds)
		printf("# line %d: expected %s\n", line, condition);
	failed |= !holds;
}

/* This file is its own scheduler, with one CPU. */
int scheduler_process(void)
{
	return 0;
}

int scheduler_cpu(void)
{
	return 0;
}

long scheduler_now(void)
{
	return 0;
}

bool scheduler_delays(void)
{
	return false;
}

void scheduler_note(const char *verb, const struct access *access, uint64_t value)
{
}

void scheduler_step(const struct access *access, bool atomic)
{
	uintptr_t offset = (uintptr_t)access->address - (uintptr_t)cells;

	if (interrupted || atomic || offset >= components * sizeof(*cells))
		return;
	cell_loads++;
	interrupted = true;
	if (interruption)
		interruption();
	interrupted = false;
}

/* With nothing in progress, no component is marked and each buffer has one holder. */
static void tear_down(void)
{
	u32 slots = components ? engine.slots.helpers.first + SNAPMOD_MAX_HELPERS : 0;
	bool held[SNAPMOD_MAX_SCANNERS + 2 + SNAPMOD_MAX_HELPERS] = {};

	for (u32 id = 0; id < slots; id++) {
		const struct snapmod_slot *slot = snapmod_slot(&engine.slots, id);

		if (slot) {
			expect(!held[slot->held]);
			held[slot->held] = true;
		}
	}
	for (u32 i = 0; i < components; i++)
		expect(!snapmod_marked(&engine.store.marks, i));
	snapmod_table_destroy(&table);
}

/* No test here runs in a lane, but each lane has a fixed slot. */
u32 snapmod_lanes(void)
{
	return 2;
}

int snapmod_lane_enter(void)
{
	return -EBUSY;
}

void snapmod_lane_exit(void)
{
}

static void set_up(u32 size, u32 scanners)
{
	struct snapmod_shape shape = {
		.config = { .components = size, .max_scan = SCANNED, .max_scanners = scanners },
	};

	tear_down();
	table = (struct snapmod_table){};
	components = 0;
	if (snapmod_shape_complete(&shape) || snapmod_table_init(&table, &shape) ||
	    snapmod_table_admit_kernel(&table))
		abort();
	components = size;
	cell_loads = 0;
	written = 0;
	interruption = NULL;
}

static struct snapmod_call update(enum snapmod_op op, u32 index, u64 value)
{
	struct snapmod_update change = { .op = op, .value = value };
	struct snapmod_call call = {};

	expect(!snapmod_table_update(&table, &call, index, &change));
	return call;
}

static int scan(struct snapmod_call *call)
{
	return snapmod_engine_scan(&engine, call, selection, view);
}

static struct snapmod_slot *scanner(void)
{
	return snapmod_slot_fixed(&engine.slots, 0);
}

static void a_scan_costs_by_what_it_reads(void)
{
	expect(!scan(&(struct snapmod_call){}));
	expect(cell_loads == ROUND_LOADS);
	set_up(1 << 20, 1);
	expect(!scan(&(struct snapmod_call){}));
	expect(cell_loads == ROUND_LOADS);
}

static void an_update_helps_only_those_who_read_it(void)
{
	u64 request = open_request(&engine, scanner(), selection);
	struct snapmod_call call = update(SNAPMOD_OP_SET, SCANNED, 1);

	snapmod_engine_help(&engine, &call, SCANNED);
	expect(cell_loads == 2 && !call.rounds && !call.helps);
	expect(update(SNAPMOD_OP_SET, SCANNED - 1, 7).helps == 1);
	expect(withdraw_request(&engine, scanner(), request));
	expect(held_buffer(&engine, scanner())[SCANNED - 1] == 7);
}

static void set_first_and_last(void)
{
	update(SNAPMOD_OP_SET, 0, ++written);
	update(SNAPMOD_OP_SET, SCANNED - 1, written);
}

static void a_scan_that_is_always_spoiled_is_helped(void)
{
	interruption = set_first_and_last;
	/* Several times, so that buffers change hands. */
	for (int i = 0; i < 4; i++) {
		u64 first_helper = written + SNAPMOD_QUICK_ROUNDS * ROUND_LOADS + 1;
		struct snapmod_call call = {};

		expect(!scan(&call));
		expect(call.helped == 1 && call.max_rounds == 1);
		expect(view[0] == first_helper && view[SCANNED - 1] == first_helper - 1);
	}
}

/* Just before the helper's last load, its scan ends and the next begins. */
static void start_the_next_scan(void)
{
	if (cell_loads != 2 + ROUND_LOADS)
		return;
	expect(!withdraw_request(&engine, scanner(), scanner()->request));
	snapmod_cell_update(&cells[0], &(struct snapmod_update){ .value = ++written });
	open_request(&engine, scanner(), selection);
}

static void a_late_helper_serves_no_newer_request(void)
{
	open_request(&engine, scanner(), selection);
	interruption = start_the_next_scan;
	expect(update(SNAPMOD_OP_SET, 1, 1).helps == 0);
	expect(written == 1);
	expect(!withdraw_request(&engine, scanner(), scanner()->request));
}

static void add_for_a_while(void)
{
	if (cell_loads < 20)
		update(SNAPMOD_OP_ADD, 0, 1);
}

static void a_set_that_loses_to_adds_is_not_dropped(void)
{
	interruption = add_for_a_while;
	update(SNAPMOD_OP_SET, 0, 1000);
	expect(cell_loads >= 20 && cells[0].value == 1000);
}

static void a_set_among_sets_tries_twice_at_most(void)
{
	interruption = set_first_and_last;
	update(SNAPMOD_OP_SET, 0, 1000);
	expect(cell_loads == 3 * 2 && cells[0].value == written);
}

static void scribble(void)
{
	cells[0].tag += SNAPMOD_TAG_STEP;
}

static void a_writer_that_never_helps_holds_nobody(void)
{
	struct snapmod_call sleeping = {}, atomic = { .slot = scanner() };
	struct snapmod_update add = { .op = SNAPMOD_OP_ADD, .value = 1 };

	interruption = scribble;
	expect(scan(&sleeping) == -ETIMEDOUT);
	expect(scan(&atomic) == -ETIMEDOUT);
	expect(atomic.max_rounds == ATOMIC_ROUNDS + 4);
	expect(snapmod_table_update(&table, &atomic, 0, &add) == -ETIMEDOUT);
	expect(!cells[0].value);
}

static void scan_too(void)
{
	written++;
	expect(scan(&(struct snapmod_call){ .contended = true }) == -EAGAIN);
}

static void one_scanner_too_many_is_refused(void)
{
	interruption = scan_too;
	expect(!scan(&(struct snapmod_call){ .contended = true }));
	expect(written == ROUND_LOADS);
}

static void the_most_scanners_are_all_served(void)
{
	struct snapmod_slots *slots = &engine.slots;
	struct snapmod_slot *slot;

	set_up(64, SNAPMOD_MAX_SCANNERS);
	for (u32 i = 0; i < SNAPMOD_MAX_SCANNERS; i++) {
		expect(!snapmod_slot_borrow(slots, &slots->scanners, &slot));
		open_request(&engine, slot, selection);
	}
	expect(scan(&(struct snapmod_call){ .contended = true }) == -EAGAIN);
	expect(update(SNAPMOD_OP_SET, 3, 7).helps == SNAPMOD_MAX_SCANNERS);
	for (u32 i = 0; i < SNAPMOD_MAX_SCANNERS; i++) {
		slot = snapmod_slot(slots, i);
		expect(withdraw_request(&engine, slot, slot->request));
		expect(held_buffer(&engine, slot)[3] == 7);
	}
}

static void one_helper_too_many_still_updates(void)
{
	u64 request = open_request(&engine, scanner(), selection);
	struct snapmod_slot *slot;

	for (u32 i = 1; i < SNAPMOD_MAX_HELPERS; i++)
		expect(!snapmod_slot_borrow(&engine.slots, &engine.slots.helpers, &slot));
	expect(update(SNAPMOD_OP_SET, 0, 1).helps == 1);
	withdraw_request(&engine, scanner(), request);

	request = open_request(&engine, scanner(), selection);
	expect(!snapmod_slot_borrow(&engine.slots, &engine.slots.helpers, &slot));
	expect(!update(SNAPMOD_OP_SET, 0, 2).helps && cells[0].value == 2);
	withdraw_request(&engine, scanner(), request);
}

#define TEST(name) { #name, name }

static const struct {
	const char *name;
	void (*run)(void);
} tests[] = {
	TEST(a_scan_costs_by_what_it_reads),
	TEST(an_update_helps_only_those_who_read_it),
	TEST(a_scan_that_is_always_spoiled_is_helped),
	TEST(a_late_helper_serves_no_newer_request),
	TEST(a_set_that_loses_to_adds_is_not_dropped),
	TEST(a_set_among_sets_tries_twice_at_most),
	TEST(a_writer_that_never_helps_holds_nobody),
	TEST(one_scanner_too_many_is_refused),
	TEST(the_most_scanners_are_all_served),
	TEST(one_helper_too_many_still_updates),
};

int main(void)
{
	for (size_t i = 0; i < sizeof(tests) / sizeof(*tests); i++) {
		set_up(64, 1);
		failed = false;
		tests[i].run();
		set_up(1, 1);
		printf("%s %s\n", failed ? "FAILED" : "ok", tests[i].name);
	}
	return 0;
}
