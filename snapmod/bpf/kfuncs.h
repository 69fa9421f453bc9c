/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef SNAPMOD_BPF_KFUNCS_H
#define SNAPMOD_BPF_KFUNCS_H

#include <linux/types.h>

/* The verifier knows a buffer's size by the __sz in its name. */
int bpf_snapmod_add(u32 id, u32 index, s64 delta);
int bpf_snapmod_add_words(u32 id, u32 index, const s64 *deltas, u32 deltas__sz);
int bpf_snapmod_observe(u32 id, u32 index, s64 value);
int bpf_snapmod_set(u32 id, u32 index, u64 value);
int bpf_snapmod_set_words(u32 id, u32 index, const u64 *words, u32 words__sz);
int bpf_snapmod_batch(u32 id, const void *changes, u32 changes__sz);
int bpf_snapmod_scan(u32 id, const u32 *indices, u32 indices__sz, u64 *out, u32 out__sz);
int bpf_snapmod_scan_range(u32 id, u32 first, u32 count, u64 *out, u32 out__sz);
int bpf_snapmod_peek(u32 id, u32 index, u64 *out, u32 out__sz);
int bpf_snapmod_series(u32 id, const void *values, u32 values__sz, u32 flags);

int snapmod_kfuncs_init(void);
void snapmod_kfuncs_destroy(void);

#endif
