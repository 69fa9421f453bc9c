/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * snapmod for kernel code.
 *
 * "Any context" is task, softirq, hardirq and NMI context. Such a call takes no
 * lock, and neither sleeps nor allocates. Updates and scans run with preemption
 * off, and may interrupt each other on one CPU to a depth of SNAPMOD_MAX_DEPTH;
 * a deeper one gets -EBUSY. A call that fails changes nothing.
 *
 * In the bounds, n is the number of concurrent writers, and a round of r
 * components reads each of their cells twice. Where user space may write the
 * object, a program that breaks the protocol can make a call fail with -ETIMEDOUT.
 */
#ifndef _LINUX_SNAPMOD_H
#define _LINUX_SNAPMOD_H

#include <linux/types.h>
#include <uapi/linux/snapmod.h>

#define SNAPMOD_MAX_DEPTH		4

struct snapmod;

/**
 * snapmod_create() - make an object, with every component zero
 * @config: its shape. By default max_scan is at most SNAPMOD_KERNEL_DEFAULT_SCAN,
 *	and max_scanners is SNAPMOD_KERNEL_DEFAULT_SCANNERS.
 *
 * Context: May sleep.
 * Return: A handle, or an ERR_PTR() of -EINVAL, -E2BIG or -ENOMEM.
 */
struct snapmod *snapmod_create(const struct snapmod_config *config);

/**
 * snapmod_publish() - let user space open an object, until snapmod_put()
 * @s: the handle from snapmod_create()
 * @name: its name, to which SNAPMOD_KERNEL_PREFIX is put in front
 * @mode: its permissions, with root as owner and group. With no write bit, no
 *	user can write it, not even root.
 *
 * Context: May sleep.
 * Return: 0; -EINVAL or -ENAMETOOLONG for a bad name or mode; -EEXIST if the name
 * is taken; -EBUSY if the object has or had a name; or -ENOMEM.
 */
int snapmod_publish(struct snapmod *s, const char *name, umode_t mode);

/**
 * snapmod_attach() - get a handle on a named object, whatever its mode
 * @name: its whole name
 * @max_scan: the largest scan that the caller will help, up to
 *	SNAPMOD_KERNEL_MAX_SCAN; 0 for SNAPMOD_KERNEL_DEFAULT_SCAN
 * @max_scanners: how many scans from user space it will help in one update; 0 for
 *	SNAPMOD_KERNEL_DEFAULT_SCANNERS
 *
 * Any user can make an object of this name, so check it with snapmod_info().
 *
 * Context: May sleep.
 * Return: A handle, or an ERR_PTR() of -E2BIG if the object allows more than the
 * caller accepts, -EINVAL, -ENAMETOOLONG, -ENOENT or -ENOMEM.
 */
struct snapmod *snapmod_attach(const char *name, u32 max_scan, u32 max_scanners);

/**
 * snapmod_put() - give up a handle, its memberships, and the name that it published
 * @s: the handle, with no call in progress; or NULL or an ERR_PTR()
 *
 * The object lasts while it has another handle, a mapping or a name.
 *
 * Context: May sleep.
 */
void snapmod_put(struct snapmod *s);

/**
 * snapmod_info() - describe an object
 * @s: a handle
 * @info: the result
 *
 * Context: May sleep.
 */
void snapmod_info(struct snapmod *s, struct snapmod_info *info);

/**
 * snapmod_set() - set a register
 * @s: a handle
 * @index: the component
 * @value: its new value
 *
 * Wait-free among sets: at most two CASes, and then at most n + 1 rounds for each
 * scan that wants help with @index. Against adds and cmpxchgs on the same
 * component, and on arm64 without LSE, it is only lock-free.
 *
 * Context: Any context.
 * Return: 0, -ERANGE for a bad index, -EOPNOTSUPP on an active set, -EBUSY or
 * -ETIMEDOUT.
 */
int snapmod_set(struct snapmod *s, u32 index, u64 value);

/**
 * snapmod_add() - add to a register, modulo 2^64
 * @s: a handle
 * @index: the component
 * @delta: the amount
 * @old: where to put the value before, or NULL
 *
 * Lock-free: it repeats its CAS only when another update of @index succeeded. It
 * then helps as snapmod_set() does.
 *
 * Context: Any context.
 * Return: As snapmod_set().
 */
int snapmod_add(struct snapmod *s, u32 index, u64 delta, u64 *old);

/**
 * snapmod_cmpxchg() - set a register if it has a given value
 * @s: a handle
 * @index: the component
 * @expected: the value that it must have
 * @value: its new value
 * @old: where to put the value found, or NULL
 *
 * Lock-free, as snapmod_add() is. If it finds another value it orders nothing,
 * just as cmpxchg().
 *
 * Context: Any context.
 * Return: As snapmod_set(). With 0, it took effect if @old equals @expected.
 */
int snapmod_cmpxchg(struct snapmod *s, u32 index, u64 expected, u64 value, u64 *old);

/**
 * snapmod_scan() - read registers as they all stood at one instant
 * @s: a handle
 * @indices: the components, in any order, repeats allowed; unchanged during the call
 * @count: how many
 * @out: their values, in that order; undefined after -ETIMEDOUT
 *
 * Wait-free: two rounds, and then at most n + 1 with help.
 *
 * Context: Any context.
 * Return: As snapmod_set(), or -E2BIG if @count is over the object's max_scan.
 */
int snapmod_scan(struct snapmod *s, const u32 *indices, size_t count, u64 *out);

/**
 * snapmod_scan_range() - snapmod_scan() of consecutive components
 * @s: a handle
 * @first: the first component
 * @count: how many
 * @out: their values
 *
 * Context: Any context.
 * Return: As snapmod_scan().
 */
int snapmod_scan_range(struct snapmod *s, u32 first, size_t count, u64 *out);

/**
 * snapmod_join() - join an active set, in constant time
 * @s: a handle, which then owns the membership
 * @member: the number to join under
 *
 * Context: Any context.
 * Return: 0, -EBUSY if that is a member already, -ERANGE, or -EOPNOTSUPP on
 * another kind of object.
 */
int snapmod_join(struct snapmod *s, u32 member);

/**
 * snapmod_leave() - leave an active set, in constant time
 * @s: the handle that joined
 * @member: the number that it joined under
 *
 * Context: Any context.
 * Return: 0, -ENOENT if @s owns no such membership, -ERANGE or -EOPNOTSUPP.
 */
int snapmod_leave(struct snapmod *s, u32 member);

/**
 * snapmod_members() - get an active set's members, with one load for each 64
 * @s: a handle
 * @bitmap: the result: member i is bit i % 64 of word i / 64
 * @length: how many words fit in @bitmap
 *
 * The result has everyone who was a member throughout the call, and nobody who
 * was none throughout it.
 *
 * Context: Any context.
 * Return: 0, -EMSGSIZE if @length is too small for the whole set, or -EOPNOTSUPP.
 */
int snapmod_members(struct snapmod *s, u64 *bitmap, size_t length);

#endif
