// SPDX-License-Identifier: GPL-2.0 OR MIT
/* How kernel code gets a handle. */
#include <linux/export.h>

#include "handle.h"
#include "names.h"

static struct snapmod *kernel_handle(struct snapmod_object *object)
{
	struct snapmod *s = snapmod_handle_new(object, true);
	int err = PTR_ERR_OR_ZERO(s) ?: snapmod_object_admit_kernel(object);

	if (!err)
		return s;
	snapmod_put(s);
	return ERR_PTR(err);
}

struct snapmod *snapmod_create_fields(const struct snapmod_config *config, const char *fields)
{
	struct snapmod_shape shape = { .config = *config, .by_kernel = true };

	return kernel_handle(snapmod_object_create(&shape, fields));
}
EXPORT_SYMBOL_GPL(snapmod_create_fields);

struct snapmod *snapmod_create(const struct snapmod_config *config)
{
	return snapmod_create_fields(config, NULL);
}
EXPORT_SYMBOL_GPL(snapmod_create);

struct snapmod *snapmod_create_with(const struct snapmod_config *config,
				    const struct snapmod_callbacks *callbacks)
{
	struct snapmod_shape shape = { .config = *config, .by_kernel = true };
	struct snapmod *s;

	shape.callbacks = *callbacks;
	s = kernel_handle(snapmod_object_create(&shape, NULL));
	/* Only now, so that this handle does not pin its own module, nor a failure release. */
	if (!IS_ERR(s))
		s->object->callbacks = *callbacks;
	return s;
}
EXPORT_SYMBOL_GPL(snapmod_create_with);

struct snapmod *snapmod_create_histogram(const struct snapmod_config *config, const s64 *bounds,
					 size_t count)
{
	struct snapmod_shape shape = {
		.config = *config,
		.by_kernel = true,
		.bounds = (const u64 *)bounds,
		.bound_count = count,
	};

	shape.config.kind = config->kind ?: SNAPMOD_KIND_HISTOGRAM;
	return kernel_handle(snapmod_object_create(&shape, NULL));
}
EXPORT_SYMBOL_GPL(snapmod_create_histogram);

int snapmod_publish(struct snapmod *s, const char *name, umode_t mode)
{
	char whole[SNAPMOD_NAME_SIZE];
	int err = snapmod_name_check(name);

	if (err)
		return err;
	if (!s->object->by_kernel)
		return -EBUSY;
	if (snprintf(whole, sizeof(whole), SNAPMOD_KERNEL_PREFIX "%s", name) >= sizeof(whole))
		return -ENAMETOOLONG;
	err = snapmod_name_add(s->object, whole, mode);
	if (!err)
		s->published = true;
	return err;
}
EXPORT_SYMBOL_GPL(snapmod_publish);

static int check_limits(const struct snapmod_table *table, const struct snapmod_limits *limits)
{
	const struct snapmod_config *config = &table->config;

	if (table->algorithm)
		return limits->any_algorithm ? 0 : -EOPNOTSUPP;
	if (config->max_scan * config->words > (limits->scan_words ?:
						SNAPMOD_KERNEL_DEFAULT_SCAN) ||
	    config->max_scanners > (limits->scanners ?: SNAPMOD_KERNEL_DEFAULT_SCANNERS) ||
	    config->max_rows > (limits->rows ?: SNAPMOD_KERNEL_DEFAULT_ROWS))
		return -E2BIG;
	/* Attaching allocates a row for each lane. */
	if (table->row_size && (u64)config->components * config->words >
			       (limits->row_words ?: SNAPMOD_KERNEL_DEFAULT_ROW_WORDS))
		return -E2BIG;
	return 0;
}

struct snapmod *snapmod_attach(const char *name, const struct snapmod_limits *limits)
{
	static const struct snapmod_limits defaults;
	struct snapmod_object *object;
	int err;

	limits = limits ?: &defaults;
	if (limits->scan_words > SNAPMOD_KERNEL_MAX_SCAN)
		return ERR_PTR(-EINVAL);
	object = snapmod_name_find(name);
	err = IS_ERR(object) ? 0 : check_limits(&object->table, limits);
	if (err) {
		snapmod_object_unpin(object);
		return ERR_PTR(err);
	}
	return kernel_handle(object);
}
EXPORT_SYMBOL_GPL(snapmod_attach);
