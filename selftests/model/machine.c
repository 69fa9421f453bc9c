// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <sys/mman.h>

#include <snapmod/engines/lane.h>
#include <tools/local/files.h>

#include "machine.h"
#include "scheduler.h"
#include "system.h"

/* The source itself, for its count of readers. */
#include <tools/local/rcu.c>

u32 nr_cpu_ids = 1;
u32 machine_fail_nth;

/* A bit for each that is open. */
static u64 descriptors;

/* For each CPU, how deep preemption is off, and how often it has been on again. */
static struct {
	int depth, ended;
} sections[MAX_PROCESSES];

struct snapmod_table *table_of(const struct snapmod *s)
{
	return local_handle(snapmod_fd(s))->table;
}

void machine_reset(void)
{
	memset(snapmod_depth, 0, sizeof(snapmod_depth));
	memset(sections, 0, sizeof(sections));
	own_readers = 0;
	local_rcu_forget_readers();
	run_callbacks();
}

void machine_close_descriptors(void)
{
	while (descriptors)
		libsnapmod_close(__builtin_ctzll(descriptors));
}

/* By malloc(), so that ASan watches it. */
void *local_allocate(size_t size, bool zeroed)
{
	void *memory;

	if ((machine_fail_nth && !--machine_fail_nth) || posix_memalign(&memory, 64, size))
		return NULL;
	return memset(memory, zeroed ? 0 : 0xa5, size);
}

/* Most slots of a table are never made, and a sanitizer's free() is slow even for NULL. */
void local_free(const void *memory)
{
	if (memory)
		free((void *)memory);
}

void *snapmod_sparse_new(size_t size)
{
	return local_allocate(size, true);
}

void snapmod_sparse_free(void *sparse, size_t size)
{
	local_free(sparse);
}

/* The only steps under a lock are a writer handle's, whose lock is just against fork(). */
void local_lock(void)
{
}

void local_unlock(void)
{
}

void preempt_disable(void)
{
	sections[scheduler_cpu()].depth++;
}

void preempt_enable(void)
{
	sections[scheduler_cpu()].ended += !--sections[scheduler_cpu()].depth;
}

int snapmod_barrier_everywhere(void)
{
	memory_fence(__func__, __LINE__);
	memory_drain_all();
	return 0;
}

void synchronize_rcu(void)
{
	int awaited[MAX_PROCESSES];

	snapmod_barrier_everywhere();
	for (int cpu = 0; cpu < MAX_PROCESSES; cpu++)
		awaited[cpu] = sections[cpu].ended + !!sections[cpu].depth;
	for (int cpu = 0; cpu < MAX_PROCESSES; cpu++) {
		while (sections[cpu].ended < awaited[cpu])
			scheduler_wait_for(cpu);
		memory_drain(cpu);
	}
}

void snapmod_worker_await(struct snapmod_worker *worker)
{
	worker->function(worker);
}

struct snapmod_thread snapmod_thread_get(void)
{
	return (struct snapmod_thread){ scheduler_cpu() };
}

/* The kernel has seen all the stores of a thread that has exited. */
bool snapmod_thread_is_gone(struct snapmod_thread thread)
{
	if (!scheduler_gone(thread.id))
		return false;
	memory_drain(thread.id);
	return true;
}

bool snapmod_in_vfork_child(void)
{
	return false;
}

/* There is one object at a time, and system calls would take much of a run's time. */
int local_descriptor_new(void)
{
	int fd = __builtin_ctzll(~descriptors);

	descriptors |= 1ULL << fd;
	return fd;
}

int local_descriptor_dup(int fd)
{
	return local_descriptor_new();
}

void local_descriptor_close(int fd)
{
	descriptors &= ~(1ULL << fd);
}

u64 local_descriptor_identity(int fd)
{
	return 1;
}

void *__wrap_mmap(void *address, size_t size, int protection, int flags, int fd, off_t offset)
{
	return calloc(1, size) ?: MAP_FAILED;
}

int __wrap_munmap(void *address, size_t size)
{
	free(address);
	return 0;
}

int __wrap_madvise(void *address, size_t size, int advice)
{
	return 0;
}
