// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Unloading snapmod, and sharing an object with another module. */
#include "common.h"
#include "../snapmod/tests/contexts.h"

#define NAME		"selftest-unload"
#define PUBLISHED	(SNAPMOD_KERNEL_PREFIX CONTEXTS_NAME)

FIXTURE(modules) {};
FIXTURE_TEARDOWN(modules) {}

FIXTURE_SETUP(modules)
{
	if (!module_folder() || geteuid())
		SKIP(return, "needs root, and the modules' folder in SNAPMOD_MODULES");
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
	struct snapmod_region region = info_of(s).cells;
	void *cells;
	int device;

	EXPECT_EQ(-EWOULDBLOCK, unload_module("snapmod"));
	cells = must(map_region(s, region, PROT_READ));
	snapmod_close(s);
	EXPECT_EQ(-EWOULDBLOCK, unload_module("snapmod"));
	munmap(cells, region.size);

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

static bool all_ran(const uint64_t *view)
{
	for (int context = 0; context < CONTEXTS; context++)
		if (view[context * CONTEXT_WIDTH] < 200)
			return false;
	return view[CONTEXTS_NESTED] > 0;
}

TEST_F_TIMEOUT(modules, task_softirq_and_hardirq_share_with_a_program, 2 * PATIENCE)
{
	time_t end = time(NULL) + PATIENCE;
	uint64_t view[CONTEXTS_WIDE];
	struct snapmod *s;

	ASSERT_EQ(0, load_module("snapmod_contexts"));
	s = must(snapmod_open(PUBLISHED, O_RDONLY));
	EXPECT_EQ(-EACCES, refusal(snapmod_open(PUBLISHED, O_RDWR)));
	EXPECT_EQ(-EPERM, snapmod_remove(PUBLISHED));
	do {
		for (int i = 0; i < 100; i++) {
			ASSERT_EQ(0, snapmod_scan_range(s, 0, CONTEXTS_WIDE, view));
			ASSERT_TRUE(contexts_view_existed((__u64 *)view));
		}
		ASSERT_LT(time(NULL), end);
	} while (!all_ran(view) || info_of(s).stats.helped < 20);

	EXPECT_EQ(0, unload_module("snapmod_contexts"));
	EXPECT_EQ(-ENOENT, refusal(snapmod_open(PUBLISHED, O_RDONLY)));
	EXPECT_EQ(0, snapmod_scan_range(s, 0, CONTEXTS_COMPONENTS, view));
	EXPECT_EQ(0, view[CONTEXTS_FAULTS]);
	EXPECT_LE(info_of(s).stats.max_rounds, CONTEXTS + 1);
	TH_LOG("%llu scans helped, %llu laps nested", info_of(s).stats.helped,
	       (__u64)view[CONTEXTS_NESTED]);
	snapmod_close(s);
}

int main(int argc, char **argv)
{
	return run_if_loaded(argc, argv);
}
