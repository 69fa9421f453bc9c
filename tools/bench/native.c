// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * One object with no module: the linker sends the library's ioctl() and mmap()
 * here, to the real core. Each entry pays for a real system call.
 */
#include <sys/syscall.h>
#include <unistd.h>

#include <snapmod/core/engine.h>

#include "bench.h"

static struct snapmod_cell cells[REGISTERS] __attribute__((__aligned__(4096)));
static u32 marks[REGISTERS] __attribute__((__aligned__(4096)));
static struct snapmod_engine engine = { .user_cells = cells, .marks = marks, .untrusted = true };

void *__wrap_mmap(void *address, size_t size, int protection, int flags, int fd, off_t offset)
{
	return offset ? (void *)marks : cells;
}

static int scan(struct snapmod_call *call, const struct snapmod_scan_args *args)
{
	struct snapmod_selection sel = {
		.indices = (const u32 *)(uintptr_t)args->indices,
		.first = args->first,
		.count = args->count,
	};

	return snapmod_engine_scan(&engine, call, sel, args->flags & SNAPMOD_SCAN_CONTENDED,
				   (u64 *)(uintptr_t)args->values);
}

int __wrap_ioctl(int fd, unsigned long cmd, void *args)
{
	struct snapmod_call call = {};

	syscall(SYS_getppid);
	switch (cmd) {
	case SNAPMOD_IOC_INFO:
		*(struct snapmod_info *)args = (struct snapmod_info){
			.config = { .components = REGISTERS, .max_scan = REGISTERS },
			.flags = SNAPMOD_INFO_WRITABLE,
			.layout = SNAPMOD_LAYOUT_V1,
			.cells = { 0, sizeof(cells) },
			.marks = { sizeof(cells), sizeof(marks) },
		};
		return 0;
	case SNAPMOD_IOC_HELP:
		snapmod_engine_help(&engine, &call, ((struct snapmod_index_args *)args)->index);
		return 0;
	case SNAPMOD_IOC_SCAN:
		errno = -scan(&call, args);
		return errno ? -1 : 0;
	default:
		errno = ENOTTY;
		return -1;
	}
}

struct snapmod *native_object(void)
{
	errno = -snapmod_engine_init(&engine, REGISTERS, SNAPMOD_MAX_SCANNERS, 0);
	/* Any descriptor will do, since no call on it reaches the kernel. */
	return errno ? NULL : snapmod_open_fd(STDERR_FILENO);
}
