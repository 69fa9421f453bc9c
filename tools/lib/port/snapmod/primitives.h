/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Stands in for snapmod/primitives.h, so that snapmod/protocol compiles in user space. */
#ifndef SNAPMOD_PRIMITIVES_H
#define SNAPMOD_PRIMITIVES_H

#include <assert.h>
#include <errno.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include <uapi/linux/snapmod.h>

typedef uint8_t u8;
typedef uint16_t u16;
typedef uint32_t u32;
typedef uint64_t u64;
typedef int64_t s64;
typedef u32 atomic_t;
typedef u64 atomic64_t;

#define likely(x)		__builtin_expect(!!(x), 1)
#define unlikely(x)		__builtin_expect(!!(x), 0)
#define BITS_PER_LONG		(8 * sizeof(long))
#define BITS_TO_LONGS(n)	howmany(n, BITS_PER_LONG)
#define __ffs(word)		__builtin_ctzl(word)
#define ARRAY_SIZE(a)		(sizeof(a) / sizeof(*(a)))
#define barrier()		__atomic_signal_fence(__ATOMIC_SEQ_CST)
#define noinline		__attribute__((__noinline__))
#define __aligned(n)		__attribute__((__aligned__(n)))
#define OPTIMIZER_HIDE_VAR(x)	__asm__("" : "+r"(x))

/* musl has none. */
#ifndef __always_inline
#define __always_inline		inline __attribute__((__always_inline__))
#endif

/*
 * The initial-exec model needs no call to reach a variable, and so no allocation in
 * a signal handler. But musl refuses it to dlopen(), and glibc has room for only a
 * few such libraries. So the static library, which may go into any number of plugins,
 * leaves the choice to the linker, which in a program makes a faster one still.
 */
#if defined(__GLIBC__) && defined(LIBSNAPMOD_SHARED)
#define per_thread		__thread __attribute__((__tls_model__("initial-exec")))
#else
#define per_thread		__thread
#endif

#if defined(__LP64__) && (defined(__x86_64__) || defined(__aarch64__))
#define PORT_HAS_CAS128 1
#else
#define PORT_HAS_CAS128 0
#endif

/* Layout 2 needs no more than this, which most 32-bit processors have. */
#ifdef __GCC_HAVE_SYNC_COMPARE_AND_SWAP_8
#define PORT_HAS_ATOMIC64 1
#else
#define PORT_HAS_ATOMIC64 0
#endif

/* selftests/model puts its own in this one's place. */
#include <snapmod/atomic.h>

/* Unless it is told which x86 it has, gcc prefetches only for reading. */
#ifdef __x86_64__
#define prefetchw(p)	({ asm volatile("prefetchw %0" : : "m"(*(const char *)(p))); })
#else
#define prefetchw(p)	__builtin_prefetch(p, 1)
#endif

#ifdef __x86_64__
#define cpu_relax()		__builtin_ia32_pause()
#else
#define cpu_relax()		barrier()
#endif

static inline u64 array_index_nospec(u64 index, u64 size)
{
	return index < size ? index : 0;
}

static inline bool snapmod_yield(void)
{
	return true;
}

#endif
