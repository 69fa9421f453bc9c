// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Which metric gets a name that several would export. Kernel code's come first, and then
 * users' in the order that they were made. One that cannot have all its names is left out.
 */
#include <search.h>

#include <snapmod/core/family.h>

#include "export.h"

struct claimant {
	char name[SNAPMOD_NAME_SIZE];	/* of its object */
	struct snapmod_metric metric;
	bool by_kernel;
	struct lines lines;		/* none if it is only here to keep its names */
};

struct claim {
	char name[SNAPMOD_FAMILY_SIZE + sizeof("_created")];
	const struct claimant *claimant;
};

static struct claimant **claimants;
static size_t count, room;
static void *claims;

static struct claimant *enter(const char *name, bool by_kernel)
{
	struct claimant *claimant = allocate(1, sizeof(*claimant));

	if (count == room) {
		room = 2 * room + 1;
		claimants = enlarge(claimants, room, sizeof(*claimants));
	}
	claimants[count++] = claimant;
	strcpy(claimant->name, name);
	claimant->by_kernel = by_kernel;
	return claimant;
}

/* Returns where to gather its lines. It keeps its names even if it gets none. */
struct lines *enter_metric(const struct object *object)
{
	struct claimant *claimant = enter(object->name, object->info.flags & SNAPMOD_INFO_KERNEL);

	claimant->metric = object->metric;
	return &claimant->lines;
}

/* For a family that @object exports under and does not own. It comes before every metric. */
void enter_gauge(const struct object *object, const char *family)
{
	struct snapmod_metric *metric = &enter(object->name, true)->metric;

	strcpy(metric->name, family);
	metric->type = SNAPMOD_GAUGE;
}

/* An object of kernel code's that we may not read might be a metric of any type. */
void enter_unreadable(const char *name)
{
	for (uint32_t type = SNAPMOD_COUNTER; snapmod_type_name(type); type++) {
		struct snapmod_metric *metric = &enter(name, true)->metric;

		strcpy(metric->name, name + strlen(SNAPMOD_KERNEL_PREFIX));
		metric->type = type;
		metric->serial = UINT64_MAX;
	}
}

/* Of the names that a family takes up, up to a NULL. */
static const char * const *suffixes(uint32_t type)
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

	return openmetrics ? in_openmetrics[type] : in_text[type];
}

static int by_name(const void *a, const void *b)
{
	return strcmp(((const struct claim *)a)->name, ((const struct claim *)b)->name);
}

/* This and the next return the earlier claim to that name, or NULL. */
static const struct claim *take(const struct claim *wanted)
{
	struct claim *claim = memcpy(allocate(1, sizeof(*claim)), wanted, sizeof(*claim));
	struct claim **held = tsearch(claim, &claims, by_name);

	if (!held)
		die("out of memory");
	if (*held == claim)
		return NULL;
	free(claim);
	return *held;
}

static const struct claim *find(const struct claim *wanted)
{
	struct claim **held = tfind(wanted, &claims, by_name);

	return held ? *held : NULL;
}

/* Do @act for each of its names. Returns the first earlier claim that this met, or NULL. */
static const struct claim *for_its_names(const struct claimant *claimant,
					 const struct claim *(*act)(const struct claim *wanted))
{
	const struct snapmod_metric *metric = &claimant->metric;
	struct claim wanted = { .claimant = claimant };
	const struct claim *first = NULL;
	char family[SNAPMOD_FAMILY_SIZE];
	const char *field = metric->fields;

	do {
		snapmod_family(metric, field, family);
		for (const char * const *suffix = suffixes(metric->type); *suffix; suffix++) {
			const struct claim *earlier;

			snprintf(wanted.name, sizeof(wanted.name), "%s%s", family, *suffix);
			earlier = act(&wanted);
			first = first ?: earlier;
		}
		field += strcspn(field, ",");
	} while (*field++);
	return first;
}

static int by_rank(const void *one, const void *other)
{
	const struct claimant *a = *(struct claimant **)one, *b = *(struct claimant **)other;

	if (a->by_kernel != b->by_kernel)
		return b->by_kernel - a->by_kernel;
	return (a->metric.serial > b->metric.serial) - (a->metric.serial < b->metric.serial);
}

/* Returns false if it complained of a metric that the export lacks. */
bool settle_claims(void)
{
	bool whole = true;

	if (count)
		qsort(claimants, count, sizeof(*claimants), by_rank);
	for (size_t i = 0; i < count; i++) {
		struct claimant *claimant = claimants[i];
		/* A user's that loses takes no name, or it could cost a third metric its place. */
		const struct claim *clash = claimant->by_kernel ? NULL :
								  for_its_names(claimant, find);

		if (!clash)
			clash = for_its_names(claimant, take);
		if (!clash || !claimant->lines.text)
			continue;
		complain("%s is left out, since %s has the name %s: declare it under another",
			 quoted(claimant->name), quoted(clash->claimant->name), clash->name);
		claimant->lines.size = 0;
		whole = false;
	}
	return whole;
}

void put_winners(FILE *file)
{
	for (size_t i = 0; i < count; i++)
		if (claimants[i]->lines.size)
			fwrite(claimants[i]->lines.text, 1, claimants[i]->lines.size, file);
}
