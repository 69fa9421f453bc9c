/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Stands in for snapmod/compat.h, so that snapmod/core compiles in user space. */
#ifndef SNAPMOD_COMPAT_H
#define SNAPMOD_COMPAT_H

#include <errno.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <linux/snapmod.h>

typedef uint32_t u32;
typedef uint64_t u64;
typedef u32 atomic_t;

/* A test defines these to count shared accesses, or to run another process before one. */
#ifndef SHIM_ON_LOAD
#define SHIM_ON_LOAD(ptr) ((void)(ptr))
#endif
#ifndef SHIM_ON_STORE
#define SHIM_ON_STORE() ((void)0)
#endif

#define likely(x)		__builtin_expect(!!(x), 1)
#define unlikely(x)		__builtin_expect(!!(x), 0)
#define BITS_PER_LONG		(8 * sizeof(long))
#define BITS_TO_LONGS(n)	(((n) + BITS_PER_LONG - 1) / BITS_PER_LONG)
#define __ffs(word)		__builtin_ctzl(word)

#define shim_load(ptr, order) ({			\
	__auto_type loaded_ = (ptr);			\
	SHIM_ON_LOAD(loaded_);				\
	__atomic_load_n(loaded_, order);		\
})

#define shim_store(ptr, v, order) (SHIM_ON_STORE(), __atomic_store_n(ptr, v, order))
#define READ_ONCE(x)		shim_load(&(x), __ATOMIC_RELAXED)
#define WRITE_ONCE(x, v)	shim_store(&(x), v, __ATOMIC_RELAXED)
/* Each use of these four names its partner. */
#define smp_load_acquire(p)	shim_load(p, __ATOMIC_ACQUIRE)		/* see above */
#define smp_store_release(p, v)	shim_store(p, v, __ATOMIC_RELEASE)	/* see above */
#define smp_rmb()		__atomic_thread_fence(__ATOMIC_ACQUIRE)	/* see above */
#define smp_mb()		__atomic_thread_fence(__ATOMIC_SEQ_CST)	/* see above */

/* The __sync builtins are fully ordered, as the kernel's operations are. */
#define cmpxchg(p, old, new)	(SHIM_ON_STORE(), __sync_val_compare_and_swap(p, old, new))
#define atomic_add(n, p)	(SHIM_ON_STORE(), (void)__atomic_fetch_add(p, n, __ATOMIC_RELAXED))

static inline u64 xchg(u64 *p, u64 value)
{
	u64 old;

	SHIM_ON_STORE();
	old = __atomic_exchange_n(p, value, __ATOMIC_SEQ_CST);
	__sync_synchronize();
	return old;
}

static inline bool test_and_set_bit(u32 n, unsigned long *bits)
{
	unsigned long mask = 1UL << n % BITS_PER_LONG;

	SHIM_ON_STORE();
	return __sync_fetch_and_or(&bits[n / BITS_PER_LONG], mask) & mask;
}

static inline bool test_and_clear_bit(u32 n, unsigned long *bits)
{
	unsigned long mask = 1UL << n % BITS_PER_LONG;

	SHIM_ON_STORE();
	return __sync_fetch_and_and(&bits[n / BITS_PER_LONG], ~mask) & mask;
}

#define GFP_KERNEL_ACCOUNT	0
#define __GFP_NOWARN		0
#define kvfree(p)		free(p)
#define current			NULL

static inline void *kvzalloc(size_t size, int flags)
{
	return calloc(1, size);
}

static inline void cond_resched(void)
{
}

static inline bool fatal_signal_pending(const void *task)
{
	return false;
}

#if defined(__LP64__) && (defined(__x86_64__) || defined(__aarch64__))
#define SHIM_HAS_CAS128 1
#else
#define SHIM_HAS_CAS128 0
#endif

/* Fully ordered if it succeeds. Not to be called without SHIM_HAS_CAS128. */
static __always_inline bool snapmod_cas128(struct snapmod_cell *cell, struct snapmod_cell old,
					   struct snapmod_cell new)
{
	SHIM_ON_STORE();
#if !SHIM_HAS_CAS128
	abort();
#elif defined(__x86_64__)
	bool swapped;

	asm volatile("lock cmpxchg16b %1"
		     : "=@ccz"(swapped), "+m"(*cell), "+a"(old.value), "+d"(old.tag)
		     : "b"(new.value), "c"(new.tag)
		     : "memory");
	return swapped;
#else
	union {
		__uint128_t whole;
		struct snapmod_cell cell;
	} from = { .cell = old }, to = { .cell = new };

	return __sync_bool_compare_and_swap((__uint128_t *)cell, from.whole, to.whole);
#endif
}

#endif
