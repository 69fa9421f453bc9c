/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef SNAPMOD_OBJECT_H
#define SNAPMOD_OBJECT_H

#include <linux/kref.h>
#include <linux/mutex.h>
#include <linux/snapmod.h>
#include <linux/uidgid.h>

#include "core/table.h"
#include "legend.h"
#include "owners.h"

struct snapmod_object {
	struct snapmod_table table;
	struct snapmod_stats __percpu *stats;
	struct snapmod_legend legend;
	struct snapmod_owners owners;
	struct module *provider;		/* of its algorithm, pinned; or NULL */
	struct snapmod_callbacks callbacks;
	bool by_kernel;
	kuid_t uid;
	kgid_t gid;

	struct kref ref;
	struct mutex fixed_lock;	/* for allocating the fixed slots */

	/* The rest belongs to names.c. */
	char name[SNAPMOD_NAME_SIZE];
	umode_t mode;
	u32 name_id;			/* stays set when the name is removed */
	struct hlist_node name_node;
};

struct snapmod_object *snapmod_object_create(struct snapmod_shape *shape, const char *fields);
int snapmod_object_admit_kernel(struct snapmod_object *object);
void snapmod_object_put(struct snapmod_object *object);
void snapmod_object_unpin(struct snapmod_object *object);
void snapmod_object_count(struct snapmod_object *object, const struct snapmod_call *call);
void snapmod_object_info(struct snapmod_object *object, struct snapmod_info *info);

#endif
