/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef SNAPMOD_CORE_OBJECT_H
#define SNAPMOD_CORE_OBJECT_H

#include "labels.h"
#include "shape.h"

struct snapmod_object {
	struct snapmod_table *table;
	struct snapmod_labels labels;
	struct snapmod_declared *declared;	/* NULL unless it is a metric */
	struct module *provider;		/* of its algorithm, pinned; or NULL */
	struct snapmod_callbacks callbacks;	/* set only once creation has succeeded */
	bool by_kernel;
	kuid_t uid;
	kgid_t gid;

	struct kref ref;
	struct mutex admission_lock;		/* for @admitted */
	bool admitted;				/* it is ready for kernel callers */

	/* The rest belongs to names.c. */
	char name[SNAPMOD_NAME_SIZE];
	umode_t mode;
	u32 name_id;				/* stays set when the name is removed */
	u32 publishers;				/* kernel handles that keep the name */
	struct hlist_node name_node;
};

struct snapmod_object *snapmod_object_create(struct snapmod_shape *shape);
int snapmod_object_admit_kernel(struct snapmod_object *object);
int snapmod_object_admit_brief(struct snapmod_object *object);
void snapmod_object_put(struct snapmod_object *object);
void snapmod_object_unpin(struct snapmod_object *object);
void snapmod_object_info(struct snapmod_object *object, struct snapmod_info *info);

#endif
