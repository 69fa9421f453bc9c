// SPDX-License-Identifier: GPL-2.0 OR MIT
/* An object: a table with labels, an owner and a lifetime. */
#include <snapmod/engines/stats.h>

#include "algorithms.h"
#include "metric.h"
#include "object.h"

static int init_buckets(struct snapmod_table *table, const struct snapmod_shape *shape)
{
	if (!shape->bound_count)
		return 0;
	table->buckets.keys = snapmod_allocate(&table->account,
					       snapmod_keys_bytes(shape->bound_count));
	if (!table->buckets.keys)
		return -ENOMEM;
	snapmod_buckets_init(&table->buckets, &shape->config, shape->bounds, shape->bound_count);
	return 0;
}

/* Whether or not this succeeds, snapmod_object_put() undoes it. */
static int object_init(struct snapmod_object *object, const struct snapmod_shape *shape,
		       const struct snapmod_algorithm *algorithm)
{
	struct snapmod_table *table = object->table;

	table->algorithm = algorithm;
	table->config = shape->config;
	table->callbacks = shape->callbacks;
	table->untrusted = !shape->by_kernel;
	table->is_metric = shape->is_metric;
	table->name = object->name;

	kref_init(&object->ref);
	mutex_init(&object->admission_lock);
	object->by_kernel = shape->by_kernel;
	object->uid = shape->by_kernel ? GLOBAL_ROOT_UID : current_fsuid();
	object->gid = shape->by_kernel ? GLOBAL_ROOT_GID : current_fsgid();
	table->account.user = __kuid_val(object->uid);
	table->account.ignores_reserved = shape->is_metric;

	if (snapmod_labels_init(&object->labels, &table->account, shape->fields) ||
	    snapmod_charge(&table->account,
			   kmalloc_size_roundup(sizeof(*object)) +
			   kmalloc_size_roundup(algorithm->size) +
			   num_possible_cpus() * sizeof(struct snapmod_stats)))
		return -ENOMEM;
	table->stats = alloc_percpu_gfp(struct snapmod_stats, SNAPMOD_GFP);
	if (!table->stats || init_buckets(table, shape))
		return -ENOMEM;
	return algorithm->init(table);
}

static struct snapmod_object *object_new(struct snapmod_shape *shape, u32 field_count,
					 const struct snapmod_algorithm *algorithm)
{
	const char *name = algorithm->info.name;
	struct snapmod_object *object;
	int err;

	strscpy_pad(shape->config.algorithm, strcmp(name, SNAPMOD_DEFAULT_ALGORITHM) ? name : "",
		    SNAPMOD_ALGORITHM_SIZE);
	err = snapmod_shape_complete(shape, field_count, algorithm);
	if (err)
		return ERR_PTR(err);

	object = snapmod_kvalloc(sizeof(*object), true);
	if (!object)
		return ERR_PTR(-ENOMEM);
	object->table = snapmod_kvalloc(algorithm->size, true);
	if (!object->table) {
		kvfree(object);
		return ERR_PTR(-ENOMEM);
	}
	err = object_init(object, shape, algorithm);
	if (err) {
		snapmod_object_put(object);
		return ERR_PTR(err);
	}
	return object;
}

/* Also completes @shape. */
struct snapmod_object *snapmod_object_create(struct snapmod_shape *shape)
{
	int field_count = snapmod_fields_count(shape->fields);
	const struct snapmod_algorithm *algorithm;
	struct snapmod_object *object;
	struct module *provider;

	if (field_count < 0)
		return ERR_PTR(field_count);
	algorithm = snapmod_algorithm_get(&shape->config, &provider);
	if (!algorithm)
		return ERR_PTR(-ENOPKG);
	object = object_new(shape, field_count, algorithm);
	if (IS_ERR(object))
		module_put(provider);
	else
		object->provider = provider;
	return object;
}

/* Allocate all that kernel callers will need, since they cannot do so later. */
int snapmod_object_admit_kernel(struct snapmod_object *object)
{
	struct snapmod_table *table = object->table;
	int err = 0;

	mutex_lock(&object->admission_lock);
	if (!object->admitted && table->algorithm->admit_kernel)
		err = table->algorithm->admit_kernel(table);
	if (!object->admitted && table->percpu && object->declared)
		err = snapmod_vacancies_admit_probes(&object->declared->series);
	object->admitted = !err;
	mutex_unlock(&object->admission_lock);
	return err;
}

/* The same, for callers that neither reduce nor fold, and whose scans are all brief. */
int snapmod_object_admit_brief(struct snapmod_object *object)
{
	struct snapmod_table *table = object->table;
	int err;

	if (!table->algorithm->admit_brief)
		return snapmod_object_admit_kernel(object);
	mutex_lock(&object->admission_lock);
	err = object->admitted ? 0 : table->algorithm->admit_brief(table);
	mutex_unlock(&object->admission_lock);
	return err;
}

static void object_free(struct kref *ref)
{
	struct snapmod_object *object = container_of(ref, struct snapmod_object, ref);
	struct snapmod_table *table = object->table;

	/* This first, since it waits for workers that use the table. */
	snapmod_declared_free(object->declared);
	table->algorithm->destroy(table);
	snapmod_labels_destroy(&object->labels);
	kvfree(table->buckets.keys);
	free_percpu(table->stats);
	snapmod_account_close(&table->account);
	kvfree(table);

	module_put(object->provider);
	if (object->callbacks.release)
		object->callbacks.release(object->callbacks.context);
	mutex_destroy(&object->admission_lock);
	kvfree(object);
}

void snapmod_object_put(struct snapmod_object *object)
{
	kref_put(&object->ref, object_free);
}

/* Put a reference that came by name. The callbacks' owner outlasts it, for their release. */
void snapmod_object_unpin(struct snapmod_object *object)
{
	struct module *owner = object->callbacks.owner;

	snapmod_object_put(object);
	module_put(owner);
}

/* All but the name and the mode. */
void snapmod_object_info(struct snapmod_object *object, struct snapmod_info *info)
{
	struct snapmod_table *table = object->table;
	u32 i;

	*info = (struct snapmod_info){
		.config = table->config,
		.uid = from_kuid_munged(current_user_ns(), object->uid),
		.gid = from_kgid_munged(current_user_ns(), object->gid),
		.flags = object->by_kernel ? SNAPMOD_INFO_KERNEL : 0,
		.memory = atomic_long_read(&table->account.held),
		.layout = table->layout,
		.row_size = table->row_size,
	};
	if (object->declared)
		info->flags |= SNAPMOD_INFO_METRIC;
	for (i = 0; i < SNAPMOD_REGIONS; i++)
		info->regions[i] = table->areas[i].region;
	if (table->algorithm->describe)
		table->algorithm->describe(table, info);
	snapmod_sum_stats(table, &info->stats);
	info->stats.reserved_memory = atomic_long_read(&table->account.reserved);
}
