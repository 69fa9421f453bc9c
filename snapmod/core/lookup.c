// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Finding a series by its keys, or removing it. series.h has the terms. */
#include "metric.h"
#include "refusal.h"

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

/* Put the values one after another in @joined, as the table has them. Returns their size. */
static int join(const struct snapmod_declaration *d, const char * const *keys, char *joined,
		size_t room, char *why)
{
	const char *values[SNAPMOD_MAX_KEYS] = {};
	int err = order_values(d, keys, values, why);
	size_t size = 0;
	u32 i;

	for (i = 0; !err && i < d->key_count; i++) {
		size_t bytes = strnlen(values[i], room) + 1;

		if (bytes > room - size)
			return snapmod_refuse_long_values(why, room);
		memcpy(joined + size, values[i], bytes);
		size += bytes;
	}
	return err ? err : (int)size;
}

static int check(const struct snapmod_handle *handle, u32 unknown_flags, char *why)
{
	if (unknown_flags)
		return snapmod_refuse(why, -EINVAL, "an unknown flag is set");
	if (!handle->object->declared)
		return snapmod_refuse(why, -EOPNOTSUPP, "it was made by create, and has no keys");
	return 0;
}

static bool may_add(const struct snapmod_handle *handle, u32 flags)
{
	return handle->writable && !(flags & SNAPMOD_SERIES_EXISTING);
}

/* What the caller gets for what the table gave. Any context. */
static int answer(const struct snapmod_handle *handle, int number, char *why)
{
	const struct snapmod_declared *declared = handle->object->declared;

	if (number == -ENOENT)
		return snapmod_refuse(why, number, "there is no such series yet");
	if (number == -ENOSPC)
		this_cpu_add(handle->table->stats->full_lookups, 1);
	else if (number == -EAGAIN)
		this_cpu_add(handle->table->stats->busy_lookups, 1);
	else
		return number;
	if (declared->overflow >= 0)
		return declared->overflow;
	if (number == -EAGAIN)
		return snapmod_refuse(why, number, "it cannot be added in this context just now");
	return snapmod_refuse(why, number, "it is full: it has room for %u series",
			      snapmod_series_capacity(&declared->series));
}

/* Returns the number. May sleep. */
int snapmod_metric_series(struct snapmod_handle *handle, const char * const *keys, u32 flags,
			  char *why)
{
	struct snapmod_declared *declared = handle->object->declared;
	int result = check(handle, flags & ~SNAPMOD_SERIES_EXISTING, why);
	char *joined;

	if (result)
		return result;
	joined = snapmod_loan(SNAPMOD_VALUES_SIZE);
	if (!joined)
		return -ENOMEM;
	result = join(&declared->declaration, keys, joined, SNAPMOD_VALUES_SIZE, why);
	if (result >= 0)
		result = snapmod_series_find(&declared->series, joined, result,
					     may_add(handle, flags));
	snapmod_repay(joined, SNAPMOD_VALUES_SIZE);
	return answer(handle, result, why);
}

static int check_probe(const struct snapmod_handle *handle, u32 flags, char *why)
{
	int err = check(handle, flags & ~SNAPMOD_SERIES_EXISTING, why);

	if (err || handle->table->percpu)
		return err;
	return snapmod_refuse(why, -EOPNOTSUPP, "a lookup in any context needs SNAPMOD_PERCPU");
}

/* The same in any context. */
int snapmod_metric_probe(struct snapmod_handle *handle, const char * const *keys, u32 flags,
			 char *why)
{
	struct snapmod_declared *declared = handle->object->declared;
	int result = check_probe(handle, flags, why);
	char joined[SNAPMOD_ATOMIC_VALUES_SIZE];

	if (!result)
		result = join(&declared->declaration, keys, joined, sizeof(joined), why);
	if (result >= 0)
		result = snapmod_series_probe(&declared->series, joined, result,
					      may_add(handle, flags));
	return answer(handle, result, why);
}

/* The same for @values that are joined already. Any bytes may follow, and others may write them. */
int snapmod_metric_probe_values(struct snapmod_handle *handle, const char *values, size_t size,
				u32 flags)
{
	struct snapmod_declared *declared = handle->object->declared;
	int number = check_probe(handle, flags, NULL);
	char joined[SNAPMOD_ATOMIC_VALUES_SIZE];
	size_t used = 0;
	u32 ended = 0;

	if (number)
		return number;
	for (; ended < declared->declaration.key_count; used++) {
		if (used == size)
			return -EINVAL;
		if (used == sizeof(joined))
			return -ENAMETOOLONG;
		used = array_index_nospec(used, min(size, sizeof(joined)));
		joined[used] = READ_ONCE(values[used]);
		ended += !joined[used];
	}
	number = snapmod_series_probe(&declared->series, joined, used, may_add(handle, flags));
	return answer(handle, number, NULL);
}

static int remove_joined(struct snapmod_declared *declared, const char *joined, size_t size,
			 char *why)
{
	if (declared->overflow >= 0 &&
	    snapmod_series_find(&declared->series, joined, size, false) == declared->overflow)
		return snapmod_refuse(why, -EPERM, "the overflow series cannot be removed");
	if (snapmod_series_remove(&declared->series, joined, size))
		return snapmod_refuse(why, -ENOENT, "there is no such series");
	return 0;
}

/* May sleep. */
int snapmod_metric_remove_series(struct snapmod_handle *handle, const char * const *keys, u32 flags,
				 char *why)
{
	struct snapmod_declared *declared = handle->object->declared;
	int result = check(handle, flags, why);
	char *joined;

	if (result)
		return result;
	if (!handle->table->numbers)
		return snapmod_refuse(why, -EOPNOTSUPP, "its series cannot be removed: %s",
				      "it was declared without SNAPMOD_REMOVABLE, or --removable");
	if (!handle->writable)
		return snapmod_refuse(why, -EBADF, "the handle is read-only");
	joined = snapmod_loan(SNAPMOD_VALUES_SIZE);
	if (!joined)
		return -ENOMEM;
	result = join(&declared->declaration, keys, joined, SNAPMOD_VALUES_SIZE, why);
	if (result >= 0)
		result = remove_joined(declared, joined, result, why);
	snapmod_repay(joined, SNAPMOD_VALUES_SIZE);
	return result;
}

/* Add the series that a new metric starts with, if any: its only one, or its overflow series. */
int snapmod_metric_first_series(struct snapmod_declared *declared)
{
	const struct snapmod_declaration *d = &declared->declaration;
	size_t bytes = strlen(d->metric.overflow) + 1;
	char *joined;
	int number;
	u32 i;

	declared->overflow = -ENOENT;
	if (!d->key_count)
		return snapmod_series_find(&declared->series, "", 0, true);
	if (!*d->metric.overflow)
		return 0;
	joined = snapmod_loan(d->key_count * bytes);
	if (!joined)
		return -ENOMEM;
	for (i = 0; i < d->key_count; i++)
		memcpy(joined + i * bytes, d->metric.overflow, bytes);
	number = snapmod_series_find(&declared->series, joined, d->key_count * bytes, true);
	snapmod_repay(joined, d->key_count * bytes);
	declared->overflow = number;
	return min(number, 0);
}
