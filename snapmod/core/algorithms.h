/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef SNAPMOD_CORE_ALGORITHMS_H
#define SNAPMOD_CORE_ALGORITHMS_H

#include <snapmod/engines/table.h>

/* A module that offers algorithms. What is exported for it is no public interface. */
struct snapmod_provider {
	struct module *owner;
	const struct snapmod_algorithm * const *algorithms;	/* ending with NULL */
	struct list_head node;
};

void snapmod_algorithms_add(struct snapmod_provider *provider);
void snapmod_algorithms_remove(struct snapmod_provider *provider);

const struct snapmod_algorithm *snapmod_algorithm_get(const struct snapmod_config *config,
						      struct module **owner);
int snapmod_algorithm_describe(u32 number, u32 flags, struct snapmod_algorithm_info *info);

#endif
