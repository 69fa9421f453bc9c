// SPDX-License-Identifier: GPL-2.0 OR MIT
/* snapmod_bpf.ko. The kernel keeps it loaded for as long as any program that calls it. */
#include <linux/module.h>

#include "device.h"
#include "kfuncs.h"

static int __init snapmod_bpf_load(void)
{
	int err = snapmod_kfuncs_init();

	if (err)
		return err;
	err = misc_register(&snapmod_bpf_device);
	if (err)
		snapmod_kfuncs_destroy();
	return err;
}
module_init(snapmod_bpf_load);

static void __exit snapmod_bpf_unload(void)
{
	misc_deregister(&snapmod_bpf_device);
	snapmod_kfuncs_destroy();
}
module_exit(snapmod_bpf_unload);

MODULE_DESCRIPTION("Lets BPF programs update and scan snapmod's objects");
MODULE_VERSION(SNAPMOD_VERSION);
MODULE_LICENSE("Dual MIT/GPL");
