/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * An export has three steps. export.c scans each object, and exposition.c turns the view into
 * samples. claims.c then settles which metric gets each name. Last, the families are joined.
 */
#ifndef LIBSNAPMOD_EXPORT_H
#define LIBSNAPMOD_EXPORT_H

#include <snapmod/core/family.h>

#include "buffer.h"
#include "inspect.h"
#include "listing.h"

/* Unlike the other shared families, a metric may be declared with this name. */
#define SEAT_FAMILY	"snapmod_seat"

enum { VALUES, COUNTERS, HISTOGRAMS, SEATS, SHARED_FAMILIES };

/* What one metric has in one family: a stretch of the export's samples. */
struct part {
	size_t start, size;
	const struct snapmod_metric *metric;
	struct part *next;
};

/* What a metric asks of the other services that want one of its names. */
enum sharing {
	ALONE,		/* that they stay out of its family */
	ALIKE,		/* that they make the same family, of the same type */
	ANY,		/* nothing */
};

/* A metric that wants its names. It keeps them even if it has no samples. */
struct claimant {
	char name[SNAPMOD_NAME_SIZE];	/* of its object */
	struct snapmod_metric metric;
	bool by_kernel;
	enum sharing sharing;
	struct part *parts;		/* one for each family; NULL if it was not scanned */
};

/* All the state of one call. */
struct export {
	struct snapmod_export_options options;
	bool openmetrics;
	int err;			/* of the last warning, and so of a failure */

	struct names names;
	size_t unreadable;
	char first_unreadable[SNAPMOD_NAME_SIZE];

	struct object object;		/* the one that is being read */
	struct buffer labels;		/* of its series that is being written, with commas */
	struct buffer samples;		/* of all the metrics */
	struct buffer shared[SHARED_FAMILIES];

	struct claimant **claimants;
	size_t claimant_count;
	void *claims;			/* a tree, by name */
	struct claim *first_claim, *last_claim;
};

#pragma GCC visibility push(hidden)

/* export.c. Returns @err. */
int libsnapmod_warn(struct export *export, const char *name, int err, const char *format, ...)
	__attribute__((__format__(printf, 4, 5)));

/* exposition.c. The object has a view of all its components, or its members. */
int libsnapmod_check_view(struct export *export);
int libsnapmod_add_metric(struct export *export, struct claimant *claimant);
int libsnapmod_add_plain(struct export *export);
void libsnapmod_add_seats(struct export *export);
void libsnapmod_put_shared(struct export *export, struct buffer *to);
void libsnapmod_put_family(struct export *export, struct buffer *to, const char *family,
			   const struct part *parts);

/* claims.c. Each fails only for lack of memory. */
struct claimant *libsnapmod_enter_metric(struct export *export);
int libsnapmod_enter_seats(struct export *export);
int libsnapmod_enter_unreadable(struct export *export, const char *name);
int libsnapmod_settle_claims(struct export *export);
void libsnapmod_put_winners(struct export *export, struct buffer *to);
void libsnapmod_free_claims(struct export *export);

#pragma GCC visibility pop

#endif
