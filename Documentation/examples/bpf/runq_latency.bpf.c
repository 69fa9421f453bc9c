// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <linux/bpf.h>
#include <snapmod_bpf.h>

char LICENSE[] SEC("license") = "Dual MIT/GPL";

/* The loader sets these. */
__u32 id, by_pid;

/* libbpf finds where the running kernel has these fields. */
struct task_struct {
	unsigned int __state;
	int tgid;
	char comm[16];
} __attribute__((preserve_access_index));

/* When each task became ready to run, or 0. */
struct {
	__uint(type, BPF_MAP_TYPE_TASK_STORAGE);
	__uint(map_flags, BPF_F_NO_PREALLOC);
	__type(key, int);
	__type(value, __u64);
} ready SEC(".maps");

static void starts_waiting(struct task_struct *task)
{
	__u64 *since = bpf_task_storage_get(&ready, task, NULL, BPF_LOCAL_STORAGE_GET_F_CREATE);

	/* The idle tasks have pid 0. */
	if (since && task->tgid)
		*since = bpf_ktime_get_ns();
}

static void stops_waiting(struct task_struct *task)
{
	__u64 pid = task->tgid, *since = bpf_task_storage_get(&ready, task, NULL, 0);
	char value[16] = {};
	int series;

	if (!since || !*since)
		return;
	if (by_pid)
		bpf_snprintf(value, sizeof(value), "%u", &pid, sizeof(pid));
	else
		bpf_probe_read_kernel_str(value, sizeof(value), task->comm);
	series = bpf_snapmod_series(id, value, sizeof(value), 0);
	if (series >= 0)
		bpf_snapmod_observe(id, series, bpf_ktime_get_ns() - *since);
	*since = 0;
}

SEC("tp_btf/sched_wakeup")
int on_wakeup(__u64 *args)
{
	starts_waiting((struct task_struct *)args[0]);
	return 0;
}

SEC("tp_btf/sched_wakeup_new")
int on_fork(__u64 *args)
{
	starts_waiting((struct task_struct *)args[0]);
	return 0;
}

SEC("tp_btf/sched_switch")
int on_switch(__u64 *args)
{
	struct task_struct *previous = (struct task_struct *)args[1];

	/* It is still TASK_RUNNING, so it was preempted. */
	if (!previous->__state)
		starts_waiting(previous);
	stops_waiting((struct task_struct *)args[2]);
	return 0;
}
