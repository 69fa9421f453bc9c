/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef SELFTESTS_COMMON_H
#define SELFTESTS_COMMON_H

#include <limits.h>
#include <pthread.h>
#include <sched.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <time.h>

#include <kselftest_harness.h>
#include <snapmod.h>

#include "halves.h"
#include "machine.h"

/* ON_LOCAL is 1 under 'make check'. There is no kernel then, and the tests enter the library. */
#if ON_LOCAL
#include <system.h>
#endif

/* For the headers that the test modules share. */
typedef uint32_t u32;
typedef uint64_t u64;
typedef int64_t s64;

/* Seconds for a race to happen. A test ends as soon as it has. */
#define PATIENCE	240

#define load(x)		__atomic_load_n(&(x), __ATOMIC_SEQ_CST)
#define store(x, v)	__atomic_store_n(&(x), v, __ATOMIC_SEQ_CST)
#define bump(x, n)	__atomic_fetch_add(&(x), n, __ATOMIC_SEQ_CST)

static inline void *must(void *result)
{
	if (!result || result == MAP_FAILED) {
		perror("# setting up");
		abort();
	}
	return result;
}

static inline void must_work(long result)
{
	errno = -result;
	must(result < 0 ? NULL : &errno);
}

/* Waits for a condition, and is false if that took too long. */
#define eventually(condition) ({				\
	time_t end_ = time(NULL) + PATIENCE;			\
	bool holds_;						\
								\
	while (!(holds_ = (condition)) && time(NULL) < end_)	\
		usleep(200);					\
	holds_;							\
})

static inline void seed_random(void)
{
	unsigned int seed = strtoul(getenv("SNAPMOD_SEED") ?: "1", NULL, 10);

	printf("# SNAPMOD_SEED=%u\n", seed);
	fflush(stdout);
	srandom(seed);
}

/* As fork(), but the child does not outlive us. */
static inline pid_t fork_child(void)
{
	pid_t pid = fork();

	must_work(pid < 0 ? -errno : 0);
	if (!pid)
		prctl(PR_SET_PDEATHSIG, SIGKILL);
	return pid;
}

static inline pid_t spawn(void (*function)(long), long argument)
{
	pid_t pid = fork_child();

	if (!pid) {
		function(argument);
		_exit(0);
	}
	return pid;
}

static inline int status_of(pid_t pid)
{
	int status = -1;

	waitpid(pid, &status, 0);
	return status;
}

/* Kill a child. Returns false if it had ended by itself. */
static inline bool end_child(pid_t pid)
{
	return pid > 0 && !kill(pid, SIGKILL) && status_of(pid) == SIGKILL;
}

/* A process; or a thread on libsnapmod-local, where processes share no object. */
struct racer {
	void (*function)(long argument);
	long argument;
	unsigned int turn;
	pthread_t thread;
	pid_t pid;
};

static inline void *run_racer(void *argument)
{
	struct racer *racer = argument;

	keep_to_half(harness_pid, racer->turn);
	racer->function(racer->argument);
	return NULL;
}

/* The caller has turn 0, so the first racer runs apart from it. */
static inline void start_racer(struct racer *racer, void (*function)(long), long argument)
{
	static unsigned int turns;

	keep_to_half(harness_pid, 0);
	*racer = (struct racer){ function, argument, ++turns };
	if (ON_LOCAL) {
		must_work(-pthread_create(&racer->thread, NULL, run_racer, racer));
		return;
	}
	racer->pid = fork_child();
	if (!racer->pid) {
		run_racer(racer);
		_exit(0);
	}
}

/* Waits for it, and returns 0 if it ended well. */
static inline int end_racer(struct racer *racer)
{
	return ON_LOCAL ? pthread_join(racer->thread, NULL) : status_of(racer->pid);
}

/* The result of a system call, or its negative errno. */
static inline long outcome(long result)
{
	return result < 0 ? -errno : result;
}

/* Keeps a thread on one CPU. A @thread of 0 is the caller. */
static inline int pin(pid_t thread, int cpu)
{
	cpu_set_t one;

	CPU_ZERO(&one);
	CPU_SET(cpu, &one);
	return outcome(sched_setaffinity(thread, sizeof(one), &one));
}

#if ON_LOCAL
#define LOCAL_DEVICE INT_MAX

static inline int open_device(void)
{
	return LOCAL_DEVICE;
}

static inline int call(int fd, unsigned long cmd, void *args)
{
	if (fd == LOCAL_DEVICE)
		return libsnapmod_call_device(cmd, args);
	return libsnapmod_ioctl(fd, cmd, args);
}
#else
static inline int open_device(void)
{
	return open(SNAPMOD_DEVICE, O_RDONLY);
}

static inline int call(int fd, unsigned long cmd, void *args)
{
	return outcome(ioctl(fd, cmd, args));
}
#endif

/* The negative errno of a call that should have given no handle. */
static inline int refusal(struct snapmod *s)
{
	int err = s ? 0 : -errno;

	snapmod_close(s);
	return err;
}

static inline struct snapmod *registers(const char *name, uint32_t components, mode_t mode)
{
	return snapmod_create(name, &(struct snapmod_config){ .components = components }, mode);
}

static inline struct snapmod *object_of(struct snapmod_config config)
{
	return must(snapmod_create(NULL, &config, 0));
}

static inline struct snapmod_info info_of(struct snapmod *s)
{
	struct snapmod_info info;

	if (snapmod_info(s, &info, sizeof(info)))
		abort();
	return info;
}

/* On libsnapmod-local this finds any region but the rows, and protects nothing. */
static inline void *map_region(struct snapmod *s, int number, int protection)
{
	struct snapmod_region region = info_of(s).regions[number];

#if ON_LOCAL
	return libsnapmod_map_region(snapmod_fd(s), &region, protection & PROT_WRITE);
#else
	return mmap(NULL, region.size, protection, MAP_SHARED, snapmod_fd(s), region.offset);
#endif
}

struct marks {
	const uint32_t *gate, *counts;
	const uint64_t *bitmap;
};

/* By the layout in the manual, and not by the library's code. */
static inline struct marks marks_of(struct snapmod *s)
{
	const void *region = must(map_region(s, SNAPMOD_REGION_MARKS, PROT_READ));
	const uint64_t *bitmap = region + SNAPMOD_GATE_SIZE;
	size_t words = (info_of(s).config.components + 63) / 64;

	return (struct marks){ region, (const uint32_t *)&bitmap[words], bitmap };
}

static inline bool is_marked(struct marks marks, uint32_t index)
{
	return load(marks.bitmap[index / 64]) >> index % 64 & 1 || load(marks.counts[index]);
}

/* Whether the gate is shut and no component is marked. */
static inline bool is_unmarked(struct snapmod *s)
{
	struct marks marks = marks_of(s);
	uint32_t left = info_of(s).config.components;

	while (left && !is_marked(marks, left - 1))
		left--;
	return !left && !load(*marks.gate);
}

static inline const struct snapmod_cell *cells_of(struct snapmod *s)
{
	return must(map_region(s, SNAPMOD_REGION_CELLS, PROT_READ));
}

static inline void *shared_memory(size_t size)
{
	return must(mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0));
}

static inline int scan_by_ioctl(struct snapmod *s, uint32_t count, uint32_t flags, uint64_t *view)
{
	struct snapmod_scan_args args = {
		.values = (uintptr_t)view,
		.count = count,
		.length = UINT32_MAX,
		.flags = SNAPMOD_SCAN_RANGE | flags,
	};

	return call(snapmod_fd(s), SNAPMOD_IOC_SCAN, &args);
}

/*
 * A child that keeps scanning the first @count registers, and always asks for help.
 * It ends on any error but @allowed, so that end_child() is false.
 */
static inline pid_t spawn_asker(struct snapmod *s, uint32_t count, int allowed)
{
	pid_t pid = fork_child();
	uint64_t *view;
	int err;

	if (pid)
		return pid;
	view = must(calloc(count, sizeof(*view)));
	do {
		err = scan_by_ioctl(s, count, SNAPMOD_SCAN_CONTENDED, view);
	} while (!err || err == allowed);
	_exit(1);
}

static inline pid_t spawn_setter(struct snapmod *s, uint32_t index)
{
	pid_t pid = fork_child();

	if (pid)
		return pid;
	while (!snapmod_set(s, index, 1))
		;
	_exit(1);
}

static inline int write_file(const char *path, const char *text)
{
	int fd = open(path, O_WRONLY), err = outcome(fd < 0 ? -1 : write(fd, text, strlen(text)));

	close(fd);
	return err < 0 ? err : 0;
}

#endif
