// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Counts one user's read() and write() calls, and keeps a histogram of their sizes.
 *
 *	insmod io_sizes.ko uid=1000
 *	snapmodctl watch kernel.io_sizes
 *	snapmodctl export kernel.io_totals kernel.io_sizes
 */
#include <linux/compat.h>
#include <linux/cred.h>
#include <linux/module.h>
#include <linux/snapmod.h>
#include <linux/tracepoint.h>
#include <linux/unistd.h>
#include <asm/syscall.h>

static uint uid;
module_param(uid, uint, 0444);
MODULE_PARM_DESC(uid, "the user whose calls are counted");

enum { READS, WRITES, COMPONENTS };

static struct snapmod *totals, *sizes;
static struct tracepoint *sys_exit;

static void on_sys_exit(void *unused, struct pt_regs *regs, long result)
{
	long call = syscall_get_nr(current, regs);
	u32 component = call == __NR_read ? READS : WRITES;
	s64 deltas[] = { 1, max(result, 0L), result < 0 };

	if ((call != __NR_read && call != __NR_write) || in_compat_syscall() ||
	    !uid_eq(current_uid(), KUIDT_INIT(uid)))
		return;
	snapmod_add_words(totals, component, deltas, ARRAY_SIZE(deltas));
	if (result >= 0)
		snapmod_observe(sizes, component, result);
}

/* The kernel does not export this tracepoint, but lets a module look it up. */
static void find_sys_exit(struct tracepoint *tracepoint, void *unused)
{
	if (!strcmp(tracepoint->name, "sys_exit"))
		sys_exit = tracepoint;
}

static int publish(struct snapmod *s, const char *name)
{
	int err;

	if (IS_ERR(s))
		return PTR_ERR(s);
	err = snapmod_set_label(s, READS, "read");
	if (!err)
		err = snapmod_set_label(s, WRITES, "write");
	if (!err)
		err = snapmod_publish(s, name, 0444);
	return err;
}

static int __init io_sizes_init(void)
{
	static const s64 bounds[] = { 0, 16, 256, 4096, 65536 };
	struct snapmod_config config = {
		.components = COMPONENTS,
		.flags = SNAPMOD_UNSIGNED | SNAPMOD_PERCPU,
		.contexts = 1,	/* it counts only in system calls */
	};
	int err;

	for_each_kernel_tracepoint(find_sys_exit, NULL);
	if (!sys_exit)
		return -EOPNOTSUPP;

	sizes = snapmod_create_histogram(&config, bounds, ARRAY_SIZE(bounds));
	config.kind = SNAPMOD_KIND_COUNTER;
	totals = snapmod_create_fields(&config, "calls,bytes,errors");
	err = publish(sizes, "io_sizes");
	if (!err)
		err = publish(totals, "io_totals");
	if (!err)
		err = tracepoint_probe_register(sys_exit, on_sys_exit, NULL);
	if (err) {
		snapmod_put(totals);
		snapmod_put(sizes);
	}
	return err;
}
module_init(io_sizes_init);

static void __exit io_sizes_exit(void)
{
	tracepoint_probe_unregister(sys_exit, on_sys_exit, NULL);
	tracepoint_synchronize_unregister();
	snapmod_put(totals);
	snapmod_put(sizes);
}
module_exit(io_sizes_exit);

MODULE_DESCRIPTION("Counts a user's reads and writes in snapmod objects");
MODULE_LICENSE("Dual MIT/GPL");
