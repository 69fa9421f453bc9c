/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Stands in for snapmod/host.h, so that the engines and the core run in a process.
 * Each name does as much of what the kernel's does as they need.
 */
#ifndef SNAPMOD_HOST_H
#define SNAPMOD_HOST_H

#include <limits.h>
#include <sched.h>
#include <stdarg.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <sys/types.h>
#include <unistd.h>

#include "containers.h"
#include "uaccess.h"

#include <include/linux/snapmod_callbacks.h>

#pragma GCC visibility push(hidden)

#define __percpu
#define __rcu
#define __printf(text, first)	__attribute__((__format__(printf, text, first)))
#define ____cacheline_aligned	__aligned(64)
#define offsetofend(type, member) (offsetof(type, member) + sizeof(((type *)0)->member))
#define clamp(x, least, most)	MIN(MAX(x, least), most)
#define EXPORT_SYMBOL_GPL(name)
#define WARN_ON_ONCE(condition)	(unlikely(condition) && (abort(), true))
#define pr_warn_ratelimited(...) ((void)0)
#define cond_resched()		((void)0)
#define snapmod_may_sleep()	true
#define snapmod_nap()		({ sched_yield(); true; })

#define min(a, b) ({ __auto_type a_ = (a); __auto_type b_ = (b); MIN(a_, b_); })
#define max(a, b) ({ __auto_type c_ = (a); __auto_type d_ = (b); MAX(c_, d_); })

#define min_t(type, a, b) min((type)(a), (type)(b))

#define swap(a, b) do {					\
	__auto_type a_ = &(a);				\
	__auto_type b_ = &(b);				\
	__auto_type was_ = *a_;				\
							\
	*a_ = *b_;					\
	*b_ = was_;					\
} while (0)

static inline size_t size_add(size_t a, size_t b)
{
	return a + b < a ? SIZE_MAX : a + b;
}

static inline const void *memchr_inv(const void *start, char c, size_t size)
{
	for (const char *p = start; size--; p++)
		if (*p != c)
			return p;
	return NULL;
}

static inline void strscpy_pad(char *to, const char *from, size_t size)
{
	size_t length = strnlen(from, size - 1);

	memmove(to, from, length);
	memset(to + length, 0, size - length);
}

#define strscpy			strscpy_pad
#define strstarts(text, prefix)	(!strncmp(text, prefix, sizeof(prefix) - 1))

/* Counts. They order nothing but an object's end, so the model does not take them for steps. */
typedef long atomic_long_t;

#define atomic_long_read(p)		__atomic_load_n(p, __ATOMIC_RELAXED)
#define atomic_long_set(p, n)		__atomic_store_n(p, n, __ATOMIC_RELAXED)
#define atomic_long_add_return(n, p)	__atomic_add_fetch(p, n, __ATOMIC_RELAXED)
#define atomic_long_add(n, p)		((void)atomic_long_add_return(n, p))
#define atomic_long_sub(n, p)		((void)__atomic_sub_fetch(p, n, __ATOMIC_RELAXED))
#define atomic_long_dec_and_test(p)	(!__atomic_sub_fetch(p, 1, __ATOMIC_ACQ_REL))

struct kref {
	atomic_long_t count;
};

#define kref_init(ref)		atomic_long_set(&(ref)->count, 1)
#define kref_get(ref)		atomic_long_add(1, &(ref)->count)

static inline void kref_put(struct kref *ref, void (*release)(struct kref *ref))
{
	if (atomic_long_dec_and_test(&ref->count))
		release(ref);
}

/* heap.c. Blocks are aligned to a cache line. */
void *local_allocate(size_t size, bool zeroed);
void local_free(const void *memory);

#ifndef PAGE_SHIFT
#define PAGE_SHIFT		12
#endif
/* musl has one in <limits.h>. */
#undef PAGE_SIZE
#define PAGE_SIZE		(1UL << PAGE_SHIFT)
#define PAGE_ALIGN(bytes)	roundup(bytes, PAGE_SIZE)
#define kmalloc_size_roundup(size) (size)
#define snapmod_kvalloc		local_allocate
#define snapmod_vzalloc(size)	local_allocate(size, true)
#define kvfree			local_free
#define kfree			local_free

/* The process's own page faults are out of sight, so every page counts as made from the start. */
#define SNAPMOD_HAS_FAULTS	false

void *snapmod_sparse_new(size_t size);
void snapmod_sparse_free(void *sparse, size_t size);

#define snapmod_sparse_page(sparse, number)	((void *)(sparse) + (number) * PAGE_SIZE)
#define snapmod_sparse_drop(page)		((void)(page))

/* As in snapmod/host.h. */
#define SNAPMOD_MOMENT		16

/* process.c. One lock, which nests, stands for all. */
void local_lock(void);
void local_unlock(void);

struct mutex {};
typedef struct mutex spinlock_t;
typedef struct mutex raw_spinlock_t;

#define DEFINE_MUTEX(name)	struct mutex name
#define mutex_init(lock)	((void)(lock))
#define mutex_destroy(lock)	((void)(lock))
#define lockdep_assert_held(lock) ((void)(lock))
#define mutex_lock(lock)	((void)(lock), local_lock())
#define mutex_unlock(lock)	((void)(lock), local_unlock())
#define spin_lock_init		mutex_init
#define spin_lock		mutex_lock
#define spin_unlock		mutex_unlock
#define raw_spin_lock_init	mutex_init
#define raw_spin_lock_irqsave(lock, flags)	((flags) = 0, mutex_lock(lock))
#define raw_spin_trylock_irqsave(lock, flags)	(raw_spin_lock_irqsave(lock, flags), true)
#define raw_spin_unlock_irqrestore(lock, flags)	((void)(flags), mutex_unlock(lock))
#define xa_lock			mutex_lock
#define xa_unlock		mutex_unlock

struct snapmod_thread {
	pid_t id;
};

struct snapmod_thread snapmod_thread_get(void);
bool snapmod_thread_is_gone(struct snapmod_thread thread);
bool snapmod_in_vfork_child(void);

/* As in snapmod/host.h. Here each costs a system call. */
#define SNAPMOD_THREADS_ASKED		32

#define snapmod_thread_put(thread)	((void)(thread))
#define snapmod_same_thread(a, b)	((a).id == (b).id)

/* A forked child's copy of a roster has no seats held, so every holder is of this process. */
struct snapmod_process {
	pid_t id;
};

#define snapmod_process_is_current(process)	((void)(process), true)
#define snapmod_process_id(process)		((process).id)

/* holders.c */
struct snapmod_handle;
struct snapmod_holder *snapmod_holder_lock(const struct snapmod_handle *handle, u64 address);

#define snapmod_holder_unlock			local_unlock

struct snapmod_call;
void snapmod_trace(const char *name, const struct snapmod_call *call);

/* siphash.c */
typedef struct {
	u64 key[2];
} siphash_key_t;

/* A program that links the static library may have its own of these names. */
#define siphash			local_siphash
#define get_random_bytes	local_random_bytes

u64 siphash(const void *data, size_t size, const siphash_key_t *key);
void get_random_bytes(void *bytes, size_t size);

/* rcu.c */
struct rcu_head {
	struct rcu_head *next;
	void (*function)(struct rcu_head *head);
};

void rcu_read_lock(void);
void rcu_read_unlock(void);
void call_rcu(struct rcu_head *head, void (*function)(struct rcu_head *head));
void local_rcu_forget_readers(void);

#define rcu_dereference(p)		READ_ONCE(p)
#define rcu_dereference_raw		rcu_dereference
#define rcu_dereference_protected(p, why) (p)
#define RCU_INIT_POINTER(p, value)	WRITE_ONCE(p, value)
/* Pairs with the address dependency on rcu_dereference(). */
#define rcu_assign_pointer(p, value)	smp_store_release(&(p), value)

/* worker.c */
struct snapmod_worker {
	void (*function)(struct snapmod_worker *worker);
};

void snapmod_worker_await(struct snapmod_worker *worker);
int snapmod_barrier_everywhere(void);

#define snapmod_worker_init(worker, run, urgent) ((worker)->function = (run))
#define snapmod_worker_must_stop(worker)	false
#define snapmod_worker_wake_anywhere(worker)	((void)(worker))
#define snapmod_worker_destroy(worker)		((void)(worker))
#define snapmod_worker_wake			snapmod_worker_await

/* A signal handler is not kept out, and takes the next of a CPU's contexts. */
#define local_irq_save(flags)		((void)(flags))
#define local_irq_restore(flags)	((void)(flags))

/* The process's own identity. Root has every capability, and nobody else any. */
typedef uid_t kuid_t;
typedef gid_t kgid_t;
typedef unsigned short umode_t;

#define GLOBAL_ROOT_UID			0
#define GLOBAL_ROOT_GID			0
#define current_fsuid			geteuid
#define current_fsgid			getegid
#define from_kuid_munged(ns, uid)	(uid)
#define from_kgid_munged(ns, gid)	(gid)
#define __kuid_val(uid)			(uid)
#define uid_eq(a, b)			((a) == (b))
#define in_group_p(gid)			((gid) == getegid())
#define capable(which)			(!geteuid())

/* Nothing is ever unloaded. */
#define THIS_MODULE			NULL
#define try_module_get(module)		((void)(module), true)
#define __module_get(module)		((void)(module))
#define module_put(module)		((void)(module))

/* As in include/linux/snapmod.h. The benchmark has both, so they cannot differ. */
#define SNAPMOD_MAX_DEPTH		4

/* The benchmark and the model each put their own in this one's place. */
#include <snapmod/cpu.h>

/* Only what waits for preemption to be on again calls this. */
void synchronize_rcu(void);

/* Each CPU's part has lines of its own. */
#ifndef snapmod_percpu_new
#define snapmod_cpu_offset(cpu, size)	((cpu) * roundup(size, 64UL))
#define snapmod_own_offset(size)	snapmod_cpu_offset(smp_processor_id(), size)
#define snapmod_percpu_free(memory)	local_free((void *)(memory))
#define snapmod_percpu_new(size, align) \
	((unsigned long)local_allocate(snapmod_cpu_offset(nr_cpu_ids, size), true))
#endif

/* These are for the statistics. */
#define PER_CPU_STRIDE			128
#define alloc_percpu_gfp(type, flags)	local_allocate(nr_cpu_ids * PER_CPU_STRIDE, true)
#define free_percpu			local_free
#define num_possible_cpus()		nr_cpu_ids
#define for_each_possible_cpu(cpu)	for ((cpu) = 0; (cpu) < nr_cpu_ids; (cpu)++)
#define per_cpu_ptr(p, cpu)		((typeof(p))((char *)(p) + (cpu) * PER_CPU_STRIDE))
#define this_cpu_ptr(p)			per_cpu_ptr(p, raw_smp_processor_id())
#define this_cpu_read(x)		__atomic_load_n(this_cpu_ptr(&(x)), __ATOMIC_RELAXED)
#define this_cpu_cmpxchg(x, old, new)	__sync_val_compare_and_swap(this_cpu_ptr(&(x)), old, new)

static_assert(sizeof(struct snapmod_stats) <= PER_CPU_STRIDE, "the statistics fit their stride");

#pragma GCC visibility pop

#endif
