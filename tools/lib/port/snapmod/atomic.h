/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The kernel's marked accesses and barriers, on real hardware. */
#ifndef SNAPMOD_ATOMIC_H
#define SNAPMOD_ATOMIC_H

/*
 * ThreadSanitizer sees neither fences nor assembly. So for it each marked load is an acquire, and
 * each marked store a release. That orders all that smp_rmb() and smp_wmb() would.
 */
#if defined(__SANITIZE_THREAD__)
#define PORT_TSAN 1
#elif defined(__has_feature)
#if __has_feature(thread_sanitizer)
#define PORT_TSAN 1
#endif
#endif

#ifdef PORT_TSAN
#include <sanitizer/tsan_interface.h>
#define PORT_READ_ORDER		__ATOMIC_ACQUIRE
#define PORT_WRITE_ORDER	__ATOMIC_RELEASE
#define port_half_fence(order)	barrier()
#else
#define PORT_READ_ORDER		__ATOMIC_RELAXED
#define PORT_WRITE_ORDER	__ATOMIC_RELAXED
#define port_half_fence(order)	__atomic_thread_fence(order)
#endif

#if defined(__x86_64__) && defined(__LP64__) && !defined(PORT_TSAN)
#define PORT_HAS_LOAD128 1
#endif

/* Asking for help costs about as much as reading this many cells in vain. */
#define PORT_COST_OF_HELP 1024

/* Shared words are aligned to their size. On i386 clang must be told, or it calls libatomic. */
#ifndef __LP64__
#define port_aligned(p) ({							\
	typedef __typeof__(*(p)) __attribute__((__aligned__(sizeof(*(p))))) word_;	\
	(word_ *)(p);								\
})
#else
#define port_aligned(p)		(p)
#endif

/* Without these nothing is mapped, and they would only drag in libatomic. */
#if PORT_HAS_ATOMIC64
#define port_load(p, order)	__atomic_load_n(port_aligned(p), order)
#define port_store(p, v, order)	__atomic_store_n(port_aligned(p), v, order)
#else
#define port_load(p, order)	((void)(order), *(p))
#define port_store(p, v, order)	((void)(order), (void)(*(p) = (v)))
#endif

/*
 * On x86-64, gcc's own fence locks the top of the stack, which delays the next load of any
 * variable kept there. This one locks the far end of the red zone, which is seldom in use.
 */
static __always_inline void port_fence(void)
{
#ifdef __x86_64__
	asm volatile("lock addl $0, -128(%%rsp)" : : : "memory", "cc");
#else
	__atomic_thread_fence(__ATOMIC_SEQ_CST);
#endif
}

#define READ_ONCE(x)		port_load(&(x), PORT_READ_ORDER)
#define WRITE_ONCE(x, v)	port_store(&(x), v, PORT_WRITE_ORDER)
/* Each use of these names its partner. */
#define smp_load_acquire(p)	port_load(p, __ATOMIC_ACQUIRE)			/* see above */
#define smp_store_release(p, v)	port_store(p, v, __ATOMIC_RELEASE)		/* see above */
#define smp_rmb()		port_half_fence(__ATOMIC_ACQUIRE)		/* see above */
#define smp_wmb()		port_half_fence(__ATOMIC_RELEASE)		/* see above */
#define smp_mb()		port_fence()					/* see above */

/*
 * The kernel's operations that return a value are full barriers. C's strongest are not: where
 * one is a loop of an acquire and a release, a later load can pass its store.
 */
#if defined(__x86_64__) || defined(__ARM_FEATURE_ATOMICS)
#define port_after_atomic()	barrier()
#else
#define port_after_atomic()	port_fence()
#endif

/* gcc 12.2 ends a __sync builtin with that barrier. clang does not, and older gccs may not. */
#if !defined(__clang__) && __GNUC__ * 100 + __GNUC_MINOR__ >= 1202
#define port_after_sync()	barrier()
#else
#define port_after_sync()	port_after_atomic()
#endif

#define port_ordered(builtin) ({			\
	__auto_type result_ = (builtin);		\
							\
	port_after_sync();				\
	result_;					\
})

#define cmpxchg(p, old, new)	port_ordered(__sync_val_compare_and_swap(p, old, new))
#define atomic64_fetch_add(n, p) port_ordered(__sync_fetch_and_add(p, n))
#define atomic_add(n, p)	((void)__atomic_fetch_add(p, n, __ATOMIC_RELAXED))

static inline u64 xchg(void *p, u64 value)
{
	u64 old = __atomic_exchange_n((u64 *)p, value, __ATOMIC_SEQ_CST);

	port_after_atomic();
	return old;
}

static inline bool test_and_set_bit(u32 n, unsigned long *bits)
{
	unsigned long mask = 1UL << n % BITS_PER_LONG;

	return port_ordered(__sync_fetch_and_or(&bits[n / BITS_PER_LONG], mask)) & mask;
}

static inline bool test_and_clear_bit(u32 n, unsigned long *bits)
{
	unsigned long mask = 1UL << n % BITS_PER_LONG;

	return port_ordered(__sync_fetch_and_and(&bits[n / BITS_PER_LONG], ~mask)) & mask;
}

/* Fully ordered if it succeeds. Not to be called without PORT_HAS_CAS128. */
static __always_inline bool snapmod_cas128(struct snapmod_cell *cell, struct snapmod_cell old,
					   struct snapmod_cell new)
{
#ifdef PORT_TSAN
	/* Pairs with the loads of each half. */
	__tsan_release(&cell->value);
	__tsan_release(&cell->tag);
#endif
#if !PORT_HAS_CAS128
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

	return port_ordered(__sync_bool_compare_and_swap((__uint128_t *)cell, from.whole,
							 to.whole));
#endif
}

#endif
