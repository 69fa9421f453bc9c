/* SPDX-License-Identifier: (GPL-2.0 WITH Linux-syscall-note) OR MIT */
/*
 * The ioctls and the mapping of snapmod.
 *
 * Every struct has one layout for 32-bit and 64-bit callers. Its size is part
 * of the ioctl number, and it may grow at its end: the kernel takes a longer
 * one whose extra bytes are zero, and gives E2BIG otherwise. Unknown flags and
 * reserved fields that are not zero get EINVAL, an unknown ioctl ENOTTY, a bad
 * pointer EFAULT, and a call that does not suit the object's kind EOPNOTSUPP.
 * A change through a read-only descriptor gets EBADF.
 */
#ifndef _UAPI_LINUX_SNAPMOD_H
#define _UAPI_LINUX_SNAPMOD_H

#include <linux/ioctl.h>
#include <linux/types.h>

#define SNAPMOD_DEVICE		"/dev/snapmod"

/* A name is made of A-Z a-z 0-9 _ . - and starts with neither . nor - */
#define SNAPMOD_NAME_SIZE	64		/* with its NUL */
#define SNAPMOD_KERNEL_PREFIX	"kernel."	/* of names that only kernel code takes */

#define SNAPMOD_MAX_COMPONENTS	0x1000000U
#define SNAPMOD_MAX_MEMBERS	0x10000U	/* of an active set */
#define SNAPMOD_MAX_SCAN	0x100000U
#define SNAPMOD_MAX_SCANNERS	1024U
#define SNAPMOD_MAX_NAMES	16384U		/* for each user */

/* Kernel code helps with preemption off, so its objects have lower limits. */
#define SNAPMOD_KERNEL_DEFAULT_SCAN	4096U
#define SNAPMOD_KERNEL_MAX_SCAN		65536U
#define SNAPMOD_KERNEL_DEFAULT_SCANNERS	8U

#define SNAPMOD_KIND_REGISTER	0
#define SNAPMOD_KIND_ACTIVE_SET	1

/**
 * struct snapmod_config - the shape of an object; zero picks a default
 * @kind: a SNAPMOD_KIND_* value
 * @components: how many components, or how many members an active set can have
 * @words: 64-bit words in a component: 1 for a register, 0 for an active set
 * @max_scan: the most components in one scan; 0 for an active set. By default
 *	the whole object, but at least 64 and at most SNAPMOD_MAX_SCAN.
 * @max_scanners: the most scans from user space that ask for help at once; 0
 *	for an active set. By default SNAPMOD_MAX_SCANNERS.
 * @flags: zero
 * @reserved: zero
 */
struct snapmod_config {
	__u32 kind;
	__u32 components;
	__u32 words;
	__u32 max_scan;
	__u32 max_scanners;
	__u32 flags;
	__u32 reserved[10];
};

/**
 * struct snapmod_stats - what the kernel has done for an object
 * @scans: scans that the kernel ran; those done in the mapping are not counted
 * @requests: scans that asked for help
 * @helped: scans that returned a helper's view
 * @helps: views that updates handed over
 * @late_helps: times that a request was closed before its helper was done
 * @rounds: rounds run by scans and helpers
 * @max_rounds: the most rounds that one scan or helper ran on an open request
 * @reserved: zero
 */
struct snapmod_stats {
	__aligned_u64 scans;
	__aligned_u64 requests;
	__aligned_u64 helped;
	__aligned_u64 helps;
	__aligned_u64 late_helps;
	__aligned_u64 rounds;
	__aligned_u64 max_rounds;
	__aligned_u64 reserved[5];
};

/* Layout 1: an array of struct snapmod_cell, and an array of __u32 marks. */
#define SNAPMOD_LAYOUT_NONE	0
#define SNAPMOD_LAYOUT_V1	1

#define SNAPMOD_TAG_SET		1ULL	/* the last change was a set */
#define SNAPMOD_TAG_STEP	2ULL

/**
 * struct snapmod_cell - a register in the mapping, changed by a 128-bit CAS
 * @value: its value
 * @tag: grows with every change
 */
struct snapmod_cell {
	__aligned_u64 value;
	__aligned_u64 tag;
};

/**
 * struct snapmod_region - a part of an object, to be mapped with MAP_SHARED
 * @offset: the offset for mmap()
 * @size: its length in bytes, a whole number of pages
 */
struct snapmod_region {
	__aligned_u64 offset;
	__aligned_u64 size;
};

#define SNAPMOD_INFO_KERNEL	0x1U	/* kernel code made the object */
#define SNAPMOD_INFO_WRITABLE	0x2U	/* this descriptor may change it */

/**
 * struct snapmod_info - all about an object
 * @name: its name, or "" if it has none now
 * @config: its shape, with the defaults filled in
 * @uid: its owner
 * @gid: its group
 * @mode: its permission bits
 * @flags: SNAPMOD_INFO_* bits; ignore those that you do not know
 * @memory: the bytes of kernel memory that it holds
 * @slot_memory: the part of @memory that is in slots and their buffers
 * @slots: how many slots it has
 * @layout: a SNAPMOD_LAYOUT_* value; map only a layout that you know
 * @cells: the cells, writable through a writable descriptor
 * @marks: for each component, how many scans want help with it; never writable
 * @stats: counters since its creation
 */
struct snapmod_info {
	char name[SNAPMOD_NAME_SIZE];
	struct snapmod_config config;
	__u32 uid;
	__u32 gid;
	__u32 mode;
	__u32 flags;
	__aligned_u64 memory;
	__aligned_u64 slot_memory;
	__u32 slots;
	__u32 layout;
	struct snapmod_region cells;
	struct snapmod_region marks;
	struct snapmod_stats stats;
};

/**
 * struct snapmod_create_args - make an object; returns a writable descriptor
 * @name: its name, or "" for none
 * @config: its shape
 * @mode: permission bits within 0777, taken as given, with no umask
 * @flags: zero
 *
 * EINVAL: a bad name, mode or kind, no components, or the wrong words. E2BIG: a
 * size over its limit. ENAMETOOLONG: no NUL in @name. EEXIST: the name is taken.
 * EPERM: it has the kernel's prefix. EDQUOT: the user has too many. ENOMEM.
 */
struct snapmod_create_args {
	char name[SNAPMOD_NAME_SIZE];
	struct snapmod_config config;
	__u32 mode;
	__u32 flags;
};

#define SNAPMOD_OPEN_WRITE	0x1U

/**
 * struct snapmod_name_args - open an object and return a descriptor, or remove its name
 * @name: the name
 * @flags: SNAPMOD_OPEN_WRITE or zero to open; zero to remove
 * @reserved: zero
 *
 * EINVAL, ENAMETOOLONG: a bad name. ENOENT: no such name. EACCES: the mode does
 * not let the caller open it. EPERM: it is not the caller's to remove.
 */
struct snapmod_name_args {
	char name[SNAPMOD_NAME_SIZE];
	__u32 flags;
	__u32 reserved;
};

/**
 * struct snapmod_list_args - get the next name; ENOENT after the last
 * @cursor: zero at first; the kernel advances it
 * @flags: zero
 * @reserved: zero
 * @name: out: the name
 */
struct snapmod_list_args {
	__aligned_u64 cursor;
	__u32 flags;
	__u32 reserved;
	char name[SNAPMOD_NAME_SIZE];
};

/**
 * struct snapmod_update_args - set, add to, or compare and exchange a register
 * @index: the component; ERANGE if there is none such
 * @flags: zero
 * @value: the new value, or the amount to add modulo 2^64
 * @expected: for cmpxchg, the value that it must find; otherwise zero
 * @old: out, for add and cmpxchg: the value found. A cmpxchg returns 0 either
 *	way, and took effect if @old equals @expected.
 */
struct snapmod_update_args {
	__u32 index;
	__u32 flags;
	__aligned_u64 value;
	__aligned_u64 expected;
	__aligned_u64 old;
};

#define SNAPMOD_SCAN_RANGE	0x1U	/* @first and on, not @indices */
#define SNAPMOD_SCAN_CONTENDED	0x2U	/* ask for help at once */

/**
 * struct snapmod_scan_args - read components as they stood at one instant
 * @indices: the address of @count __u32 indices; zero for a range
 * @values: the address of the __u64 words for the result
 * @count: how many components; zero is allowed
 * @first: where a range starts; zero for a list
 * @length: how many words fit at @values; EMSGSIZE if too few
 * @flags: SNAPMOD_SCAN_* bits
 *
 * E2BIG: @count is over max_scan. ERANGE: no such component. EAGAIN: the scan
 * needs help and max_scanners others have asked. ETIMEDOUT: a writer is changing
 * the mapping without helping. ENOMEM.
 */
struct snapmod_scan_args {
	__aligned_u64 indices;
	__aligned_u64 values;
	__u32 count;
	__u32 first;
	__u32 length;
	__u32 flags;
};

/**
 * struct snapmod_index_args - help after an update in the mapping, join, or leave
 * @index: the component or the member; ERANGE if there is none such
 * @flags: zero
 *
 * A join gets EBUSY if @index is a member already. A leave gets ENOENT unless
 * this open file joined as @index. Closing the file ends its memberships.
 */
struct snapmod_index_args {
	__u32 index;
	__u32 flags;
};

/**
 * struct snapmod_members_args - get the members of an active set
 * @bitmap: the address of __u64 words; member i is bit i % 64 of word i / 64
 * @length: how many words fit there; EMSGSIZE if too few for the whole set
 * @flags: zero
 */
struct snapmod_members_args {
	__aligned_u64 bitmap;
	__u32 length;
	__u32 flags;
};

#define SNAPMOD_IOC_MAGIC	0xBF

/* On SNAPMOD_DEVICE. New descriptors are close-on-exec. */
#define SNAPMOD_IOC_CREATE	_IOW(SNAPMOD_IOC_MAGIC, 0x00, struct snapmod_create_args)
#define SNAPMOD_IOC_OPEN	_IOW(SNAPMOD_IOC_MAGIC, 0x01, struct snapmod_name_args)
#define SNAPMOD_IOC_REMOVE	_IOW(SNAPMOD_IOC_MAGIC, 0x02, struct snapmod_name_args)
#define SNAPMOD_IOC_LIST	_IOWR(SNAPMOD_IOC_MAGIC, 0x03, struct snapmod_list_args)

/* On an object. */
#define SNAPMOD_IOC_INFO	_IOR(SNAPMOD_IOC_MAGIC, 0x10, struct snapmod_info)
#define SNAPMOD_IOC_SET		_IOW(SNAPMOD_IOC_MAGIC, 0x11, struct snapmod_update_args)
#define SNAPMOD_IOC_ADD		_IOWR(SNAPMOD_IOC_MAGIC, 0x12, struct snapmod_update_args)
#define SNAPMOD_IOC_CMPXCHG	_IOWR(SNAPMOD_IOC_MAGIC, 0x13, struct snapmod_update_args)
#define SNAPMOD_IOC_SCAN	_IOW(SNAPMOD_IOC_MAGIC, 0x14, struct snapmod_scan_args)
#define SNAPMOD_IOC_HELP	_IOW(SNAPMOD_IOC_MAGIC, 0x15, struct snapmod_index_args)
#define SNAPMOD_IOC_JOIN	_IOW(SNAPMOD_IOC_MAGIC, 0x16, struct snapmod_index_args)
#define SNAPMOD_IOC_LEAVE	_IOW(SNAPMOD_IOC_MAGIC, 0x17, struct snapmod_index_args)
#define SNAPMOD_IOC_MEMBERS	_IOW(SNAPMOD_IOC_MAGIC, 0x18, struct snapmod_members_args)

#endif /* _UAPI_LINUX_SNAPMOD_H */
