// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Threads and tracepoints, for host.h. */
#include "host.h"

#define CREATE_TRACE_POINTS
#include "trace.h"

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
