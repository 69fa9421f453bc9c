// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Chosen schedules of the real core. Before each load from a cell, a test may
 * run whole steps of other processes.
 */
#include <stdio.h>

#include <snapmod/core/ioctl_args.h>
#include <snapmod/core/object.h>
#include <snapmod/core/structs.h>
#include <snapmod/engines/epochs.h>

#include "machine.h"
#include "scheduler.h"

/* The source itself, so that a test can stop a scan with its request open. */
#include <snapmod/engines/helping_scan.c>

#define SCANNED		16
#define ROUND_LOADS	(3 * SCANNED)

static const struct snapmod_selection selection = { .count = SCANNED };

static struct snapmod_object *object;
static struct snapmod_helping *h;
#define cells	(h->store.user_cells)

/* What the last call that gave help or asked for it did. */
static struct snapmod_call last;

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

bool scheduler_gone(int cpu)
{
	return false;
}

void scheduler_wait_for(int cpu)
{
	abort();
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
	uintptr_t offset = (uintptr_t)access->address - (components ? (uintptr_t)cells : 0);

	if (interrupted || atomic || offset >= components * sizeof(*cells))
		return;
	cell_loads++;
	interrupted = true;
	if (interruption)
		interruption();
	interrupted = false;
}

void snapmod_trace(const char *name, const struct snapmod_call *call)
{
	last = *call;
}

/* With nothing in progress, no component is marked and each buffer has one holder. */
static void tear_down(void)
{
	bool held[SNAPMOD_MAX_SCANNERS + 2 + SNAPMOD_MAX_HELPERS] = {};

	for (u32 id = 0; id < h->slots.helpers.first + SNAPMOD_MAX_HELPERS; id++) {
		const struct snapmod_slot *slot = snapmod_slot(&h->slots, id);

		if (slot) {
			expect(!held[slot->held]);
			held[slot->held] = true;
		}
	}
	for (u32 i = 0; i < components; i++)
		expect(!snapmod_marked(&h->store.marks, i));
	components = 0;
	snapmod_object_put(object);
	object = NULL;
	expect(!snapmod_memory_used());
}

static void set_up_as(struct snapmod_config config)
{
	struct snapmod_shape shape = { .config = config };

	if (object)
		tear_down();
	snapmod_memory_set_cap(LONG_MAX);
	object = snapmod_object_create(&shape);
	if (IS_ERR(object))
		abort();
	h = snapmod_helping_of(object->table);
	components = config.components;
	cell_loads = 0;
	written = 0;
	interruption = NULL;
}

static void set_up_unshared(u32 size, u32 max_scan, u32 scanners)
{
	struct snapmod_config config = {
		.components = size, .max_scan = max_scan, .max_scanners = scanners,
	};

	set_up_as(config);
}

static void set_up(u32 size, u32 scanners)
{
	set_up_unshared(size, SCANNED, scanners);
	if (snapmod_object_admit_kernel(object))
		abort();
}

static struct snapmod_call set_as(unsigned int how, u32 index, u64 value)
{
	last = (struct snapmod_call){};
	expect(!h->table.ops->set(&h->table, index, value, how));
	return last;
}

static struct snapmod_call set(u32 index, u64 value)
{
	return set_as(SNAPMOD_SLEEPING, index, value);
}

static int scan(unsigned int how)
{
	return snapmod_helping_scan(&h->table, selection, view, how);
}

static struct snapmod_slot *scanner(void)
{
	return snapmod_slot_fixed(&h->slots, 0);
}

static struct asking asking;

static void a_scan_costs_by_what_it_reads(void)
{
	expect(!scan(SNAPMOD_SLEEPING));
	expect(cell_loads == ROUND_LOADS);
	set_up(1 << 20, 1);
	expect(!scan(SNAPMOD_SLEEPING));
	expect(cell_loads == ROUND_LOADS);
}

static void an_update_helps_only_those_who_read_it(void)
{
	ask(h, scanner(), selection, &asking);
	set(SCANNED, 1);
	h->table.ops->help(&h->table, SCANNED);
	expect(cell_loads == 2 && !last.rounds && !last.helps);
	expect(set(SCANNED - 1, 7).helps == 1);
	expect(stop_asking(h, &asking));
	expect(snapmod_held_buffer(&h->slots, scanner())[SCANNED - 1] == 7);
}

static u32 marked_components(void)
{
	u32 marked = 0;

	for (u32 i = 0; i < components; i++)
		marked += snapmod_marked(&h->store.marks, i);
	return marked;
}

/* The lists are shorter and longer than the bitmap, which has four words. */
static void the_owner_of_the_bitmap_clears_its_marks_and_no_others(void)
{
	static const u32 list[] = { 199, 0, 64, 128, 63, 192 };
	struct asking other;

	set_up(200, 1);
	for (u32 count = 1; count <= ARRAY_SIZE(list); count++) {
		ask(h, scanner(), snapmod_select(list, 0, count), &asking);
		ask(h, snapmod_slot_fixed(&h->slots, 1), snapmod_select(NULL, 0, 1), &other);
		expect(asking.owns_bitmap && !other.owns_bitmap);
		expect(marked_components() == max(count, 2U));
		stop_asking(h, &asking);
		expect(marked_components() == 1 && snapmod_marked(&h->store.marks, 0));
		stop_asking(h, &other);
		expect(!marked_components());
	}
}

static void set_first_and_last(void)
{
	set(0, ++written);
	set(SCANNED - 1, written);
}

static void a_scan_that_is_always_spoiled_is_helped(void)
{
	interruption = set_first_and_last;
	/* Several times, so that buffers change hands. */
	for (int i = 0; i < 4; i++) {
		u64 first_helper = written + SNAPMOD_QUICK_ROUNDS * ROUND_LOADS + 1;

		expect(!scan(SNAPMOD_SLEEPING));
		expect(last.helped == 1 && last.max_rounds == 1);
		expect(view[0] == first_helper && view[SCANNED - 1] == first_helper - 1);
	}
}

/* Just before the helper's last load, its scan ends and the next begins. */
static void start_the_next_scan(void)
{
	if (cell_loads != 2 + ROUND_LOADS)
		return;
	expect(!stop_asking(h, &asking));
	snapmod_cell_update(&cells[0], &(struct snapmod_update){ .value = ++written }, NULL);
	ask(h, scanner(), selection, &asking);
}

static void a_late_helper_serves_no_newer_request(void)
{
	ask(h, scanner(), selection, &asking);
	interruption = start_the_next_scan;
	expect(set(1, 1).helps == 0);
	expect(written == 1);
	expect(!stop_asking(h, &asking));
}

static void add_for_a_while(void)
{
	if (cell_loads < 20)
		expect(!h->table.ops->add(&h->table, 0, &(u64){ 1 }, SNAPMOD_SLEEPING));
}

static void a_set_that_loses_to_adds_is_not_dropped(void)
{
	interruption = add_for_a_while;
	set(0, 1000);
	expect(cell_loads >= 20 && cells[0].value == 1000);
}

static void a_set_among_sets_tries_twice_at_most(void)
{
	interruption = set_first_and_last;
	set(0, 1000);
	expect(cell_loads == 3 * 2 && cells[0].value == written);
}

static void scribble(void)
{
	cells[0].tag += SNAPMOD_TAG_STEP;
}

static void a_writer_that_never_helps_holds_nobody(void)
{
	interruption = scribble;
	expect(scan(SNAPMOD_SLEEPING) == -ETIMEDOUT);
	expect(scan(SNAPMOD_ATOMIC) == -ETIMEDOUT);
	expect(last.max_rounds == ATOMIC_ROUNDS + 4);
	expect(h->table.ops->add(&h->table, 0, &(u64){ 1 }, SNAPMOD_ATOMIC) == -ETIMEDOUT);
	expect(!cells[0].value);
}

static u32 spoiled_tries, try_start;
static bool reads_after_each;

/* A replace loads the cell twice in a try, and three times in a read that follows. */
static void scribble_in_a_try(void)
{
	bool reads = reads_after_each || !(spoiled_tries & (spoiled_tries - 1));

	if (cell_loads != try_start + 2)
		return;
	scribble();
	spoiled_tries++;
	try_start = cell_loads + 3 * reads;
}

static void nor_does_one_hold_a_writer_of_structs(void)
{
	u64 expected = 0, value = 1, room;

	set_up_as((struct snapmod_config){ SNAPMOD_KIND_RECORD, 1, .struct_size = sizeof(value) });
	expect(!snapmod_object_admit_kernel(object));
	interruption = scribble_in_a_try;
	expect(snapmod_do_replace(&h->table, 0, &expected, &value, 8, NULL) == -ETIMEDOUT);
	expect(cell_loads == 2 * SNAPMOD_PAUSED_TRIES + 3 * 11);
	cell_loads = 0;
	try_start = 0;
	reads_after_each = true;
	expect(snapmod_do_replace(&h->table, 0, &expected, &value, 8, &room) == -ETIMEDOUT);
	expect(cell_loads == 5 * SNAPMOD_PAUSED_TRIES);

	cell_loads = 0;
	interruption = scribble;
	expect(h->table.ops->store(&h->table, 0, &value, 8, SNAPMOD_ATOMIC) == -ETIMEDOUT);
	expect(cell_loads == 2 * SNAPMOD_PAUSED_TRIES);
	expect(snapmod_do_load(&h->table, 0, &value, 8) == -ETIMEDOUT);
	expect(snapmod_do_replace(&h->table, 0, &expected, &value, 8, NULL) == -ETIMEDOUT);
	expect(!expected && !cells[0].value);
	expect(h->lane_rows[0].spare == 1 + SNAPMOD_DEFAULT_STRUCT_ROWS);
}

static void scan_too(void)
{
	written++;
	expect(scan(SNAPMOD_SLEEPING | SNAPMOD_CONTENDED) == -EAGAIN);
}

static void one_scanner_too_many_is_refused(void)
{
	interruption = scan_too;
	expect(!scan(SNAPMOD_SLEEPING | SNAPMOD_CONTENDED));
	expect(written == ROUND_LOADS);
}

static void the_most_scanners_are_all_served(void)
{
	static struct asking all[SNAPMOD_MAX_SCANNERS];
	struct snapmod_slots *slots;
	struct snapmod_slot *slot;

	set_up(64, SNAPMOD_MAX_SCANNERS);
	slots = &h->slots;
	for (u32 i = 0; i < SNAPMOD_MAX_SCANNERS; i++) {
		expect(!snapmod_slot_borrow(slots, &slots->scanners, SCANNED, &slot));
		ask(h, slot, selection, &all[i]);
	}
	expect(scan(SNAPMOD_SLEEPING | SNAPMOD_CONTENDED) == -EAGAIN);
	expect(set(3, 7).helps == SNAPMOD_MAX_SCANNERS);
	for (u32 i = 0; i < SNAPMOD_MAX_SCANNERS; i++) {
		slot = snapmod_slot(slots, i);
		expect(stop_asking(h, &all[i]));
		expect(snapmod_held_buffer(&h->slots, slot)[3] == 7);
	}
}

static void one_helper_too_many_still_updates(void)
{
	struct snapmod_slot *slot;

	ask(h, scanner(), selection, &asking);
	for (u32 i = 1; i < SNAPMOD_MAX_HELPERS; i++)
		expect(!snapmod_slot_borrow(&h->slots, &h->slots.helpers, 1, &slot));
	expect(set(0, 1).helps == 1);
	stop_asking(h, &asking);

	ask(h, scanner(), selection, &asking);
	expect(!snapmod_slot_borrow(&h->slots, &h->slots.helpers, 1, &slot));
	expect(!set(0, 2).helps && cells[0].value == 2);
	stop_asking(h, &asking);
}

static void set_first(void)
{
	set(0, ++written);
}

static void a_scan_whose_writers_cannot_help_is_to_try_again(void)
{
	struct snapmod_slot *slot;

	for (u32 i = 0; i < SNAPMOD_MAX_HELPERS; i++)
		expect(!snapmod_slot_borrow(&h->slots, &h->slots.helpers, 1, &slot));
	interruption = set_first;
	expect(scan(SNAPMOD_SLEEPING) == -EAGAIN);
	/* That is forgotten with the request. */
	interruption = scribble;
	expect(scan(SNAPMOD_SLEEPING) == -ETIMEDOUT);
}

static void a_request_from_before_kernel_callers_keeps_its_small_buffer(void)
{
	struct snapmod_slot *slot;

	set_up_unshared(64, 64, 1);
	expect(!snapmod_slot_borrow(&h->slots, &h->slots.scanners, SCANNED, &slot));
	ask(h, slot, selection, &asking);
	expect(!snapmod_object_admit_kernel(object));
	expect(!set_as(SNAPMOD_ATOMIC, 0, 1).helps && slot->unaided);
	expect(set(0, 2).helps == 1 && stop_asking(h, &asking));
	snapmod_slot_return(&h->slots, &h->slots.scanners, slot);

	expect(!scan(SNAPMOD_SLEEPING | SNAPMOD_CONTENDED));
	expect(snapmod_slot(&h->slots, slot->held)->room == 64);
}

#define LONG_SCAN	(4 * SNAPMOD_SLEEPING_STRETCH_WORDS)

static void withdraw_early(void)
{
	if (cell_loads == 10)
		stop_asking(h, &asking);
}

static void expect_late_help_to_read(unsigned int how, u32 components)
{
	set_up_unshared(LONG_SCAN, LONG_SCAN, 1);
	expect(!snapmod_object_admit_kernel(object));
	ask(h, snapmod_slot_fixed(&h->slots, 1), snapmod_select(NULL, 0, LONG_SCAN), &asking);
	interruption = withdraw_early;
	expect(set_as(how, 0, 1).late_helps == 1);
	/* The set's own two, and a tag and a value for each component. */
	expect(cell_loads == 2 + 2 * components);
}

static void a_late_helper_stops_within_a_stretch(void)
{
	expect_late_help_to_read(SNAPMOD_ATOMIC, 256);
}

static void a_late_helper_that_may_sleep_stops_within_a_longer_stretch(void)
{
	expect_late_help_to_read(SNAPMOD_SLEEPING, 1024);
}

static u32 room_held_by(const struct snapmod_slots *slots, const struct snapmod_slot *slot)
{
	return snapmod_slot(slots, slot->held)->room;
}

/* Lane 1 asks in @slot, and a scan in lane 0 helps it. */
static void expect_help_in_lane(struct snapmod_epochs *e, struct snapmod_slot *slot, u32 count)
{
	struct snapmod_request request = snapmod_announce(&e->slots, slot,
							  snapmod_select(NULL, 0, count));
	u64 own;

	slot->first_epoch = e->store.state->epoch;
	snapmod_request_open(&request);
	expect(!e->table.ops->scan(&e->table, snapmod_select(NULL, 0, 1), &own, SNAPMOD_CONTENDED));
	expect(snapmod_request_withdraw(&e->slots, &request));
	expect(snapmod_held_buffer(&e->slots, slot)[count - 1] == count);
	expect(room_held_by(&e->slots, slot) == count);
	expect(room_held_by(&e->slots, snapmod_fixed_helper(&e->slots, 0, slot)) == count);
}

static void brief_slots_and_longer_ones_keep_their_room(void)
{
	const u32 brief = SNAPMOD_BRIEF_WORDS, longer = 2 * brief;
	struct snapmod_shape shape = {
		.config = { SNAPMOD_KIND_COUNTER, longer, .algorithm = SNAPMOD_EPOCHS },
	};
	struct snapmod_object *counter = snapmod_object_create(&shape);
	struct snapmod_epochs *e = snapmod_epochs_of(counter->table);
	const struct snapmod_ops *ops = e->table.ops;
	struct snapmod_selection all = snapmod_select(NULL, 0, longer);
	static u64 whole[2 * SNAPMOD_BRIEF_WORDS];
	struct snapmod_slot *small;

	expect(!snapmod_object_admit_brief(counter));
	small = snapmod_slot_fixed(&e->slots, snapmod_lanes() + 1);
	for (u64 value = 1; value <= longer; value++)
		expect(!ops->add(&e->table, value - 1, &value, SNAPMOD_ATOMIC));
	expect(!ops->scan(&e->table, snapmod_select(NULL, 0, brief), whole, SNAPMOD_CONTENDED));
	expect(ops->scan(&e->table, all, whole, SNAPMOD_CONTENDED) == -E2BIG);
	expect_help_in_lane(e, small, brief);

	expect(!snapmod_object_admit_kernel(counter));
	expect(!ops->scan(&e->table, all, whole, SNAPMOD_CONTENDED) && whole[longer - 1] == longer);
	expect_help_in_lane(e, small, brief);
	expect_help_in_lane(e, snapmod_slot_fixed(&e->slots, 1), longer);
	snapmod_object_put(counter);
}

static void expect_admission_to_be_whole(struct snapmod_config config)
{
	struct snapmod_shape shape = { .config = config };
	struct snapmod_object *failing = snapmod_object_create(&shape);
	struct snapmod_object *capped = snapmod_object_create(&shape);
	unsigned long used = snapmod_memory_used();
	struct snapmod_info before, after;
	u32 nth;

	snapmod_object_info(failing, &before);
	for (nth = 1; machine_fail_nth = nth, snapmod_object_admit_kernel(failing); nth++) {
		snapmod_object_info(failing, &after);
		expect(snapmod_memory_used() == used && !memcmp(&before, &after, sizeof(after)));
	}
	expect(machine_fail_nth && nth > SNAPMOD_MAX_DEPTH);
	machine_fail_nth = 0;

	used = snapmod_memory_used();
	snapmod_memory_set_cap(used);
	while (snapmod_object_admit_kernel(capped)) {
		expect(snapmod_memory_used() == used);
		snapmod_memory_set_cap(snapmod_memory_cap() + 64);
	}
	expect(snapmod_memory_cap() > used && snapmod_memory_fits());
	snapmod_memory_set_cap(LONG_MAX);
	snapmod_object_put(failing);
	snapmod_object_put(capped);
}

static void kernel_code_that_is_refused_leaves_no_memory_behind(void)
{
	const u32 kinds[] = { SNAPMOD_KIND_REGISTER, SNAPMOD_KIND_RECORD, SNAPMOD_KIND_COUNTER };

	for (u32 i = 0; i < ARRAY_SIZE(kinds); i++) {
		struct snapmod_config config = { kinds[i], .components = 8, .words = 1 };

		expect_admission_to_be_whole(config);
		strcpy(config.algorithm, SNAPMOD_EPOCHS);
		expect_admission_to_be_whole(config);
	}
}

/* As if the struct had grown from two words to three. */
static void an_ioctl_takes_a_struct_at_its_first_size(void)
{
	u64 old_program[3] = { 1, 2, 3 }, grown[3] = { 7, 7, 7 };
	struct snapmod_io io = { old_program, 2 * sizeof(u64) };

	expect(!snapmod_copy_in(io, grown, sizeof(grown), io.size));
	expect(grown[0] == 1 && grown[1] == 2 && !grown[2]);
	grown[1] = 5;
	expect(!snapmod_copy_out(io, grown, sizeof(grown), io.size));
	expect(old_program[1] == 5 && old_program[2] == 3);
	expect(snapmod_copy_in(io, grown, sizeof(grown), io.size + 1) == -EINVAL);
}

/* A walk that races with a rewrite may never meet a last run. */
static void a_walk_stays_inside_a_short_log(void)
{
	u64 row[SNAPMOD_LOG_WORDS];
	struct snapmod_row_map map = snapmod_packed_row(row, 2);
	struct snapmod_log_walk walk = snapmod_log_walk(map, 1);
	u32 values = 0;

	for (size_t i = 0; i < ARRAY_SIZE(row); i++)
		row[i] = snapmod_run(0, 0, 1, false);
	for (; snapmod_log_next(map, &walk); values++)
		expect(walk.offset < snapmod_percpu_row_bytes(2));
	expect(values == 8);
}

static void a_number_is_never_an_index_and_comes_back_late(void)
{
	u32 first = snapmod_next_number(7), number = first, uses = 0;

	do {
		expect(number >= SNAPMOD_MAX_REMOVABLE && number <= INT_MAX);
		expect(snapmod_component_of(number) == 7);
		number = snapmod_next_number(number);
	} while (++uses < 40000 && number != first);
	expect(uses == 32767);
}

#define TEST(name) { #name, name }

static const struct {
	const char *name;
	void (*run)(void);
} tests[] = {
	TEST(a_scan_costs_by_what_it_reads),
	TEST(an_update_helps_only_those_who_read_it),
	TEST(the_owner_of_the_bitmap_clears_its_marks_and_no_others),
	TEST(a_scan_that_is_always_spoiled_is_helped),
	TEST(a_late_helper_serves_no_newer_request),
	TEST(a_set_that_loses_to_adds_is_not_dropped),
	TEST(a_set_among_sets_tries_twice_at_most),
	TEST(a_writer_that_never_helps_holds_nobody),
	TEST(nor_does_one_hold_a_writer_of_structs),
	TEST(one_scanner_too_many_is_refused),
	TEST(the_most_scanners_are_all_served),
	TEST(one_helper_too_many_still_updates),
	TEST(a_scan_whose_writers_cannot_help_is_to_try_again),
	TEST(a_request_from_before_kernel_callers_keeps_its_small_buffer),
	TEST(a_late_helper_stops_within_a_stretch),
	TEST(a_late_helper_that_may_sleep_stops_within_a_longer_stretch),
	TEST(brief_slots_and_longer_ones_keep_their_room),
	TEST(kernel_code_that_is_refused_leaves_no_memory_behind),
	TEST(an_ioctl_takes_a_struct_at_its_first_size),
	TEST(a_walk_stays_inside_a_short_log),
	TEST(a_number_is_never_an_index_and_comes_back_late),
};

int main(void)
{
	for (size_t i = 0; i < sizeof(tests) / sizeof(*tests); i++) {
		set_up(64, 1);
		failed = false;
		tests[i].run();
		tear_down();
		printf("%s %s\n", failed ? "FAILED" : "ok", tests[i].name);
	}
	return 0;
}
