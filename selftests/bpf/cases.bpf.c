// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <linux/bpf.h>
#include <linux/errno.h>
#include <snapmod_bpf.h>

#include "cases.h"

#define bump(x) __sync_fetch_and_add(&(x), 1)

char LICENSE[] SEC("license") = "Dual MIT/GPL";

struct state state;
__u64 in[BUFFER_SIZE / 8 + 1], out[BUFFER_SIZE / 8 + 1];
/* How many events each CPU is in. */
__u32 depths[64];

/* The same totals, as they are usually kept. */
struct {
	__uint(type, BPF_MAP_TYPE_PERCPU_ARRAY);
	__uint(max_entries, 2);
	__type(key, __u32);
	__type(value, __u64[2]);
} plain SEC(".maps");

static __always_inline int call(const struct request *r)
{
	void *from = (void *)in + (r->offset & 7), *to = (void *)out + (r->offset & 7);
	__u64 size = r->size & (BUFFER_SIZE - 1), out_size = r->out_size & (BUFFER_SIZE - 1);

	switch (r->kfunc) {
	case ADD:
		return bpf_snapmod_add(r->id, r->index, r->value);
	case ADD_WORDS:
		return bpf_snapmod_add_words(r->id, r->index, from, size);
	case OBSERVE:
		return bpf_snapmod_observe(r->id, r->index, r->value);
	case SET:
		return bpf_snapmod_set(r->id, r->index, r->value);
	case SET_WORDS:
		return bpf_snapmod_set_words(r->id, r->index, from, size);
	case BATCH:
		return bpf_snapmod_batch(r->id, from, size);
	case SCAN:
		return bpf_snapmod_scan(r->id, from, size, to, out_size);
	case PEEK:
		return bpf_snapmod_peek(r->id, r->index, to, out_size);
	case SERIES:
		return bpf_snapmod_series(r->id, from, size, r->count);
	default:
		return bpf_snapmod_scan_range(r->id, r->index, r->count, to, out_size);
	}
}

struct calling {
	struct request request;
	int result;
};

static long call_again(__u32 nth, struct calling *calling)
{
	calling->result = call(&calling->request);
	if (calling->result)
		return 1;
	calling->request.successes++;
	return 0;
}

/* It is sleepable, and so not under RCU. */
SEC("syscall")
int run(struct request *request)
{
	struct calling calling = { *request };

	bpf_loop(calling.request.repeats + 1, call_again, &calling, 0);
	request->successes = calling.request.successes;
	return calling.result;
}

struct {
	__uint(type, BPF_MAP_TYPE_HASH);
	__uint(max_entries, 1);
	__type(key, __u32);
	__type(value, __u64[2]);
} empty SEC(".maps");

/* It does not test its lookup, and so passes NULL with a size. Newer kernels refuse to load it. */
SEC("?syscall")
int run_unchecked(struct request *r)
{
	__u32 key = 0;
	void *missing = bpf_map_lookup_elem(&empty, &key);

	switch (r->kfunc) {
	case ADD_WORDS:
		return bpf_snapmod_add_words(r->id, 0, missing, 16);
	case SET_WORDS:
		return bpf_snapmod_set_words(r->id, 0, missing, 16);
	case BATCH:
		return bpf_snapmod_batch(r->id, missing, 16);
	case SCAN:
		if (r->size)
			return bpf_snapmod_scan(r->id, missing, 4, out, 16);
		return bpf_snapmod_scan(r->id, (__u32 *)in, 4, missing, 16);
	case PEEK:
		return bpf_snapmod_peek(r->id, 0, missing, 16);
	case SERIES:
		return bpf_snapmod_series(r->id, missing, 16, 0);
	default:
		return bpf_snapmod_scan_range(r->id, 0, 1, missing, 16);
	}
}

SEC("?syscall")
int run_past_null(struct request *r)
{
	__u32 key = 0;
	__s64 *missing = bpf_map_lookup_elem(&empty, &key);

	return bpf_snapmod_add_words(r->id, 0, missing + 1, 8);
}

struct deltas {
	__s64 of[2];
};

/* The verifier takes a global function's pointer for one that may be NULL. */
__noinline int add_in_subprogram(__u32 id, struct deltas *deltas)
{
	return bpf_snapmod_add_words(id, 0, (__s64 *)deltas, sizeof(*deltas));
}

SEC("?syscall")
int run_safe_pointers(struct request *r)
{
	struct deltas deltas = { { 1, 2 } };

	return bpf_snapmod_batch(r->id, NULL, 0) ?: bpf_snapmod_scan(r->id, NULL, 0, NULL, 0) ?:
	       add_in_subprogram(r->id, &deltas);
}

static __always_inline void note(int err)
{
	if (err == -EBUSY)
		bump(state.too_deep);
	else if (err)
		bump(state.errors);
}

static __always_inline void add_plain(__u32 key)
{
	__u64 *words = bpf_map_lookup_elem(&plain, &key);

	if (words) {
		words[0]++;
		words[1] += EVENT_SIZE;
	}
}

static __noinline void scan_totals(void)
{
	__u64 view[EVENT_WORDS] = {};
	int err = bpf_snapmod_scan_range(state.totals, 0, 2, view, sizeof(view));

	note(err);
	if (!err)
		bump(state.scans);
	if (is_torn(view))
		bump(state.torn);
}

/* Returns whether it interrupted another event. */
static __noinline int event(void)
{
	struct snapmod_change changes[] = {
		{ .index = 0, .word = 0, .value = 1 },
		{ .index = 0, .word = 1, .value = EVENT_SIZE },
		{ .index = 1, .word = 0, .value = 1 },
		{ .index = 1, .word = 1, .value = EVENT_SIZE },
	};
	__u32 cpu = bpf_get_smp_processor_id() & 63, outer = bump(depths[cpu]);
	int err = bpf_snapmod_batch(state.totals, changes, sizeof(changes));

	note(err);
	if (!err) {
		note(bpf_snapmod_observe(state.sizes, 0, EVENT_SIZE));
		note(bpf_snapmod_add(state.cpus, cpu, 1));
		add_plain(0);
		add_plain(1);
		scan_totals();
		bump(state.events);
	}
	if (outer)
		bump(state.nested);
	__sync_fetch_and_sub(&depths[cpu], 1);
	return outer;
}

SEC("tp_btf/sys_enter")
int on_system_call(__u64 *args)
{
	__u64 first = 0;

	/* Where x86-64 keeps the first argument, in its struct pt_regs. */
	bpf_probe_read_kernel(&first, sizeof(first), (__u64 *)args[0] + 14);
	if (first != EVENT_MARK)
		return 0;
	bump(state.marked[bpf_get_smp_processor_id() % CPUS]);
	event();
	return 0;
}

SEC("perf_event")
int on_tick(void *context)
{
	if (bump(state.ticks) < state.ticks_wanted)
		event();
	return 0;
}

SEC("xdp")
int on_packet(struct xdp_md *packet)
{
	__s64 deltas[] = { 1, bpf_xdp_get_buff_len(packet) };

	note(bpf_snapmod_add_words(state.totals, 0, deltas, sizeof(deltas)));
	return XDP_PASS;
}

/* The same histograms by pid, as they are usually kept. */
struct {
	__uint(type, BPF_MAP_TYPE_PERCPU_HASH);
	__uint(map_flags, BPF_F_NO_PREALLOC);
	__uint(max_entries, PIDS);
	__type(key, __u32);
	__type(value, __u64[PID_WORDS]);
} plain_by_pid SEC(".maps");

SEC("tp_btf/sched_switch")
int on_switch(__u64 *args)
{
	__u64 zeroes[PID_WORDS] = {}, pid = bpf_get_current_pid_tgid() >> 32, *words;
	char value[16] = {};
	__u32 key = pid;

	bpf_map_update_elem(&plain_by_pid, &key, zeroes, BPF_NOEXIST);
	words = bpf_map_lookup_elem(&plain_by_pid, &key);
	if (!words)
		return 0;
	words[SNAPMOD_HISTOGRAM_COUNT]++;
	words[SNAPMOD_HISTOGRAM_SUM] += pid;
	bpf_snprintf(value, sizeof(value), "%u", &pid, sizeof(pid));
	note(bpf_snapmod_observe(state.by_pid,
				 bpf_snapmod_series(state.by_pid, value, sizeof(value), 0), pid));
	return 0;
}

SEC("raw_tp/nmi_handler")
int on_nmi(void *context)
{
	int err = bpf_snapmod_add(state.closing, 0, 1);

	if (err == -ENOENT)
		bump(state.closing_refused);
	else if (!err)
		bump(state.closing_done);
	if (event())
		bump(state.nested_nmis);
	return 0;
}

/* The torture module calls this all the time, and so does each event. */
SEC("fentry/snapmod_add")
int in_add(void *context)
{
	event();
	return 0;
}

SEC("fentry/bpf_snapmod_batch")
int in_kfunc(void *context)
{
	event();
	return 0;
}

/* Here the kfunc's copy is in use. No program nests in itself, so it takes four to go too deep. */
SEC("fentry/snapmod_batch")
int in_batch_1(void *context)
{
	event();
	return 0;
}

SEC("fentry/snapmod_batch")
int in_batch_2(void *context)
{
	event();
	return 0;
}

SEC("fentry/snapmod_batch")
int in_batch_3(void *context)
{
	event();
	return 0;
}

SEC("fentry/snapmod_batch")
int in_batch_4(void *context)
{
	event();
	return 0;
}

/* In a scan that has a request open. */
SEC("fentry/snapmod_cuts_settle")
int in_scan(void *context)
{
	bump(state.settles);
	event();
	return 0;
}

SEC("kprobe/snapmod_count_call")
int after_scan(void *context)
{
	bump(state.kprobes);
	event();
	return 0;
}
