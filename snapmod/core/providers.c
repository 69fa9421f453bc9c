// SPDX-License-Identifier: GPL-2.0 OR MIT
#include "providers.h"

void __snapmod_add_provider(struct snapmod_provider *provider)
{
	snapmod_algorithms_add(provider);
}
EXPORT_SYMBOL_GPL(__snapmod_add_provider);

void __snapmod_remove_provider(struct snapmod_provider *provider)
{
	snapmod_algorithms_remove(provider);
}
EXPORT_SYMBOL_GPL(__snapmod_remove_provider);

void *__snapmod_allocate(struct snapmod_table *table, size_t bytes)
{
	return snapmod_allocate(&table->account, bytes);
}
EXPORT_SYMBOL_GPL(__snapmod_allocate);

void __snapmod_count_call(struct snapmod_table *table, const struct snapmod_call *call)
{
	snapmod_count_call(table, call);
}
EXPORT_SYMBOL_GPL(__snapmod_count_call);
