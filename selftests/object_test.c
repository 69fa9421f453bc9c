// SPDX-License-Identifier: GPL-2.0 OR MIT
/* What each call means, with nothing racing. */
#include "common.h"

#define NAME "selftest-object"

TEST(updates_and_scans)
{
	struct snapmod *s = must(registers(NULL, 3, 0));
	uint64_t view[4], old, expected[] = { 8, 0, 8, -1 };
	uint32_t indices[] = { 2, 0, 2, 1 };

	EXPECT_EQ(0, snapmod_set(s, 2, 5));
	EXPECT_EQ(0, snapmod_add(s, 1, -1, &old));
	EXPECT_EQ(0, old);
	EXPECT_EQ(0, snapmod_cmpxchg(s, 2, 4, 9, &old));
	EXPECT_EQ(5, old);
	EXPECT_EQ(0, snapmod_cmpxchg(s, 2, 5, 8, &old));
	EXPECT_EQ(5, old);
	EXPECT_EQ(0, snapmod_scan(s, indices, 4, view));
	EXPECT_EQ(0, memcmp(expected, view, sizeof(view)));
	EXPECT_EQ(0, snapmod_scan_range(s, 2, 1, view));
	EXPECT_EQ(8, view[0]);
	EXPECT_EQ(0, snapmod_scan(s, NULL, 0, NULL));
}

TEST(ioctls_and_the_mapping_share_cells)
{
	struct snapmod *s = must(registers(NULL, 1 << 20, 0));
	uint32_t indices[] = { (1 << 20) - 1, 0 };
	struct snapmod_update_args update = { .index = indices[0], .expected = 3, .value = 4 };
	uint64_t view[2];
	struct snapmod_scan_args scan = {
		.indices = (uintptr_t)indices, .values = (uintptr_t)view, .count = 2, .length = 2,
	};

	EXPECT_EQ(0, snapmod_set(s, indices[0], 3));
	EXPECT_EQ(0, call(snapmod_fd(s), SNAPMOD_IOC_CMPXCHG, &update));
	EXPECT_EQ(3, update.old);
	EXPECT_EQ(0, call(snapmod_fd(s), SNAPMOD_IOC_SCAN, &scan));
	EXPECT_EQ(4, view[0]);
	EXPECT_EQ(0, view[1]);
}

static bool listed(const char *wanted)
{
	char name[SNAPMOD_NAME_SIZE];
	uint64_t cursor = 0;

	while (!snapmod_list(&cursor, name))
		if (!strcmp(name, wanted))
			return true;
	return false;
}

TEST(an_object_outlives_its_creator_and_its_name)
{
	struct snapmod *s = must(registers(NAME, 1, 0640)), *copy;
	uint64_t value;

	EXPECT_EQ(0, snapmod_set(s, 0, 7));
	snapmod_close(s);
	EXPECT_TRUE(listed(NAME));
	s = must(snapmod_open(NAME, O_RDONLY));
	EXPECT_EQ(0640, info_of(s).mode);
	EXPECT_EQ(0, snapmod_remove(NAME));
	EXPECT_FALSE(listed(NAME));
	EXPECT_EQ(0, info_of(s).name[0]);

	copy = must(snapmod_open_fd(snapmod_fd(s)));
	snapmod_close(s);
	EXPECT_EQ(0, snapmod_scan_range(copy, 0, 1, &value));
	EXPECT_EQ(7, value);
	EXPECT_EQ(-EBADF, snapmod_set(copy, 0, 1));
}

TEST(a_membership_belongs_to_its_file)
{
	struct snapmod_config config = { .kind = SNAPMOD_KIND_ACTIVE_SET, .components = 65 };
	struct snapmod *a = must(snapmod_create(NAME, &config, 0600));
	struct snapmod *b = must(snapmod_open(NAME, O_RDWR));
	uint64_t members[2];

	EXPECT_EQ(0, snapmod_remove(NAME));
	EXPECT_EQ(0, snapmod_join(a, 1));
	EXPECT_EQ(0, snapmod_join(b, 64));
	EXPECT_EQ(-EBUSY, snapmod_join(b, 1));
	EXPECT_EQ(-ENOENT, snapmod_leave(b, 1));
	EXPECT_EQ(-ERANGE, snapmod_join(b, 65));
	EXPECT_EQ(-EMSGSIZE, snapmod_members(a, members, 1));
	EXPECT_EQ(-EFAULT, snapmod_members(a, NULL, 2));
	EXPECT_EQ(-EOPNOTSUPP, snapmod_set(a, 0, 1));
	EXPECT_EQ(-EOPNOTSUPP, snapmod_scan_range(a, 0, 1, members));
	EXPECT_EQ(0, snapmod_members(a, members, 2));
	EXPECT_TRUE(members[0] == 2 && members[1] == 1);

	snapmod_close(b);
	EXPECT_EQ(0, snapmod_members(a, members, 2));
	EXPECT_TRUE(members[0] == 2 && members[1] == 0);
	EXPECT_EQ(0, snapmod_leave(a, 1));
	EXPECT_EQ(0, snapmod_members(a, members, 2));
	EXPECT_EQ(0, members[0]);
}

int main(int argc, char **argv)
{
	return run_if_loaded(argc, argv);
}
