// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Workers, for host.h, and the barrier that they may need. */
#include <linux/delay.h>
#include <linux/memcontrol.h>
#include <linux/sched/mm.h>
#include <linux/smp.h>
#include <linux/wait_bit.h>

#include "host.h"

static struct workqueue_struct *usual_queue, *urgent_queue;

int snapmod_workers_init(void)
{
	usual_queue = alloc_workqueue(KBUILD_MODNAME, WQ_UNBOUND, 0);
	if (!usual_queue)
		return -ENOMEM;
	urgent_queue = alloc_workqueue(KBUILD_MODNAME "_urgent", WQ_UNBOUND, 0);
	if (urgent_queue)
		return 0;
	destroy_workqueue(usual_queue);
	return -ENOMEM;
}

void snapmod_workers_exit(void)
{
	destroy_workqueue(urgent_queue);
	destroy_workqueue(usual_queue);
}

static void run(struct work_struct *work)
{
	struct snapmod_worker *worker = container_of(work, struct snapmod_worker, work);
	struct mem_cgroup *before = set_active_memcg(worker->memcg);

	WRITE_ONCE(worker->begun, worker->begun + 1);
	worker->function(worker);
	set_active_memcg(before);
	WRITE_ONCE(worker->ended, worker->begun);
	/* Pairs with the barrier in wait_var_event_killable(): it sees the count, or we see it. */
	smp_mb();
	wake_up_var(&worker->ended);
}

void snapmod_worker_wake(struct snapmod_worker *worker)
{
	queue_work(worker->queue, &worker->work);
}

static void wake_from_interrupt(struct irq_work *wakeup)
{
	snapmod_worker_wake(container_of(wakeup, struct snapmod_worker, wakeup));
}

/* With preemption off. In the scheduler or in an NMI, queue_work() would deadlock. */
void snapmod_worker_wake_anywhere(struct snapmod_worker *worker)
{
	/* A dying CPU would never run it, and it could not be queued again or destroyed. */
	if (cpu_is_offline(smp_processor_id()))
		return;
	WRITE_ONCE(worker->used_wakeup, true);
	irq_work_queue(&worker->wakeup);
}

void snapmod_worker_await(struct snapmod_worker *worker)
{
	unsigned long begun = READ_ONCE(worker->begun);

	snapmod_worker_wake(worker);
	wait_var_event_killable(&worker->ended, READ_ONCE(worker->ended) > begun);
}

/* What @function allocates is charged to the cgroup of this call's task. */
void snapmod_worker_init(struct snapmod_worker *worker,
			 void (*function)(struct snapmod_worker *worker), bool urgent)
{
	worker->function = function;
	worker->queue = urgent ? urgent_queue : usual_queue;
	worker->memcg = get_mem_cgroup_from_mm(current->mm);
	INIT_WORK(&worker->work, run);
	worker->wakeup = IRQ_WORK_INIT_HARD(wake_from_interrupt);
}

void snapmod_worker_destroy(struct snapmod_worker *worker)
{
	WRITE_ONCE(worker->must_stop, true);
	if (worker->used_wakeup) {
		irq_work_sync(&worker->wakeup);
		/* Two CPUs can run one irq_work at once, and that waited for only one of them. */
		synchronize_rcu();
	}
	cancel_work_sync(&worker->work);
	mem_cgroup_put(worker->memcg);
}

static void run_barrier(void *unused)
{
	/* Pairs with the barrier() of a writer that this interrupts, and makes that a full one. */
	smp_mb();
}

/* Not by RCU, which leaves out a nohz_full CPU that is in user space. */
int snapmod_barrier_everywhere(void)
{
	static DEFINE_MUTEX(lock);
	static unsigned long begun;
	unsigned long seen;

	/* Pairs with run_barrier(): any that is counted after our load comes after our stores. */
	smp_mb();
	seen = READ_ONCE(begun);
	mutex_lock(&lock);
	if (begun == seen) {
		WRITE_ONCE(begun, seen + 1);
		on_each_cpu(run_barrier, NULL, true);
		/* Any user can ask for these, so the machine gets at most a thousand a second. */
		usleep_range(1000, 2000);
	}
	mutex_unlock(&lock);
	return 0;
}
