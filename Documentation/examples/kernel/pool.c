// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Snapshots of a module's own counter and bitmap. It needs snapmod_classic.ko. */
#include <linux/module.h>
#include <linux/snapmod.h>

enum { REQUESTS, IN_USE, COMPONENTS };

static struct snapmod *pool;
static atomic64_t requests;
static unsigned long in_use;

static u64 read_component(void *unused, u32 index)
{
	return index == REQUESTS ? atomic64_read(&requests) : READ_ONCE(in_use);
}

/* Each of these is one atomic operation, of any sort. */
static void count_request(void *unused)
{
	atomic64_inc(&requests);
}

static void take_buffer(void *number)
{
	set_bit(*(int *)number, &in_use);
}

static int __init pool_init(void)
{
	struct snapmod_config config = { .components = COMPONENTS, .algorithm = "castaneda" };
	struct snapmod_callbacks callbacks = { .owner = THIS_MODULE, .read = read_component };
	int err, buffer = 3;

	pool = snapmod_create_with(&config, &callbacks);
	if (IS_ERR(pool))
		return PTR_ERR(pool);
	err = snapmod_apply(pool, count_request, NULL);
	if (!err)
		err = snapmod_apply(pool, take_buffer, &buffer);
	if (!err)
		err = snapmod_publish(pool, "pool", 0444);
	if (err)
		snapmod_put(pool);
	return err;
}
module_init(pool_init);

static void __exit pool_exit(void)
{
	snapmod_put(pool);
}
module_exit(pool_exit);

MODULE_DESCRIPTION("Has snapmod scan objects of its own");
MODULE_LICENSE("Dual MIT/GPL");
