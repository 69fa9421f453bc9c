// SPDX-License-Identifier: GPL-2.0 OR MIT
/* What calls and objects cost, counted and never timed. */
#include <linux/seccomp.h>

#include "common.h"

#if ON_LOCAL
typeof(libsnapmod_ioctl) __real_libsnapmod_ioctl, __wrap_libsnapmod_ioctl;

/* On libsnapmod-local an ioctl is a plain call. The linker sends it here, for seccomp to see. */
int __wrap_libsnapmod_ioctl(int fd, unsigned long cmd, void *args)
{
	syscall(SYS_getppid);
	return __real_libsnapmod_ioctl(fd, cmd, args);
}
#endif

/* Returns the wait status of a child that may make no system call but its exit. */
static int run_confined(struct snapmod *s, bool by_ioctl)
{
	pid_t pid = fork_child();

	if (!pid) {
		uint32_t indices[] = { 9, 3, 9 };
		uint64_t view[16], old;
		bool bad = prctl(PR_SET_SECCOMP, SECCOMP_MODE_STRICT);

		for (uint64_t i = 0; i < 1000 && !bad; i++)
			bad = snapmod_set(s, 9, i) || snapmod_add(s, 9, 1, NULL) ||
			      snapmod_cmpxchg(s, 3, i, i + 1, &old) ||
			      snapmod_scan(s, indices, 3, view) || view[2] != i + 1 ||
			      snapmod_scan_range(s, 0, 16, view) || view[3] != i + 1;
		if (by_ioctl)
			scan_by_ioctl(s, 16, 0, view);
		syscall(SYS_exit, bad);
	}
	return status_of(pid);
}

TEST(uncontended_calls_make_no_system_call)
{
	EXPECT_EQ(0, run_confined(must(registers(NULL, 16, 0)), false));
}

static void count_confined(long unused)
{
	struct snapmod *counter = object_of((struct snapmod_config){ SNAPMOD_KIND_COUNTER, 1, 2 });
	struct snapmod *record = object_of((struct snapmod_config){ SNAPMOD_KIND_RECORD, 1, 2 });
	struct snapmod_config config = { .components = 1 };
	struct snapmod *histogram = snapmod_create_histogram(NULL, &config, (int64_t[]){ 5 }, 1, 0);
	bool bad = false;
	uint64_t view[4];

	/* The first turn claims the rows. */
	for (uint64_t i = 1; i < 1000 && !bad; i++)
		bad = snapmod_add_words(counter, 0, (int64_t[]){ 1, 2 }, 2) ||
		      snapmod_add_pairs(counter, 0, &(struct snapmod_pair){ 1, 5 }, 1) ||
		      snapmod_observe(histogram, 0, i) ||
		      snapmod_scan_range_words(record, 0, 1, view, 4) ||
		      snapmod_reduce_range(counter, 0, 1, SNAPMOD_FN_SUM, view, 4) ||
		      view[1] != 7 * i ||
		      (i == 1 && prctl(PR_SET_SECCOMP, SECCOMP_MODE_STRICT));
	syscall(SYS_exit, bad);
}

TEST(nor_do_adds_to_counters_or_scans_of_records)
{
	EXPECT_EQ(0, status_of(spawn(count_confined, 0)));
}

static struct snapmod *full;

static void add_beside_a_full_counter(long unused)
{
	struct snapmod *other = object_of((struct snapmod_config){ SNAPMOD_KIND_COUNTER, 1 });
	bool bad = snapmod_add(full, 0, 1, NULL) || snapmod_add(other, 0, 1, NULL) ||
		   prctl(PR_SET_SECCOMP, SECCOMP_MODE_STRICT) || snapmod_add(other, 0, 1, NULL);

	syscall(SYS_exit, bad);
}

TEST(a_full_counter_costs_others_no_system_call)
{
	if (ON_LOCAL)
		SKIP(return, NEEDS_FORK);
	full = object_of((struct snapmod_config){ SNAPMOD_KIND_COUNTER, 1, .max_rows = 1 });
	EXPECT_EQ(0, snapmod_add(full, 0, 1, NULL));
	EXPECT_EQ(0, status_of(spawn(add_beside_a_full_counter, 0)));
	/* Ours, and the kernel's that the child had to use. */
	EXPECT_EQ(2, info_of(full).used_rows);
}

TEST(a_system_call_would_be_caught)
{
	EXPECT_EQ(SIGKILL, run_confined(must(registers(NULL, 16, 0)), true));
}

#define SCANNED 2048

FIXTURE(locality) {};
FIXTURE_TEARDOWN(locality) {}

FIXTURE_SETUP(locality)
{
	if (ON_LOCAL)
		SKIP(return, NEEDS_FORK);
}

TEST_F_TIMEOUT(locality, only_updates_of_scanned_components_help, PATIENCE)
{
	struct snapmod *s = must(registers(NULL, SCANNED + 1, 0));
	struct marks marks = marks_of(s);
	struct snapmod_index_args unread = { .index = SCANNED };
	pid_t scanner = spawn_asker(s, SCANNED, 0);

	for (int overlaps = 0; overlaps < 2000; overlaps += is_marked(marks, SCANNED - 1)) {
		ASSERT_EQ(0, snapmod_set(s, SCANNED, overlaps));
		ASSERT_EQ(0, call(snapmod_fd(s), SNAPMOD_IOC_HELP, &unread));
		ASSERT_EQ(0, is_marked(marks, SCANNED));
	}
	EXPECT_EQ(0, info_of(s).stats.helps);
	EXPECT_LE(info_of(s).stats.max_rounds, 1);

	while (!info_of(s).stats.helps)
		for (int i = 0; i < 1000; i++)
			snapmod_set(s, 0, i);
	EXPECT_TRUE(end_child(scanner));
}

TEST(a_register_takes_20_bytes_and_a_bit)
{
	struct snapmod_info small = info_of(must(registers(NULL, 1 << 16, 0)));
	struct snapmod_info large = info_of(must(registers(NULL, 1 << 20, 0)));

	EXPECT_EQ((20 * 8 + 1) * ((1 << 20) - (1 << 16)) / 8, large.memory - small.memory);
	EXPECT_LT(small.memory, 20 * (1 << 16) + (1 << 20));
}

int main(int argc, char **argv)
{
	return run_if_loaded(argc, argv);
}
