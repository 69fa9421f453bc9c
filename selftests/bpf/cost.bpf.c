// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The loops that cost.c times. Each program makes its call as often as its argument says. */
#include <linux/bpf.h>
#include <snapmod_bpf.h>

char LICENSE[] SEC("license") = "Dual MIT/GPL";

__u32 one_word, two_words, histogram, per_cpu;
int failed;

struct {
	__uint(type, BPF_MAP_TYPE_PERCPU_ARRAY);
	__uint(max_entries, 16);
	__type(key, __u32);
	__type(value, __u64[2]);
} plain SEC(".maps");

#define LOOP(name)						\
static __always_inline int name##_once(__u32 index);		\
static long name##_step(__u32 nth, void *unused)		\
{								\
	failed |= name##_once(nth % 16);			\
	return 0;						\
}								\
SEC("syscall")							\
int name(__u32 *times)						\
{								\
	bpf_loop(*times, name##_step, NULL, 0);			\
	return failed;						\
}								\
static __always_inline int name##_once(__u32 index)

LOOP(empty_loop)
{
	return 0;
}

LOOP(per_cpu_array)
{
	__u64 *words = bpf_map_lookup_elem(&plain, &index);

	if (!words)
		return 1;
	words[0]++;
	words[1] += 1500;
	return 0;
}

LOOP(add)
{
	return bpf_snapmod_add(one_word, index, 1);
}

LOOP(add_words)
{
	__s64 deltas[] = { 1, 1500 };

	return bpf_snapmod_add_words(two_words, index, deltas, sizeof(deltas));
}

LOOP(add_per_cpu)
{
	__s64 deltas[] = { 1, 1500 };

	return bpf_snapmod_add_words(per_cpu, index, deltas, sizeof(deltas));
}

LOOP(observe)
{
	return bpf_snapmod_observe(histogram, 0, index);
}

LOOP(batch)
{
	struct snapmod_change changes[] = {
		{ .index = index, .value = -1 }, { .index = index ^ 1, .value = 1 },
	};

	return bpf_snapmod_batch(one_word, changes, sizeof(changes));
}

LOOP(scan_range)
{
	__u64 view[16] = {};

	return bpf_snapmod_scan_range(one_word, 0, 16, view, sizeof(view));
}
