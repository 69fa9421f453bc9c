// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Loading and unloading snapmod.ko, and its parameters. */
#include <linux/ctype.h>
#include <linux/module.h>
#include <linux/sysfs.h>

#include "core/names.h"
#include "device.h"

static bool max_memory_given;

/* Not by memparse(), where too large a size wraps round to a small one. */
static int parse_size(const char *text, unsigned long *bytes)
{
	static const char units[] = "KMGT";
	size_t digits = strspn(text, "0123456789");
	const char *unit = strnchr(units, strlen(units), toupper(text[digits]));
	unsigned long number;
	char *copy;
	int err;

	if (!sysfs_streq(text + digits + !!unit, ""))
		return -EINVAL;
	copy = kstrndup(text, digits, GFP_KERNEL);
	if (!copy)
		return -ENOMEM;
	err = kstrtoul(copy, 10, &number);
	kfree(copy);
	if (err)
		return err;
	return check_shl_overflow(number, unit ? 10 * (unit - units + 1) : 0, bytes) ? -ERANGE : 0;
}

static int set_max_memory(const char *text, const struct kernel_param *param)
{
	unsigned long bytes;
	int err = parse_size(text, &bytes);

	if (err)
		return err;
	snapmod_memory_set_cap(bytes);
	max_memory_given = true;
	return 0;
}

static int get_max_memory(char *text, const struct kernel_param *param)
{
	return sysfs_emit(text, "%lu\n", snapmod_memory_cap());
}

static const struct kernel_param_ops max_memory_ops = {
	.set = set_max_memory,
	.get = get_max_memory,
};
module_param_cb(max_memory, &max_memory_ops, NULL, 0644);
MODULE_PARM_DESC(max_memory, "Bytes that all objects together may hold (default: half of RAM)");

static int set_memory(const char *text, const struct kernel_param *param)
{
	return -EPERM;
}

static int get_memory(char *text, const struct kernel_param *param)
{
	return sysfs_emit(text, "%lu\n", snapmod_memory_used());
}

static const struct kernel_param_ops memory_ops = {
	.set = set_memory,
	.get = get_memory,
};
module_param_cb(memory, &memory_ops, NULL, 0444);
MODULE_PARM_DESC(memory, "Bytes that they hold or have reserved now (read only)");

static int get_reserved_memory(char *text, const struct kernel_param *param)
{
	return sysfs_emit(text, "%lu\n", snapmod_memory_reserved());
}

static const struct kernel_param_ops reserved_memory_ops = {
	.set = set_memory,
	.get = get_reserved_memory,
};
module_param_cb(reserved_memory, &reserved_memory_ops, NULL, 0444);
MODULE_PARM_DESC(reserved_memory, "How many of those are only reserved (read only)");

static int __init snapmod_init(void)
{
	int err;

	if (!snapmod_has_cas128()) {
		pr_err(KBUILD_MODNAME ": this processor has no 128-bit compare-and-swap\n");
		return -ENODEV;
	}
	if (!max_memory_given)
		snapmod_memory_set_cap(totalram_pages() / 2 * PAGE_SIZE);
	err = snapmod_workers_init();
	if (err)
		return err;
	err = misc_register(&snapmod_device);
	if (err)
		snapmod_workers_exit();
	return err;
}
module_init(snapmod_init);

static void __exit snapmod_exit(void)
{
	misc_deregister(&snapmod_device);
	snapmod_names_exit();
	snapmod_workers_exit();
	/* For the announcements that are still to be freed. */
	rcu_barrier();
	WARN_ON_ONCE(snapmod_memory_used());
	snapmod_memory_exit();
}
module_exit(snapmod_exit);

MODULE_DESCRIPTION("Wait-free partial snapshots and active sets");
MODULE_VERSION(SNAPMOD_VERSION);
MODULE_LICENSE("Dual MIT/GPL");
