// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Each limit works at the limit, and refuses just past it. */
#include <sys/stat.h>

#include "common.h"

#define CGROUP "/sys/fs/cgroup/snapmod-limits"

FIXTURE(limits) {};
FIXTURE_TEARDOWN(limits) {}

FIXTURE_SETUP(limits)
{
	if (!ON_LOCAL && !can_disrupt())
		SKIP(return, "%s", lack);
}

TEST_F_TIMEOUT(limits, components_and_scans, PATIENCE)
{
	struct snapmod *s = must(registers(NULL, SNAPMOD_MAX_COMPONENTS, 0));
	uint64_t *view = must(calloc(SNAPMOD_MAX_SCAN + 1, sizeof(*view)));
	uint32_t first = SNAPMOD_MAX_COMPONENTS - SNAPMOD_MAX_SCAN;

	EXPECT_EQ(0, snapmod_set(s, SNAPMOD_MAX_COMPONENTS - 1, 7));
	EXPECT_EQ(0, snapmod_scan_range(s, first, SNAPMOD_MAX_SCAN, view));
	EXPECT_EQ(7, view[SNAPMOD_MAX_SCAN - 1]);
	EXPECT_EQ(0, scan_by_ioctl(s, SNAPMOD_MAX_SCAN, SNAPMOD_SCAN_CONTENDED, view));
	EXPECT_EQ(0, view[SNAPMOD_MAX_SCAN - 1]);

	EXPECT_EQ(-E2BIG, snapmod_scan_range(s, 0, SNAPMOD_MAX_SCAN + 1, view));
	EXPECT_EQ(-E2BIG, refusal(registers(NULL, SNAPMOD_MAX_COMPONENTS + 1, 0)));
	/* The refusals came before any work. */
	EXPECT_EQ(1, info_of(s).stats.rounds);
}

TEST_F(limits, members)
{
	struct snapmod_config config = { SNAPMOD_KIND_ACTIVE_SET, SNAPMOD_MAX_MEMBERS };
	struct snapmod *s = must(snapmod_create(NULL, &config, 0));
	uint64_t bitmap[SNAPMOD_MAX_MEMBERS / 64];

	for (uint32_t i = 0; i < SNAPMOD_MAX_MEMBERS; i++)
		ASSERT_EQ(0, snapmod_join(s, i));
	EXPECT_EQ(-ERANGE, snapmod_join(s, SNAPMOD_MAX_MEMBERS));
	EXPECT_EQ(0, snapmod_members(s, bitmap, ARRAY_SIZE(bitmap)));
	for (size_t i = 0; i < ARRAY_SIZE(bitmap); i++)
		EXPECT_EQ(UINT64_MAX, bitmap[i]);
}

/* Each name is as long as a name can be. */
static int on_name(int device, unsigned long cmd, uint32_t number)
{
	struct snapmod_create_args args = {};
	int result;

	snprintf(args.name, sizeof(args.name), "%0*u", SNAPMOD_NAME_SIZE - 1, number);
	if (cmd == SNAPMOD_IOC_CREATE)
		args.config = (struct snapmod_config){ SNAPMOD_KIND_ACTIVE_SET, 1 };
	result = call(device, cmd, &args);
	return result > 0 ? close(result) : result;
}

TEST_F_TIMEOUT(limits, names, PATIENCE)
{
	int device = open(SNAPMOD_DEVICE, O_RDONLY);

	if (ON_LOCAL)
		SKIP(return, NEEDS_MODULE("other users"));
	for (uint32_t i = 0; i < SNAPMOD_MAX_NAMES; i++)
		EXPECT_EQ(0, on_name(device, SNAPMOD_IOC_CREATE, i));
	EXPECT_EQ(-EDQUOT, on_name(device, SNAPMOD_IOC_CREATE, SNAPMOD_MAX_NAMES));

	ASSERT_EQ(0, seteuid(1000));
	EXPECT_EQ(0, on_name(device, SNAPMOD_IOC_CREATE, SNAPMOD_MAX_NAMES));
	ASSERT_EQ(0, seteuid(0));
	EXPECT_EQ(0, on_name(device, SNAPMOD_IOC_REMOVE, 0));
	EXPECT_EQ(0, on_name(device, SNAPMOD_IOC_CREATE, 0));
	for (uint32_t i = 0; i <= SNAPMOD_MAX_NAMES; i++)
		EXPECT_EQ(0, on_name(device, SNAPMOD_IOC_REMOVE, i));
}

static struct snapmod *object;
static pthread_barrier_t barrier;
static uint64_t faults;

static void *add_and_scan(void *unused)
{
	uint64_t value;

	bump(faults, !!snapmod_add(object, 0, 1, NULL));
	pthread_barrier_wait(&barrier);
	must_work(scan_by_ioctl(object, 1, SNAPMOD_SCAN_CONTENDED, &value));
	bump(faults, value != SNAPMOD_MAX_SCANNERS);
	pthread_barrier_wait(&barrier);
	return NULL;
}

TEST_F_TIMEOUT(limits, threads_and_rows, PATIENCE)
{
	pthread_t threads[SNAPMOD_MAX_SCANNERS];
	pthread_attr_t small;

	object = object_of((struct snapmod_config){ SNAPMOD_KIND_COUNTER, 1 });
	pthread_barrier_init(&barrier, NULL, ARRAY_SIZE(threads));
	pthread_attr_init(&small);
	pthread_attr_setstacksize(&small, PTHREAD_STACK_MIN);
	for (size_t i = 0; i < ARRAY_SIZE(threads); i++)
		ASSERT_EQ(0, pthread_create(&threads[i], &small, add_and_scan, NULL));
	for (size_t i = 0; i < ARRAY_SIZE(threads); i++)
		pthread_join(threads[i], NULL);
	EXPECT_EQ(0, faults);
	EXPECT_EQ(SNAPMOD_MAX_ROWS, info_of(object).used_rows);
}

#define WIDE 4096

TEST_F_TIMEOUT(limits, scanners, PATIENCE)
{
	struct snapmod_config config = { .components = WIDE, .max_scanners = 1 };
	uint64_t value;
	pid_t other;
	int err;

	if (ON_LOCAL)
		SKIP(return, NEEDS_FORK);
	object = must(snapmod_create(NULL, &config, 0));
	other = spawn_asker(object, WIDE, -EAGAIN);
	do {
		err = scan_by_ioctl(object, 1, SNAPMOD_SCAN_CONTENDED, &value);
	} while (!err);
	EXPECT_EQ(-EAGAIN, err);
	EXPECT_EQ(0, snapmod_scan_range(object, 0, 1, &value));
	EXPECT_TRUE(end_child(other));
	EXPECT_EQ(1, info_of(object).slots);
}

/* The cgroup has 40 MiB. The object takes 20, and a scan that asks for help twice 12. */
TEST_F_TIMEOUT(limits, a_memory_cgroup, PATIENCE)
{
	uint32_t size = 1 << 20;
	uint64_t *view = must(malloc(size * sizeof(*view)));
	struct snapmod *s;

	if (ON_LOCAL)
		SKIP(return, NEEDS_MODULE("cgroups"));
	if (!can_use_cgroups())
		SKIP(return, "%s", lack);
	must_work(write_file("/sys/fs/cgroup/cgroup.subtree_control", "+memory"));
	ASSERT_EQ(0, mkdir(CGROUP, 0700));
	must_work(write_file(CGROUP "/memory.max", "40M"));
	must_work(write_file(CGROUP "/cgroup.procs", "0"));

	EXPECT_EQ(-ENOMEM, refusal(registers(NULL, 4 * size, 0)));
	s = must(registers(NULL, size, 0));
	EXPECT_EQ(-ENOMEM, refusal(registers(NULL, size + size / 4, 0)));
	EXPECT_EQ(-ENOMEM, scan_by_ioctl(s, size, SNAPMOD_SCAN_CONTENDED, view));
	EXPECT_EQ(0, scan_by_ioctl(s, 1, SNAPMOD_SCAN_CONTENDED, view));
	snapmod_close(s);
	EXPECT_EQ(0, refusal(registers(NULL, size + size / 4, 0)));

	must_work(write_file("/sys/fs/cgroup/cgroup.procs", "0"));
	EXPECT_EQ(0, rmdir(CGROUP));
}

int main(int argc, char **argv)
{
	return run_if_loaded(argc, argv);
}
