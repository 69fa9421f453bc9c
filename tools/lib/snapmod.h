/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * libsnapmod: wait-free partial snapshots and active sets.
 *
 * Calls return 0 or a negative errno, and leave errno alone; those that return
 * a pointer give NULL and set errno. <linux/snapmod.h> lists the errors, and
 * ENODEV means that the module is not loaded. Any thread may use a handle, also
 * after fork(). Calls that neither make nor close one are async-signal-safe.
 */
#ifndef LIBSNAPMOD_H
#define LIBSNAPMOD_H

#include <fcntl.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

#include <linux/snapmod.h>

#ifdef __cplusplus
extern "C" {
#endif

struct snapmod;

/**
 * snapmod_create() - make an object, with every component zero
 * @name: its name, which lasts until snapmod_remove(); or NULL for none
 * @config: its shape
 * @mode: its permission bits, with no umask
 *
 * Return: A writable handle.
 */
struct snapmod *snapmod_create(const char *name, const struct snapmod_config *config, mode_t mode);

/**
 * snapmod_open() - open an object by name
 * @name: its name
 * @flags: O_RDONLY or O_RDWR
 *
 * Return: A handle.
 */
struct snapmod *snapmod_open(const char *name, int flags);

/**
 * snapmod_open_fd() - open an object whose descriptor was inherited or passed
 * @fd: the descriptor, which stays the caller's
 *
 * Return: A handle with the descriptor's access, and sharing its memberships.
 */
struct snapmod *snapmod_open_fd(int fd);

/**
 * snapmod_fd() - get a handle's descriptor
 * @s: a handle
 *
 * Return: The descriptor, which is close-on-exec and stays the handle's.
 */
int snapmod_fd(const struct snapmod *s);

/**
 * snapmod_close() - close a handle
 * @s: a handle with no call in progress, or NULL
 */
void snapmod_close(struct snapmod *s);

/**
 * snapmod_remove() - remove a name; open handles go on working
 * @name: the name
 *
 * Return: 0 or a negative errno.
 */
int snapmod_remove(const char *name);

/**
 * snapmod_list() - get the next name
 * @cursor: zero at first
 * @name: the result
 *
 * Return: 0, or -ENOENT after the last.
 */
int snapmod_list(uint64_t *cursor, char name[SNAPMOD_NAME_SIZE]);

/**
 * snapmod_info() - describe an object
 * @s: a handle
 * @info: the result
 * @size: sizeof(*@info), which may grow in later releases
 *
 * Return: 0 or a negative errno.
 */
int snapmod_info(struct snapmod *s, struct snapmod_info *info, size_t size);

/**
 * snapmod_set() - set a register
 * @s: a writable handle
 * @index: the component
 * @value: its new value
 *
 * Return: 0, -ERANGE for a bad index, or -EBADF for a read-only handle.
 */
int snapmod_set(struct snapmod *s, uint32_t index, uint64_t value);

/**
 * snapmod_add() - add to a register, modulo 2^64; lock-free
 * @s: a writable handle
 * @index: the component
 * @delta: the amount
 * @old: where to put the value before, or NULL
 *
 * Return: As snapmod_set().
 */
int snapmod_add(struct snapmod *s, uint32_t index, uint64_t delta, uint64_t *old);

/**
 * snapmod_cmpxchg() - set a register if it has a given value; lock-free
 * @s: a writable handle
 * @index: the component
 * @expected: the value that it must have
 * @value: its new value
 * @old: where to put the value found, or NULL
 *
 * Return: As snapmod_set(). With 0, it took effect if @old equals @expected.
 */
int snapmod_cmpxchg(struct snapmod *s, uint32_t index, uint64_t expected, uint64_t value,
		    uint64_t *old);

/**
 * snapmod_scan() - read registers as they all stood at one instant
 * @s: a handle
 * @indices: the components, in any order, repeats allowed; unchanged during the call
 * @count: how many
 * @out: their values, in that order
 *
 * Return: 0, -ERANGE for a bad index, -E2BIG if @count is over max_scan, or
 * -ETIMEDOUT, with @out undefined, if a writer breaks the protocol.
 */
int snapmod_scan(struct snapmod *s, const uint32_t *indices, size_t count, uint64_t *out);

/**
 * snapmod_scan_range() - snapmod_scan() of consecutive components
 * @s: a handle
 * @first: the first component
 * @count: how many
 * @out: their values
 *
 * Return: As snapmod_scan().
 */
int snapmod_scan_range(struct snapmod *s, uint32_t first, size_t count, uint64_t *out);

/**
 * snapmod_join() - join an active set, until a leave or the file's last close
 * @s: a writable handle
 * @member: the number to join under
 *
 * Return: As snapmod_set(), or -EBUSY if that is a member already.
 */
int snapmod_join(struct snapmod *s, uint32_t member);

/**
 * snapmod_leave() - leave an active set
 * @s: the handle that joined
 * @member: the number that it joined under
 *
 * Return: As snapmod_set(), or -ENOENT if @s has no such membership.
 */
int snapmod_leave(struct snapmod *s, uint32_t member);

/**
 * snapmod_members() - get an active set's members
 * @s: a handle
 * @bitmap: the result: member i is bit i % 64 of word i / 64
 * @length: how many words fit in @bitmap
 *
 * Return: 0, or -EMSGSIZE if @length is too small for the whole set.
 */
int snapmod_members(struct snapmod *s, uint64_t *bitmap, size_t length);

#ifdef __cplusplus
}
#endif

#endif
