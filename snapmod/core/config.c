// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Which shapes an object may have, and their defaults. */
#include "table.h"

/* So that a list with repeats fits even a tiny object. */
#define LEAST_DEFAULT_SCAN	64U

/* Check @config, and fill in its defaults. */
int snapmod_config_complete(struct snapmod_config *config, bool by_kernel)
{
	u32 usual_scan = by_kernel ? SNAPMOD_KERNEL_DEFAULT_SCAN : SNAPMOD_MAX_SCAN;
	u32 most_scan = by_kernel ? SNAPMOD_KERNEL_MAX_SCAN : SNAPMOD_MAX_SCAN;

	if (!config->components || config->flags ||
	    memchr_inv(config->reserved, 0, sizeof(config->reserved)))
		return -EINVAL;

	if (config->kind == SNAPMOD_KIND_ACTIVE_SET) {
		if (config->words || config->max_scan || config->max_scanners)
			return -EINVAL;
		return config->components > SNAPMOD_MAX_MEMBERS ? -E2BIG : 0;
	}

	if (config->kind != SNAPMOD_KIND_REGISTER || config->words > 1)
		return -EINVAL;
	if (config->components > SNAPMOD_MAX_COMPONENTS || config->max_scan > most_scan ||
	    config->max_scanners > SNAPMOD_MAX_SCANNERS)
		return -E2BIG;
	config->words = 1;
	if (!config->max_scan)
		config->max_scan = clamp(config->components, LEAST_DEFAULT_SCAN, usual_scan);
	if (!config->max_scanners)
		config->max_scanners = by_kernel ? SNAPMOD_KERNEL_DEFAULT_SCANNERS :
						   SNAPMOD_MAX_SCANNERS;
	return 0;
}
