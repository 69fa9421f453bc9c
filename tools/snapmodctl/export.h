/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef SNAPMODCTL_EXPORT_H
#define SNAPMODCTL_EXPORT_H

#include "snapmodctl.h"

/* Unlike the other shared families, a metric may be declared with this name. */
#define SEAT_FAMILY	"snapmod_seat"

/* Text that is gathered in memory. */
struct lines {
	FILE *file;
	char *text;
	size_t size;
};

/* exposition.c. Each object has a view of all its components. */
extern bool openmetrics;

void lines_open(struct lines *lines);
void lines_close(struct lines *lines);
bool is_sound(const struct object *object);
void put_metric(FILE *file, const struct object *object);
void add_to_shared_family(const struct object *object);
void add_seats(const struct object *object);
void close_shared_families(void);
void put_shared_families(FILE *file);

/* claims.c */
struct lines *enter_metric(const struct object *object);
void enter_gauge(const struct object *object, const char *family);
void enter_unreadable(const char *name);
bool settle_claims(void);
void put_winners(FILE *file);

#endif
