// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <pthread.h>
#include <sys/mman.h>

#include <snapmod/classic/classic.h>
#include <snapmod/lane.h>

#include "native.h"

#define MAX_OBJECTS	32
#define MAX_DEPTH	2
/* Descriptors that no real file has. */
#define DEVICE_FD	(1 << 30)
#define FIRST_FD	(DEVICE_FD + 1)

u32 native_cpus = NATIVE_MAX_CPUS;
bool native_counts_memory = true;
const struct snapmod_algorithm *native_algorithm;

static struct object {
	struct snapmod_table table;
	void *rows;			/* all in one block, as a mapping has them */
	u32 claimed;			/* how many user rows have had an owner */
	u32 owners[SNAPMOD_MAX_ROWS];
} *objects[MAX_OBJECTS];

static void *anonymous[MAX_OBJECTS];

static struct {
	u32 level;
} __attribute__((__aligned__(PAGE_SIZE))) depths[NATIVE_MAX_CPUS];

u32 snapmod_lanes(void)
{
	return native_cpus * MAX_DEPTH;
}

u32 snapmod_any_cpu(void)
{
	return native_cpu();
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
	return &objects[snapmod_fd(s) - FIRST_FD]->table;
}

int __wrap_open(const char *path, int flags, ...)
{
	return DEVICE_FD;
}

int __wrap_close(int fd)
{
	struct object *object = fd >= FIRST_FD ? objects[fd - FIRST_FD] : NULL;

	if (!object)
		return 0;
	for (u32 i = 0; object->rows && i < object->table.engine.store.rows.used.capacity; i++)
		object->table.engine.store.rows.table[i] = NULL;
	snapmod_table_destroy(&object->table);
	free(object->rows);
	free(object);
	objects[fd - FIRST_FD] = NULL;
	/* A process that was stopped for ever may have been in a lane. */
	memset(depths, 0, sizeof(depths));
	return 0;
}

void *__wrap_mmap(void *address, size_t size, int protection, int flags, int fd, off_t offset)
{
	struct snapmod_table *table;
	struct snapmod_area *area;

	for (int i = 0; fd < 0; i++) {
		if (!anonymous[i]) {
			anonymous[i] = calloc(1, size);
			return anonymous[i] ?: MAP_FAILED;
		}
	}
	table = &objects[fd - FIRST_FD]->table;
	for (area = table->areas; !area->region.size || area->region.offset != (u64)offset;)
		area++;
	return snapmod_table_address(table, area, offset);
}

int __wrap_munmap(void *address, size_t size)
{
	for (int i = 0; i < MAX_OBJECTS; i++) {
		if (anonymous[i] == address) {
			free(address);
			anonymous[i] = NULL;
		}
	}
	return 0;
}

int __wrap_madvise(void *address, size_t size, int advice)
{
	return 0;
}

static int allocate_rows(struct object *object)
{
	struct snapmod_rows *rows = &object->table.engine.store.rows;

	if (!rows->used.capacity)
		return 0;
	/* Not zeroed by hand, so that a large block has no pages until they are used. */
	object->rows = calloc(1, rows->used.capacity * object->table.row_size + PAGE_SIZE);
	for (u32 i = 0; object->rows && i < rows->used.capacity; i++)
		rows->table[i] = (void *)PAGE_ALIGN((uintptr_t)object->rows) +
				 i * object->table.row_size;
	return object->rows ? 0 : -ENOMEM;
}

static int create(const struct snapmod_create_args *args)
{
	struct snapmod_shape shape = {
		.config = args->config,
		.bounds = (const u64 *)(uintptr_t)args->bounds,
		.bound_count = args->bound_count,
	};
	int err, i;

	for (i = 0; classic_algorithms[i]; i++)
		if (!strcmp(classic_algorithms[i]->info.name, args->config.algorithm))
			shape.algorithm = classic_algorithms[i];
	if (native_algorithm && !strcmp(native_algorithm->info.name, args->config.algorithm))
		shape.algorithm = native_algorithm;
	if (!shape.algorithm && *args->config.algorithm)
		return -ENOPKG;
	for (i = 0; objects[i]; i++)
		if (i == MAX_OBJECTS - 1)
			return -EMFILE;
	objects[i] = calloc(1, sizeof(**objects));
	if (!objects[i])
		return -ENOMEM;
	err = snapmod_shape_complete(&shape) ?: snapmod_table_init(&objects[i]->table, &shape) ?:
	      allocate_rows(objects[i]);
	if (err)
		__wrap_close(FIRST_FD + i);
	return err ?: FIRST_FD + i;
}

/* Number 0, the default, has no description here. */
static int describe_algorithm(struct snapmod_algorithm_args *args)
{
	for (u32 i = 0; classic_algorithms[i]; i++) {
		if (i + 1 == args->number) {
			args->info = classic_algorithms[i]->info;
			return 0;
		}
	}
	return -ENOENT;
}

static int choose_row(struct object *object)
{
	u32 row = 0;

	while (row < object->claimed && object->owners[row] != native_cpu())
		row++;
	if (row == object->claimed)
		for (row = 0; row < object->claimed && !native_gone(object->owners[row]);)
			row++;
	if (row == object->table.config.max_rows)
		return -ENOSPC;
	object->owners[row] = native_cpu();
	object->claimed = MAX(object->claimed, row + 1);
	return row;
}

static int claim_row(struct object *object)
{
	static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
	int row;

	pthread_mutex_lock(&lock);
	row = choose_row(object);
	pthread_mutex_unlock(&lock);
	return row < 0 ? row : snapmod_table_open_user_row(&object->table, row) ?: row;
}

static int update_words(struct snapmod_table *table, struct snapmod_call *call, enum snapmod_op op,
			bool pairs, const struct snapmod_words_args *args)
{
	const void *array = (const void *)(uintptr_t)args->address;
	struct snapmod_update change = {
		.op = op,
		.operand = { pairs ? NULL : array, pairs ? array : NULL, args->count },
	};

	return snapmod_table_update(table, call, args->index, &change);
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

	if (args->function)
		return snapmod_table_function(table, call, sel, args->function,
					      (u64 *)(uintptr_t)args->values);
	call->contended = args->flags & SNAPMOD_SCAN_CONTENDED;
	return snapmod_table_check_count(table, sel.count) ?:
	       snapmod_table_scan(table, call, sel, (u64 *)(uintptr_t)args->values);
}

/* The kernel would have allocated only the rows that were used. */
static void count_memory(struct object *object, struct snapmod_info *info)
{
	snapmod_table_usage(&object->table, info);
	info->memory -= (info->rows - info->used_rows) * info->row_size;
}

static int dispatch(struct object *object, struct snapmod_call *call, unsigned long cmd, void *args)
{
	const struct snapmod_array_args *array = args;
	struct snapmod_table *table = &object->table;
	const struct snapmod_index_args *on = args;

	switch (cmd) {
	case SNAPMOD_IOC_INFO:
		*(struct snapmod_info *)args = (struct snapmod_info){
			.flags = SNAPMOD_INFO_WRITABLE,
		};
		snapmod_table_layout(table, args);
		if (native_counts_memory)
			count_memory(object, args);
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
		return snapmod_table_join(table, on->index);
	case SNAPMOD_IOC_LEAVE:
		snapmod_table_leave(table, on->index);
		return 0;
	case SNAPMOD_IOC_MEMBERS:
		snapmod_table_members(table, (u64 *)(uintptr_t)array->address);
		return 0;
	case SNAPMOD_IOC_SET_WORDS:
		return update_words(table, call, SNAPMOD_OP_SET, false, args);
	case SNAPMOD_IOC_ADD_WORDS:
		return update_words(table, call, SNAPMOD_OP_ADD, false, args);
	case SNAPMOD_IOC_ADD_PAIRS:
		return update_words(table, call, SNAPMOD_OP_ADD, true, args);
	case SNAPMOD_IOC_OBSERVE:
		return update(table, call, SNAPMOD_OP_OBSERVE, args);
	case SNAPMOD_IOC_CLAIM_ROW:
		return claim_row(object);
	case SNAPMOD_IOC_BOUNDS:
		snapmod_buckets_bounds(&table->buckets, (u64 *)(uintptr_t)array->address);
		return 0;
	default:
		return -ENOTTY;
	}
}

static int enter(int fd, unsigned long cmd, void *args)
{
	struct snapmod_call call = {};
	int result;

	if (fd == DEVICE_FD)
		return cmd == SNAPMOD_IOC_CREATE ? create(args) :
		       cmd == SNAPMOD_IOC_ALGORITHM ? describe_algorithm(args) : -ENOTTY;
	result = dispatch(objects[fd - FIRST_FD], &call, cmd, args);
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
