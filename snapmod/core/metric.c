// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Making a metric or opening it, and finding a series by its keys.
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
	bool cuts_a_field = (size < sizeof(struct snapmod_metric) && size % sizeof(u64)) ||
			    (size > offsetof(struct snapmod_metric, service) &&
			     size < offsetofend(struct snapmod_metric, service));

	if (size >= LEAST_METRIC && size <= _IOC_SIZEMASK && !cuts_a_field)
		return 0;
	return snapmod_refuse(why, -EINVAL, "%zu is not the size of a struct snapmod_metric", size);
}

int snapmod_refuse_long_values(char *why)
{
	return snapmod_refuse(why, -ENAMETOOLONG, "the values are too long: %s %u bytes in all",
			      "with one more for each key, they may have", SNAPMOD_VALUES_SIZE);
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
	if (!d->key_count && snapmod_series_find(&declared->series, "", 0, true))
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

/* Put the values of @keys in the declared order. */
static int order_values(const struct snapmod_declaration *d, const char * const *keys,
			const char **values, char *why)
{
	const char *key = d->metric.keys;
	u32 i;

	for (; keys && *keys; keys += 2) {
		int place = d->key_count ? snapmod_find_item(key, *keys, strlen(*keys)) : -ENOENT;

		if (place < 0)
			return snapmod_refuse(why, -EINVAL, "unknown key '%.64s': %s%.160s", *keys,
					      *key ? "the keys are " : "it has no keys", key);
		if (values[place])
			return snapmod_refuse(why, -EINVAL, "the key '%s' is repeated", *keys);
		if (!keys[1])
			return snapmod_refuse(why, -EINVAL, "the key '%s' has no value", *keys);
		values[place] = keys[1];
	}
	for (i = 0; i < d->key_count; i++, key = snapmod_next_item(key))
		if (!values[i])
			return snapmod_refuse(why, -EINVAL, "the key '%.*s' is missing",
					      snapmod_shown(key), key);
	return 0;
}

static int find(struct snapmod_declared *declared, const char **values, bool add, char *why)
{
	u32 i, count = declared->declaration.key_count;
	size_t size = 0;
	char *joined;
	int index;

	for (i = 0; i < count; i++)
		size += strnlen(values[i], SNAPMOD_VALUES_SIZE) + 1;
	if (size > SNAPMOD_VALUES_SIZE)
		return snapmod_refuse_long_values(why);
	joined = snapmod_loan(SNAPMOD_VALUES_SIZE);
	if (!joined)
		return -ENOMEM;
	for (i = 0, size = 0; i < count; size += strlen(values[i++]) + 1)
		memcpy(joined + size, values[i], strlen(values[i]) + 1);
	index = snapmod_series_find(&declared->series, joined, size, add);
	snapmod_repay(joined, SNAPMOD_VALUES_SIZE);
	if (index == -ENOENT)
		return snapmod_refuse(why, index, "there is no such series yet");
	if (index == -ENOSPC)
		return snapmod_refuse(why, index, "it is full: it has room for %u series",
				      declared->series.capacity);
	return index;
}

/* Returns the component. @keys has a name and then a value for each, and then a NULL. */
int snapmod_metric_series(struct snapmod_handle *handle, const char * const *keys, u32 flags,
			  char *why)
{
	struct snapmod_declared *declared = handle->object->declared;
	const char *values[SNAPMOD_MAX_KEYS] = {};
	int err;

	if (flags & ~SNAPMOD_SERIES_EXISTING)
		return snapmod_refuse(why, -EINVAL, "an unknown flag is set");
	if (!declared)
		return snapmod_refuse(why, -EOPNOTSUPP, "it was made by create, and has no keys");
	err = order_values(&declared->declaration, keys, values, why);
	if (err)
		return err;
	return find(declared, values, handle->writable && !(flags & SNAPMOD_SERIES_EXISTING), why);
}
