// SPDX-License-Identifier: GPL-2.0 OR MIT
/* What DKMS installs where the real module failed to build: see tools/packaging/dkms.mk. */
#include <linux/module.h>

static int __init stand_in_load(void)
{
	pr_err("snapmod_bpf: it did not build for this kernel; DKMS's make.log says why\n");
	return -EOPNOTSUPP;
}
module_init(stand_in_load);

MODULE_DESCRIPTION("Says that snapmod_bpf did not build");
MODULE_VERSION(SNAPMOD_VERSION);
MODULE_LICENSE("Dual MIT/GPL");
