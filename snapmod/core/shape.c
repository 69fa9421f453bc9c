// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Which shapes an object may have, and their defaults. */
#include <snapmod/protocol/helping_store.h>

#include "shape.h"

/* In words, so that a list with repeats fits even a tiny object. */
#define LEAST_DEFAULT_SCAN	64U

/* The fields or the bounds imply @words, unless it is zero. */
static int settle_words(struct snapmod_config *config, u32 words)
{
	if (words && config->words && config->words != words)
		return -EINVAL;
	if (!config->words)
		config->words = max(words, 1U);
	if (config->words > SNAPMOD_MAX_WORDS)
		return -E2BIG;
	return config->kind == SNAPMOD_KIND_REGISTER && config->words > 1 ? -EINVAL : 0;
}

static int settle_limits(struct snapmod_config *config, bool by_kernel,
			 const struct snapmod_algorithm *algorithm)
{
	u32 users_scan = algorithm->max_scan ? algorithm->max_scan : SNAPMOD_MAX_SCAN;
	u32 usual_scan = by_kernel ? SNAPMOD_KERNEL_DEFAULT_SCAN : users_scan;
	u32 most_scan = by_kernel ? SNAPMOD_KERNEL_MAX_SCAN : users_scan;
	u32 words = config->words;

	if (config->max_rows && !snapmod_is_counter(config) && !config->struct_size)
		return -EINVAL;
	if (config->components > SNAPMOD_MAX_COMPONENTS ||
	    config->components > SNAPMOD_MAX_OBJECT_WORDS / words ||
	    config->max_scan > most_scan / words || config->max_scanners > SNAPMOD_MAX_SCANNERS ||
	    config->max_rows > SNAPMOD_MAX_ROWS)
		return -E2BIG;
	if (!config->max_scan)
		config->max_scan = clamp(config->components, LEAST_DEFAULT_SCAN / words,
					 usual_scan / words);
	if (!config->max_scanners)
		config->max_scanners = by_kernel ? SNAPMOD_KERNEL_DEFAULT_SCANNERS :
						   SNAPMOD_MAX_SCANNERS;
	if (!config->max_rows && snapmod_is_counter(config) && !config->contexts)
		config->max_rows = by_kernel ? SNAPMOD_KERNEL_DEFAULT_ROWS : SNAPMOD_MAX_ROWS;
	return 0;
}

/* It takes its own config again, as other kinds do. Its limits let kernel code attach. */
static int settle_roster(struct snapmod_config *config, u32 field_count)
{
	if (field_count || config->words || config->max_rows ||
	    (config->max_scan && config->max_scan != config->components))
		return -EINVAL;
	if (config->components > SNAPMOD_MAX_MEMBERS || config->max_scanners > SNAPMOD_MAX_SCANNERS)
		return -E2BIG;
	config->flags = SNAPMOD_UNSIGNED;
	config->max_scan = config->components;
	if (!config->max_scanners)
		config->max_scanners = SNAPMOD_KERNEL_DEFAULT_SCANNERS;
	return 0;
}

/* Its scanners are few, so that kernel code can attach. */
static int settle_structs(struct snapmod_config *config, u32 *words)
{
	u32 needed = snapmod_words_for(config->struct_size);

	if (config->struct_size > SNAPMOD_MAX_STRUCT_SIZE)
		return -E2BIG;
	if (*words && *words != needed)
		return -EINVAL;
	*words = needed;
	if (!config->max_rows)
		config->max_rows = SNAPMOD_DEFAULT_STRUCT_ROWS;
	if (!config->max_scanners)
		config->max_scanners = SNAPMOD_KERNEL_DEFAULT_SCANNERS;
	return 0;
}

/* It has few scanners, since it keeps a buffer of cuts for each. */
static int settle_percpu(struct snapmod_config *config, const struct snapmod_algorithm *algorithm)
{
	if (!(config->flags & SNAPMOD_PERCPU))
		return config->contexts ? -EINVAL : 0;
	if (algorithm != &snapmod_percpu_epochs || !snapmod_is_counter(config) || config->max_rows)
		return -EINVAL;
	if (config->contexts > SNAPMOD_MAX_CONTEXTS)
		return -E2BIG;
	if (!config->contexts)
		config->contexts = SNAPMOD_MAX_CONTEXTS;
	if (!config->max_scanners)
		config->max_scanners = SNAPMOD_KERNEL_DEFAULT_SCANNERS;
	return 0;
}

static int check_bounds(const struct snapmod_shape *shape)
{
	u64 bias = snapmod_bias(&shape->config);
	u32 i;

	if (!shape->bound_count || shape->fields)
		return -EINVAL;
	if (shape->bound_count > SNAPMOD_MAX_BOUNDS)
		return -E2BIG;
	for (i = 1; i < shape->bound_count; i++)
		if (shape->bounds[i] + bias <= shape->bounds[i - 1] + bias)
			return -EDOM;
	return 0;
}

/* For an algorithm that has only registers, or only an active set. */
static int settle_one_kind(struct snapmod_shape *shape, const struct snapmod_algorithm_info *info)
{
	bool is_set = info->features & SNAPMOD_FEAT_ACTIVE_SET;
	struct snapmod_config *config = &shape->config;

	if (is_set && config->kind == SNAPMOD_KIND_REGISTER)
		config->kind = SNAPMOD_KIND_ACTIVE_SET;
	if (config->kind != (is_set ? SNAPMOD_KIND_ACTIVE_SET : SNAPMOD_KIND_REGISTER) ||
	    (shape->callbacks.read && !(info->features & SNAPMOD_FEAT_WRAPS)))
		return -EOPNOTSUPP;
	if (config->components > info->max_components || config->processes > info->max_processes)
		return -E2BIG;
	if (!config->processes && !is_set)
		config->processes = info->features & SNAPMOD_FEAT_GROWS ? info->max_processes :
				    SNAPMOD_DEFAULT_PROCESSES;
	if (config->function > (shape->callbacks.function ? 0 : SNAPMOD_FN_MAX))
		return -EINVAL;
	if (shape->callbacks.function)
		config->function = SNAPMOD_FN_OWN;
	if (!(info->features & SNAPMOD_FEAT_FUNCTION))
		return config->function ? -EOPNOTSUPP : 0;
	if (!config->function)
		config->function = SNAPMOD_FN_SUM;
	return 0;
}

static int settle_algorithm(struct snapmod_shape *shape, const struct snapmod_algorithm_info *info)
{
	if (!(info->features & (SNAPMOD_FEAT_EVERY_KIND | SNAPMOD_FEAT_WIDE_KINDS)))
		return settle_one_kind(shape, info);
	if ((shape->config.kind == SNAPMOD_KIND_ACTIVE_SET ||
	     shape->config.kind == SNAPMOD_KIND_ROSTER) &&
	    !(info->features & SNAPMOD_FEAT_EVERY_KIND))
		return -EOPNOTSUPP;
	if (shape->config.processes || shape->config.function || shape->callbacks.read ||
	    shape->callbacks.function)
		return -EOPNOTSUPP;
	return 0;
}

/* Check @shape, and fill in the defaults of its config. */
int snapmod_shape_complete(struct snapmod_shape *shape, u32 field_count,
			   const struct snapmod_algorithm *algorithm)
{
	struct snapmod_config *config = &shape->config;
	u32 flags = SNAPMOD_UNSIGNED | SNAPMOD_PERCPU | (shape->is_metric ? SNAPMOD_REMOVABLE : 0);
	u32 words = field_count;
	int err;

	if (!config->components || config->flags & ~flags ||
	    memchr_inv(&config->reserved[2], 0, sizeof(config->reserved) - 2 * sizeof(u32)) ||
	    (config->struct_size && (config->kind != SNAPMOD_KIND_RECORD || *config->algorithm)) ||
	    (shape->bound_count && config->kind != SNAPMOD_KIND_HISTOGRAM))
		return -EINVAL;

	err = settle_percpu(config, algorithm) ?: settle_algorithm(shape, &algorithm->info);
	if (err)
		return err;

	switch (config->kind) {
	case SNAPMOD_KIND_ACTIVE_SET:
		if (words || config->words || config->max_scan || config->max_scanners ||
		    config->max_rows || config->flags)
			return -EINVAL;
		return config->components > SNAPMOD_MAX_MEMBERS ? -E2BIG : 0;
	case SNAPMOD_KIND_ROSTER:
		return settle_roster(config, field_count);
	case SNAPMOD_KIND_HISTOGRAM:
		err = check_bounds(shape);
		if (err)
			return err;
		words = SNAPMOD_HISTOGRAM_BUCKETS + shape->bound_count + 1;
		break;
	case SNAPMOD_KIND_RECORD:
		err = config->struct_size ? settle_structs(config, &words) : 0;
		if (err)
			return err;
		break;
	case SNAPMOD_KIND_REGISTER:
	case SNAPMOD_KIND_COUNTER:
		break;
	default:
		return -EINVAL;
	}
	err = settle_words(config, words);
	if (err)
		return err;
	/* Nobody scans a per-CPU counter with preemption off, so it has a user's limits. */
	return settle_limits(config, shape->by_kernel && !config->contexts, algorithm);
}
