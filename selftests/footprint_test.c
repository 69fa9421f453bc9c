// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A metric costs what is used of it, and nothing that is only reserved keeps an update out. */
#include <sys/stat.h>

#include "cap.h"
#include "epochs.h"

#define CGROUPS		"/sys/fs/cgroup/"
#define CGROUP		CGROUPS "snapmod-footprint/"

#define KB		1000ULL
#define MB		(1000 * KB)
#define WORKERS		64
#define METRICS		20
#define NOBODY		65534

static struct snapmod *metrics[METRICS], *object;

/* It has no name, so it goes with its handle. */
static struct snapmod *metric_of(uint32_t type, const char *keys)
{
	struct snapmod_metric metric = { "selftest_footprint", type };
	struct snapmod *s;

	strcpy(metric.keys, keys);
	if (type == SNAPMOD_HISTOGRAM)
		strcpy(metric.bounds, "1,2,3,4,5,6,7,8,9,10");
	s = must(snapmod_declare(&metric, sizeof(metric), NULL));
	must_work(snapmod_remove(metric.name));
	return s;
}

static int series(struct snapmod *s, int number)
{
	char value[16];

	sprintf(value, "%d", number);
	return snapmod_series(s, (const char *[]){ "n", value, NULL }, 0, NULL);
}

static struct snapmod *histogram(void)
{
	struct snapmod *s = metric_of(SNAPMOD_HISTOGRAM, "n");

	must_work(series(s, 0));
	return s;
}

static uint64_t first_word(struct snapmod *s, uint32_t index)
{
	uint64_t words[SNAPMOD_MAX_WORDS];

	must_work(snapmod_scan_range_words(s, index, 1, words, ARRAY_SIZE(words)));
	return words[0];
}

static uint64_t reserved_by(struct snapmod *s)
{
	return info_of(s).stats.reserved_memory;
}

static uint64_t cost_of(struct snapmod *s)
{
	return info_of(s).memory + reserved_by(s);
}

/* Each runs @work, and then stays until it is killed. Returns when all have done the work. */
static void start_workers(int count, void (*work)(void))
{
	int done[2];
	char byte;

	must_work(outcome(pipe(done)));
	while (count--) {
		if (fork_child())
			continue;
		work();
		close(done[1]);
		pause();
	}
	close(done[1]);
	must_work(outcome(read(done[0], &byte, 1)));
	close(done[0]);
}

static void observe_in_each(void)
{
	for (int i = 0; i < METRICS && metrics[i]; i++)
		must_work(snapmod_observe(metrics[i], 0, 1));
}

/* The figures are for 4 possible CPUs and pages of 4 KiB. */
static bool is_small_machine(void)
{
	return sysconf(_SC_NPROCESSORS_CONF) <= 4 && getpagesize() == 4096;
}

FIXTURE(figures) {};
FIXTURE_TEARDOWN(figures) {}

FIXTURE_SETUP(figures)
{
	if (!is_small_machine())
		SKIP(return, "needs at most 4 CPUs, and pages of 4 KiB");
}

TEST_F_TIMEOUT(figures, workers_with_one_series_each_take_under_40_mb, PATIENCE)
{
	uint64_t total = 0;

	for (int i = 0; i < METRICS; i++)
		metrics[i] = histogram();
	start_workers(WORKERS, observe_in_each);
	for (int i = 0; i < METRICS; i++) {
		EXPECT_EQ(WORKERS, first_word(metrics[i], 0));
		EXPECT_EQ(WORKERS, info_of(metrics[i]).used_rows);
		total += cost_of(metrics[i]);
	}
	TH_LOG("%llu bytes", (__u64)total);
	EXPECT_LT(total, 40 * MB);
}

TEST_F(figures, one_number_takes_64_kb_as_a_counter_and_24_as_a_gauge)
{
	struct snapmod *counter = metric_of(SNAPMOD_COUNTER, "");
	struct snapmod *gauge = metric_of(SNAPMOD_GAUGE, "");
	uint64_t value;

	EXPECT_EQ(0, snapmod_add(counter, 0, 3, NULL) | snapmod_set(gauge, 0, 4));
	EXPECT_EQ(7, first_word(counter, 0) + first_word(gauge, 0));
	TH_LOG("%llu and %llu bytes", (__u64)cost_of(counter), (__u64)cost_of(gauge));
	EXPECT_LE(cost_of(counter), 64 * KB);
	EXPECT_LE(cost_of(gauge), 24 * KB);

	/* The tables that were left out come when a scan needs them. */
	EXPECT_EQ(0, scan_by_ioctl(counter, 1, SNAPMOD_SCAN_CONTENDED, &value));
	EXPECT_EQ(3, value);
	EXPECT_EQ(0, scan_by_ioctl(gauge, 1, SNAPMOD_SCAN_CONTENDED, &value));
	EXPECT_EQ(4, value);
	TH_LOG("then %llu and %llu", (__u64)cost_of(counter), (__u64)cost_of(gauge));
}

FIXTURE(promises) {};
FIXTURE_SETUP(promises) {}
FIXTURE_TEARDOWN(promises) {}

/* In a new epoch, so that each series that has been used gets its saved copy too. */
static void observe_in_all(int count)
{
	uint64_t words[SNAPMOD_MAX_WORDS];

	must_work(scan_by_ioctl(object, 1, SNAPMOD_SCAN_CONTENDED, words));
	for (int i = 0; i < count; i++)
		must_work(snapmod_observe(object, i, 1));
}

TEST_F(promises, are_for_just_the_pages_of_the_series)
{
	object = histogram();
	observe_in_all(1);
	for (int count = 2; count < 200; count++) {
		uint64_t before;

		ASSERT_EQ(count - 1, series(object, count - 1));
		before = cost_of(object);
		observe_in_all(count);
		observe_in_all(count);
		ASSERT_EQ(before, cost_of(object));
		ASSERT_EQ(0, reserved_by(object));
	}
}

#define RACERS	8

static pthread_barrier_t barrier;

/* Claims, new series, faults, and the first scans that need slots and cuts, all at once. */
static void *use_a_new_metric(void *unused)
{
	uint64_t words[SNAPMOD_MAX_WORDS];

	pthread_barrier_wait(&barrier);
	must_work(scan_by_ioctl(object, 1, SNAPMOD_SCAN_CONTENDED, words));
	for (int i = 0; i < 100; i++)
		must_work(snapmod_observe(object, series(object, i), 1));
	pthread_barrier_wait(&barrier);
	observe_in_all(100);
	pthread_barrier_wait(&barrier);
	return NULL;
}

TEST_F_TIMEOUT(promises, add_up_when_claims_and_series_race, PATIENCE)
{
	pthread_t threads[RACERS];
	int overlaps = 0;

	pthread_barrier_init(&barrier, NULL, RACERS);
	for (int lap = 0; lap < 20 || !overlaps; lap++) {
		object = histogram();
		for (int i = 0; i < RACERS; i++)
			ASSERT_EQ(0, pthread_create(&threads[i], NULL, use_a_new_metric, NULL));
		for (int i = 0; i < RACERS; i++)
			pthread_join(threads[i], NULL);
		ASSERT_EQ(2 * RACERS, first_word(object, 99));
		ASSERT_EQ(0, reserved_by(object));
		/* A second slot is made only while the first is in use. */
		overlaps += info_of(object).slots > 1;
		snapmod_close(object);
	}
}

FIXTURE(cap) {
	uint64_t cap;
};

FIXTURE_SETUP(cap)
{
	if (!can_use_cgroups())
		SKIP(return, "%s", lack);
	self->cap = get_cap();
	ASSERT_TRUE(eventually(!used_memory()));
	ASSERT_EQ(0, reserved_memory());
}

FIXTURE_TEARDOWN(cap)
{
	set_cap(self->cap);
	must_work(write_file(CGROUPS "cgroup.procs", "0"));
	rmdir(CGROUP);
}

static int claim(struct snapmod *s, uint64_t key)
{
	return call(snapmod_fd(s), SNAPMOD_IOC_CLAIM_KEYED_ROW,
		    &(struct snapmod_claim_args){ .key = key });
}

/* By ioctl, as every release of the library does. Returns why it had to stop. */
static int claim_all(struct snapmod *s)
{
	int row;

	for (uint64_t key = 1; (row = claim(s, key)) >= 0; key++)
		;
	return row;
}

static void become(uid_t user)
{
	struct stat device;

	must_work(outcome(stat(SNAPMOD_DEVICE, &device)));
	must_work(outcome(seteuid(0) | setegid(device.st_gid) | seteuid(user)));
}

TEST_F(cap, tells_held_from_reserved)
{
	object = epochs_object(SNAPMOD_KIND_COUNTER, 100000, 1);
	ASSERT_EQ(0, claim(object, 1));
	EXPECT_EQ(info_of(object).row_size - getpagesize(), reserved_by(object));
	EXPECT_EQ(reserved_by(object), reserved_memory());
	EXPECT_EQ(cost_of(object), used_memory());
	snapmod_close(object);
	EXPECT_EQ(0, reserved_memory() | used_memory());
}

TEST_F_TIMEOUT(cap, is_not_used_up_from_a_small_cgroup, PATIENCE)
{
	struct snapmod *wide, *others;

	must_work(write_file(CGROUPS "cgroup.subtree_control", "+memory"));
	must_work(outcome(mkdir(CGROUP, 0700)));
	must_work(write_file(CGROUP "memory.max", "32M"));
	must_work(write_file(CGROUP "cgroup.procs", "0"));
	set_cap(1000 * MB);

	/* Neither by large rows, nor by small ones after those, nor by series for a metric's. */
	become(NOBODY);
	wide = metric_of(SNAPMOD_HISTOGRAM, "n");
	for (int i = 0; i < 200; i++)
		ASSERT_EQ(i, claim(wide, i));
	for (uint32_t components = 1000000; components >= 10000; components /= 10)
		EXPECT_EQ(-ENOMEM, claim_all(epochs_object(SNAPMOD_KIND_COUNTER, components, 1)));
	for (int i = 0; i < 4000; i++)
		ASSERT_EQ(i, series(wide, i));
	TH_LOG("%llu bytes reserved", (__u64)reserved_memory());
	EXPECT_GT(reserved_memory(), 600 * MB);
	EXPECT_LT(used_memory(), 700 * MB);

	become(NOBODY - 1);
	others = epochs_object(SNAPMOD_KIND_COUNTER, 1000000, 1);
	EXPECT_EQ(0, claim(others, 1));
	become(0);
}

TEST_F(cap, full_of_reservations_refuses_no_update_of_a_metric)
{
	uint64_t words[SNAPMOD_MAX_WORDS];

	metrics[0] = histogram();
	ASSERT_EQ(0, claim(metrics[0], 1));
	ASSERT_EQ(0, claim(epochs_object(SNAPMOD_KIND_COUNTER, 1000000, 1), 1));
	set_cap(used_memory());
	EXPECT_EQ(-ENOMEM, refusal(registers(NULL, 1, 0)));

	metrics[1] = histogram();
	for (int i = 0; i < 2; i++) {
		for (int n = 0; n < 100; n++)
			ASSERT_EQ(0, snapmod_observe(metrics[i], series(metrics[i], n), 1));
		EXPECT_EQ(0, scan_by_ioctl(metrics[i], 1, SNAPMOD_SCAN_CONTENDED, words));
		EXPECT_EQ(1, first_word(metrics[i], 99));
		EXPECT_EQ(0, info_of(metrics[i]).stats.refused);
	}
}

static void *observe_once(void *unused)
{
	return (void *)(long)snapmod_observe(object, 0, 1);
}

static long in_new_thread(void *(*function)(void *))
{
	pthread_t thread;
	void *result;

	must_work(-pthread_create(&thread, NULL, function, NULL));
	pthread_join(thread, &result);
	return (long)result;
}

TEST_F(cap, really_full_refuses_cleanly_and_counts_that)
{
	struct snapmod_change changes[SNAPMOD_MAX_BATCH] = { { .value = 1 } };
	uint64_t words[SNAPMOD_MAX_WORDS], full;
	int count = 1;

	/* Scans may pass the cap by an eighth. */
	must(registers(NULL, 100000, 0));
	object = histogram();
	ASSERT_EQ(0, snapmod_observe(object, 0, 1));
	full = used_memory();
	set_cap(full - reserved_memory());
	EXPECT_EQ(-ENOMEM, in_new_thread(observe_once));
	EXPECT_EQ(-ENOMEM, series(object, 1));
	EXPECT_EQ(full, used_memory());
	EXPECT_EQ(1, info_of(object).stats.refused);
	EXPECT_EQ(0, scan_by_ioctl(object, 1, SNAPMOD_SCAN_CONTENDED, words));
	EXPECT_EQ(1, words[SNAPMOD_HISTOGRAM_COUNT]);

	/* There is room for the names of series, but not for their pages in every row. */
	set_cap(self->cap);
	for (int i = 1; i < 100; i++)
		ASSERT_LE(0, claim(object, i));
	set_cap(used_memory() - reserved_memory() + 20 * getpagesize());
	while (series(object, count) == count)
		count++;
	EXPECT_EQ(-ENOMEM, series(object, count));
	EXPECT_LT(count, getpagesize() / 100);

	set_cap(0);
	EXPECT_EQ(-ENOMEM, batch_by_ioctl(object, changes, ARRAY_SIZE(changes)));
	EXPECT_EQ(2, info_of(object).stats.refused);
	EXPECT_EQ(1, first_word(object, 0));
}

TEST_F(cap, is_passed_by_a_page_that_has_no_series)
{
	uint32_t far;

	object = histogram();
	far = info_of(object).config.components / 2;
	observe_in_all(1);
	observe_in_all(1);
	set_cap(used_memory());
	EXPECT_EQ(0, snapmod_observe(object, far, 1));
	EXPECT_EQ(1, first_word(object, far));
	EXPECT_GT(used_memory(), get_cap());
	EXPECT_EQ(cost_of(object), used_memory());
	EXPECT_EQ(-ENOMEM, claim(object, 1));
}

int main(int argc, char **argv)
{
	return run_on_module(argc, argv, "page faults");
}
