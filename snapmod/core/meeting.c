// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Making a roster or a table of structs, or else opening it, as metric.c does a metric. */
#include "meeting.h"
#include "names.h"

/* One with callbacks could be shared only with their owner pinned. */
static bool has_no_callbacks(const struct snapmod_object *object)
{
	return !object->callbacks.owner;
}

static int check_user(const struct snapmod_object *object, u32 mode)
{
	if (!snapmod_name_permits(object, true))
		return -EACCES;
	if (snapmod_name_is_trusted(object))
		return 0;
	return snapmod_mode_shares(mode) && mode == object->mode ? 0 : -EEXIST;
}

static int check_terms(const struct snapmod_object *object, struct snapmod_terms terms, u32 mode,
		       bool by_kernel)
{
	const struct snapmod_config *config = &object->table->config;
	int err;

	if (config->kind != terms.kind || !config->struct_size != !terms.struct_size)
		return -EEXIST;
	err = by_kernel ? 0 : check_user(object, mode);
	if (err)
		return err;
	if (config->components != terms.components || config->struct_size != terms.struct_size)
		return -EEXIST;
	return 0;
}

/* Returns as snapmod_name_share() does, but only an object that the caller asked for. */
static struct snapmod_object *share(const char *name, struct snapmod_object *fresh,
				    struct snapmod_terms terms, u32 mode, bool by_kernel)
{
	u32 usual_mode = by_kernel ? 0400 : 0600;
	struct snapmod_object *object;
	int err;

	object = snapmod_name_share(name, fresh, mode ? mode : usual_mode, has_no_callbacks);
	if (IS_ERR_OR_NULL(object))
		return object;
	err = check_terms(object, terms, mode, by_kernel);
	if (!err)
		return object;
	if (by_kernel)
		snapmod_name_withdraw(object);
	snapmod_object_put(object);
	return ERR_PTR(err);
}

static struct snapmod_object *make(struct snapmod_terms terms, bool by_kernel)
{
	struct snapmod_shape shape = {
		.config.kind = terms.kind,
		.config.components = terms.components,
		.config.struct_size = terms.struct_size,
		.by_kernel = by_kernel,
	};
	struct snapmod_object *object = snapmod_object_create(&shape);

	if (IS_ERR(object) || !by_kernel || !snapmod_object_admit_kernel(object))
		return object;
	snapmod_object_put(object);
	return ERR_PTR(-ENOMEM);
}

/* @name is whole, or empty for none. With *@is_new, snapmod_meeting_publish() is to follow. */
struct snapmod_handle *snapmod_meet(const char *name, struct snapmod_terms terms, u32 mode,
				    bool by_kernel, bool *is_new)
{
	bool is_roster = terms.kind == SNAPMOD_KIND_ROSTER;
	struct snapmod_object *object = NULL;

	if (!terms.components || (!is_roster && !terms.struct_size) || mode & ~0777)
		return ERR_PTR(-EINVAL);
	if (terms.components > (is_roster ? SNAPMOD_MAX_MEMBERS : SNAPMOD_MAX_COMPONENTS) ||
	    terms.struct_size > SNAPMOD_MAX_STRUCT_SIZE)
		return ERR_PTR(-E2BIG);
	if (!by_kernel && strstarts(name, SNAPMOD_KERNEL_PREFIX))
		return ERR_PTR(-EPERM);
	if (*name)
		object = share(name, NULL, terms, mode, by_kernel);
	*is_new = *name && !object;
	if (!object)
		return snapmod_handle_new(make(terms, by_kernel), true);
	return snapmod_handle_of_share(object, by_kernel);
}

/* For a new handle that nothing else can reach yet. */
int snapmod_meeting_publish(struct snapmod_handle *handle, const char *name, u32 mode)
{
	struct snapmod_object *fresh = handle->object;
	const struct snapmod_config *config = &fresh->table->config;
	struct snapmod_terms terms = { config->kind, config->components, config->struct_size };

	return snapmod_handle_settle(handle, share(name, fresh, terms, mode, fresh->by_kernel));
}
