// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A metric of kernel code's. 'snapmodctl export' shows it as module_events_total. */
#include <linux/module.h>
#include <linux/snapmod.h>

static const struct snapmod_metric metric = {
	.name = "module_events",
	.type = SNAPMOD_COUNTER,
	.series = 2,
	.mode = 0444,
	.keys = "event",
	.description = "Modules that came and went.",
};

static struct snapmod *events;
static int loaded, unloaded;

/* An add works in any context. A lookup may sleep, and so has been done before. */
static int count(struct notifier_block *block, unsigned long state, void *module)
{
	if (state == MODULE_STATE_LIVE)
		snapmod_add(events, loaded, 1, NULL);
	else if (state == MODULE_STATE_GOING)
		snapmod_add(events, unloaded, 1, NULL);
	return NOTIFY_OK;
}

static struct notifier_block notifier = { .notifier_call = count };

static int start_counting(void)
{
	loaded = snapmod_series(events, (const char *[]){ "event", "load", NULL }, 0, NULL);
	if (loaded < 0)
		return loaded;
	unloaded = snapmod_series(events, (const char *[]){ "event", "unload", NULL }, 0, NULL);
	if (unloaded < 0)
		return unloaded;
	return register_module_notifier(&notifier);
}

static int __init module_events_init(void)
{
	char why[SNAPMOD_WHY_SIZE];
	int err;

	events = snapmod_declare(&metric, sizeof(metric), why);
	if (IS_ERR(events)) {
		pr_err("module_events: %s\n", why);
		return PTR_ERR(events);
	}
	err = start_counting();
	if (err)
		snapmod_put(events);
	return err;
}
module_init(module_events_init);

static void __exit module_events_exit(void)
{
	unregister_module_notifier(&notifier);
	snapmod_put(events);
}
module_exit(module_events_exit);

MODULE_DESCRIPTION("Declares a metric through snapmod");
MODULE_LICENSE("Dual MIT/GPL");
