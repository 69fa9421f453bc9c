// SPDX-License-Identifier: GPL-2.0 OR MIT
/* An object: its shape, memory, lifetime and counters. */
#include <linux/cred.h>
#include <linux/percpu.h>
#include <linux/vmalloc.h>

#include "object.h"

/* So that a list with repeats fits even a tiny object. */
#define LEAST_DEFAULT_SCAN	64U

/* Check @config, and fill in its defaults. */
static int complete_config(struct snapmod_config *config, bool by_kernel)
{
	u32 usual_scan = by_kernel ? SNAPMOD_KERNEL_DEFAULT_SCAN : SNAPMOD_MAX_SCAN;
	u32 most_scan = by_kernel ? SNAPMOD_KERNEL_MAX_SCAN : SNAPMOD_MAX_SCAN;

	if (!config->components || config->flags ||
	    memchr_inv(config->reserved, 0, sizeof(config->reserved)))
		return -EINVAL;

	if (config->kind == SNAPMOD_KIND_ACTIVE_SET) {
		if (config->words || config->max_scan || config->max_scanners)
			return -EINVAL;
		return config->components > SNAPMOD_MAX_MEMBERS ? -E2BIG : 0;
	}

	if (config->kind != SNAPMOD_KIND_REGISTER || config->words > 1)
		return -EINVAL;
	if (config->components > SNAPMOD_MAX_COMPONENTS || config->max_scan > most_scan ||
	    config->max_scanners > SNAPMOD_MAX_SCANNERS)
		return -E2BIG;
	config->words = 1;
	if (!config->max_scan)
		config->max_scan = clamp(config->components, LEAST_DEFAULT_SCAN, usual_scan);
	if (!config->max_scanners)
		config->max_scanners = by_kernel ? SNAPMOD_KERNEL_DEFAULT_SCANNERS :
						   SNAPMOD_MAX_SCANNERS;
	return 0;
}

/* Whole zeroed pages, for mapping. Unlike vmalloc_user(), this charges the caller. */
static void *region_allocate(struct snapmod_region *region, u64 offset, size_t bytes)
{
	region->offset = offset;
	region->size = PAGE_ALIGN(bytes);
	return __vmalloc(region->size, GFP_KERNEL_ACCOUNT | __GFP_ZERO | __GFP_NOWARN);
}

static int registers_init(struct snapmod_object *object)
{
	const struct snapmod_config *config = &object->config;
	struct snapmod_engine *engine = &object->engine;

	engine->untrusted = !object->by_kernel;
	engine->user_cells = region_allocate(&object->cells, 0,
					     config->components * sizeof(*engine->user_cells));
	if (!engine->user_cells)
		return -ENOMEM;
	engine->marks = region_allocate(&object->marks, object->cells.size,
					config->components * sizeof(*engine->marks));
	if (!engine->marks)
		return -ENOMEM;
	return snapmod_engine_init(engine, config->max_scan, config->max_scanners,
				   nr_cpu_ids * SNAPMOD_MAX_DEPTH);
}

struct snapmod_object *snapmod_object_create(const struct snapmod_config *config, bool by_kernel)
{
	struct snapmod_config complete = *config;
	struct snapmod_object *object;
	int err;

	err = complete_config(&complete, by_kernel);
	if (err)
		return ERR_PTR(err);

	object = kzalloc(sizeof(*object), GFP_KERNEL_ACCOUNT);
	if (!object)
		return ERR_PTR(-ENOMEM);
	kref_init(&object->ref);
	mutex_init(&object->fixed_lock);
	object->config = complete;
	object->by_kernel = by_kernel;
	object->uid = by_kernel ? GLOBAL_ROOT_UID : current_fsuid();
	object->gid = by_kernel ? GLOBAL_ROOT_GID : current_fsgid();

	object->stats = alloc_percpu_gfp(struct snapmod_stats, GFP_KERNEL_ACCOUNT | __GFP_NOWARN);
	if (!object->stats)
		err = -ENOMEM;
	else if (complete.kind == SNAPMOD_KIND_ACTIVE_SET)
		err = snapmod_active_init(&object->members, complete.components);
	else
		err = registers_init(object);
	if (err) {
		snapmod_object_put(object);
		return ERR_PTR(err);
	}
	return object;
}

/* Allocate all that kernel callers will need, since they cannot do so later. */
int snapmod_object_admit_kernel(struct snapmod_object *object)
{
	int err;

	if (object->config.kind != SNAPMOD_KIND_REGISTER)
		return 0;
	mutex_lock(&object->fixed_lock);
	err = snapmod_slots_allocate_fixed(&object->engine.slots);
	mutex_unlock(&object->fixed_lock);
	return err;
}

static void object_free(struct kref *ref)
{
	struct snapmod_object *object = container_of(ref, struct snapmod_object, ref);

	snapmod_engine_destroy(&object->engine);
	vfree(object->engine.user_cells);
	vfree(object->engine.marks);
	snapmod_active_destroy(&object->members);
	free_percpu(object->stats);
	mutex_destroy(&object->fixed_lock);
	kfree(object);
}

void snapmod_object_put(struct snapmod_object *object)
{
	kref_put(&object->ref, object_free);
}

/* Add a finished call to the counters. Any context. */
void snapmod_object_count(struct snapmod_object *object, const struct snapmod_call *call)
{
	struct snapmod_stats __percpu *stats = object->stats;
	u64 most;

	if (call->rounds)
		this_cpu_add(stats->rounds, call->rounds);
	if (likely(!call->requests && !call->max_rounds))
		return;
	this_cpu_add(stats->requests, call->requests);
	this_cpu_add(stats->helped, call->helped);
	this_cpu_add(stats->helps, call->helps);
	do {
		most = this_cpu_read(stats->max_rounds);
	} while (most < call->max_rounds &&
		 this_cpu_cmpxchg(stats->max_rounds, most, call->max_rounds) != most);
}

static void sum_stats(struct snapmod_object *object, struct snapmod_stats *sum)
{
	int cpu;

	for_each_possible_cpu(cpu) {
		const struct snapmod_stats *stats = per_cpu_ptr(object->stats, cpu);
		u64 most = READ_ONCE(stats->max_rounds);

		sum->scans += READ_ONCE(stats->scans);
		sum->requests += READ_ONCE(stats->requests);
		sum->helped += READ_ONCE(stats->helped);
		sum->helps += READ_ONCE(stats->helps);
		sum->rounds += READ_ONCE(stats->rounds);
		sum->max_rounds = max(sum->max_rounds, most);
	}
}

/* All but the name and the mode. */
void snapmod_object_info(struct snapmod_object *object, struct snapmod_info *info)
{
	*info = (struct snapmod_info){
		.config = object->config,
		.uid = from_kuid_munged(current_user_ns(), object->uid),
		.gid = from_kgid_munged(current_user_ns(), object->gid),
		.flags = object->by_kernel ? SNAPMOD_INFO_KERNEL : 0,
		.cells = object->cells,
		.marks = object->marks,
	};
	if (object->config.kind == SNAPMOD_KIND_REGISTER) {
		info->layout = SNAPMOD_LAYOUT_V1;
		info->slots = snapmod_slots_usage(&object->engine.slots, &info->slot_memory);
	}
	info->memory = sizeof(*object) + num_possible_cpus() * sizeof(info->stats) +
		       object->cells.size + object->marks.size + info->slot_memory +
		       snapmod_active_bytes(&object->engine.scanning) +
		       snapmod_active_bytes(&object->members);
	sum_stats(object, &info->stats);
}
