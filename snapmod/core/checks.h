/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * The checks on the arguments of updates and scans. The exported functions, the
 * ioctls and the library all use these, so they refuse the same things alike.
 */
#ifndef SNAPMOD_CORE_CHECKS_H
#define SNAPMOD_CORE_CHECKS_H

#include <snapmod/protocol/removable.h>
#include <snapmod/protocol/selection.h>

/* Also bounds *@index against speculation. */
static __always_inline int snapmod_check_index(const struct snapmod_config *config, u32 *index)
{
	if (unlikely(*index >= config->components))
		return -ERANGE;
	*index = array_index_nospec(*index, config->components);
	return 0;
}

/* @suits is whether the object has the operation at all. */
static __always_inline int snapmod_check_update(const struct snapmod_config *config, bool suits,
						u32 *index)
{
	if (unlikely(!suits))
		return -EOPNOTSUPP;
	return snapmod_check_index(config, index);
}

static __always_inline bool snapmod_words_fit(const struct snapmod_config *config,
					      const void *words, size_t count)
{
	return words && count == config->words;
}

static __always_inline int snapmod_check_words(const struct snapmod_config *config, bool suits,
					       u32 *index, const void *words, size_t count)
{
	int err;

	if (unlikely(!words))
		return -EFAULT;
	err = snapmod_check_update(config, suits, index);
	if (unlikely(err))
		return err;
	return likely(snapmod_words_fit(config, words, count)) ? 0 : -EINVAL;
}

/* The bytes of a component for a load, a store or a replace; or 0 if the object takes none. */
static __always_inline size_t snapmod_struct_size(const struct snapmod_config *config)
{
	if (config->kind != SNAPMOD_KIND_RECORD || *config->algorithm ||
	    config->flags & SNAPMOD_REMOVABLE)
		return 0;
	return config->struct_size ? config->struct_size : config->words * sizeof(u64);
}

static __always_inline int snapmod_check_struct(const struct snapmod_config *config, u32 *index,
						bool has_bytes, size_t size)
{
	int err;

	if (unlikely(!has_bytes))
		return -EFAULT;
	err = snapmod_check_update(config, snapmod_struct_size(config), index);
	if (unlikely(err))
		return err;
	return likely(size == snapmod_struct_size(config)) ? 0 : -EINVAL;
}

static __always_inline int snapmod_check_pairs(const struct snapmod_config *config, bool suits,
					       u32 *index, const struct snapmod_pair *pairs,
					       size_t count)
{
	size_t i;
	int err;

	if (unlikely(!pairs))
		return -EFAULT;
	err = snapmod_check_update(config, suits, index);
	if (unlikely(err))
		return err;
	if (unlikely(count > config->words))
		return -EINVAL;
	for (i = 0; i < count; i++)
		if (unlikely(pairs[i].word >= config->words))
			return -ERANGE;
	return 0;
}

static __always_inline int snapmod_check_batch_size(bool suits, size_t count)
{
	if (unlikely(!suits))
		return -EOPNOTSUPP;
	return unlikely(count > SNAPMOD_MAX_BATCH) ? -E2BIG : 0;
}

static __always_inline int snapmod_check_batch(const struct snapmod_config *config, bool suits,
					       const struct snapmod_change *changes, size_t count)
{
	u32 last_op = snapmod_is_counter(config) ? SNAPMOD_CHANGE_ADD : SNAPMOD_CHANGE_SET;
	int err = snapmod_check_batch_size(suits, count);
	size_t i;

	if (unlikely(err))
		return err;
	if (unlikely(!changes && count))
		return -EFAULT;
#pragma GCC unroll 4
	for (i = 0; i < count; i++) {
		if (unlikely((changes[i].index & ~snapmod_use_bits(config)) >= config->components ||
			     changes[i].word >= config->words))
			return -ERANGE;
		if (unlikely(changes[i].op > last_op))
			return -EINVAL;
	}
	return 0;
}

/* Bound a checked index against speculation, or the component in a number. */
static __always_inline u32 snapmod_bound_index(const struct snapmod_config *config, u32 index)
{
	u32 uses = index & snapmod_use_bits(config);

	return array_index_nospec(index - uses, config->components) + uses;
}

/* Bound a checked batch against speculation. It must be the kernel's own copy. */
static inline void snapmod_bound_batch(const struct snapmod_config *config,
				       struct snapmod_change *changes, u32 count)
{
	u32 i;

	for (i = 0; i < count; i++) {
		changes[i].index = snapmod_bound_index(config, changes[i].index);
		changes[i].word = array_index_nospec(changes[i].word, config->words);
	}
}

/* A NULL list must get -EFAULT, or it would pass for a range. */
static __always_inline bool snapmod_list_is_missing(const u32 *indices, size_t count)
{
	return unlikely(!indices && count);
}

/* The scans that take no length give -EINVAL if a component has several words. */
static __always_inline bool snapmod_needs_length(const struct snapmod_config *config)
{
	return unlikely(config->words > 1);
}

static __always_inline int snapmod_check_count(const struct snapmod_config *config, u32 count)
{
	if (unlikely(!config->words))
		return -EOPNOTSUPP;
	return unlikely(count > config->max_scan) ? -E2BIG : 0;
}

/* Whether a view of @count components can be had, and fits in @length words. */
static __always_inline int snapmod_check_view(const struct snapmod_config *config, u32 count,
					      size_t length)
{
	int err = snapmod_check_count(config, count);

	if (unlikely(err))
		return err;
	return unlikely(count * config->words > length) ? -EMSGSIZE : 0;
}

/* For a list that is not all indices. Whether its numbers are live is for the scan to find. */
static inline int snapmod_check_numbers(const struct snapmod_config *config, const u32 *list,
					u32 count)
{
	while (count--)
		if ((*list++ & ~snapmod_use_bits(config)) >= config->components)
			return -ERANGE;
	return 0;
}

static __always_inline int snapmod_check_indices(const struct snapmod_config *config,
						 struct snapmod_selection sel)
{
	u32 components = config->components;
	const u32 *next = sel.indices;

	if (!next)
		return (u64)sel.first + sel.count > components ? -ERANGE : 0;
	snapmod_repeat_many(sel.count, ({
		if (unlikely(*next++ >= components))
			goto not_all_indices;
	}));
	return 0;

not_all_indices:
	return snapmod_check_numbers(config, sel.indices, sel.count);
}

static __always_inline int snapmod_check_selection(const struct snapmod_config *config,
						   struct snapmod_selection sel)
{
	int err = snapmod_check_count(config, sel.count);

	if (unlikely(err))
		return err;
	return snapmod_check_indices(config, sel);
}

static __always_inline int snapmod_check_scan(const struct snapmod_config *config,
					      struct snapmod_selection sel, const u64 *out,
					      size_t length)
{
	int err;

	if (unlikely(!out && sel.count))
		return -EFAULT;
	err = snapmod_check_view(config, sel.count, length);
	if (unlikely(err))
		return err;
	return snapmod_check_indices(config, sel);
}

/* Whether a reduction of @count components can be asked for, with @length words for it. */
static inline int snapmod_check_function(const struct snapmod_config *config, u32 function,
					 u32 count, size_t length)
{
	if (!function || (function > SNAPMOD_FN_MAX && function != config->function))
		return -EINVAL;
	if (length < config->words)
		return -EMSGSIZE;
	return count || function == SNAPMOD_FN_SUM ? 0 : -ENODATA;
}

/* An object that has a function of its own reduces only by that, and only all in order. */
static inline int snapmod_check_reduced(const struct snapmod_config *config,
					struct snapmod_selection sel, u32 function)
{
	u32 i;

	if (!config->function)
		return snapmod_check_selection(config, sel);
	if (function != config->function || sel.count != config->components)
		return -EOPNOTSUPP;
	for (i = 0; i < sel.count; i++)
		if (snapmod_selected(sel, i) != i)
			return -EOPNOTSUPP;
	return 0;
}

static inline int snapmod_check_reduce(const struct snapmod_config *config,
				       struct snapmod_selection sel, u32 function, const u64 *out,
				       size_t length)
{
	int err = snapmod_check_function(config, function, sel.count, length);

	if (err)
		return err;
	return out ? snapmod_check_reduced(config, sel, function) : -EFAULT;
}

static inline int snapmod_check_fold(const struct snapmod_config *config,
				     struct snapmod_selection sel, bool has_function)
{
	return has_function ? snapmod_check_selection(config, sel) : -EFAULT;
}

static __always_inline int snapmod_check_scan_members(const struct snapmod_config *config,
						      bool has_list, size_t length)
{
	if (unlikely(config->kind != SNAPMOD_KIND_ROSTER))
		return -EOPNOTSUPP;
	return unlikely(!has_list && length) ? -EFAULT : 0;
}

static __always_inline int snapmod_check_reduce_members(const struct snapmod_config *config,
							u32 function, bool has_result)
{
	if (unlikely(!function || function > SNAPMOD_FN_MAX))
		return -EINVAL;
	return snapmod_check_scan_members(config, has_result, 1);
}

#endif
