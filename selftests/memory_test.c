// SPDX-License-Identifier: GPL-2.0 OR MIT
/* What scans borrow goes back, all objects share one cap, and too much gets ENOMEM. */
#include <sys/klog.h>
#include <sys/stat.h>
#include <sys/sysinfo.h>

#include "cap.h"
#include "epochs.h"
#include "spoiler.h"

#define CGROUPS		"/sys/fs/cgroup/"
#define CGROUP		CGROUPS "snapmod-memory/"
#define SYSLOG_READ_ALL	3

#define KIB		1024ULL
#define MIB		(1024 * KIB)
#define LARGE		(1 << 20)
#define SCANNERS	60
/* As the manual gives them. */
#define RESERVE		(320 * KIB)
#define SLOT		64

static struct snapmod *object;
static bool stop;

static void *scan_one_component(void *unused)
{
	uint64_t value;

	do {
		must_work(scan_by_ioctl(object, 1, SNAPMOD_SCAN_CONTENDED, &value));
	} while (!load(stop));
	return NULL;
}

FIXTURE(scans) {};
FIXTURE_SETUP(scans) {}
FIXTURE_TEARDOWN(scans) {}

TEST_F_TIMEOUT(scans, sixty_short_ones_take_little, PATIENCE)
{
	pthread_t threads[SCANNERS];
	uint64_t before;

	snapmod_close(must(registers("selftest-memory", LARGE, 0400)));
	object = must(snapmod_open("selftest-memory", O_RDONLY));
	ASSERT_EQ(0, snapmod_remove("selftest-memory"));
	before = info_of(object).memory;

	for (int i = 0; i < SCANNERS; i++)
		ASSERT_EQ(0, pthread_create(&threads[i], NULL, scan_one_component, NULL));
	/* A second slot is made only while the first is in use. */
	EXPECT_TRUE(eventually(info_of(object).slots > 1));
	EXPECT_LT(info_of(object).memory - before, SCANNERS * KIB);
	store(stop, true);
	for (int i = 0; i < SCANNERS; i++)
		pthread_join(threads[i], NULL);
	EXPECT_LT(info_of(object).memory - before, SCANNERS * KIB);
}

static void *keep_setting(void *unused)
{
	for (uint64_t n = 1; !load(stop); n++) {
		must_work(snapmod_set(object, 0, n));
		must_work(snapmod_set(object, 1, n));
	}
	return NULL;
}

/* Late helpers count, since they too borrow a buffer. Whether one is in time is mostly luck. */
static uint64_t helpers_so_far(void)
{
	struct snapmod_stats stats = info_of(object).stats;

	return stats.helps + stats.late_helps;
}

/* A scan's list is freed after an RCU grace period, so many quick ones could use up the eighth. */
static bool scans_have_room(void)
{
	return ON_LOCAL || used_memory() <= get_cap() + get_cap() / 16;
}

/* Scans beside a writer until that has helped. Returns how many failed or were torn. */
static int scan_until_helped(uint32_t count)
{
	uint64_t *view = must(calloc(count, sizeof(*view)));
	uint64_t helpers = helpers_so_far();
	pthread_t writer;
	int faults = 0;

	must_work(snapmod_set(object, 0, 0) | snapmod_set(object, 1, 0));
	store(stop, false);
	must_work(-pthread_create(&writer, NULL, keep_setting, NULL));
	while (!faults && helpers_so_far() == helpers)
		faults += !eventually(scans_have_room()) ||
			  scan_by_ioctl(object, count, SNAPMOD_SCAN_CONTENDED, view) ||
			  view[0] - view[1] > 1;
	store(stop, true);
	pthread_join(writer, NULL);
	free(view);
	return faults;
}

TEST_F_TIMEOUT(scans, long_ones_and_their_helpers_give_it_back, PATIENCE)
{
	uint32_t counts[] = { 4096, LARGE, 4097, 64 };
	uint64_t before;

	object = must(registers(NULL, LARGE, 0));
	before = info_of(object).memory;
	for (size_t i = 0; i < ARRAY_SIZE(counts); i++) {
		EXPECT_EQ(0, scan_until_helped(counts[i]));
		EXPECT_LE(info_of(object).memory - before, counts[i] > 4096 ? 2 * SLOT : RESERVE);
	}
}

static uint64_t ram(void)
{
	struct sysinfo machine;

	sysinfo(&machine);
	return (uint64_t)machine.totalram * machine.mem_unit;
}

static bool has_swap(void)
{
	struct sysinfo machine;

	sysinfo(&machine);
	return machine.totalswap;
}

/* By the kernel's log, since not every kernel counts it. */
static bool oom_killer_has_run(void)
{
	static char log[4 * MIB];
	int length = klogctl(SYSLOG_READ_ALL, log, sizeof(log) - 1);
	const char *ours = log, *mark;

	must_work(outcome(length));
	log[length] = 0;
	/* modctl logs this as each test begins. */
	while ((mark = strstr(ours, "selftests: a fresh snapmod")))
		ours = mark + 1;
	return strstr(ours, "oom-killer");
}

static void enter_cgroup(const char *limit)
{
	must_work(write_file(CGROUPS "cgroup.subtree_control", "+memory"));
	must_work(outcome(mkdir(CGROUP, 0700)));
	must_work(write_file(CGROUP "memory.max", limit));
	must_work(write_file(CGROUP "cgroup.procs", "0"));
}

FIXTURE(cap) {
	uint64_t cap;
};

FIXTURE_SETUP(cap)
{
	if (!can_load("snapmod_classic") || !can_use_cgroups())
		SKIP(return, "%s", lack);
	self->cap = get_cap();
	/* Whatever the last case had open must all come back. */
	ASSERT_TRUE(eventually(!used_memory()));
}

FIXTURE_TEARDOWN(cap)
{
	set_cap(self->cap);
	must_work(write_file(CGROUPS "cgroup.procs", "0"));
	rmdir(CGROUP);
}

/* Makes objects of 320 MiB until one is refused, and returns why. They last until exit. */
static int fill_memory(void)
{
	while (registers(NULL, SNAPMOD_MAX_COMPONENTS, 0))
		;
	return -errno;
}

TEST_F_TIMEOUT(cap, a_user_stops_at_half_of_ram, PATIENCE)
{
	gid_t group = getegid();
	struct stat device;

	ASSERT_EQ(0, stat(SNAPMOD_DEVICE, &device));
	ASSERT_EQ(0, setegid(device.st_gid) | seteuid(1001));
	EXPECT_EQ(-ENOMEM, fill_memory());
	ASSERT_EQ(0, seteuid(0) | setegid(group));
	EXPECT_LE(used_memory(), ram() / 2);
	EXPECT_GT(used_memory() + 323 * MIB, ram() / 2);
}

TEST_F(cap, a_refusal_comes_before_any_work)
{
	enter_cgroup("max");
	set_cap(300 * MIB);
	EXPECT_EQ(-ENOMEM, refusal(registers("selftest-memory", SNAPMOD_MAX_COMPONENTS, 0600)));
	EXPECT_LT(number_in(CGROUP "memory.peak", ""), 8 * MIB);
	EXPECT_EQ(0, used_memory());
	EXPECT_EQ(-ENOENT, snapmod_remove("selftest-memory"));
}

TEST_F(cap, an_object_fits_exactly)
{
	uint64_t size;

	object = must(registers(NULL, 1000, 0));
	size = used_memory();
	EXPECT_EQ(size, info_of(object).memory);
	snapmod_close(object);
	set_cap(size - 1);
	EXPECT_EQ(-ENOMEM, refusal(registers(NULL, 1000, 0)));
	set_cap(size);
	EXPECT_EQ(0, refusal(registers(NULL, 1000, 0)));
	EXPECT_EQ(0, used_memory());
}

TEST_F(cap, labels_count)
{
	char label[SNAPMOD_TEXT_SIZE];
	uint64_t bare;

	object = must(registers(NULL, 1000, 0));
	bare = used_memory();
	EXPECT_EQ(0, snapmod_set_label(object, 0, "first"));
	EXPECT_GT(used_memory(), bare);
	set_cap(used_memory());
	EXPECT_EQ(-ENOMEM, snapmod_set_label(object, 0, "another"));
	EXPECT_EQ(-ENOMEM, snapmod_set_label(object, 999, "last"));
	EXPECT_EQ(0, snapmod_label(object, 0, label));
	EXPECT_STREQ("first", label);
	EXPECT_EQ(0, snapmod_set_label(object, 0, NULL));
	EXPECT_EQ(bare, used_memory());
}

TEST_F(cap, rows_count)
{
	uint64_t bare, row, value;

	/* A caller that changes CPU while its row is made needs a second row. */
	ASSERT_EQ(0, pin(0, sched_getcpu()));
	object = object_of((struct snapmod_config){ SNAPMOD_KIND_COUNTER, 10000 });
	bare = used_memory();
	row = info_of(object).row_size;
	set_cap(bare + row - 1);
	EXPECT_EQ(-ENOMEM, snapmod_add(object, 0, 1, NULL));
	set_cap(bare + row);
	EXPECT_EQ(0, snapmod_add(object, 0, 5, NULL));
	EXPECT_EQ(bare + row, used_memory());
	EXPECT_EQ(0, snapmod_scan_range(object, 0, 1, &value));
	EXPECT_EQ(5, value);
}

TEST_F(cap, a_claim_of_epochs_reserves_its_whole_row_or_goes_by_ioctl)
{
	uint64_t before, row, value;

	/* So that every ioctl finds the same kernel row. */
	ASSERT_EQ(0, pin(0, sched_getcpu()));
	object = epochs_object(SNAPMOD_KIND_COUNTER, 10000, 1);
	row = info_of(object).row_size;
	ASSERT_EQ(0, batch_by_ioctl(object, &(struct snapmod_change){ .value = 1 }, 1));
	before = used_memory();

	set_cap(before + row - 1);
	EXPECT_EQ(-ENOMEM, refusal(snapmod_open_writer(object)));
	EXPECT_EQ(0, snapmod_add(object, 0, 5, NULL));
	EXPECT_EQ(1, info_of(object).used_rows);
	EXPECT_EQ(before, used_memory());

	set_cap(self->cap);
	object = must(snapmod_open_writer(object));
	EXPECT_GE(used_memory(), before + row);
	EXPECT_LT(info_of(object).memory, before + row / 10);
	/* Its pages were paid for. */
	set_cap(0);
	for (int i = 0; i < 10000; i += 100)
		ASSERT_EQ(0, snapmod_add(object, i, 1, NULL));
	EXPECT_EQ(0, snapmod_scan_range(object, 0, 1, &value));
	EXPECT_EQ(7, value);
}

TEST_F_TIMEOUT(cap, classic_objects_count, PATIENCE)
{
	struct snapmod_config config = { .components = 8 };
	struct snapmod_algorithm_info algorithm;
	uint32_t number;

	ASSERT_EQ(0, load_module("snapmod_classic"));
	for (number = 1; !snapmod_algorithm(number, &algorithm); number++) {
		uint64_t size;

		strcpy(config.algorithm, algorithm.name);
		set_cap(self->cap);
		object = object_of(config);
		size = used_memory();
		EXPECT_EQ(size, info_of(object).memory);
		snapmod_close(object);
		set_cap(size - 1);
		EXPECT_EQ(-ENOMEM, refusal(snapmod_create(NULL, &config, 0)));
		EXPECT_EQ(0, used_memory());
	}
	EXPECT_GT(number, 13);
	EXPECT_EQ(0, unload_module("snapmod_classic"));
}

TEST_F_TIMEOUT(cap, scans_may_pass_it_by_an_eighth, PATIENCE)
{
	uint64_t *view = must(calloc(LARGE, sizeof(*view))), full;

	object = must(registers(NULL, LARGE, 0));
	must_work(snapmod_set(object, 9999, 7));
	full = used_memory();
	set_cap(full);
	EXPECT_EQ(-ENOMEM, refusal(registers(NULL, 1, 0)));
	EXPECT_EQ(-ENOMEM, scan_by_ioctl(object, full / 8 / sizeof(*view) + 1, 0, view));
	EXPECT_EQ(0, scan_by_ioctl(object, 10000, 0, view));
	EXPECT_EQ(7, view[9999]);
	EXPECT_EQ(full, used_memory());
	/* So may help, though this object has never needed any. */
	EXPECT_EQ(0, scan_until_helped(10000));
}

TEST_F(cap, a_library_scan_goes_on_with_no_memory_at_all)
{
	uint32_t count = 4 * getpagesize() / sizeof(uint64_t);
	uint64_t *view = shared_memory(count * sizeof(*view));

	object = must(registers(NULL, count, 0));
	set_cap(0);
	EXPECT_EQ(-ENOMEM, scan_by_ioctl(object, count, SNAPMOD_SCAN_CONTENDED, view));
	start_spoiler(object, view, 100);
	EXPECT_EQ(0, snapmod_scan_range(object, 0, count, view));
	EXPECT_EQ(100, view[0]);
	EXPECT_EQ(100, view[1]);
}

TEST_F_TIMEOUT(cap, lifted_more_than_ram_kills_nobody, PATIENCE)
{
	set_cap(100 * ram());
	EXPECT_EQ(-ENOMEM, fill_memory());
	EXPECT_GT(used_memory(), ram() / 2);
	EXPECT_FALSE(oom_killer_has_run());
}

/* While a doomed object held the last of RAM, any allocation would wake the OOM killer. */
TEST_F_TIMEOUT(cap, lifted_more_than_ram_is_refused_before_any_work, PATIENCE)
{
	if (has_swap())
		SKIP(return, "swap counts as room");
	set_cap(100 * ram());
	enter_cgroup("max");
	EXPECT_EQ(-ENOMEM, fill_memory());
	EXPECT_GT(used_memory(), ram() / 2);
	EXPECT_LT(number_in(CGROUP "memory.peak", ""),
		  number_in(CGROUP "memory.current", "") + 8 * MIB);
}

TEST_F_TIMEOUT(cap, lifted_more_than_a_cgroup_kills_nobody, PATIENCE)
{
	uint64_t *view = must(malloc(LARGE * sizeof(*view)));

	set_cap(100 * ram());
	object = must(registers(NULL, LARGE, 0));
	enter_cgroup("6M");
	EXPECT_EQ(-ENOMEM, refusal(registers(NULL, LARGE, 0)));
	EXPECT_EQ(-ENOMEM, scan_by_ioctl(object, LARGE, 0, view));
	/* Its view fits, but not the buffer for help as well. */
	EXPECT_EQ(-ENOMEM, scan_by_ioctl(object, LARGE / 2, SNAPMOD_SCAN_CONTENDED, view));
	EXPECT_EQ(0, scan_by_ioctl(object, 1000, SNAPMOD_SCAN_CONTENDED, view));
	EXPECT_GT(number_in(CGROUP "memory.events", "\nmax "), 0);
	EXPECT_EQ(0, number_in(CGROUP "memory.events", "\noom "));
	EXPECT_FALSE(oom_killer_has_run());
}

/* Else the caller's next page fault would find its cgroup full, and wake the OOM killer. */
TEST_F_TIMEOUT(cap, lifted_a_refusal_has_freed_all_when_it_returns, PATIENCE)
{
	uint64_t *view = must(malloc(LARGE * sizeof(*view)));
	struct sched_param urgent = { .sched_priority = 1 };

	set_cap(100 * ram());
	object = must(registers(NULL, LARGE, 0));
	enter_cgroup("6M");
	/* No kernel worker on this CPU can now free anything behind our back. */
	must_work(pin(0, sched_getcpu()));
	must_work(outcome(sched_setscheduler(0, SCHED_FIFO, &urgent)));
	EXPECT_EQ(-ENOMEM, refusal(registers(NULL, LARGE, 0)));
	EXPECT_LT(number_in(CGROUP "memory.current", ""), 3 * MIB);
	EXPECT_EQ(-ENOMEM, scan_by_ioctl(object, LARGE, 0, view));
	EXPECT_LT(number_in(CGROUP "memory.current", ""), 3 * MIB);
}

int main(int argc, char **argv)
{
	return run_if_loaded(argc, argv);
}
