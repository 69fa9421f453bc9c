/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The kernel's marked accesses and barriers, as steps of the model in memory.c. */
#ifndef SNAPMOD_ATOMIC_H
#define SNAPMOD_ATOMIC_H

#include "../../memory.h"

/* So that small programs get as far as asking for help. */
#define PORT_PATIENCE 0

#define ACCESS_TO(x, text) \
	(&(const struct access){ (void *)&(x), sizeof(x), __func__, __LINE__, text })
#define ACCESS(p, text) ACCESS_TO(*(p), text)

#define READ_ONCE(x)		((typeof(x))memory_load(ACCESS_TO(x, #x)))
#define WRITE_ONCE(x, v)	memory_store(ACCESS_TO(x, #x), STORE, (u64)(v))
#define atomic_add(n, p)	memory_store(ACCESS(p, #p), STORE_ADD, n)
#define cmpxchg(p, old, new)	memory_cas(ACCESS(p, #p), (u64)(old), (u64)(new), true)
#define xchg(p, v)		memory_modify(ACCESS(p, #p), ~0ULL, v, true)
#define atomic64_fetch_add(n, p) memory_modify(ACCESS(p, #p), 0, n, true)
#define test_and_set_bit(n, p)	model_bit(*ACCESS(p, #p), n, 1, true)
#define test_and_clear_bit(n, p) model_bit(*ACCESS(p, #p), n, 0, true)
#define snapmod_cas128(p, old, new) memory_cas128(ACCESS(p, #p), old, new, true)

/* Loads are never reordered here, so these two need do nothing more. */
#define smp_load_acquire(p)	READ_ONCE(*(p))					/* see above */
#define smp_rmb()		((void)0)					/* see above */

/* Each use of these names its partner. */
#define smp_store_release(p, v)	memory_store(ACCESS(p, #p), STORE_RELEASE, (u64)(v)) /* see above */
#define smp_wmb()		memory_order_stores()				/* see above */
#define smp_mb()		memory_fence(__func__, __LINE__)		/* see above */

/* What a broken variant has instead. */
#define weak_smp_mb()			((void)0)
#define weak_smp_wmb()			((void)0)
#define weak_smp_store_release(p, v)	memory_store(ACCESS(p, #p), STORE, (u64)(v))
#define weak_cmpxchg(p, old, new)	memory_cas(ACCESS(p, #p), (u64)(old), (u64)(new), false)
#define weak_xchg(p, v)			memory_modify(ACCESS(p, #p), ~0ULL, v, false)
#define weak_test_and_set_bit(n, p)	model_bit(*ACCESS(p, #p), n, 1, false)
#define weak_test_and_clear_bit(n, p)	model_bit(*ACCESS(p, #p), n, 0, false)
#define weak_snapmod_cas128(p, old, new) memory_cas128(ACCESS(p, #p), old, new, false)

static inline bool model_bit(struct access access, u32 n, u64 value, bool ordered)
{
	access.address += n / 64 * sizeof(u64);
	return memory_modify(&access, 1ULL << n % 64, value << n % 64, ordered) >> n % 64 & 1;
}

#endif
