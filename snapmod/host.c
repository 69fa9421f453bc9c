// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Memory, threads and tracepoints, for host.h. */
#include <linux/sizes.h>
#include <linux/swap.h>

#include "host.h"

#define CREATE_TRACE_POINTS
#include "trace.h"

/*
 * No flag keeps the OOM killer from a block that takes the last of RAM: vmalloc() gets its page
 * tables with GFP_KERNEL, and other tasks allocate meanwhile. So a large block must leave a
 * quarter of its size, half of which KASAN would take. A small one is not worth refusing on an
 * estimate.
 */
static bool machine_has_room(size_t size)
{
	size_t pages = size / PAGE_SIZE;

	return size < SZ_1M || pages + pages / 4 <= si_mem_available() + get_nr_swap_pages();
}

/*
 * A vmalloc() that has freed everything by the time it fails. One that frees late leaves the
 * caller's cgroup full, so that the caller's next page fault wakes the OOM killer.
 */
static void *map_new_pages(size_t size, gfp_t gfp)
{
	size_t count = DIV_ROUND_UP(size, PAGE_SIZE), got;
	/* This may come back here, for a 512th of the size. */
	struct page **pages = snapmod_kvalloc(count * sizeof(*pages), false);
	void *memory = NULL;

	if (!pages)
		return NULL;
	for (got = 0; got < count && snapmod_yield(); got++) {
		pages[got] = alloc_page(gfp);
		if (!pages[got])
			break;
	}
	if (got == count)
		memory = vmap(pages, count, VM_MAP | VM_MAP_PUT_PAGES, PAGE_KERNEL);
	if (memory)
		return memory;
	while (got--) {
		__free_page(pages[got]);
		cond_resched();
	}
	kvfree(pages);
	return NULL;
}

void *snapmod_kvalloc(size_t size, bool zeroed)
{
	gfp_t gfp = SNAPMOD_GFP | (zeroed ? __GFP_ZERO : 0);
	void *memory;

	if (!machine_has_room(size))
		return NULL;
	if (!SNAPMOD_VMALLOC_FREES_LATE || size <= PAGE_SIZE)
		return kvmalloc(size, gfp);
	memory = kmalloc(size, gfp & ~__GFP_DIRECT_RECLAIM);
	return memory ? memory : map_new_pages(size, gfp);
}

void *snapmod_vzalloc(size_t size)
{
	if (!machine_has_room(size))
		return NULL;
	if (SNAPMOD_VMALLOC_FREES_LATE)
		return map_new_pages(size, SNAPMOD_GFP | __GFP_ZERO);
	return __vmalloc(size, SNAPMOD_GFP | __GFP_ZERO);
}

struct snapmod_thread snapmod_thread_get(void)
{
	return (struct snapmod_thread){ get_pid(task_pid(current)), current->self_exec_id };
}

void snapmod_thread_put(struct snapmod_thread thread)
{
	put_pid(thread.pid);
}

/* A zombie counts, since its parent may never reap it. */
bool snapmod_thread_is_gone(struct snapmod_thread thread)
{
	struct task_struct *task;
	bool gone;

	rcu_read_lock();
	task = pid_task(thread.pid, PIDTYPE_PID);
	gone = !task || READ_ONCE(task->exit_state) ||
	       READ_ONCE(task->self_exec_id) != thread.exec_id;
	rcu_read_unlock();
	return gone;
}

void snapmod_trace(const char *name, const struct snapmod_call *call)
{
	if (call->helps || call->late_helps || call->gave_up)
		trace_snapmod_help(name, call);
	if (call->requests)
		trace_snapmod_slow_scan(name, call);
}
