// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The algorithms by name: those built in, and those that other modules offer. */
#include "algorithms.h"

static DEFINE_MUTEX(providers_lock);
static LIST_HEAD(providers);

void snapmod_algorithms_add(struct snapmod_provider *provider)
{
	mutex_lock(&providers_lock);
	list_add_tail(&provider->node, &providers);
	mutex_unlock(&providers_lock);
}
EXPORT_SYMBOL_GPL(snapmod_algorithms_add);

void snapmod_algorithms_remove(struct snapmod_provider *provider)
{
	mutex_lock(&providers_lock);
	list_del(&provider->node);
	mutex_unlock(&providers_lock);
}
EXPORT_SYMBOL_GPL(snapmod_algorithms_remove);

/* The one called @name or, with none, the one after @skip others. */
static const struct snapmod_algorithm *find(const char *name, u32 skip, struct module **owner)
{
	const struct snapmod_algorithm * const *algorithm;
	struct snapmod_provider *provider;

	lockdep_assert_held(&providers_lock);
	list_for_each_entry(provider, &providers, node) {
		*owner = provider->owner;
		for (algorithm = provider->algorithms; *algorithm; algorithm++)
			if (name ? !strncmp(name, (*algorithm)->info.name, SNAPMOD_ALGORITHM_SIZE) :
				   !skip--)
				return *algorithm;
	}
	return NULL;
}

static const struct snapmod_algorithm *default_for(u32 kind)
{
	if (kind == SNAPMOD_KIND_ACTIVE_SET)
		return &snapmod_bitmap_set;
	return kind == SNAPMOD_KIND_ROSTER ? &snapmod_seats : &snapmod_helping;
}

/* Returns NULL if there is none such. Otherwise the caller has pinned *@owner, if any. */
const struct snapmod_algorithm *snapmod_algorithm_get(const struct snapmod_config *config,
						      struct module **owner)
{
	const struct snapmod_algorithm *algorithm;
	const char *name = config->algorithm;

	*owner = NULL;
	if (config->flags & SNAPMOD_PERCPU &&
	    (!*name || !strncmp(name, SNAPMOD_EPOCHS, SNAPMOD_ALGORITHM_SIZE)))
		return &snapmod_percpu_epochs;
	if (!*name || !strncmp(name, SNAPMOD_DEFAULT_ALGORITHM, SNAPMOD_ALGORITHM_SIZE))
		return default_for(config->kind);
	if (!strncmp(name, SNAPMOD_EPOCHS, SNAPMOD_ALGORITHM_SIZE))
		return &snapmod_epochs;
	mutex_lock(&providers_lock);
	algorithm = find(name, 0, owner);
	if (!algorithm || !try_module_get(*owner)) {
		algorithm = NULL;
		*owner = NULL;
	}
	mutex_unlock(&providers_lock);
	return algorithm;
}

int snapmod_algorithm_describe(u32 number, u32 flags, struct snapmod_algorithm_info *info)
{
	static const struct snapmod_algorithm * const built_in[] = {
		&snapmod_helping, &snapmod_epochs,
	};
	/* Programs count the list, so without the flag it is as in version 0.1. */
	u32 listed = flags & SNAPMOD_ALL_ALGORITHMS ? ARRAY_SIZE(built_in) : 1;
	const struct snapmod_algorithm *algorithm;
	struct module *owner;

	if (flags & ~SNAPMOD_ALL_ALGORITHMS)
		return -EINVAL;
	if (number < listed) {
		*info = built_in[number]->info;
		return 0;
	}
	mutex_lock(&providers_lock);
	algorithm = find(NULL, number - listed, &owner);
	if (algorithm)
		*info = algorithm->info;
	mutex_unlock(&providers_lock);
	return algorithm ? 0 : -ENOENT;
}
