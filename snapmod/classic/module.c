// SPDX-License-Identifier: GPL-2.0 OR MIT
/* snapmod_classic.ko. This is the one file here that libsnapmod-local leaves out. */
#include <linux/module.h>

#include "classic.h"

static struct snapmod_provider provider = {
	.owner = THIS_MODULE,
	.algorithms = classic_algorithms,
};

static int __init classic_load(void)
{
	snapmod_algorithms_add(&provider);
	return 0;
}
module_init(classic_load);

static void __exit classic_unload(void)
{
	snapmod_algorithms_remove(&provider);
}
module_exit(classic_unload);

MODULE_DESCRIPTION("The snapshot constructions of five papers, for snapmod");
MODULE_VERSION(SNAPMOD_VERSION);
MODULE_LICENSE("Dual MIT/GPL");
