/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* All that snapmod_classic.ko calls in snapmod.ko. This is no public interface. */
#ifndef SNAPMOD_CORE_PROVIDERS_H
#define SNAPMOD_CORE_PROVIDERS_H

#include <snapmod/engines/stats.h>

#include "algorithms.h"

void __snapmod_add_provider(struct snapmod_provider *provider);
void __snapmod_remove_provider(struct snapmod_provider *provider);
void *__snapmod_allocate(struct snapmod_table *table, size_t bytes);
void __snapmod_count_call(struct snapmod_table *table, const struct snapmod_call *call);

#endif
