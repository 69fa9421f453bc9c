// SPDX-License-Identifier: GPL-2.0 OR MIT
/* An export: which objects it takes, and what becomes of those that it cannot. */
#include <stdarg.h>

#include "export.h"
#include "system.h"
#include "uncancelled.h"

#define MESSAGE_SIZE	512

/* What became of an object. The caller has been warned of the last three. */
enum outcome {
	DONE,		/* it is gathered, or has nothing to export */
	LEFT_OUT,	/* for the sake of the others */
	UNREAD,		/* which fails the call if it was asked for by name */
	FAILED,		/* the call */
};

int libsnapmod_warn(struct export *export, const char *name, int err, const char *format, ...)
{
	const struct snapmod_export_options *options = &export->options;
	char message[MESSAGE_SIZE];
	va_list args;

	export->err = err;
	if (!options->warn)
		return err;
	va_start(args, format);
	vsnprintf(message, sizeof(message), format, args);
	va_end(args);
	return uncancelled((options->warn(options->state, name, err, message), err));
}

static const char *cause_of(int err)
{
	return err == -ENODEV ? NO_DEVICE : strerror(-err);
}

static enum outcome cannot_read(struct export *export, const char *name, int err)
{
	char quoted[QUOTED_SIZE];

	libsnapmod_warn(export, name, err, "cannot read %s: %s", libsnapmod_quote(quoted, name),
			cause_of(err));
	return UNREAD;
}

static enum outcome out_of_memory(struct export *export)
{
	libsnapmod_warn(export, "", -ENOMEM, "out of memory");
	return FAILED;
}

static bool has_too_many(struct export *export, uint32_t series)
{
	uint32_t most = export->options.max_series;
	const char *name = export->object.name;

	return most && series > most &&
	       libsnapmod_warn(export, name, -E2BIG, "'%s' has %u series, and max_series is %u",
			       name, series, most);
}

static enum outcome gather_seats(struct export *export)
{
	struct object *object = &export->object;
	int err = libsnapmod_read_members(object);

	if (err)
		return cannot_read(export, object->name, err);
	if (has_too_many(export, object->count))
		return LEFT_OUT;
	if (object->count && libsnapmod_enter_seats(export))
		return out_of_memory(export);
	libsnapmod_add_seats(export);
	return DONE;
}

/* The metric is exported all the same. */
static void tell_of_lookups(struct export *export)
{
	const struct object *object = &export->object;
	const struct snapmod_stats *stats = &object->info.stats;
	const char *fate = *object->metric.overflow ? "got its overflow series" : "were refused";

	if (stats->full_lookups)
		libsnapmod_warn(export, object->name, 0,
				"'%s' was full, and %" PRIu64 " lookups of new series %s: %s",
				object->name, (uint64_t)stats->full_lookups, fate,
				"declare it with room for more, or remove those that have ended");
	if (stats->busy_lookups)
		libsnapmod_warn(export, object->name, 0,
				"'%s' could not add a series at once, and %" PRIu64 " %s %s",
				object->name, (uint64_t)stats->busy_lookups,
				"lookups by probes", fate);
}

static enum outcome gather_components(struct export *export)
{
	struct object *object = &export->object;
	const struct snapmod_config *config = &object->info.config;
	struct claimant *claimant = object->is_metric ? libsnapmod_enter_metric(export) : NULL;
	int err;

	if (object->is_metric && !claimant)
		return out_of_memory(export);
	/* As Prometheus counts them: one for each word, in a histogram too. */
	if (has_too_many(export, object_components(object) * config->words))
		return LEFT_OUT;
	if (config->components > config->max_scan) {
		libsnapmod_warn(export, object->name, -EMSGSIZE,
				"'%s' has %u components, and one snapshot of it holds at most %u",
				object->name, config->components, config->max_scan);
		return UNREAD;
	}
	err = libsnapmod_select_all(object) ?: libsnapmod_read_view(object);
	if (err)
		return cannot_read(export, object->name, err);
	if (libsnapmod_check_view(export))
		return LEFT_OUT;
	tell_of_lookups(export);
	err = claimant ? libsnapmod_add_metric(export, claimant) : libsnapmod_add_plain(export);
	return err ? cannot_read(export, object->name, err) : DONE;
}

/* Only one that was asked for by name is missed. */
static enum outcome pass_over(struct export *export, int err, const char *reason)
{
	const char *name = export->object.name;

	if (!export->options.names)
		return DONE;
	libsnapmod_warn(export, name, err, "'%s' %s", name, reason);
	return FAILED;
}

/* By its name alone, so that the export of one service opens nothing of the others'. */
static bool may_be_wanted(const struct export *export, const char *name)
{
	const char *service = export->options.service;

	if (is_of_kernel(name))
		name += strlen(SNAPMOD_KERNEL_PREFIX);
	return !service ||
	       (!strncmp(name, service, strlen(service)) && name[strlen(service)] == '.');
}

static enum outcome gather_open(struct export *export)
{
	const struct object *object = &export->object;
	const char *service = export->options.service;

	if (service && strcmp(object->metric.service, service))
		return pass_over(export, -ENODATA, "is not a metric of that service");
	if (!object->info.config.words && !object_is_roster(object))
		return pass_over(export, -ENODATA, "is an active set, and has nothing to export");
	if (!object->is_metric && !(export->options.flags & SNAPMOD_EXPORT_PLAIN))
		return pass_over(export, -EOPNOTSUPP, "was not declared as a metric");
	return object_is_roster(object) ? gather_seats(export) : gather_components(export);
}

/* No user's metric takes the place of kernel code's, even of one that cannot be opened. */
static int keep_unopened(struct export *export, const char *name, int err)
{
	if (err == -ENOENT || !is_of_kernel(name) || strlen(name) >= SNAPMOD_NAME_SIZE)
		return 0;
	return libsnapmod_enter_unreadable(export, name);
}

/* One that was only listed may be gone by now, or be another user's secret. */
static enum outcome miss(struct export *export, const char *name, int err)
{
	if (keep_unopened(export, name, err))
		return out_of_memory(export);
	if (export->options.names || (err != -ENOENT && err != -EACCES))
		return cannot_read(export, name, err);
	if (err == -EACCES && !export->unreadable++)
		strcpy(export->first_unreadable, name);
	return DONE;
}

static enum outcome gather(struct export *export, const char *name)
{
	int err = object_try_open(&export->object, name, O_RDONLY);
	enum outcome outcome = err ? miss(export, name, err) : gather_open(export);

	object_close(&export->object);
	return outcome;
}

/* Nor does a user's metric take the place of one that was not asked for. */
static enum outcome keep_if_kernels(struct export *export, const char *name)
{
	int err;

	if (!is_of_kernel(name))
		return DONE;
	err = object_try_open(&export->object, name, O_RDONLY);
	if (err)
		err = keep_unopened(export, name, err);
	else if (export->object.is_metric && !libsnapmod_enter_metric(export))
		err = -ENOMEM;
	object_close(&export->object);
	return err ? out_of_memory(export) : DONE;
}

/* This and the next return false if the call fails. */
static bool gather_named(struct export *export)
{
	for (const char * const *name = export->options.names; name && *name; name++) {
		int err = libsnapmod_meet_name(&export->names, *name);
		enum outcome outcome = DONE;

		if (err != -EEXIST)
			outcome = err ? out_of_memory(export) : gather(export, *name);
		if (outcome == UNREAD || outcome == FAILED)
			return false;
	}
	return true;
}

/* One user's bad object must not take away everybody's metrics. */
static bool gather_listed(struct export *export)
{
	__typeof__(gather) *visit = export->options.names ? keep_if_kernels : gather;
	char name[SNAPMOD_NAME_SIZE];
	int err;

	while (!(err = libsnapmod_next_name(&export->names, name)))
		if (may_be_wanted(export, name) && visit(export, name) == FAILED)
			return false;
	if (err != -ENOENT)
		libsnapmod_warn(export, "", err, "cannot list the objects of %s: %s",
				SNAPMOD_DEVICE, cause_of(err));
	else if (export->unreadable)
		libsnapmod_warn(export, export->first_unreadable, 0,
				"left out %zu %s'%s') that you may not read: %s",
				export->unreadable,
				export->unreadable == 1 ? "object (" : "objects (the first is ",
				export->first_unreadable,
				"ask for another mode, or run as another user");
	return err == -ENOENT;
}

static char *join_families(struct export *export)
{
	struct buffer text = { .failed = export->samples.failed };

	text.failed = text.failed || libsnapmod_settle_claims(export);
	libsnapmod_put_shared(export, &text);
	libsnapmod_put_winners(export, &text);
	put(&text, export->openmetrics ? "# EOF\n" : "");
	put_bytes(&text, "", 1);
	if (!text.failed)
		return text.bytes;
	free(text.bytes);
	out_of_memory(export);
	return NULL;
}

static bool is_zero(const char *bytes, size_t size)
{
	while (size && !bytes[size - 1])
		size--;
	return !size;
}

static int take_options(struct export *export, const struct snapmod_export_options *options,
			size_t size)
{
	char quoted[QUOTED_SIZE];

	if (!options)
		return 0;
	if (size < sizeof(*options))
		return -EINVAL;
	export->options = *options;
	export->openmetrics = options->flags & SNAPMOD_EXPORT_OPENMETRICS;
	if (!is_zero((const char *)(options + 1), size - sizeof(*options)))
		return libsnapmod_warn(export, "", -E2BIG, "the library is too old for an option");
	if (options->flags & ~(SNAPMOD_EXPORT_OPENMETRICS | SNAPMOD_EXPORT_PLAIN))
		return libsnapmod_warn(export, "", -EINVAL, "an unknown flag is set");
	if (options->service && !snapmod_is_service(options->service))
		return libsnapmod_warn(export, "", -EINVAL, "%s is not a valid service: %s",
				       libsnapmod_quote(quoted, options->service),
				       SNAPMOD_SERVICE_RULE);
	return 0;
}

static void clean_up(struct export *export)
{
	libsnapmod_free_claims(export);
	libsnapmod_forget_names(&export->names);
	for (int i = 0; i < SHARED_FAMILIES; i++)
		free(export->shared[i].bytes);
	free(export->samples.bytes);
	free(export->labels.bytes);
}

char *snapmod_export(const struct snapmod_export_options *options, size_t size)
{
	struct export export = {};
	int saved = errno;
	char *text = NULL;

	export.err = take_options(&export, options, size);
	if (!export.err && gather_named(&export) && gather_listed(&export))
		text = join_families(&export);
	clean_up(&export);
	errno = text ? saved : -export.err;
	return text;
}
