// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <linux/bpf.h>
#include <snapmod_bpf.h>

#define CALLS 1024

char LICENSE[] SEC("license") = "Dual MIT/GPL";

/* The loader sets these: the registration, and each call's component, or -1 to ignore it. */
__u32 id;
int components[CALLS];

struct call {
	__u64 start;
	__u32 component;
};

struct {
	__uint(type, BPF_MAP_TYPE_TASK_STORAGE);
	__uint(map_flags, BPF_F_NO_PREALLOC);
	__type(key, int);
	__type(value, struct call);
} calls SEC(".maps");

/* libbpf finds where the running kernel has these fields. */
struct thread_info {
	unsigned long flags;
	__u32 status;
} __attribute__((preserve_access_index));

struct task_struct {
	struct thread_info thread_info;
} __attribute__((preserve_access_index));

/* Such a call has other numbers. Only x86 has the status, and arm64 has a flag. */
static int is_32_bit(struct task_struct *task)
{
	if (__builtin_preserve_field_info(task->thread_info.status, 2 /* it exists */))
		return task->thread_info.status & 0x2;	/* TS_COMPAT */
	return task->thread_info.flags & 1 << 22;	/* _TIF_32BIT */
}

SEC("tp_btf/sys_enter")
int call_begins(__u64 *args)
{
	struct task_struct *task = bpf_get_current_task_btf();
	__u64 number = args[1];
	struct call *call;

	if (number >= CALLS || components[number] < 0 || is_32_bit(task))
		return 0;
	call = bpf_task_storage_get(&calls, task, NULL, BPF_LOCAL_STORAGE_GET_F_CREATE);
	if (call)
		*call = (struct call){ bpf_ktime_get_ns(), components[number] };
	return 0;
}

SEC("tp_btf/sys_exit")
int call_ends(__u64 *args)
{
	struct call *call = bpf_task_storage_get(&calls, bpf_get_current_task_btf(), NULL, 0);

	if (!call || !call->start)
		return 0;
	bpf_snapmod_observe(id, call->component, bpf_ktime_get_ns() - call->start);
	call->start = 0;
	return 0;
}
