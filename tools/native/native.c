// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <snapmod/lane.h>

#include "native.h"

#define MAX_OBJECTS	32
#define MAX_DEPTH	2
/* Descriptors that no real file has. */
#define DEVICE_FD	(1 << 30)
#define FIRST_FD	(DEVICE_FD + 1)

u32 native_cpus = NATIVE_MAX_CPUS;

static struct snapmod_table *tables[MAX_OBJECTS];
static struct {
	u32 level;
} __attribute__((__aligned__(PAGE_SIZE))) depths[NATIVE_MAX_CPUS];

u32 snapmod_lanes(void)
{
	return native_cpus * MAX_DEPTH;
}

int snapmod_lane_enter(void)
{
	u32 level = depths[native_cpu()].level++;

	return level < MAX_DEPTH ? (int)(level * native_cpus + native_cpu()) : -EBUSY;
}

void snapmod_lane_exit(void)
{
	depths[native_cpu()].level--;
}

struct snapmod_table *native_table(const struct snapmod *s)
{
	return tables[snapmod_fd(s) - FIRST_FD];
}

int __wrap_open(const char *path, int flags, ...)
{
	return DEVICE_FD;
}

int __wrap_close(int fd)
{
	if (fd >= FIRST_FD) {
		snapmod_table_destroy(tables[fd - FIRST_FD]);
		free(tables[fd - FIRST_FD]);
		tables[fd - FIRST_FD] = NULL;
		/* A process that was stopped for ever may have been in a lane. */
		memset(depths, 0, sizeof(depths));
	}
	return 0;
}

void *__wrap_mmap(void *address, size_t size, int protection, int flags, int fd, off_t offset)
{
	struct snapmod_area *area = tables[fd - FIRST_FD]->areas;

	while (!area->region.size || area->region.offset != (u64)offset)
		area++;
	return area->memory;
}

int __wrap_munmap(void *address, size_t size)
{
	return 0;
}

static int create(const struct snapmod_create_args *args)
{
	struct snapmod_table *table;
	int err, i;

	for (i = 0; tables[i]; i++)
		if (i == MAX_OBJECTS - 1)
			return -EMFILE;
	table = calloc(1, sizeof(*table));
	if (!table)
		return -ENOMEM;
	tables[i] = table;
	table->config = args->config;
	err = snapmod_config_complete(&table->config, false) ?: snapmod_table_init(table, false);
	if (err)
		__wrap_close(FIRST_FD + i);
	return err ?: FIRST_FD + i;
}

static int update(struct snapmod_table *table, struct snapmod_call *call, enum snapmod_op op,
		  struct snapmod_update_args *args)
{
	struct snapmod_update change = {
		.op = op,
		.value = args->value,
		.expected = args->expected,
	};
	int err = snapmod_table_update(table, call, args->index, &change);

	args->old = change.old;
	return err;
}

static int scan(struct snapmod_table *table, struct snapmod_call *call,
		const struct snapmod_scan_args *args)
{
	struct snapmod_selection sel = {
		.indices = (const u32 *)(uintptr_t)args->indices,
		.first = args->first,
		.count = args->count,
	};

	call->contended = args->flags & SNAPMOD_SCAN_CONTENDED;
	return snapmod_table_check_count(table, sel.count) ?:
	       snapmod_table_scan(table, call, sel, (u64 *)(uintptr_t)args->values);
}

static int members(struct snapmod_table *table, const struct snapmod_members_args *args)
{
	snapmod_active_get(&table->members, (u64 *)(uintptr_t)args->bitmap);
	return 0;
}

static int dispatch(struct snapmod_table *table, struct snapmod_call *call, unsigned long cmd,
		    void *args)
{
	const struct snapmod_index_args *on = args;

	switch (cmd) {
	case SNAPMOD_IOC_INFO:
		*(struct snapmod_info *)args = (struct snapmod_info){
			.flags = SNAPMOD_INFO_WRITABLE,
		};
		snapmod_table_layout(table, args);
		return 0;
	case SNAPMOD_IOC_SET:
		return update(table, call, SNAPMOD_OP_SET, args);
	case SNAPMOD_IOC_ADD:
		return update(table, call, SNAPMOD_OP_ADD, args);
	case SNAPMOD_IOC_CMPXCHG:
		return update(table, call, SNAPMOD_OP_CMPXCHG, args);
	case SNAPMOD_IOC_SCAN:
		return scan(table, call, args);
	case SNAPMOD_IOC_HELP:
		return snapmod_table_help(table, call, on->index);
	case SNAPMOD_IOC_JOIN:
		return snapmod_active_join(&table->members, on->index) ? 0 : -EBUSY;
	case SNAPMOD_IOC_LEAVE:
		return snapmod_active_leave(&table->members, on->index) ? 0 : -ENOENT;
	case SNAPMOD_IOC_MEMBERS:
		return members(table, args);
	default:
		return -ENOTTY;
	}
}

static int enter(int fd, unsigned long cmd, void *args)
{
	struct snapmod_call call = {};
	int result;

	if (fd == DEVICE_FD)
		return cmd == SNAPMOD_IOC_CREATE ? create(args) : -ENOTTY;
	result = dispatch(tables[fd - FIRST_FD], &call, cmd, args);
	native_returned(&call);
	return result;
}

int __wrap_ioctl(int fd, unsigned long cmd, void *args)
{
	int result = enter(fd, cmd, args);

	if (result >= 0)
		return result;
	errno = -result;
	return -1;
}
