// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Updates and scans one published object from task, softirq and hardirq context. */
#include <linux/irq_work.h>
#include <linux/kthread.h>
#include <linux/module.h>
#include <linux/snapmod.h>
#include <linux/timer.h>

#include "contexts.h"

static struct snapmod *object;
static struct task_struct *task;
static struct timer_list timer;
static u64 laps[CONTEXTS];
static bool task_in_lap;

static void run_lap(int context, bool in_context)
{
	u64 view[CONTEXTS_COMPONENTS], lap = ++laps[context];
	int i, first = context * CONTEXT_WIDTH, err = !in_context;

	if (context != CONTEXTS_TASK && current == task && READ_ONCE(task_in_lap))
		err |= snapmod_add(object, CONTEXTS_NESTED, 1, NULL);
	for (i = 0; i < CONTEXT_WIDTH; i++)
		err |= snapmod_set(object, first + i, lap);
	err |= snapmod_scan_range(object, 0, CONTEXTS_COMPONENTS, view);
	if (err || !contexts_view_existed(view) || view[first + CONTEXT_WIDTH - 1] != lap)
		snapmod_add(object, CONTEXTS_FAULTS, 1, NULL);
}

static void in_hard_interrupt(struct irq_work *work)
{
	run_lap(CONTEXTS_HARDIRQ, in_hardirq());
}

static struct irq_work work = IRQ_WORK_INIT_HARD(in_hard_interrupt);

static void in_soft_interrupt(struct timer_list *unused)
{
	irq_work_queue(&work);
	run_lap(CONTEXTS_SOFTIRQ, in_serving_softirq());
}

/* All three contexts run on this thread's CPU, so that they nest. */
static int in_thread(void *unused)
{
	while (!kthread_should_stop()) {
		if (!timer_pending(&timer))
			mod_timer(&timer, jiffies + 1);
		WRITE_ONCE(task_in_lap, true);
		run_lap(CONTEXTS_TASK, in_task());
		WRITE_ONCE(task_in_lap, false);
		cond_resched();
	}
	return 0;
}

static int __init contexts_init(void)
{
	struct snapmod_config config = { .components = CONTEXTS_WIDE };
	int err;

	object = snapmod_create(&config);
	err = PTR_ERR_OR_ZERO(object) ?: snapmod_publish(object, CONTEXTS_NAME, 0444);
	if (!err) {
		task = kthread_create(in_thread, NULL, KBUILD_MODNAME);
		err = PTR_ERR_OR_ZERO(task);
	}
	if (err) {
		snapmod_put(object);
		return err;
	}
	timer_setup(&timer, in_soft_interrupt, TIMER_PINNED);
	kthread_bind(task, cpumask_last(cpu_online_mask));
	wake_up_process(task);
	return 0;
}
module_init(contexts_init);

static void __exit contexts_exit(void)
{
	kthread_stop(task);
	timer_delete_sync(&timer);
	irq_work_sync(&work);
	snapmod_put(object);
}
module_exit(contexts_exit);

MODULE_DESCRIPTION("Uses snapmod from task, softirq and hardirq context");
MODULE_LICENSE("Dual MIT/GPL");
