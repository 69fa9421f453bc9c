// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Programs that break the protocol. The guest's own log checks that the kernel stays clean. */
#include <linux/userfaultfd.h>

#include "torture_module.h"
#include "tracing.h"

static struct snapmod *object;
static struct runner bystander, own;
static uint64_t *passes, *takeovers;

FIXTURE(hostile) {};

FIXTURE_SETUP(hostile)
{
	if (!can_load("snapmod_torture"))
		SKIP(return, "%s", lack);
	seed_random();
	passes = shared_memory(sizeof(*passes));
	takeovers = shared_memory(sizeof(*takeovers));
	runner_init(&bystander, must(registers(NULL, LAP_COMPONENTS, 0)), SNAPMOD_KIND_REGISTER, 0);
	ASSERT_EQ(LAP_GOOD, runner_step(&bystander));
}

FIXTURE_TEARDOWN(hostile)
{
	EXPECT_EQ(0, snapmod_scan_range(bystander.object, 0, LAP_COMPONENTS, bystander.view));
	for (int i = 0; i < LAP_COMPONENTS; i++)
		EXPECT_EQ(!i, bystander.view[i]);
}

static uint64_t next_junk(uint64_t *junk)
{
	*junk = *junk * 6364136223846793005 + 1;
	/* Small numbers get past more checks. */
	return *junk >> (*junk >> 58);
}

/* It finds the writable pages by trying them all. A row that nobody claimed has none. */
static void scribble(long unused)
{
	size_t page = getpagesize(), count = 0;
	uint64_t *pages[1024];

	for (off_t offset = 0; offset < 1 << 23 && count < ARRAY_SIZE(pages); offset += page) {
		void *mapped = mmap(NULL, page, PROT_READ, MAP_SHARED, snapmod_fd(object), offset);

		if (mapped != MAP_FAILED && !mprotect(mapped, page, PROT_READ | PROT_WRITE) &&
		    !madvise(mapped, page, MADV_POPULATE_WRITE))
			pages[count++] = mapped;
	}
	if (!count)
		pause();
	for (uint64_t junk = random();; bump(*passes, 1))
		for (size_t i = 0; i < count * page / sizeof(junk); i++)
			pages[i % count][i / count] = next_junk(&junk);
}

/* Junk alone would seldom pass for an update that was cut short. */
static void forge_an_update(struct snapmod_epoch_row *row)
{
	struct snapmod_undo_log *log = &row->logs[random() % 2];
	uint64_t position = random() % 4;
	size_t i = 0;

	row->position = position;
	log->number = position + 1;
	while (i < SNAPMOD_LOG_WORDS) {
		uint64_t index = random() % (LAP_COMPONENTS + 8), length = 1 + !(random() % 64);

		log->runs[i] = index | (uint64_t)!(random() % 8) << SNAPMOD_RUN_WORD_SHIFT |
			       length << SNAPMOD_RUN_LENGTH_SHIFT;
		row->shares[index * (1 + own.words)] = 2 * position + 1;
		i += 1 + length;
	}
}

/* Each time that it gives its row up, the kernel takes over what it left. */
static void scribble_as_a_writer(long unused)
{
	size_t size = info_of(object).row_size;

	for (uint64_t junk = random();;) {
		struct snapmod_epoch_row *row = map_writer_row(object);

		if (row == MAP_FAILED)
			continue;
		for (size_t i = 0; i < size / sizeof(junk); i++)
			((uint64_t *)row)[i] = next_junk(&junk);
		if (random() % 2)
			forge_an_update(row);
		usleep(random() % 1000);
		munmap(row, size);
		bump(*takeovers, 1);
	}
}

static bool has_had_enough(uint32_t flavour)
{
	if (!(flavour & LAP_EPOCHS))
		return load(*passes) >= 100;
	/* One row has no page but its writer's. */
	return (load(*passes) >= 100 || lap_has_one_writer(flavour)) && load(*takeovers) >= 100 &&
	       info_of(object).stats.void_cuts >= 100;
}

/* Returns how many scans the scribbler spoiled, once it and every context have had their turns. */
static int run_beside_a_scribbler(uint32_t flavour)
{
	struct torture_module module;
	int spoiled = 0;
	pid_t scribbler, writer = 0;

	torture_module_start(&module, flavour);
	object = module.object;
	runner_init(&own, object, flavour, CONTEXTS);
	runner_step(&own);
	scribbler = spawn(scribble, 0);
	if (flavour & LAP_EPOCHS)
		writer = spawn(scribble_as_a_writer, 0);
	while (!has_had_enough(flavour) || !spoiled || !torture_module_ran(&module, 20)) {
		int err = snapmod_scan_range_words(object, 0, LAP_STEPS * own.stride, own.view,
						   ARRAY_SIZE(own.view));

		must_work(err == -ETIMEDOUT ? 0 : err);
		spoiled += err || runner_judge(&own, own.stride);
		runner_step(&own);
		if (flavour & LAP_STRUCTS)
			runner_add_to_total(&own);
		/* This has the kernel replay a log of junk, or take over a row of it. */
		call(snapmod_fd(object), SNAPMOD_IOC_CLAIM_ROW, &(struct snapmod_index_args){});
	}
	must_work(!writer || end_child(writer) ? 0 : -ECHILD);
	must_work(end_child(scribbler) ? unload_module("snapmod_torture") : -ECHILD);
	return spoiled;
}

/* Plain records have no writable page, as words_test shows. */
TEST_F_TIMEOUT(hostile, random_bytes_in_every_page_of_registers, PATIENCE)
{
	EXPECT_GT(run_beside_a_scribbler(SNAPMOD_KIND_REGISTER), 0);
}

TEST_F_TIMEOUT(hostile, random_bytes_in_every_page_of_counters, PATIENCE)
{
	EXPECT_GT(run_beside_a_scribbler(SNAPMOD_KIND_COUNTER), 0);
}

TEST_F_TIMEOUT(hostile, random_bytes_in_every_page_of_structs, PATIENCE)
{
	EXPECT_GT(run_beside_a_scribbler(LAP_STRUCTS | SNAPMOD_KIND_RECORD), 0);
}

static void *map_to_write(int region)
{
	return map_region(object, region, PROT_READ | PROT_WRITE);
}

/*
 * Every cell and every row gets @ticket. Each way in must then work, whatever it finds. In the
 * kernel, a buffer just past the end would lie on top of the first row.
 */
static bool survives_a_ticket(uint64_t ticket, struct snapmod_cell *cells,
			      struct snapmod_struct_row *rows, size_t row_count)
{
	uint64_t got[SNAPMOD_MAX_WORDS], value[SNAPMOD_MAX_WORDS];
	struct snapmod_words_args set = { 0, 0, (uintptr_t)value, SNAPMOD_MAX_WORDS };
	struct snapmod_replace_args replace = {
		1, 0, (uintptr_t)got, (uintptr_t)value, sizeof(got)
	};
	int fd = snapmod_fd(object);

	memset(value, 0xff, sizeof(value));
	for (size_t i = 0; i < row_count; i++)
		rows[i] = (struct snapmod_struct_row){ ticket, ticket, ticket };
	for (int i = 0; i < 4; i++)
		cells[i].value = ticket;
	return call(fd, SNAPMOD_IOC_CLAIM_ROW, &(struct snapmod_index_args){}) >= 0 &&
	       !scan_by_ioctl(object, 1, SNAPMOD_SCAN_CONTENDED, got) &&
	       !call(fd, SNAPMOD_IOC_REPLACE, &replace) && !call(fd, SNAPMOD_IOC_SET_WORDS, &set) &&
	       !snapmod_scan_range_words(object, 2, 1, got, SNAPMOD_MAX_WORDS) &&
	       !snapmod_load(object, 2, got, sizeof(got)) &&
	       !snapmod_replace(object, 2, got, value, sizeof(value)) &&
	       !snapmod_store(object, 3, value, sizeof(value)) && !*rows->reserved;
}

TEST_F_TIMEOUT(hostile, no_ticket_leads_out_of_the_buffers, PATIENCE)
{
	struct snapmod_struct_row *rows;
	struct snapmod_cell *cells;
	size_t row_count;

	object = must(snapmod_structs(NULL, SNAPMOD_MAX_STRUCT_SIZE, 4, 0));
	cells = must(map_to_write(SNAPMOD_REGION_CELLS));
	rows = must(map_to_write(SNAPMOD_REGION_STRUCT_ROWS));
	row_count = info_of(object).regions[SNAPMOD_REGION_STRUCT_ROWS].size / sizeof(*rows);
	EXPECT_EQ(MAP_FAILED, map_to_write(SNAPMOD_REGION_MARKS));
	for (uint64_t ticket = 0; ticket < row_count + 16; ticket++)
		ASSERT_TRUE(survives_a_ticket(ticket, cells, rows, row_count));
	for (uint64_t ticket = UINT64_MAX; ticket; ticket /= 2)
		ASSERT_TRUE(survives_a_ticket(ticket, cells, rows, row_count));
}

TEST_F(hostile, a_reader_of_structs_can_write_no_region)
{
	struct snapmod *writer = must(snapmod_structs("selftest-hostile", 8, 1, 0));

	object = must(snapmod_open("selftest-hostile", O_RDONLY));
	ASSERT_EQ(0, snapmod_remove("selftest-hostile"));
	for (int region = 0; region <= SNAPMOD_REGION_STRUCT_ROWS; region++) {
		EXPECT_EQ(MAP_FAILED, map_to_write(region));
		EXPECT_NE(0, mprotect(must(map_region(object, region, PROT_READ)), 1, PROT_WRITE));
	}
	EXPECT_EQ(-EBADF, call(snapmod_fd(object), SNAPMOD_IOC_CLAIM_ROW,
			       &(struct snapmod_index_args){}));
	snapmod_close(writer);
}

TEST_F_TIMEOUT(hostile, and_of_the_one_row_of_epochs, PATIENCE)
{
	EXPECT_GT(run_beside_a_scribbler(LAP_EPOCHS | SNAPMOD_KIND_RECORD), 0);
}

TEST_F_TIMEOUT(hostile, and_of_its_counters, PATIENCE)
{
	EXPECT_GT(run_beside_a_scribbler(LAP_EPOCHS | SNAPMOD_KIND_COUNTER), 0);
}

/* Otherwise one row could make a scan walk its whole log for every share. */
TEST_F_TIMEOUT(hostile, a_marked_share_that_the_log_lacks_voids_the_cut, PATIENCE)
{
	struct snapmod_epoch_row *row;
	uint64_t view[2];

	object = epochs_object(SNAPMOD_KIND_REGISTER, 2, 1);
	row = must(map_writer_row(object));
	/* Update 2 has changed component 0 from 5 to 6, and has not committed. */
	row->position = 1;
	row->begun = 2;
	row->logs[0].number = 2;
	row->logs[0].runs[0] = 1ULL << SNAPMOD_RUN_LENGTH_SHIFT | 1ULL << SNAPMOD_RUN_LAST_SHIFT;
	row->logs[0].runs[1] = 5;
	row->shares[0] = 3;
	row->shares[1] = 6;
	EXPECT_EQ(0, scan_by_ioctl(object, 2, 0, view));
	EXPECT_EQ(5, view[0]);

	row->shares[2] = 3;
	EXPECT_EQ(-ETIMEDOUT, scan_by_ioctl(object, 2, 0, view));
}

static void write_without_helping(long unused)
{
	struct snapmod_cell *cells = must(map_region(object, SNAPMOD_REGION_CELLS,
						     PROT_READ | PROT_WRITE));

	for (;;)
		bump(cells[0].tag, SNAPMOD_TAG_STEP);
}

#define LONG_SCAN (1 << 18)

/* Left alone, such a scan would go on for thousands of long rounds. */
TEST_F_TIMEOUT(hostile, a_scan_that_gets_no_help_can_be_killed, PATIENCE)
{
	struct marks marks;
	pid_t writer;

	object = must(registers(NULL, LONG_SCAN, 0));
	marks = marks_of(object);
	writer = spawn(write_without_helping, 0);
	/* Only a scan that was cut short has asked for help and is not counted as a scan. */
	while (info_of(object).stats.requests < info_of(object).stats.scans + 3) {
		pid_t scanner = spawn_asker(object, LONG_SCAN, 0);

		ASSERT_TRUE(eventually(is_marked(marks, LONG_SCAN - 1)));
		ASSERT_TRUE(end_child(scanner));
		ASSERT_FALSE(is_marked(marks, 0));
	}
	EXPECT_LT(info_of(object).stats.max_rounds, 4096);
	EXPECT_TRUE(end_child(writer));
}

static bool a_killed_writer_gives_up(void)
{
	pid_t helper = spawn_setter(object, 1);

	usleep(random() % 100000);
	return end_child(helper) && is_traced("gave_up=1");
}

TEST_F_TIMEOUT(hostile, so_can_its_helper_and_the_trace_shows_it, PATIENCE)
{
	pid_t writer, scanner;

	if (!can_trace())
		SKIP(return, "%s", lack);
	object = must(registers(NULL, LONG_SCAN, 0));
	set_tracing(true);
	writer = spawn(write_without_helping, 0);
	scanner = spawn_asker(object, LONG_SCAN, -ETIMEDOUT);
	EXPECT_TRUE(eventually(a_killed_writer_gives_up()));
	EXPECT_TRUE(end_child(scanner) && end_child(writer));
	set_tracing(false);
}

static void scan_into_a_missing_page(long report)
{
	size_t size = LONG_SCAN * sizeof(uint64_t);
	void *view = must(mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS,
			       -1, 0));
	struct uffdio_register range = { { (uintptr_t)view, size }, UFFDIO_REGISTER_MODE_MISSING };
	int fd = syscall(SYS_userfaultfd, 0);
	struct uffd_msg message;

	must_work(call(fd, UFFDIO_API, &(struct uffdio_api){ UFFD_API }));
	must_work(call(fd, UFFDIO_REGISTER, &range));
	/* A helper sees the fault, and never answers it. */
	if (!fork_child()) {
		bump(*passes, read(fd, &message, sizeof(message)) == sizeof(message));
		_exit(0);
	}
	scan_by_ioctl(object, LONG_SCAN, SNAPMOD_SCAN_CONTENDED, view);
}

TEST_F_TIMEOUT(hostile, a_call_stuck_in_a_page_fault_holds_nothing, PATIENCE)
{
	struct snapmod_config config = { .components = LONG_SCAN, .max_scanners = 1 };
	uint64_t value;
	pid_t stuck;

	if (access("/proc/sys/vm/unprivileged_userfaultfd", F_OK))
		SKIP(return, "needs CONFIG_USERFAULTFD");
	object = must(snapmod_create(NULL, &config, 0));
	stuck = spawn(scan_into_a_missing_page, 0);
	ASSERT_TRUE(eventually(load(*passes)));
	EXPECT_EQ(0, snapmod_set(object, 0, 5));
	EXPECT_EQ(0, scan_by_ioctl(object, 1, SNAPMOD_SCAN_CONTENDED, &value));
	EXPECT_EQ(5, value);
	EXPECT_TRUE(end_child(stuck));
}

static int enter_at(const void *holder, uint64_t value)
{
	struct snapmod_enter_args args = { (uintptr_t)holder, value };

	return call(snapmod_fd(object), SNAPMOD_IOC_ENTER, &args);
}

static void *map_holder(struct snapmod *s)
{
	return must(map_region(s, SNAPMOD_REGION_HOLDER, PROT_READ));
}

static int busy_seats(void)
{
	struct snapmod_member members[8];

	return snapmod_scan_members(object, members, ARRAY_SIZE(members));
}

TEST_F(hostile, seats_follow_their_holder_when_it_moves_and_end_when_it_goes)
{
	size_t page = getpagesize();
	void *holder, *place = shared_memory(2 * page);

	object = must(snapmod_roster(NULL, 8, 0));
	holder = map_holder(object);
	ASSERT_EQ(0, enter_at(holder, 1));
	EXPECT_EQ(MAP_FAILED, mremap(holder, page, 2 * page, MREMAP_MAYMOVE));
	EXPECT_EQ(MAP_FAILED, mremap(holder, 0, page, MREMAP_MAYMOVE));
	ASSERT_EQ(place, mremap(holder, page, page, MREMAP_MAYMOVE | MREMAP_FIXED, place));
	EXPECT_EQ(-EINVAL, enter_at(holder, 1));
	EXPECT_EQ(1, enter_at(place, 1));
	EXPECT_EQ(2, busy_seats());

	/* A second holder takes its place. */
	holder = map_holder(object);
	EXPECT_EQ(2, enter_at(holder, 1));
	ASSERT_EQ(place, mremap(holder, page, page, MREMAP_MAYMOVE | MREMAP_FIXED, place));
	EXPECT_EQ(1, busy_seats());
	ASSERT_EQ(0, munmap(place, 2 * page));
	EXPECT_EQ(0, busy_seats());
}

TEST_F(hostile, only_a_holder_of_the_same_file_will_do_and_only_seats_are_writable)
{
	struct snapmod *set = object_of((struct snapmod_config){ SNAPMOD_KIND_ACTIVE_SET, 1 });
	int writable = PROT_READ | PROT_WRITE;

	object = must(snapmod_roster(NULL, 8, 0));
	EXPECT_EQ(-EINVAL, enter_at(NULL, 1));
	EXPECT_EQ(-EINVAL, enter_at(map_holder(must(snapmod_roster(NULL, 8, 0))), 1));
	EXPECT_EQ(-EINVAL, enter_at(must(map_region(object, SNAPMOD_REGION_SEATS, writable)), 1));
	EXPECT_EQ(-EFAULT, call(snapmod_fd(object), SNAPMOD_IOC_ENTER, map_holder(object)));
	EXPECT_EQ(0, busy_seats());
	EXPECT_EQ(MAP_FAILED, map_region(object, SNAPMOD_REGION_MARKS, writable));
	EXPECT_EQ(MAP_FAILED, map_region(object, SNAPMOD_REGION_TOKENS, writable));
	EXPECT_EQ(MAP_FAILED, map_region(object, SNAPMOD_REGION_HOLDER, writable));
	EXPECT_EQ(MAP_FAILED, map_region(set, SNAPMOD_REGION_MEMBERS, writable));
}

static void stay(long unused)
{
	pause();
}

TEST_F(hostile, no_advice_lets_a_child_keep_a_seat)
{
	void *holder;
	pid_t child;

	object = must(snapmod_roster(NULL, 8, 0));
	holder = map_holder(object);
	ASSERT_EQ(0, enter_at(holder, 1));
	/* Linux 7.3 refuses the advice for such a mapping. */
	ASSERT_TRUE(!madvise(holder, 1, MADV_DOFORK) || errno == EINVAL);
	child = spawn(stay, 0);
	EXPECT_EQ(1, busy_seats());
	ASSERT_EQ(0, munmap(holder, 1));
	EXPECT_EQ(0, busy_seats());
	EXPECT_TRUE(end_child(child));
}

static void *keep_replacing(void *holder)
{
	off_t offset = info_of(object).regions[SNAPMOD_REGION_HOLDER].offset;

	while (load(*takeovers) < 200)
		must(mmap(holder, 1, PROT_READ, MAP_SHARED | MAP_FIXED, snapmod_fd(object),
			  offset));
	return NULL;
}

/* A seat that is free as soon as it has been entered shows that its holder went meanwhile. */
TEST_F_TIMEOUT(hostile, a_holder_goes_during_enters_and_a_scribbler_has_the_seats, PATIENCE)
{
	pthread_t replacer;
	pid_t scribbler;
	void *holder;
	uint64_t held;

	object = must(snapmod_roster(NULL, 8, 0));
	holder = map_holder(object);
	scribbler = spawn(scribble, 0);
	ASSERT_TRUE(eventually(load(*passes)));
	ASSERT_EQ(0, pthread_create(&replacer, NULL, keep_replacing, holder));
	while (load(*takeovers) < 200) {
		int seat = enter_at(holder, 1), busy = busy_seats();

		ASSERT_TRUE(seat >= 0 || seat == -ENOSPC || seat == -ETIMEDOUT);
		ASSERT_TRUE(busy >= 0 || busy == -ETIMEDOUT);
		bump(*takeovers, seat >= 0 && snapmod_seat_pid(object, seat) == -ENOENT);
	}
	pthread_join(replacer, NULL);
	ASSERT_EQ(0, munmap(holder, 1));
	EXPECT_TRUE(end_child(scribbler));
	EXPECT_EQ(0, snapmod_members(object, &held, 1));
	EXPECT_EQ(0, held);
	EXPECT_EQ(0, busy_seats());
}

int main(int argc, char **argv)
{
	return run_if_loaded(argc, argv);
}
