// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Unloading snapmod, and sharing an object with another module. */
#include "torture_module.h"

#define NAME		"selftest-unload"

FIXTURE(modules) {};
FIXTURE_TEARDOWN(modules) {}

FIXTURE_SETUP(modules)
{
	if (!can_load("snapmod_torture"))
		SKIP(return, "%s", lack);
}

/* How many vmalloc areas the module's code has allocated. */
static int areas(void)
{
	FILE *file = must(fopen("/proc/vmallocinfo", "r"));
	char line[256];
	int count = 0;

	while (fgets(line, sizeof(line), file))
		count += !!strstr(line, "[snapmod]");
	fclose(file);
	return count;
}

TEST_F(modules, unloading_waits_for_every_user)
{
	struct snapmod *s = must(registers(NULL, 1, 0));
	const void *cells;
	int device;

	EXPECT_EQ(-EWOULDBLOCK, unload_module("snapmod"));
	cells = cells_of(s);
	snapmod_close(s);
	EXPECT_EQ(-EWOULDBLOCK, unload_module("snapmod"));
	munmap((void *)cells, getpagesize());

	snapmod_close(must(registers(NAME, 1, 0600)));
	EXPECT_EQ(-EWOULDBLOCK, unload_module("snapmod"));
	EXPECT_GT(areas(), 0);
	EXPECT_EQ(0, snapmod_remove(NAME));

	device = open(SNAPMOD_DEVICE, O_RDONLY);
	EXPECT_EQ(-EWOULDBLOCK, unload_module("snapmod"));
	close(device);

	EXPECT_EQ(0, areas());
	ASSERT_EQ(0, unload_module("snapmod"));
	EXPECT_EQ(-ENOENT, outcome(access(SNAPMOD_DEVICE, F_OK)));
	EXPECT_EQ(-ENODEV, refusal(snapmod_open(NAME, O_RDONLY)));
	EXPECT_EQ(-ENODEV, refusal(registers(NULL, 1, 0)));
	EXPECT_EQ(0, load_module("snapmod"));
}

TEST_F_TIMEOUT(modules, a_published_object_is_read_only_and_outlives_its_module, PATIENCE)
{
	struct torture_module module;

	EXPECT_EQ(-ENOENT, load_module("snapmod_torture"));
	snapmod_close(must(registers(TORTURE_NAME, LAP_COMPONENTS, 0600)));
	EXPECT_EQ(-E2BIG, load_module("snapmod_torture"));
	EXPECT_EQ(0, snapmod_remove(TORTURE_NAME));

	torture_module_start(&module, SNAPMOD_KIND_REGISTER);
	EXPECT_EQ(-EACCES, refusal(snapmod_open(TORTURE_PUBLISHED, O_RDWR)));
	EXPECT_EQ(-EPERM, snapmod_remove(TORTURE_PUBLISHED));
	EXPECT_TRUE(eventually(torture_module_ran(&module, 1)));
	EXPECT_EQ(0, unload_module("snapmod_torture"));
	EXPECT_EQ(-ENOENT, refusal(snapmod_open(TORTURE_PUBLISHED, O_RDONLY)));
	EXPECT_TRUE(torture_module_ran(&module, 1));
}

/* It takes another row on each CPU, and leaves the one that it was on idle. */
static void keep_moving_the_task(long unused)
{
	FILE *pidof = must(popen("pidof snapmod_victim", "r"));
	long cpus = sysconf(_SC_NPROCESSORS_ONLN);
	pid_t task;

	if (fscanf(pidof, "%d", &task) != 1)
		return;
	do {
		usleep(random() % 2000);
	} while (!pin(task, random() % cpus));
}

TEST_F_TIMEOUT(modules, every_context_adds_to_one_counter_and_nothing_is_lost, PATIENCE)
{
	uint64_t total[LAP_WORDS], laps = 0;
	struct torture_module module;
	const uint64_t *counts;
	pid_t mover;

	torture_module_start(&module, SNAPMOD_KIND_COUNTER);
	mover = spawn(keep_moving_the_task, 0);
	/* Few of the interrupts inside an update land where a shared row would lose an add. */
	EXPECT_TRUE(eventually(torture_module_ran(&module, 100) &&
			       !!module.counts[TORTURE_IN_UPDATE + IN_SOFTIRQ] == softirqs_nest() &&
			       module.counts[TORTURE_IN_UPDATE + IN_HARDIRQ] >= 1000));
	EXPECT_TRUE(end_child(mover));
	EXPECT_EQ(0, unload_module("snapmod_torture"));
	counts = torture_module_counts(&module);
	for (int context = 0; context < CONTEXTS; context++)
		laps += counts[TORTURE_LAPS + context];
	EXPECT_EQ(0, snapmod_scan_range_words(module.object, LAP_TOTAL, 1, total, LAP_WORDS));
	EXPECT_EQ(laps, total[0]);
	EXPECT_EQ(7 * laps, total[1]);
	for (int result = LAP_ERROR; result < LAP_RESULTS; result++)
		EXPECT_EQ(0, counts[TORTURE_RESULTS + result]);
}

int main(int argc, char **argv)
{
	return run_if_loaded(argc, argv);
}
