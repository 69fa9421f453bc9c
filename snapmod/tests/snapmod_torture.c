// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Updates and scans a user's object from task, softirq, hardirq and NMI context.
 * The interrupts are aimed at the task's CPU, wherever that is, so that they nest.
 */
#include <linux/cpu.h>
#include <linux/delay.h>
#include <linux/kthread.h>
#include <linux/module.h>
#include <linux/random.h>
#include <linux/snapmod.h>
#include <linux/timer.h>

#include "torture.h"

static struct snapmod *object, *counts, *keyed, *narrow;
static struct task_struct *victim, *prodder;
static struct runner runners[CONTEXTS], sleeper;
static struct timer_list timer;
/* A bit for each context whose lap was asked for, and has not ended. */
static unsigned long pending;

/* The innermost call in progress: the count for calls inside it, and how deep it is. */
struct nesting {
	int count, depth;
};

static DEFINE_PER_CPU(struct nesting, nesting);

static void count(u32 index)
{
	WARN_ON_ONCE(snapmod_add(counts, index, 1, NULL));
}

/* In place of a scan, which would sleep. Only its own components are sure to stand still. */
static enum lap_result peek(struct runner *runner)
{
	u64 words[LAP_WORDS], steps = 0;
	u32 i;

	for (i = 0; i < LAP_STEPS * LAP_LISTED; i++) {
		if (snapmod_peek(runner->object, runner->indices[i], words, LAP_WORDS))
			return LAP_ERROR;
		if (words[1] != 7 * words[0])
			return LAP_TORN;
		steps += i % LAP_LISTED == runner->writer ? words[0] : 0;
	}
	return steps == runner->steps[runner->writer] ? LAP_GOOD : LAP_STALE;
}

/* The program keeps removing these series. */
static enum lap_result add_by_key(struct runner *runner)
{
	u32 key = 1 + runner->scans++ % TORTURE_KEYS;
	const char value[] = { 'A' + key, 0 }, * const keys[] = { "key", value, NULL };
	const u32 only_find = SNAPMOD_SERIES_ATOMIC | SNAPMOD_SERIES_EXISTING;
	int err, number = snapmod_series(keyed, keys, only_find, NULL);
	u64 words[2];

	if (number == -ENOENT) {
		number = snapmod_series(keyed, keys, SNAPMOD_SERIES_ATOMIC, NULL);
		if (number == -EAGAIN || number == -ENOSPC)
			return LAP_GOOD;
		count(TORTURE_NEW_SERIES + runner->writer);
	}
	err = snapmod_add_words(keyed, number, (s64[]){ 1, key }, 2) ?:
	      snapmod_peek(keyed, number, words, 2);
	if (err)
		return err == -ESTALE ? LAP_GOOD : LAP_ERROR;
	return words[0] && words[1] == key * words[0] ? LAP_GOOD : LAP_TORN;
}

static void call(enum context context, enum lap_result (*function)(struct runner *runner))
{
	struct nesting *inner = get_cpu_ptr(&nesting);
	struct nesting outer = { READ_ONCE(inner->count), READ_ONCE(inner->depth) };
	bool reads = function == runner_scan || function == peek;
	enum lap_result result;

	WRITE_ONCE(inner->count, reads ? TORTURE_IN_SCAN : TORTURE_IN_UPDATE);
	WRITE_ONCE(inner->depth, outer.depth + 1);
	result = function(&runners[context]);
	WRITE_ONCE(inner->depth, outer.depth);
	WRITE_ONCE(inner->count, outer.count);
	put_cpu_ptr(&nesting);

	if (result != LAP_GOOD)
		count(TORTURE_RESULTS + result);
	else if (function == runner_add_to_total)
		count(TORTURE_ADDS);
	if (outer.depth)
		count(outer.count + context);
	if (outer.depth > 1)
		count(TORTURE_DEEP);
}

static bool ask(enum context context)
{
	return !test_and_set_bit(context, &pending);
}

static void answer(enum context context)
{
	/* Pairs with ask(): the next lap, on whichever CPU, finds the runner as we left it. */
	clear_bit_unlock(context, &pending);
}

static void run_lap(enum context context, bool in_context)
{
	int i;

	WARN_ON_ONCE(!in_context);
	for (i = 0; i < LAP_STEPS; i++)
		call(context, runner_step);
	call(context, runner_add_to_total);
	call(context, keyed ? peek : runner_scan);
	if (keyed)
		call(context, add_by_key);
	if (narrow && context == IN_HARDIRQ && snapmod_add(narrow, 0, 1, NULL))
		count(TORTURE_RESULTS + LAP_ERROR);
	count(TORTURE_LAPS + context);
	answer(context);
}

static void in_soft_interrupt(struct timer_list *unused)
{
	run_lap(IN_SOFTIRQ, in_serving_softirq());
}

static void in_hard_interrupt(void *unused)
{
	/* A CPU's idle task or stopper may run the call first, and that is no interrupt's lap. */
	if (in_task())
		answer(IN_HARDIRQ);
	else
		run_lap(IN_HARDIRQ, in_hardirq());
}

#ifdef CONFIG_X86
#include <asm/apic.h>
#include <asm/nmi.h>

static DEFINE_PER_CPU(bool, nmi_sent);

static int in_nmi_handler(unsigned int type, struct pt_regs *regs)
{
	if (!this_cpu_xchg(nmi_sent, false))
		return NMI_DONE;
	run_lap(IN_NMI, in_nmi());
	return NMI_HANDLED;
}

static void send_nmi(int cpu)
{
	if (!ask(IN_NMI))
		return;
	WRITE_ONCE(per_cpu(nmi_sent, cpu), true);
	/* Pairs with the handler's exchange: the flag is there before the NMI. */
	mb();
	preempt_disable();
	apic->send_IPI_mask(cpumask_of(cpu), NMI_VECTOR);
	preempt_enable();
}

#define start_nmis()	register_nmi_handler(NMI_LOCAL, in_nmi_handler, 0, KBUILD_MODNAME)
#define stop_nmis()	unregister_nmi_handler(NMI_LOCAL, KBUILD_MODNAME)
#else
/* No other architecture lets a module send one. */
#define send_nmi(cpu)	((void)(cpu))
#define start_nmis()	0
#define stop_nmis()	((void)0)
#endif

static int run_victim(void *unused)
{
	while (!kthread_should_stop()) {
		if (ask(IN_SOFTIRQ))
			mod_timer(&timer, jiffies);
		run_lap(IN_TASK, in_task());
		cond_resched();
	}
	return 0;
}

static int run_prodder(void *unused)
{
	call_single_data_t hard;

	INIT_CSD(&hard, in_hard_interrupt, NULL);
	while (!kthread_should_stop()) {
		/* Not later: with PREEMPT_RT this may sleep. */
		u32 delay = get_random_u32() % 100;
		int cpu;

		/* The CPU stays on line until it has taken both interrupts. */
		cpus_read_lock();
		cpu = task_cpu(victim);
		if (cpu != get_cpu() && cpu_online(cpu)) {
			ask(IN_HARDIRQ);
			WARN_ON_ONCE(smp_call_function_single_async(cpu, &hard));
			udelay(delay);
			send_nmi(cpu);
		}
		put_cpu();
		do {
			usleep_range(1000, 2000);
		} while (test_bit(IN_HARDIRQ, &pending) || test_bit(IN_NMI, &pending));
		cpus_read_unlock();
		if (keyed)
			count(TORTURE_RESULTS + runner_scan(&sleeper));
	}
	return 0;
}

static void stop_all(void)
{
	if (!IS_ERR_OR_NULL(prodder))
		kthread_stop(prodder);
	if (!IS_ERR_OR_NULL(victim))
		kthread_stop(victim);
	timer_delete_sync(&timer);
	/* This also waits for interrupt handlers to return. */
	stop_nmis();
	synchronize_rcu();
	snapmod_put(narrow);
	snapmod_put(keyed);
	snapmod_put(counts);
	snapmod_put(object);
}

static int declare_metrics(void)
{
	static const struct snapmod_metric with_keys = {
		TORTURE_KEYED, SNAPMOD_COUNTER, SNAPMOD_PERCPU | SNAPMOD_REMOVABLE,
		TORTURE_KEYS / 2, .mode = 0600, .keys = "key", .fields = "count,keys",
	};
	static const struct snapmod_metric with_one_context = {
		TORTURE_NARROW, SNAPMOD_COUNTER, SNAPMOD_PERCPU, .mode = 0600, .contexts = 1,
	};

	keyed = snapmod_declare(&with_keys, sizeof(with_keys), NULL);
	narrow = snapmod_declare(&with_one_context, sizeof(with_one_context), NULL);
	return PTR_ERR_OR_ZERO(keyed) ?: PTR_ERR_OR_ZERO(narrow);
}

static int start_all(void)
{
	struct snapmod_config config = { .components = TORTURE_COUNTS };
	struct snapmod_limits limits = {
		.scanners = TORTURE_SCANNERS, .any_algorithm = true, .scans_may_sleep = true,
	};
	struct snapmod_info info;
	u32 flavour;
	int err, i;

	object = snapmod_attach(TORTURE_NAME, &limits);
	counts = snapmod_create(&config);
	err = PTR_ERR_OR_ZERO(object) ?: PTR_ERR_OR_ZERO(counts) ?:
	      snapmod_publish(counts, TORTURE_NAME, 0444);
	if (err)
		return err;
	snapmod_info(object, &info);
	flavour = info.config.kind | (info.layout == SNAPMOD_LAYOUT_V2 ? LAP_EPOCHS : 0);
	flavour |= info.config.struct_size ? LAP_STRUCTS : 0;
	if (info.config.flags & SNAPMOD_PERCPU) {
		flavour |= LAP_EPOCHS | LAP_PERCPU;
		runner_init(&sleeper, object, flavour, 0);
		err = declare_metrics();
		if (err)
			return err;
	}
	for (i = 0; i < CONTEXTS; i++)
		runner_init(&runners[i], object, flavour, i);
	victim = kthread_run(run_victim, NULL, "snapmod_victim");
	if (IS_ERR(victim))
		return PTR_ERR(victim);
	prodder = kthread_run(run_prodder, NULL, "snapmod_prodder");
	return PTR_ERR_OR_ZERO(prodder);
}

static int __init torture_init(void)
{
	int err = start_nmis();

	if (err)
		return err;
	timer_setup(&timer, in_soft_interrupt, TIMER_PINNED);
	err = start_all();
	if (err)
		stop_all();
	return err;
}
module_init(torture_init);

static void __exit torture_exit(void)
{
	stop_all();
}
module_exit(torture_exit);

MODULE_DESCRIPTION("Uses snapmod from task, softirq, hardirq and NMI context");
MODULE_LICENSE("Dual MIT/GPL");
