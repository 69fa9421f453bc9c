/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Which code an object's kind and size call for.
 *
 * A size is the words of a component, or the changes of a batch. Each size from 1 to 4 gets
 * code of its own, with no loop, and all larger ones share a loop. The five come from one
 * inline function, whose last parameter is the size.
 */
#ifndef SNAPMOD_PROTOCOL_SHAPES_H
#define SNAPMOD_PROTOCOL_SHAPES_H

#include <snapmod/primitives.h>

#define SNAPMOD_OWN_SIZES	4

#define snapmod_at_size(size, function, ...)	function(__VA_ARGS__, size)

/* snapmod_by_size(size, function, arguments...) is function(arguments..., size). */
#define snapmod_by_size(size, ...) ({			\
	size_t __size = (size);				\
							\
	__size == 1 ? snapmod_at_size(1, __VA_ARGS__) :	\
	__size == 2 ? snapmod_at_size(2, __VA_ARGS__) :	\
	__size == 3 ? snapmod_at_size(3, __VA_ARGS__) :	\
	__size == 4 ? snapmod_at_size(4, __VA_ARGS__) :	\
		      snapmod_at_size(__size, __VA_ARGS__);	\
})

/* For a table of the five functions, which has the loop at 0. */
static __always_inline u32 snapmod_own_size(size_t size)
{
	return size <= SNAPMOD_OWN_SIZES ? size : 0;
}

/*
 * The loop: run a statement @count times, where that is a size. The first steps are written out,
 * since a short loop would spend more on its pointers than on its work.
 */
#define snapmod_repeat(count, ...) do {						\
	size_t __left = (count);						\
										\
	if (SNAPMOD_STEP(__VA_ARGS__) && SNAPMOD_STEP(__VA_ARGS__) &&		\
	    SNAPMOD_STEP(__VA_ARGS__) && SNAPMOD_STEP(__VA_ARGS__) &&		\
	    SNAPMOD_STEP(__VA_ARGS__) && SNAPMOD_STEP(__VA_ARGS__) &&		\
	    SNAPMOD_STEP(__VA_ARGS__) && SNAPMOD_STEP(__VA_ARGS__))		\
		while (__left--)						\
			__VA_ARGS__;						\
} while (0)
#define SNAPMOD_STEP(...)	(__left && ({ __VA_ARGS__; __left--; true; }))

/* The same for a list, which may have one entry or thousands. */
#define snapmod_repeat_many(count, ...) do {					\
	size_t __left = (count);						\
										\
	if (__left & 1)								\
		__VA_ARGS__;							\
	if (__left & 2) {							\
		__VA_ARGS__; __VA_ARGS__;					\
	}									\
	for (__left /= 4; __left; __left--) {					\
		__VA_ARGS__; __VA_ARGS__; __VA_ARGS__; __VA_ARGS__;		\
	}									\
} while (0)

/* Of each component in a view. A roster reports no words, so that no plain scan takes it. */
static inline u32 snapmod_view_words(const struct snapmod_config *config)
{
	return config->kind == SNAPMOD_KIND_ROSTER ? 1 : config->words;
}

/* The words that hold so many bytes. */
static __always_inline u32 snapmod_words_for(size_t size)
{
	return (size + sizeof(u64) - 1) / sizeof(u64);
}

/* Whether even kernel code's scans may sleep, in an object of a built-in algorithm. */
static __always_inline bool snapmod_scans_sleep(const struct snapmod_config *config)
{
	return config->flags & (SNAPMOD_PERCPU | SNAPMOD_REMOVABLE);
}

/* A histogram is one too. */
static inline bool snapmod_is_counter(const struct snapmod_config *config)
{
	return config->kind == SNAPMOD_KIND_COUNTER || config->kind == SNAPMOD_KIND_HISTOGRAM;
}

#endif
