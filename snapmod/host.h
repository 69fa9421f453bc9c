/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * What engines/, core/ and classic/ need of the kernel beyond primitives.h.
 * libsnapmod-local runs them in a process, with its own port in this file's place.
 */
#ifndef SNAPMOD_HOST_H
#define SNAPMOD_HOST_H

#include <linux/capability.h>
#include <linux/cred.h>
#include <linux/hashtable.h>
#include <linux/ioctl.h>
#include <linux/irq_work.h>
#include <linux/kref.h>
#include <linux/module.h>
#include <linux/mutex.h>
#include <linux/percpu.h>
#include <linux/pid.h>
#include <linux/random.h>
#include <linux/rcupdate.h>
#include <linux/siphash.h>
#include <linux/slab.h>
#include <linux/snapmod.h>
#include <linux/spinlock.h>
#include <linux/stringhash.h>
#include <linux/uaccess.h>
#include <linux/vmalloc.h>
#include <linux/workqueue.h>
#include <linux/xarray.h>

#include "primitives.h"

/*
 * Too much must get ENOMEM and wake no OOM killer. Of the two flags that do that,
 * vmalloc() warns about __GFP_RETRY_MAYFAIL, and kvmalloc() compacts memory for it.
 * The per-CPU allocator has long relied on vmalloc() passing this one on.
 */
#define SNAPMOD_GFP	(GFP_KERNEL_ACCOUNT | __GFP_NORETRY | __GFP_NOWARN)

/* These two charge the caller's cgroup, and kvfree() frees what they return. */
void *snapmod_kvalloc(size_t size, bool zeroed);
/* Zeroed, for mapping. */
void *snapmod_vzalloc(size_t size);

/*
 * Sparse memory gets its pages one at a time, as faults ask for them. They are found
 * through a table, so the whole has no address.
 */
#define SNAPMOD_HAS_FAULTS	true

static inline void *snapmod_sparse_new(size_t size)
{
	return ZERO_SIZE_PTR;
}

static inline void snapmod_sparse_free(void *sparse, size_t size)
{
}

/*
 * Zeroed. A claim makes the first page, and can fail. A fault makes each other, and would
 * be retried for ever, so that one may wake the OOM killer as anonymous memory does.
 */
static inline void *snapmod_sparse_page(void *sparse, size_t number)
{
	return (void *)get_zeroed_page(number ? GFP_KERNEL_ACCOUNT : SNAPMOD_GFP);
}

static inline void snapmod_sparse_drop(void *page)
{
	free_page((unsigned long)page);
}

/* Zeroed memory for each possible CPU, or 0. Add a CPU's offset to get its part of @size bytes. */
static inline unsigned long snapmod_percpu_new(size_t size, size_t align)
{
	return (__force unsigned long)__alloc_percpu_gfp(size, align, SNAPMOD_GFP);
}

static inline void snapmod_percpu_free(unsigned long memory)
{
	free_percpu((__force void __percpu *)memory);
}

static __always_inline unsigned long snapmod_cpu_offset(u32 cpu, size_t size)
{
	char __percpu *origin = NULL;

	return (unsigned long)per_cpu_ptr(origin, cpu);
}

static __always_inline unsigned long snapmod_own_offset(size_t size)
{
	char __percpu *origin = NULL;

	return (unsigned long)this_cpu_ptr(origin);
}

/* A function that runs in the background, may sleep, and never runs twice at once. */
struct snapmod_worker {
	void (*function)(struct snapmod_worker *worker);
	struct workqueue_struct *queue;
	struct mem_cgroup *memcg;
	struct work_struct work;
	struct irq_work wakeup;
	bool used_wakeup, must_stop;
	unsigned long begun, ended;	/* its runs */
};

int snapmod_workers_init(void);
void snapmod_workers_exit(void);
/* One that is @urgent never waits behind one that is not. */
void snapmod_worker_init(struct snapmod_worker *worker,
			 void (*function)(struct snapmod_worker *worker), bool urgent);
void snapmod_worker_destroy(struct snapmod_worker *worker);
/* Have it run once more. The second is for any context. The third waits for that, unless killed. */
void snapmod_worker_wake(struct snapmod_worker *worker);
void snapmod_worker_wake_anywhere(struct snapmod_worker *worker);
void snapmod_worker_await(struct snapmod_worker *worker);

/* For its function: it is being destroyed, and somebody waits for that. */
static inline bool snapmod_worker_must_stop(const struct snapmod_worker *worker)
{
	return READ_ONCE(worker->must_stop);
}

/* Have every CPU run a full barrier, in whatever it is doing. May sleep. Returns 0. */
int snapmod_barrier_everywhere(void);

/* Let even less urgent tasks run. Returns false if the caller is being killed. */
static inline bool snapmod_nap(void)
{
	schedule_timeout_killable(1);
	return !fatal_signal_pending(current);
}

/* How many times to pause for another CPU's stores: about as long as two cache misses take. */
#define SNAPMOD_MOMENT		16

/* A kernel that keeps no count of some atomic sections cannot tell them. A debug one complains. */
static inline bool snapmod_may_sleep(void)
{
	if (!in_task() || preempt_count() || irqs_disabled() || rcu_preempt_depth())
		return false;
	might_sleep();
	return true;
}

/* A thread, until it exits or runs another program. All zero is no thread. */
struct snapmod_thread {
	struct pid *pid;
	u64 exec_id;
};

struct snapmod_thread snapmod_thread_get(void);
void snapmod_thread_put(struct snapmod_thread thread);
bool snapmod_thread_is_gone(struct snapmod_thread thread);

/* How many threads it is worth asking that of, to save making a row. */
#define SNAPMOD_THREADS_ASKED	SNAPMOD_MAX_ROWS

static inline bool snapmod_same_thread(struct snapmod_thread a, struct snapmod_thread b)
{
	return a.pid == b.pid && a.exec_id == b.exec_id;
}

/* Such a child runs in its parent's memory, thread-local variables included. */
static inline bool snapmod_in_vfork_child(void)
{
	return READ_ONCE(current->vfork_done);
}

/* A process, until it exits or runs another program. All zero is kernel code. */
struct snapmod_process {
	struct pid *pid;
	const struct mm_struct *mm;
};

static inline bool snapmod_process_is_current(struct snapmod_process process)
{
	return process.mm == current->mm;
}

/* In the caller's namespace, or 0. */
static inline pid_t snapmod_process_id(struct snapmod_process process)
{
	return pid_vnr(process.pid);
}

struct snapmod_handle;
struct snapmod_holder;

/*
 * The holder of the calling process's mapping at @address, which is made at first use; or an
 * ERR_PTR(). It lasts until the unlock. The caller must not touch user memory meanwhile.
 */
struct snapmod_holder *snapmod_holder_lock(const struct snapmod_handle *handle, u64 address);
void snapmod_holder_unlock(void);

struct snapmod_call;

/* Told of each call that gave help or asked for it. Any context. */
void snapmod_trace(const char *name, const struct snapmod_call *call);

#endif
