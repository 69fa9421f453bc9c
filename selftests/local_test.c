// SPDX-License-Identifier: GPL-2.0 OR MIT
/* What libsnapmod-local promises beyond what the module does. */
#include "common.h"
#include "spoiler.h"

#define THREADS		200
#define BUSY_THREADS	4
#define STEPS		2000
#define WORDS		SNAPMOD_MAX_WORDS
#define LONG_SCAN	8192
#define MIB		(1 << 20)

/* Programs cannot set the cap. Weak, so that this also links where it only skips. */
void snapmod_memory_set_cap(unsigned long bytes) __attribute__((__weak__));

static struct snapmod *counter, *record;
static pthread_barrier_t barrier;
static uint64_t steps, handled, interrupted;
static __thread bool in_call;
static bool stop;

FIXTURE(local) {};
FIXTURE_TEARDOWN(local) {}

FIXTURE_SETUP(local)
{
	counter = object_of((struct snapmod_config){ SNAPMOD_KIND_COUNTER, LONG_SCAN });
	record = object_of((struct snapmod_config){ SNAPMOD_KIND_RECORD, THREADS, .words = WORDS });
}

static void set_record(uint32_t index, uint64_t value)
{
	uint64_t words[WORDS];

	for (int i = 0; i < WORDS; i++)
		words[i] = value;
	must_work(snapmod_set_words(record, index, words, WORDS));
}

/* Aborts if the record is torn. */
static uint64_t get_record(uint32_t index)
{
	uint64_t words[WORDS];

	must_work(snapmod_scan_range_words(record, index, 1, words, WORDS));
	if (memcmp(words, words + 1, sizeof(words) - sizeof(*words)))
		abort();
	return words[0];
}

static uint64_t total(void)
{
	uint64_t value;

	must_work(snapmod_scan_range(counter, 0, 1, &value));
	return value;
}

static void step(long self, uint64_t n)
{
	store(in_call, true);
	must_work(snapmod_add(counter, 0, 1, NULL));
	set_record(self, n);
	store(in_call, false);
	bump(steps, 1);
}

static void start_all(struct racer *racers, int count, void (*function)(long))
{
	for (int i = 0; i < count; i++)
		start_racer(&racers[i], function, i);
}

static void end_all(struct racer *racers, int count)
{
	store(stop, true);
	for (int i = 0; i < count; i++)
		must_work(-end_racer(&racers[i]));
}

static void take_steps(long self)
{
	pthread_barrier_wait(&barrier);
	for (uint64_t n = 1; n <= STEPS; n++) {
		step(self, n);
		get_record((self + n) % THREADS);
	}
	pthread_barrier_wait(&barrier);
}

TEST_F_TIMEOUT(local, any_number_of_threads, PATIENCE)
{
	struct racer racers[THREADS];

	pthread_barrier_init(&barrier, NULL, THREADS);
	start_all(racers, THREADS, take_steps);
	end_all(racers, THREADS);
	EXPECT_EQ(THREADS * STEPS, total());
	EXPECT_EQ(THREADS, info_of(counter).used_rows);
	for (int i = 0; i < THREADS; i++)
		EXPECT_EQ(STEPS, get_record(i));
}

static void stay_busy(long self)
{
	for (uint64_t n = 1; !load(stop); n++)
		step(self, n);
}

static uint64_t mapped_bytes(void)
{
	FILE *file = must(fopen("/proc/self/statm", "r"));
	char text[128];

	must(fgets(text, sizeof(text), file));
	fclose(file);
	return strtoull(text, NULL, 10) * getpagesize();
}

/* Each set of so wide a record borrows memory. */
TEST_F_TIMEOUT(local, busy_threads_do_not_grow_the_process, PATIENCE)
{
	struct racer racers[BUSY_THREADS];
	uint64_t before;

	start_all(racers, BUSY_THREADS, stay_busy);
	before = mapped_bytes();
	while (load(steps) < 2000000 && mapped_bytes() < before + 16 * MIB)
		usleep(1000);
	EXPECT_LT(mapped_bytes(), before + 16 * MIB);
	end_all(racers, BUSY_THREADS);
}

static void add_and_scan_in_handler(int signal)
{
	static __thread uint64_t view[LONG_SCAN];
	uint64_t before = total();

	must_work(snapmod_add(counter, 0, 1, NULL));
	set_record(THREADS - 1, before);
	must_work(scan_by_ioctl(counter, LONG_SCAN, SNAPMOD_SCAN_CONTENDED, view));
	if (view[0] <= before)
		abort();
	bump(interrupted, load(in_call));
	bump(handled, 1);
}

TEST_F_TIMEOUT(local, adds_and_long_scans_in_signal_handlers, PATIENCE)
{
	struct racer racers[BUSY_THREADS];

	signal(SIGUSR1, add_and_scan_in_handler);
	start_all(racers, BUSY_THREADS, stay_busy);
	while (load(interrupted) < 200 || !info_of(counter).stats.helped) {
		for (int i = 0; i < BUSY_THREADS; i++)
			pthread_kill(racers[i].thread, SIGUSR1);
		usleep(1000);
	}
	end_all(racers, BUSY_THREADS);
	EXPECT_EQ(steps + handled, total());
	EXPECT_TRUE(is_unmarked(counter));
}

TEST_F(local, names_are_private_to_the_process)
{
	pid_t child = fork_child();

	if (!child)
		_exit(!registers("taken", 1, 0666));
	EXPECT_EQ(0, status_of(child));
	EXPECT_EQ(-ENOENT, refusal(snapmod_open("taken", O_RDONLY)));
	EXPECT_EQ(0, refusal(registers("taken", 1, 0666)));
	EXPECT_EQ(0, refusal(snapmod_open("taken", O_RDONLY)));
}

/* Aborts if the objects are not whole, or not the caller's alone. */
static void use_own_copy(long unused)
{
	uint64_t before = total(), view;

	for (int i = 0; i < BUSY_THREADS; i++) {
		get_record(i);
		step(i, 0);
		if (get_record(i))
			abort();
	}
	must_work(scan_by_ioctl(counter, 1, SNAPMOD_SCAN_CONTENDED, &view));
	if (view != before + BUSY_THREADS)
		abort();
	snapmod_close(must(registers("taken", 1, 0600)));
}

TEST_F_TIMEOUT(local, a_forked_child_has_its_own_copy, PATIENCE)
{
	struct racer racers[BUSY_THREADS];

	start_all(racers, BUSY_THREADS, stay_busy);
	ASSERT_TRUE(eventually(info_of(counter).used_rows == BUSY_THREADS));
	for (int busy_forks = 0; busy_forks < 50;) {
		uint64_t before = load(steps);

		ASSERT_EQ(0, status_of(spawn(use_own_copy, 0)));
		busy_forks += load(steps) != before;
	}
	end_all(racers, BUSY_THREADS);
	EXPECT_EQ(steps, total());
}

static void *closed_page;
static bool forking;

static void announce_fork(void)
{
	store(forking, true);
}

/* The thread is inside an update, which fork() waits for. An info takes the library's lock. */
static void get_info_during_fork(int signal)
{
	bump(interrupted, 1);
	while (!load(forking))
		sched_yield();
	for (int i = 0; i < 100; i++) {
		info_of(counter);
		usleep(1000);
	}
	mprotect(closed_page, 1, PROT_READ | PROT_WRITE);
}

static void set_first_record(long value)
{
	set_record(0, value);
}

TEST_F(local, fork_beside_a_handler_that_needs_the_lock)
{
	uintptr_t buffers = (uintptr_t)map_region(record, SNAPMOD_REGION_BUFFERS, PROT_READ);
	struct racer setter;

	/* A new thread fills the first spare buffer, which follows those of the components. */
	closed_page = (void *)((buffers + THREADS * WORDS * 8) / getpagesize() * getpagesize());
	mprotect(closed_page, 1, PROT_READ);
	signal(SIGSEGV, get_info_during_fork);
	pthread_atfork(announce_fork, NULL, NULL);
	start_racer(&setter, set_first_record, 7);
	ASSERT_TRUE(eventually(load(interrupted)));
	EXPECT_EQ(0, status_of(spawn(use_own_copy, 0)));
	EXPECT_EQ(0, end_racer(&setter));
	EXPECT_EQ(7, get_record(0));
}

TEST_F(local, a_duplicate_descriptor_opens_the_object)
{
	int copy = dup(snapmod_fd(counter)), others[2];
	struct snapmod *again = must(snapmod_open_fd(copy));

	EXPECT_EQ(0, snapmod_add(counter, 0, 3, NULL));
	snapmod_close(counter);
	counter = again;
	EXPECT_EQ(3, total());
	/* Only handles keep an object. */
	snapmod_close(counter);
	EXPECT_EQ(-ENOTTY, refusal(snapmod_open_fd(copy)));
	ASSERT_EQ(0, pipe(others));
	EXPECT_EQ(-ENOTTY, refusal(snapmod_open_fd(others[0])));
	EXPECT_EQ(-EBADF, refusal(snapmod_open_fd(-1)));
}

TEST_F(local, raw_ioctl_and_mmap_are_refused)
{
	struct snapmod_info info;
	int fd = snapmod_fd(counter);

	EXPECT_EQ(-ENOTTY, outcome(ioctl(fd, SNAPMOD_IOC_INFO, &info)));
	EXPECT_EQ(-ENODEV, outcome((long)mmap(NULL, 1, PROT_READ, MAP_SHARED, fd, 0)));
}

TEST_F(local, labels_far_apart)
{
	uint32_t indices[] = { 0, 63, 64, 4095, 4096, 262143, 262144, (1 << 20) - 1 };
	struct snapmod *s = object_of((struct snapmod_config){ SNAPMOD_KIND_COUNTER, 1 << 20 });
	char label[SNAPMOD_TEXT_SIZE], expected[16];
	uint64_t bare = info_of(s).memory;

	for (size_t i = 0; i < ARRAY_SIZE(indices); i++) {
		sprintf(expected, "%u", indices[i]);
		EXPECT_EQ(0, snapmod_set_label(s, indices[i], expected));
	}
	EXPECT_LT(info_of(s).memory - bare, 8192);
	for (size_t i = 0; i < ARRAY_SIZE(indices); i++) {
		sprintf(expected, "%u", indices[i]);
		EXPECT_EQ(0, snapmod_label(s, indices[i], label));
		EXPECT_STREQ(expected, label);
		EXPECT_EQ(0, snapmod_set_label(s, indices[i], NULL));
		EXPECT_EQ(0, snapmod_label(s, indices[i], label));
		EXPECT_STREQ("", label);
	}
	EXPECT_EQ(bare, info_of(s).memory);
}

/*
 * Only here can a test act between the engine's own rounds. The scanner has its memory from
 * the reserve or the stack, and the writer can get none. So the scan meets the cap on rounds.
 */
TEST_F_TIMEOUT(local, a_scan_goes_on_when_its_writers_cannot_help, PATIENCE)
{
	uint32_t per_page = getpagesize() / sizeof(struct snapmod_cell);
	uint32_t indices[] = { 0, 1, per_page * 3 / 2, per_page * 5 / 2 };
	struct snapmod *s = must(registers(NULL, 4 * per_page, 0));
	uint64_t view[ARRAY_SIZE(indices)], writes = 100000;
	struct snapmod_scan_args args = {
		.indices = (uintptr_t)indices,
		.values = (uintptr_t)view,
		.count = ARRAY_SIZE(indices),
		.length = ARRAY_SIZE(view),
		.flags = SNAPMOD_SCAN_CONTENDED,
	};
	const struct snapmod_cell *cells = cells_of(s);
	uint32_t shift = (uintptr_t)cells % getpagesize() / sizeof(*cells);

	indices[2] -= shift;
	indices[3] -= shift;
	ASSERT_EQ(0, call(snapmod_fd(s), SNAPMOD_IOC_SCAN, &args));
	snapmod_memory_set_cap(0);
	start_spoiler(s, cells, writes);
	EXPECT_EQ(-EAGAIN, call(snapmod_fd(s), SNAPMOD_IOC_SCAN, &args));
	EXPECT_GT(info_of(s).stats.max_rounds, 4096);

	EXPECT_EQ(0, snapmod_scan(s, indices, ARRAY_SIZE(indices), view));
	EXPECT_EQ(writes, view[0]);
	EXPECT_EQ(writes, view[1]);
}

int main(int argc, char **argv)
{
	if (!ON_LOCAL)
		ksft_exit_skip("is for libsnapmod-local: run 'make check'\n");
	return test_harness_run(argc, argv);
}
