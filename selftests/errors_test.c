// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Bad input gets its exact errno, and changes nothing. */
#include <grp.h>

#include "common.h"

#define NAME	"selftest-errors"
#define OTHER	"selftest-errors-other"
#define SIZE	8
#define NOBODY	65534

/* @cmd as a program would know it whose struct has @size bytes. */
#define RESIZED(cmd, size) (((cmd) & ~IOCSIZE_MASK) | (size) << IOCSIZE_SHIFT)

FIXTURE(errors) {
	struct snapmod *s;
	int device, fd;
};

FIXTURE_SETUP(errors)
{
	self->device = open_device();
	self->s = must(registers(NAME, SIZE, 0604));
	self->fd = snapmod_fd(self->s);
}

/* No cell was ever written, and no name came or went. */
FIXTURE_TEARDOWN(errors)
{
	static const struct snapmod_cell untouched[SIZE];
	const void *cells = cells_of(self->s);

	EXPECT_EQ(0, snapmod_remove(NAME));
	EXPECT_EQ(-ENOENT, snapmod_remove(OTHER));
	EXPECT_EQ(0, memcmp(cells, untouched, sizeof(untouched)));
}

TEST_F(errors, index_out_of_range)
{
	uint32_t indices[] = { 0, SIZE };
	uint64_t view[65] = { 77 };

	EXPECT_EQ(-ERANGE, snapmod_set(self->s, SIZE, 1));
	EXPECT_EQ(-ERANGE, snapmod_add(self->s, UINT32_MAX, 1, NULL));
	EXPECT_EQ(-ERANGE, snapmod_cmpxchg(self->s, SIZE, 0, 1, NULL));
	EXPECT_EQ(-ERANGE, snapmod_scan(self->s, indices, 2, view));
	EXPECT_EQ(-ERANGE, snapmod_scan_range(self->s, 1, SIZE, view));
	EXPECT_EQ(-ERANGE, snapmod_scan_range(self->s, UINT32_MAX, 2, view));
	EXPECT_EQ(-ERANGE, call(self->fd, SNAPMOD_IOC_HELP, &(struct snapmod_index_args){ SIZE }));
	EXPECT_EQ(-E2BIG, snapmod_scan_range(self->s, 0, 65, view));
	EXPECT_EQ(-E2BIG, snapmod_scan_range(self->s, 0, SIZE_MAX / 2 + 1, view));
	EXPECT_EQ(-EOPNOTSUPP, snapmod_join(self->s, 0));
	EXPECT_EQ(-EOPNOTSUPP, snapmod_members(self->s, view, 1));
	EXPECT_EQ(77, view[0]);
}

TEST_F(errors, shapes)
{
	static const struct {
		int err;
		struct snapmod_config config;
	} cases[] = {
		{ -EINVAL, { .components = 0 } },
		{ -EINVAL, { .components = 1, .kind = 99 } },
		{ -EINVAL, { .components = 1, .words = 2 } },
		{ -EINVAL, { .components = 1, .max_rows = 1 } },
		{ -EINVAL, { .components = 1, .flags = 1U << 31 } },
		{ -EINVAL, { .components = 1, .reserved[0] = 1 } },
		{ -EINVAL, { SNAPMOD_KIND_ACTIVE_SET, 1, .max_scan = 1 } },
		{ -E2BIG, { SNAPMOD_KIND_ACTIVE_SET, SNAPMOD_MAX_MEMBERS + 1 } },
		{ -E2BIG, { .components = SNAPMOD_MAX_COMPONENTS + 1 } },
		{ -E2BIG, { .components = UINT32_MAX } },
		{ -E2BIG, { .components = 1, .max_scan = SNAPMOD_MAX_SCAN + 1 } },
		{ -E2BIG, { .components = 1, .max_scanners = SNAPMOD_MAX_SCANNERS + 1 } },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++)
		EXPECT_EQ(cases[i].err, refusal(snapmod_create(OTHER, &cases[i].config, 0600)));
	EXPECT_EQ(-EINVAL, refusal(registers(OTHER, 1, 01600)));
}

TEST_F(errors, flags_and_struct_sizes)
{
	struct snapmod_create_args create = { OTHER, { .components = 1 }, .flags = 1U << 31 };
	struct snapmod_update_args update[2] = { { .value = 1, .flags = 1U << 31 }, { 1 } };
	struct snapmod_name_args name = { NAME, .flags = 1U << 31 };
	struct snapmod_index_args index = { .flags = 1U << 31 };
	struct snapmod_list_args list = { .reserved = 1 };
	uint64_t view[1];

	EXPECT_EQ(-EINVAL, call(self->device, SNAPMOD_IOC_CREATE, &create));
	EXPECT_EQ(-EINVAL, call(self->device, SNAPMOD_IOC_OPEN, &name));
	EXPECT_EQ(-EINVAL, call(self->device, SNAPMOD_IOC_REMOVE, &name));
	EXPECT_EQ(-EINVAL, call(self->device, SNAPMOD_IOC_LIST, &list));
	EXPECT_EQ(-EINVAL, call(self->fd, SNAPMOD_IOC_SET, update));
	EXPECT_EQ(-EINVAL, call(self->fd, SNAPMOD_IOC_HELP, &index));
	EXPECT_EQ(-EINVAL, scan_by_ioctl(self->s, 1, 1U << 31, view));
	EXPECT_EQ(-EINVAL, refusal(snapmod_open(NAME, O_WRONLY)));
	EXPECT_EQ(-EINVAL, refusal(snapmod_open(NAME, O_RDWR | O_CREAT)));
	EXPECT_EQ(0, refusal(snapmod_open(NAME, O_RDWR | O_CLOEXEC)));
	EXPECT_EQ(-ENOTTY, call(self->device, SNAPMOD_IOC_SET, update));
	EXPECT_EQ(-ENOTTY, call(self->fd, SNAPMOD_IOC_CREATE, &create));

	update[0].flags = 0;
	EXPECT_EQ(-EINVAL, call(self->fd, RESIZED(SNAPMOD_IOC_SET, 8), update));
	EXPECT_EQ(-E2BIG, call(self->fd, RESIZED(SNAPMOD_IOC_SET, sizeof(update)), update));
	update[0].expected = 1;
	EXPECT_EQ(-EINVAL, call(self->fd, SNAPMOD_IOC_SET, update));
}

TEST_F(errors, pointers)
{
	uint64_t view[2];
	struct snapmod_scan_args scan = { .values = (uintptr_t)view, .count = 2, .length = 2 };

	EXPECT_EQ(-EFAULT, call(self->device, SNAPMOD_IOC_CREATE, NULL));
	EXPECT_EQ(-EFAULT, call(self->fd, SNAPMOD_IOC_SET, (void *)-4096L));
	EXPECT_EQ(-EFAULT, call(self->fd, SNAPMOD_IOC_INFO, NULL));
	EXPECT_EQ(-EFAULT, call(self->fd, SNAPMOD_IOC_SCAN, &scan));
	EXPECT_EQ(-EFAULT, scan_by_ioctl(self->s, 2, 0, NULL));
	EXPECT_EQ(-EFAULT, snapmod_scan(self->s, NULL, 1, view));
	EXPECT_EQ(-EFAULT, snapmod_scan_range(self->s, 0, 1, NULL));
	EXPECT_EQ(-EBADF, refusal(snapmod_open_fd(-1)));
	scan.length = 1;
	EXPECT_EQ(-EMSGSIZE, call(self->fd, SNAPMOD_IOC_SCAN, &scan));
}

TEST_F(errors, a_result_that_cannot_be_written)
{
	struct snapmod_update_args *read_only = shared_memory(sizeof(*read_only));

	if (ON_LOCAL)
		SKIP(return, NEEDS_MODULE("page faults"));
	read_only->value = 1;
	ASSERT_EQ(0, mprotect(read_only, sizeof(*read_only), PROT_READ));
	EXPECT_EQ(-EFAULT, call(self->fd, SNAPMOD_IOC_ADD, read_only));
}

TEST_F(errors, names)
{
	static const char * const bad[] = { "", "a/b", ".a", "-a", "a b", "a\n", "\xc3\xa9" };
	struct snapmod_name_args unended[2] = {};

	for (size_t i = 0; i < ARRAY_SIZE(bad); i++) {
		EXPECT_EQ(-EINVAL, refusal(registers(bad[i], 1, 0600)));
		EXPECT_EQ(-EINVAL, refusal(snapmod_open(bad[i], O_RDONLY)));
		EXPECT_EQ(-EINVAL, snapmod_remove(bad[i]));
	}
	memset(unended[0].name, 'a', SNAPMOD_NAME_SIZE);
	EXPECT_EQ(-ENAMETOOLONG, call(self->device, SNAPMOD_IOC_OPEN, unended));
	EXPECT_EQ(-ENAMETOOLONG, refusal(registers((char *)unended, 1, 0600)));
	EXPECT_EQ(-ENOENT, refusal(snapmod_open(OTHER, O_RDONLY)));
	EXPECT_EQ(-EEXIST, refusal(registers(NAME, 1, 0600)));
	EXPECT_EQ(-EPERM, refusal(registers(SNAPMOD_KERNEL_PREFIX "a", 1, 0600)));
}

TEST_F(errors, permissions)
{
	struct snapmod_name_args name = { NAME }, secret = { OTHER };
	uid_t owner = geteuid();
	gid_t group = getegid();

	if (ON_LOCAL)
		SKIP(return, NEEDS_MODULE("other users"));
	if (owner)
		SKIP(return, "needs root, to become another user");
	snapmod_close(must(registers(OTHER, 1, 0660)));
	ASSERT_EQ(0, setgroups(0, NULL) || setegid(NOBODY) || seteuid(NOBODY));
	EXPECT_LE(0, call(self->device, SNAPMOD_IOC_OPEN, &name));
	EXPECT_EQ(-EPERM, call(self->device, SNAPMOD_IOC_REMOVE, &name));
	name.flags = SNAPMOD_OPEN_WRITE;
	EXPECT_EQ(-EACCES, call(self->device, SNAPMOD_IOC_OPEN, &name));
	EXPECT_EQ(-EACCES, call(self->device, SNAPMOD_IOC_OPEN, &secret));

	ASSERT_EQ(0, seteuid(owner) || setegid(group) || seteuid(NOBODY));
	EXPECT_LE(0, call(self->device, SNAPMOD_IOC_OPEN, &secret));
	ASSERT_EQ(0, seteuid(owner));
	EXPECT_EQ(0, snapmod_remove(OTHER));
}

static int map_error(void *address)
{
	return address == MAP_FAILED ? -errno : 0;
}

TEST_F(errors, writing_what_is_read_only)
{
	struct snapmod *reader = must(snapmod_open(NAME, O_RDONLY));
	void *cells = (void *)cells_of(reader), *marks = (void *)marks_of(self->s).gate;
	size_t page = getpagesize();
	int rw = PROT_READ | PROT_WRITE;

	if (ON_LOCAL)
		SKIP(return, NEEDS_MMAP);
	EXPECT_EQ(-EBADF, snapmod_set(reader, 0, 1));
	EXPECT_EQ(-EBADF, snapmod_add(reader, 0, 1, NULL));
	EXPECT_EQ(-EBADF, snapmod_cmpxchg(reader, 0, 0, 1, NULL));
	EXPECT_EQ(-EACCES, map_error(map_region(reader, SNAPMOD_REGION_CELLS, rw)));
	EXPECT_EQ(-EACCES, outcome(mprotect(cells, page, rw)));
	EXPECT_EQ(-EACCES, map_error(map_region(self->s, SNAPMOD_REGION_MARKS, rw)));
	EXPECT_EQ(-EACCES, outcome(mprotect(marks, page, rw)));
	EXPECT_EQ(-EINVAL, map_error(mmap(NULL, 2 * page, PROT_READ, MAP_SHARED, self->fd, 0)));
	EXPECT_EQ(-EINVAL, map_error(mmap(NULL, 1, rw, MAP_PRIVATE, snapmod_fd(reader), 0)));

	cells = must(map_region(self->s, SNAPMOD_REGION_CELLS, rw));
	EXPECT_EQ(-EFAULT, map_error(mremap(cells, page, 2 * page, MREMAP_MAYMOVE)));
}

int main(int argc, char **argv)
{
	return run_if_loaded(argc, argv);
}
