// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Making a metric or opening it.
 *
 * A declarer that finds no such name makes an object with no lock held, and then names it
 * or finds the name taken in one step. One that has lost that race moves to the winner's object.
 */
#include "ioctl_args.h"
#include "metric.h"
#include "names.h"
#include "refusal.h"

static atomic_long_t made;

void snapmod_declared_free(struct snapmod_declared *declared)
{
	if (declared)
		snapmod_series_destroy(&declared->series);
	kvfree(declared);
}

int snapmod_check_metric_size(size_t size, char *why)
{
	const size_t service = offsetof(struct snapmod_metric, service);
	const size_t overflow = offsetof(struct snapmod_metric, overflow);
	bool cuts_a_field = size < sizeof(struct snapmod_metric) &&
			    (size % sizeof(u64) || (size > service && size != overflow));

	if (size >= LEAST_METRIC && size <= _IOC_SIZEMASK && !cuts_a_field)
		return 0;
	return snapmod_refuse(why, -EINVAL, "%zu is not the size of a struct snapmod_metric", size);
}

int snapmod_refuse_long_values(char *why, u32 most)
{
	return snapmod_refuse(why, -ENAMETOOLONG, "the values are too long: %s %u bytes in all",
			      "with one more for each key, they may have", most);
}

static int furnish(struct snapmod_object *object, const struct snapmod_declaration *d)
{
	struct snapmod_account *account = &object->table->account;
	struct snapmod_declared *declared = snapmod_allocate(account, sizeof(*declared));

	if (!declared)
		return -ENOMEM;
	declared->declaration = *d;
	declared->declaration.metric.serial = atomic_long_add_return(1, &made);
	snapmod_series_init(&declared->series, object->table);
	object->declared = declared;
	if (snapmod_metric_first_series(declared))
		return -ENOMEM;
	return d->by_kernel ? snapmod_object_admit_kernel(object) : 0;
}

static struct snapmod_object *make(const struct snapmod_declaration *d)
{
	struct snapmod_shape shape = snapmod_declaration_shape(d);
	struct snapmod_object *object = snapmod_object_create(&shape);
	int err;

	if (IS_ERR(object))
		return object;
	err = furnish(object, d);
	if (!err)
		return object;
	snapmod_object_put(object);
	return ERR_PTR(err);
}

static int check_user(const struct snapmod_object *object, const struct snapmod_declaration *d,
		      char *why)
{
	u32 owner = from_kuid_munged(current_user_ns(), object->uid);

	if (!snapmod_name_permits(object, true))
		return snapmod_refuse(why, -EACCES, "it exists, and its mode forbids you to write");
	if (!snapmod_name_is_trusted(object) && !snapmod_mode_shares(d->metric.mode))
		return snapmod_refuse(why, -EEXIST, "it exists and belongs to user %u: %s", owner,
				      "to share it, both must give a mode that lets others write");
	return 0;
}

/* Returns what snapmod_name_share() gave if it suits @d, and otherwise gives that back. */
static struct snapmod_object *vet(struct snapmod_object *object,
				  const struct snapmod_declaration *d, char *why)
{
	int err = 0;

	if (PTR_ERR(object) == -EEXIST)
		snapmod_refuse(why, -EEXIST, "it exists, and was made by create, not by declare");
	if (IS_ERR_OR_NULL(object))
		return object;
	if (!d->by_kernel)
		err = check_user(object, d, why);
	if (!err)
		err = snapmod_declaration_compare(&object->declared->declaration, d, why);
	if (!err)
		return object;
	if (d->by_kernel)
		snapmod_name_withdraw(object);
	snapmod_object_put(object);
	return ERR_PTR(err);
}

static bool is_metric(const struct snapmod_object *object)
{
	return object->declared;
}

/* Also completes @d. With *@is_new, snapmod_metric_publish() is to follow. */
struct snapmod_handle *snapmod_metric_open(struct snapmod_declaration *d, bool *is_new, char *why)
{
	int err = snapmod_declaration_complete(d, why);
	struct snapmod_object *object;

	if (err)
		return ERR_PTR(err);
	object = vet(snapmod_name_share(d->name, NULL, 0, is_metric), d, why);
	*is_new = !object;
	if (*is_new)
		return snapmod_handle_new(make(d), true);
	return snapmod_handle_of_share(object, d->by_kernel);
}

/* For a new handle that nothing else can reach yet. */
int snapmod_metric_publish(struct snapmod_handle *handle, char *why)
{
	const struct snapmod_declaration *d = &handle->object->declared->declaration;
	struct snapmod_object *winner;

	winner = snapmod_name_share(d->name, handle->object, d->metric.mode, is_metric);
	return snapmod_handle_settle(handle, vet(winner, d, why));
}
