/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * The loops of a prepared scan, in plain C and for x86-64 with AVX. Each read_*_cells()
 * puts the values in @out, and returns the sum of the tags, none older than its value.
 */
#ifndef LIBSNAPMOD_HELPING_PASSES_H
#define LIBSNAPMOD_HELPING_PASSES_H

#include <snapmod/primitives.h>

#define GROUP	8

/* The model in selftests/model has only the plain C. */
#ifdef PORT_HAS_LOAD128
#define can_copy_wide()		__builtin_cpu_supports("avx")
#define with_avx		__attribute__((__target__("avx"), __noinline__))
/* Intel and AMD both document an aligned VMOVDQA as atomic on any processor that has AVX. */
#define can_read_whole_cells()	__builtin_cpu_supports("avx")
#else
#define can_copy_wide()		true
#define with_avx		inline
#define can_read_whole_cells()	false
#define read_whole_cells	read_half_cells
#endif

static __always_inline void copy_group(u64 *to, const u64 *from)
{
	typedef u64 half_group __attribute__((__vector_size__(4 * GROUP), __aligned__(8)));

	((half_group *)to)[0] = ((const half_group *)from)[0];
	((half_group *)to)[1] = ((const half_group *)from)[1];
}

static __always_inline u64 add_tags(u64 sum, const u64 * const *tags)
{
#pragma GCC unroll 8
	for (int i = 0; i < GROUP; i++)
#ifdef PORT_HAS_LOAD128
		/* gcc does not fold an atomic load into the add. */
		asm volatile("add %1, %0" : "+r"(sum) : "m"(*tags[i]) : "cc");
#else
		sum += READ_ONCE(*tags[i]);
#endif
	return sum;
}

static __always_inline u64 read_half_cells(const void *cells, const u32 *offsets, size_t count,
					   u64 *out)
{
	u64 sum = 0;

#pragma GCC unroll 8
	for (size_t i = 0; i < count; i++) {
		const struct snapmod_cell *cell = cells + offsets[i];

		/* Pairs with the CAS in snapmod_cell_update(): a new value means a new tag. */
		out[i] = smp_load_acquire(&cell->value);
		sum += READ_ONCE(cell->tag);
	}
	return sum;
}

#ifdef PORT_HAS_LOAD128
typedef u64 two_words __attribute__((__vector_size__(16)));

static __always_inline two_words read_cell(const void *cell)
{
	two_words both;

	/* One instruction, which the compiler must neither split nor repeat. */
	asm volatile("vmovdqa %1, %0" : "=x"(both) : "m"(*(const two_words *)cell));
	return both;
}

static __always_inline void store_values(u64 *out, two_words a, two_words b)
{
	two_words values = { a[0], b[0] };

	memcpy(out, &values, sizeof(values));
}

static with_avx u64 read_whole_cells(const void *cells, const u32 *offsets, size_t count, u64 *out)
{
	const u32 *end = offsets + count;
	two_words sum = {};

	for (; offsets + GROUP <= end; offsets += GROUP, out += GROUP) {
		two_words group[GROUP];

#pragma GCC unroll 8
		for (int i = 0; i < GROUP; i++)
			group[i] = read_cell(cells + offsets[i]);
#pragma GCC unroll 8
		for (int i = 0; i < GROUP; i += 2) {
			store_values(&out[i], group[i], group[i + 1]);
			sum += group[i] + group[i + 1];
		}
	}
	while (unlikely(offsets < end)) {
		two_words cell = read_cell(cells + *offsets++);

		*out++ = cell[0];
		sum += cell;
	}
	return sum[1];
}
#endif

#endif
