/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/**
 * DOC: Rules for every kfunc
 *
 * These are the kfuncs of snapmod_bpf.ko. Include this header after vmlinux.h, if you use
 * that. <linux/snapmod_bpf.h> says how the loader gets an @id.
 *
 * A call works in any context, takes no lock, and neither sleeps nor allocates. Sizes are in
 * bytes. The verifier wants every buffer writable, so none can be a constant in .rodata. It
 * does not prepare a packet for writing, so never scan into packet data.
 *
 * Each call returns 0, or a negative errno and changes nothing:
 *
 * - ENOENT: no registration has @id, or it has ended; or @index is no series' number, on a
 *   removable metric, or has no memory yet, on a per-CPU one
 * - ESTALE: the series has been removed
 * - EBADF: an update through a read-only registration
 * - EFAULT: a buffer is NULL and its size is not 0, as after a lookup that failed
 * - ERANGE: no such component or word
 * - EOPNOTSUPP: the call does not suit the object's kind; or a scan of an object with
 *   SNAPMOD_PERCPU or SNAPMOD_REMOVABLE
 * - EBUSY: calls are nested more than four deep on this CPU, or deeper than a per-CPU object's
 *   contexts; or the registers or records to be updated have another writer
 */
#ifndef SNAPMOD_BPF_H
#define SNAPMOD_BPF_H

#ifdef __VMLINUX_H__
/* It has the kernel's types already, and they cannot be defined twice. */
#pragma push_macro("_LINUX_IOCTL_H")
#define _LINUX_IOCTL_H
#define _LINUX_TYPES_H
#ifndef __aligned_u64
#define __aligned_u64 __u64 __attribute__((aligned(8)))
#endif
#include <linux/snapmod_bpf.h>
#pragma pop_macro("_LINUX_IOCTL_H")
#else
#include <linux/snapmod_bpf.h>
#endif

#include <bpf/bpf_helpers.h>

/**
 * bpf_snapmod_add() - add to a component of one word, modulo 2^64
 * @id: the registration
 * @index: the component
 * @delta: the amount
 *
 * Return: 0 or an error; -EINVAL if components are wider.
 */
int bpf_snapmod_add(__u32 id, __u32 index, __s64 delta) __ksym;

/**
 * bpf_snapmod_add_words() - add to all the words of a component in one step
 * @id: the registration
 * @index: the component
 * @deltas: what to add to each word, modulo 2^64
 * @size: of @deltas
 *
 * Return: 0 or an error; -EINVAL unless @size is that of a component.
 */
int bpf_snapmod_add_words(__u32 id, __u32 index, const __s64 *deltas, __u32 size) __ksym;

/**
 * bpf_snapmod_observe() - add to a histogram's count, its sum and a bucket in one step
 * @id: the registration
 * @index: the component
 * @value: the observation
 *
 * Return: 0 or an error.
 */
int bpf_snapmod_observe(__u32 id, __u32 index, __s64 value) __ksym;

/**
 * bpf_snapmod_set() - set a register, or a record of one word
 * @id: the registration
 * @index: the component
 * @value: its new value
 *
 * Return: As bpf_snapmod_add().
 */
int bpf_snapmod_set(__u32 id, __u32 index, __u64 value) __ksym;

/**
 * bpf_snapmod_set_words() - set all the words of a record in one step
 * @id: the registration
 * @index: the component
 * @words: its new words
 * @size: of @words
 *
 * Return: As bpf_snapmod_add_words().
 */
int bpf_snapmod_set_words(__u32 id, __u32 index, const __u64 *words, __u32 size) __ksym;

/**
 * bpf_snapmod_batch() - change words of any components in one step
 * @id: the registration
 * @changes: an array of struct snapmod_change, which apply in order
 * @size: of @changes
 *
 * Return: 0 or an error; -E2BIG for more than SNAPMOD_MAX_BATCH changes; -EINVAL for a part of
 * a change, a bad op or a set of a counter.
 */
int bpf_snapmod_batch(__u32 id, const void *changes, __u32 size) __ksym;

/**
 * bpf_snapmod_scan() - read components as they all stood at one instant
 * @id: the registration
 * @indices: the components, in any order, repeats allowed
 * @indices_size: of @indices
 * @out: their words, one component after another
 * @out_size: of @out
 *
 * Return: 0 or an error; -E2BIG for more than SNAPMOD_BPF_MAX_SCAN words, or more components than
 * the object's max_scan; -EMSGSIZE if @out is too small; -EINVAL for a part of an index;
 * -ETIMEDOUT if a writer in user space breaks the protocol.
 */
int bpf_snapmod_scan(__u32 id, const __u32 *indices, __u32 indices_size, __u64 *out,
		     __u32 out_size) __ksym;

/**
 * bpf_snapmod_scan_range() - bpf_snapmod_scan() of consecutive components
 * @id: the registration
 * @first: the first component
 * @count: how many
 * @out: their words
 * @out_size: of @out
 *
 * Return: As bpf_snapmod_scan().
 */
int bpf_snapmod_scan_range(__u32 id, __u32 first, __u32 count, __u64 *out, __u32 out_size) __ksym;

/**
 * bpf_snapmod_peek() - add up one component of an object with SNAPMOD_PERCPU
 * @id: the registration
 * @index: the component
 * @out: its words
 * @out_size: of @out
 *
 * Each update is wholly in the result or wholly out, but the CPUs are read one after another.
 *
 * Return: 0 or an error; -EMSGSIZE if @out is too small.
 */
int bpf_snapmod_peek(__u32 id, __u32 index, __u64 *out, __u32 out_size) __ksym;

/**
 * bpf_snapmod_series() - get a series of a metric with SNAPMOD_PERCPU, and add it if it is new
 * @id: the registration
 * @values: a value for each key, in the declared order. Each ends with a NUL, and the next one
 *	follows at once. What follows the last is ignored.
 * @size: of @values
 * @flags: SNAPMOD_SERIES_EXISTING or zero. A read-only registration never adds a series.
 *
 * Return: The series' number, which updates take as their index. Or an error: -EINVAL for too few
 * values or an unknown flag; -ENAMETOOLONG if they are over SNAPMOD_ATOMIC_VALUES_SIZE; -ENOENT if
 * it is new and is not to be added; -ENOSPC if the metric is full; -EAGAIN if it cannot be added
 * just now. A metric with an overflow series gives that in place of the last two.
 */
int bpf_snapmod_series(__u32 id, const void *values, __u32 size, __u32 flags) __ksym;

#endif
