/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The kernel's marked accesses and barriers, as steps of the model in memory.c. */
#ifndef SNAPMOD_ATOMIC_H
#define SNAPMOD_ATOMIC_H

#include <stdlib.h>

#include "../../memory.h"

/* So that small programs get as far as asking for help. */
#define PORT_COST_OF_HELP 0

/* machine.c allocates with these, and the model must know the blocks to follow pointers. */
#define calloc(n, size)		model_calloc(n, size)
#define posix_memalign(p, to, size) model_memalign(p, to, size)
#define free(p)			memory_free(p)

/* RCU's count of readers is not in the model: the kernel's rcu_read_lock() is no barrier. */
#define port_ordered(builtin)	(builtin)

#define ACCESS_TO(x, text) \
	(&(const struct access){ (void *)&(x), sizeof(x), __func__, __LINE__, text })
#define ACCESS(p, text) ACCESS_TO(*(p), text)

#define READ_ONCE(x)		((typeof(x))memory_load(ACCESS_TO(x, #x), LOAD))
#define WRITE_ONCE(x, v)	memory_store(ACCESS_TO(x, #x), STORE, (u64)(v))
#define atomic_add(n, p)	memory_store(ACCESS(p, #p), STORE_ADD, n)

/* Each of these orders nothing unless it is @on. variants.py finds their names here. */
#define smp_mb_if(on)		((on) ? memory_fence(__func__, __LINE__) : (void)0)
#define smp_rmb_if(on)		((on) ? memory_order_loads() : (void)0)
#define smp_wmb_if(on)		((on) ? memory_order_stores() : (void)0)
#define smp_load_acquire_if(on, p) \
	((typeof(*(p)))memory_load(ACCESS_TO(*(p), #p), (on) ? LOAD_ACQUIRE : LOAD))
#define smp_store_release_if(on, p, v) \
	memory_store(ACCESS(p, #p), (on) ? STORE_RELEASE : STORE, (u64)(v))
#define cmpxchg_if(on, p, old, new)	memory_cas(ACCESS(p, #p), (u64)(old), (u64)(new), on)
#define xchg_if(on, p, v)		memory_modify(ACCESS(p, #p), ~0ULL, v, on)
#define atomic64_fetch_add_if(on, n, p)	memory_modify(ACCESS(p, #p), 0, n, on)
#define test_and_set_bit_if(on, n, p)	model_bit(*ACCESS(p, #p), n, 1, on)
#define test_and_clear_bit_if(on, n, p)	model_bit(*ACCESS(p, #p), n, 0, on)
#define snapmod_cas128_if(on, p, old, new) memory_cas128(ACCESS(p, #p), old, new, on)

/* Each use of these names its partner. */
#define smp_mb()			smp_mb_if(true)				/* see above */
#define smp_rmb()			smp_rmb_if(true)			/* see above */
#define smp_wmb()			smp_wmb_if(true)			/* see above */
#define smp_load_acquire(p)		smp_load_acquire_if(true, p)		/* see above */
#define smp_store_release(p, v)		smp_store_release_if(true, p, v)	/* see above */
#define cmpxchg(p, old, new)		cmpxchg_if(true, p, old, new)
#define xchg(p, v)			xchg_if(true, p, v)
#define atomic64_fetch_add(n, p)	atomic64_fetch_add_if(true, n, p)
#define test_and_set_bit(n, p)		test_and_set_bit_if(true, n, p)
#define test_and_clear_bit(n, p)	test_and_clear_bit_if(true, n, p)
#define snapmod_cas128(p, old, new)	snapmod_cas128_if(true, p, old, new)

static inline void *model_calloc(size_t n, size_t size)
{
	return memory_block((calloc)(n, size), n * size);
}

static inline int model_memalign(void **p, size_t to, size_t size)
{
	int err = (posix_memalign)(p, to, size);

	if (!err)
		memory_block(*p, size);
	return err;
}

static inline bool model_bit(struct access access, u32 n, u64 value, bool ordered)
{
	access.address += n / 64 * sizeof(u64);
	return memory_modify(&access, 1ULL << n % 64, value << n % 64, ordered) >> n % 64 & 1;
}

#endif
