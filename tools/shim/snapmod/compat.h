/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Stands in for snapmod/compat.h, so that snapmod/core compiles in user space. */
#ifndef SNAPMOD_COMPAT_H
#define SNAPMOD_COMPAT_H

#include <errno.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include <linux/snapmod.h>

typedef uint32_t u32;
typedef uint64_t u64;
typedef u32 atomic_t;
typedef u64 atomic64_t;

#define likely(x)		__builtin_expect(!!(x), 1)
#define unlikely(x)		__builtin_expect(!!(x), 0)
#define BITS_PER_LONG		(8 * sizeof(long))
#define BITS_TO_LONGS(n)	howmany(n, BITS_PER_LONG)
#define __ffs(word)		__builtin_ctzl(word)
#define ARRAY_SIZE(a)		(sizeof(a) / sizeof(*(a)))
#define barrier()		__atomic_signal_fence(__ATOMIC_SEQ_CST)
#define __aligned(n)		__attribute__((__aligned__(n)))
#define container_of(p, type, member) ((type *)((char *)(p) - offsetof(type, member)))
#define OPTIMIZER_HIDE_VAR(x)	__asm__("" : "+r"(x))
#define clamp(x, least, most)	MIN(MAX(x, least), most)

#define swap(a, b) do {					\
	__auto_type a_ = &(a);				\
	__auto_type b_ = &(b);				\
	__auto_type was_ = *a_;				\
							\
	*a_ = *b_;					\
	*b_ = was_;					\
} while (0)

#if defined(__LP64__) && (defined(__x86_64__) || defined(__aarch64__))
#define SHIM_HAS_CAS128 1
#else
#define SHIM_HAS_CAS128 0
#endif

/* selftests/model puts its own in this one's place. */
#include <snapmod/atomic.h>

#define barrier_nospec()	((void)0)
#define SNAPMOD_GFP_LARGE	0
#define kvcalloc(n, size, flags) kvzalloc((n) * (size), flags)
#define vfree(p)		kvfree(p)

/* Nothing is really mapped here, so a page need only keep cache lines apart. */
#define PAGE_SIZE		128UL
#define PAGE_ALIGN(bytes)	roundup(bytes, PAGE_SIZE)

static inline u64 array_index_nospec(u64 index, u64 size)
{
	return index < size ? index : 0;
}

static inline const void *memchr_inv(const void *start, char c, size_t size)
{
	for (const char *p = start; size--; p++)
		if (*p != c)
			return p;
	return NULL;
}

static inline void *kvzalloc(size_t size, int flags)
{
	return calloc(1, size);
}

/* Most slots of a table are never made, and a sanitizer's free() is slow even for NULL. */
static inline void kvfree(void *p)
{
	if (p)
		free(p);
}

static inline void *snapmod_pages_allocate(size_t size)
{
	void *pages = aligned_alloc(PAGE_SIZE, size);

	return pages ? memset(pages, 0, size) : NULL;
}

static inline bool snapmod_yield(void)
{
	return true;
}

#endif
