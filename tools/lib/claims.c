// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Which metric gets a name that several would export. Kernel code's come first, and then
 * users' in the order that they were made. One that cannot have all its names is left out.
 *
 * A metric claims each name twice. In its own service it must be the only one. Among all services
 * it may join the first one's family, where a label tells them apart.
 */
#include <search.h>

#include "export.h"

#define CLAIM_SIZE	(SNAPMOD_FAMILY_SIZE + sizeof("_created"))
#define ALL_SERVICES	"*"

struct claim {
	char name[CLAIM_SIZE];
	const char *scope;			/* a service, "" for none, or ALL_SERVICES */
	char family[SNAPMOD_FAMILY_SIZE];	/* that takes up this name */
	const struct claimant *claimant;
	struct claim *next;			/* in the order that they were made */
	struct part *first, *last;		/* the family's, if this is its first name */
};

static struct claimant *enter(struct export *export, const char *name, bool by_kernel)
{
	size_t count = export->claimant_count;
	struct claimant *claimant, **all = export->claimants;

	if (powerof2(count))
		all = reallocarray(all, count ? 2 * count : 1, sizeof(*all));
	if (!all)
		return NULL;
	export->claimants = all;
	claimant = calloc(1, sizeof(*claimant));
	if (!claimant)
		return NULL;
	all[export->claimant_count++] = claimant;
	strcpy(claimant->name, name);
	claimant->by_kernel = by_kernel;
	return claimant;
}

/* With no service, a key of that name could pass for another's label. Kernel code's is its own. */
static enum sharing sharing_of(const struct object *object)
{
	if (*object->metric.service)
		return ALIKE;
	for (uint32_t key = 0; key < object->key_count; key++)
		if (!strcmp(object->keys[key], SNAPMOD_SERVICE_KEY))
			return ALONE;
	return object->info.flags & SNAPMOD_INFO_KERNEL ? ALONE : ALIKE;
}

struct claimant *libsnapmod_enter_metric(struct export *export)
{
	const struct object *object = &export->object;
	struct claimant *claimant;

	claimant = enter(export, object->name, object->info.flags & SNAPMOD_INFO_KERNEL);
	if (!claimant)
		return NULL;
	claimant->metric = object->metric;
	claimant->sharing = sharing_of(object);
	return claimant;
}

/* A roster exports under a family that it does not own. That comes before every metric. */
int libsnapmod_enter_seats(struct export *export)
{
	struct claimant *claimant = enter(export, export->object.name, true);

	if (!claimant)
		return -ENOMEM;
	strcpy(claimant->metric.name, SEAT_FAMILY);
	claimant->metric.type = SNAPMOD_GAUGE;
	return 0;
}

/* An object of kernel code's that we may not read might be a metric of any type. */
int libsnapmod_enter_unreadable(struct export *export, const char *name)
{
	struct snapmod_metric metric = { .serial = UINT64_MAX };

	if (!split_name(name + strlen(SNAPMOD_KERNEL_PREFIX), &metric))
		return 0;
	for (metric.type = SNAPMOD_COUNTER; snapmod_type_name(metric.type); metric.type++) {
		struct claimant *claimant = enter(export, name, true);

		if (!claimant)
			return -ENOMEM;
		claimant->metric = metric;
		claimant->sharing = *metric.service ? ANY : ALONE;
	}
	return 0;
}

/* Of the names that a family takes up, up to a NULL. */
static const char * const *suffixes(const struct export *export, uint32_t type)
{
	static const char * const in_text[][6] = {
		[SNAPMOD_COUNTER] = { "_total" },
		[SNAPMOD_GAUGE] = { "" },
		[SNAPMOD_HISTOGRAM] = { "", "_bucket", "_sum", "_count" },
	};
	static const char * const in_openmetrics[][6] = {
		[SNAPMOD_COUNTER] = { "", "_total", "_created" },
		[SNAPMOD_GAUGE] = { "" },
		[SNAPMOD_HISTOGRAM] = { "", "_bucket", "_sum", "_count", "_created" },
	};

	return export->openmetrics ? in_openmetrics[type] : in_text[type];
}

static int by_name(const void *one, const void *other)
{
	const struct claim *a = one, *b = other;

	return strcmp(a->name, b->name) ?: strcmp(a->scope, b->scope);
}

static struct claim *find(struct export *export, const struct claim *wanted)
{
	struct claim **held = tfind(wanted, &export->claims, by_name);

	return held ? *held : NULL;
}

static int take(struct export *export, const struct claim *wanted)
{
	struct claim *claim = malloc(sizeof(*claim));

	if (!claim)
		return -ENOMEM;
	*claim = *wanted;
	if (!tsearch(claim, &export->claims, by_name)) {
		free(claim);
		return -ENOMEM;
	}
	if (export->last_claim)
		export->last_claim->next = claim;
	else
		export->first_claim = claim;
	export->last_claim = claim;
	return 0;
}

static bool may_join(const struct claim *earlier, const struct claim *wanted)
{
	const struct claimant *a = earlier->claimant, *b = wanted->claimant;

	return !strcmp(wanted->scope, ALL_SERVICES) && !strcmp(earlier->family, wanted->family) &&
	       a->sharing == ALIKE && b->sharing == ALIKE && a->metric.type == b->metric.type;
}

/* Sets *@clash to the first claim that is in its way. With @taking, it gets the free names. */
static int try_scope(struct export *export, const struct claimant *claimant, const char *scope,
		     bool taking, const struct claim **clash)
{
	const struct snapmod_metric *metric = &claimant->metric;
	const char * const *endings = suffixes(export, metric->type);
	struct claim wanted = { .scope = scope, .claimant = claimant };
	const char *field = metric->fields;

	do {
		snapmod_family(metric, field, wanted.family);
		for (size_t i = 0; endings[i]; i++) {
			const struct claim *earlier;

			strcpy(stpcpy(wanted.name, wanted.family), endings[i]);
			earlier = find(export, &wanted);
			if (!earlier && taking && take(export, &wanted))
				return -ENOMEM;
			if (earlier && !*clash && !may_join(earlier, &wanted))
				*clash = earlier;
		}
		field += strcspn(field, ",");
	} while (*field++);
	return 0;
}

static int try_names(struct export *export, const struct claimant *claimant, bool taking,
		     const struct claim **clash)
{
	int err = try_scope(export, claimant, claimant->metric.service, taking, clash);

	if (err || claimant->sharing == ANY)
		return err;
	return try_scope(export, claimant, ALL_SERVICES, taking, clash);
}

/* Each family of a metric that has all its names gets that metric's part. */
static void hand_in(struct export *export, const struct claimant *claimant)
{
	const struct snapmod_metric *metric = &claimant->metric;
	const char *field = metric->fields;
	struct part *part = claimant->parts;
	struct claim wanted = { .scope = ALL_SERVICES }, *claim;

	do {
		snapmod_family(metric, field, wanted.name);
		strcat(wanted.name, *suffixes(export, metric->type));
		claim = find(export, &wanted);
		if (claim->last)
			claim->last->next = part;
		else
			claim->first = part;
		claim->last = part++;
		field += strcspn(field, ",");
	} while (*field++);
}

static int settle(struct export *export, const struct claimant *claimant)
{
	const struct claim *clash = NULL;

	/* A user's that loses takes no name, or it could cost a third metric its place. */
	if (!claimant->by_kernel)
		try_names(export, claimant, false, &clash);
	if (!clash && try_names(export, claimant, true, &clash))
		return -ENOMEM;
	if (claimant->parts && clash)
		libsnapmod_warn(export, claimant->name, -EEXIST,
				"'%s' is left out, since '%s' has the name %s: %s", claimant->name,
				clash->claimant->name, clash->name, "declare it under another");
	else if (claimant->parts && claimant->parts->size)
		hand_in(export, claimant);
	return 0;
}

static int by_rank(const void *one, const void *other)
{
	const struct claimant *a = *(struct claimant **)one, *b = *(struct claimant **)other;

	if (a->by_kernel != b->by_kernel)
		return b->by_kernel - a->by_kernel;
	return (a->metric.serial > b->metric.serial) - (a->metric.serial < b->metric.serial);
}

int libsnapmod_settle_claims(struct export *export)
{
	size_t count = export->claimant_count;
	int err = 0;

	if (count)
		qsort(export->claimants, count, sizeof(*export->claimants), by_rank);
	for (size_t i = 0; !err && i < count; i++)
		err = settle(export, export->claimants[i]);
	return err;
}

void libsnapmod_put_winners(struct export *export, struct buffer *to)
{
	for (const struct claim *claim = export->first_claim; claim; claim = claim->next)
		if (claim->first)
			libsnapmod_put_family(export, to, claim->family, claim->first);
}

void libsnapmod_free_claims(struct export *export)
{
	tdestroy(export->claims, free);
	for (size_t i = 0; i < export->claimant_count; i++) {
		free(export->claimants[i]->parts);
		free(export->claimants[i]);
	}
	free(export->claimants);
}
