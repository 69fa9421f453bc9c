/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * The objects that BPF programs may use.
 *
 * registration	A handle with a number, which is its id. Ids only rise.
 * place		An entry of a fixed table: the id modulo the table's size.
 *
 *	id ---> | place | place | place | ...
 *			    |
 *			    +---> registration: the same id? ---> handle
 *
 * A lookup is two loads, in any context. An old id finds its place empty or holding a
 * later id, so it never reaches another object. A call holds its registration by keeping
 * preemption off, and removal waits for that with RCU.
 */
#ifndef SNAPMOD_BPF_REGISTRY_H
#define SNAPMOD_BPF_REGISTRY_H

#include <linux/rcupdate.h>
#include <linux/snapmod.h>
#include <uapi/linux/snapmod_bpf.h>

struct snapmod_registration {
	u32 id;
	bool writable;
	struct snapmod *handle;
	struct snapmod_config config;
};

extern struct snapmod_registration __rcu *snapmod_registry[SNAPMOD_BPF_MAX_REGISTRATIONS];

struct snapmod_registration *snapmod_register(int fd, u32 max_words);
void snapmod_unregister(struct snapmod_registration *registration);

static inline struct snapmod_registration __rcu **snapmod_registry_place(u32 id)
{
	return &snapmod_registry[id % SNAPMOD_BPF_MAX_REGISTRATIONS];
}

/* With preemption off. Returns NULL if there is none. */
static inline const struct snapmod_registration *snapmod_registered(u32 id)
{
	const struct snapmod_registration *r = rcu_dereference_sched(*snapmod_registry_place(id));

	return r && r->id == id ? r : NULL;
}

#endif
