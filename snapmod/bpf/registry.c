// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Adding and removing registrations. registry.h has the terms, and the lookup. */
#include <linux/mutex.h>
#include <linux/slab.h>
#include <snapmod/exports.h>

#include "registry.h"

struct snapmod_registration __rcu *snapmod_registry[SNAPMOD_BPF_MAX_REGISTRATIONS];

/* For filling a place, and for last_id. Only its own registration empties one. */
static DEFINE_MUTEX(registry_lock);
static u32 last_id;

/* Under the lock. The next id whose place is free, or 0. */
static u32 next_id(void)
{
	u32 step, id;

	for (step = 1; step <= SNAPMOD_BPF_MAX_REGISTRATIONS; step++) {
		if (check_add_overflow(last_id, step, &id))
			break;
		if (!rcu_access_pointer(*snapmod_registry_place(id)))
			return id;
	}
	return 0;
}

static bool is_full(void)
{
	guard(mutex)(&registry_lock);
	return !next_id();
}

static int publish(struct snapmod_registration *registration)
{
	guard(mutex)(&registry_lock);
	registration->id = next_id();
	if (!registration->id)
		return -ENOSPC;
	last_id = registration->id;
	/* Pairs with the load in snapmod_registered(): it is filled in by then. */
	rcu_assign_pointer(*snapmod_registry_place(last_id), registration);
	return 0;
}

static int fill(struct snapmod_registration *registration, int fd, u32 max_words)
{
	struct snapmod_info info;

	registration->handle = __snapmod_attach_fd(fd, max_words);
	if (IS_ERR(registration->handle))
		return PTR_ERR(registration->handle);
	snapmod_info(registration->handle, &info);
	registration->config = info.config;
	registration->writable = info.flags & SNAPMOD_INFO_WRITABLE;
	return 0;
}

static void discard(struct snapmod_registration *registration)
{
	snapmod_put(registration->handle);
	kfree(registration);
}

struct snapmod_registration *snapmod_register(int fd, u32 max_words)
{
	struct snapmod_registration *registration;
	int err;

	/* Attaching takes memory for the object's life, so look first. */
	if (is_full())
		return ERR_PTR(-ENOSPC);
	registration = kzalloc(sizeof(*registration), GFP_KERNEL_ACCOUNT);
	if (!registration)
		return ERR_PTR(-ENOMEM);
	err = fill(registration, fd, max_words);
	if (!err)
		err = publish(registration);
	if (err) {
		discard(registration);
		return ERR_PTR(err);
	}
	return registration;
}

void snapmod_unregister(struct snapmod_registration *registration)
{
	RCU_INIT_POINTER(*snapmod_registry_place(registration->id), NULL);
	synchronize_rcu();
	discard(registration);
}
