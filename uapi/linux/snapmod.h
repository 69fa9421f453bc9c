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

#define SNAPMOD_TEXT_SIZE	128		/* of a field name or a label, with its NUL */

#define SNAPMOD_MAX_COMPONENTS	0x1000000U
#define SNAPMOD_MAX_WORDS	128U		/* in a component */
#define SNAPMOD_MAX_OBJECT_WORDS 0x8000000U
#define SNAPMOD_MAX_BOUNDS	125U		/* of a histogram */
#define SNAPMOD_MAX_MEMBERS	0x10000U	/* of an active set */
#define SNAPMOD_MAX_SCAN	0x100000U	/* in words */
#define SNAPMOD_EPOCHS_MAX_SCAN	0x1000000U	/* the same, with SNAPMOD_EPOCHS */
#define SNAPMOD_MAX_BATCH	256U		/* changes */
#define SNAPMOD_MAX_SCANNERS	1024U
#define SNAPMOD_MAX_ROWS	1024U
#define SNAPMOD_MAX_NAMES	16384U		/* for each user */

/* Kernel code helps with preemption off, so its objects have lower limits. */
#define SNAPMOD_KERNEL_DEFAULT_SCAN	4096U
#define SNAPMOD_KERNEL_MAX_SCAN		65536U
#define SNAPMOD_KERNEL_DEFAULT_SCANNERS	8U
#define SNAPMOD_KERNEL_DEFAULT_ROWS	16U
#define SNAPMOD_KERNEL_DEFAULT_ROW_WORDS 65536U	/* of a counter that it attaches to */

#define SNAPMOD_KIND_REGISTER	0	/* one word: set, add, cmpxchg */
#define SNAPMOD_KIND_ACTIVE_SET	1
#define SNAPMOD_KIND_RECORD	2	/* words that are set together */
#define SNAPMOD_KIND_COUNTER	3	/* words that are added to together */
#define SNAPMOD_KIND_HISTOGRAM	4	/* a counter that takes observations */

/*
 * The words of a histogram. Bucket i counts the values up to bound i that no
 * earlier one does, and a last bucket counts the rest.
 */
#define SNAPMOD_HISTOGRAM_COUNT		0
#define SNAPMOD_HISTOGRAM_SUM		1
#define SNAPMOD_HISTOGRAM_BUCKETS	2

/* Words are unsigned, for bounds, for reductions and for showing them. */
#define SNAPMOD_UNSIGNED	0x1U

/* Reductions. A sum that does not fit gives EOVERFLOW, and its value modulo 2^64. */
#define SNAPMOD_FN_SUM		1
#define SNAPMOD_FN_MIN		2
#define SNAPMOD_FN_MAX		3
#define SNAPMOD_FN_OWN		4	/* the one that kernel code gave the object */

#define SNAPMOD_ALGORITHM_SIZE	32	/* of a name, with its NUL */
#define SNAPMOD_DEFAULT_ALGORITHM "default"
/* No reader slows its updates, and it has batches. Its registers and records have one writer. */
#define SNAPMOD_EPOCHS		"epochs"
#define SNAPMOD_DEFAULT_PROCESSES 16U

/* An algorithm's features. Each has registers with set and scan, unless it is an active set. */
#define SNAPMOD_FEAT_ADDS		0x001U	/* add and cmpxchg too */
#define SNAPMOD_FEAT_PARTIAL_SCANS	0x002U	/* a scan reads only what it is asked for */
#define SNAPMOD_FEAT_SINGLE_WRITER	0x004U	/* updates of a component that overlap get EBUSY */
#define SNAPMOD_FEAT_SOLO_UPDATER	0x008U	/* and with this, of any component */
#define SNAPMOD_FEAT_GROWS		0x010U	/* it makes processes as they are needed */
#define SNAPMOD_FEAT_FUNCTION		0x020U	/* it reduces only by its function, and only all */
#define SNAPMOD_FEAT_WRAPS		0x040U	/* it can scan objects of kernel code's own */
#define SNAPMOD_FEAT_ACTIVE_SET		0x080U
#define SNAPMOD_FEAT_EVERY_KIND		0x100U
#define SNAPMOD_FEAT_WIDE_KINDS		0x200U	/* records, counters and histograms too */
#define SNAPMOD_FEAT_BATCHES		0x400U	/* and writer handles */

/**
 * struct snapmod_algorithm_info - an algorithm that an object can have
 * @name: its name
 * @features: bits such as SNAPMOD_FEAT_ADDS; ignore those that you do not know
 * @max_components: the most components, or members
 * @max_processes: the most processes, or zero if it has no such number
 * @reserved: zero
 */
struct snapmod_algorithm_info {
	char name[SNAPMOD_ALGORITHM_SIZE];
	__u32 features;
	__u32 max_components;
	__u32 max_processes;
	__u32 reserved[5];
};

/**
 * struct snapmod_config - the shape of an object; zero picks a default
 * @kind: SNAPMOD_KIND_REGISTER (the default), SNAPMOD_KIND_RECORD, SNAPMOD_KIND_COUNTER,
 *	SNAPMOD_KIND_HISTOGRAM or SNAPMOD_KIND_ACTIVE_SET
 * @components: how many components, or how many members an active set can have.
 *	For an active set, all that follows is zero.
 * @words: 64-bit words in a component. By default 1, or what the field names or
 *	the bounds imply.
 * @max_scan: the most components in one scan. By default the whole object, but
 *	at least 64 words' worth and at most SNAPMOD_MAX_SCAN, or SNAPMOD_EPOCHS_MAX_SCAN.
 * @max_scanners: the most scans from user space that ask for help at once. By
 *	default SNAPMOD_MAX_SCANNERS.
 * @max_rows: for counters and histograms, the most threads that can add with no
 *	system call. By default SNAPMOD_MAX_ROWS.
 * @flags: SNAPMOD_UNSIGNED or zero
 * @processes: with a classic algorithm, how many calls can be in progress at once; one more
 *	gets EAGAIN. By default SNAPMOD_DEFAULT_PROCESSES, or with SNAPMOD_FEAT_GROWS its most.
 * @function: for an algorithm with SNAPMOD_FEAT_FUNCTION, a reduction; by default the sum
 * @reserved: zero
 * @algorithm: its name, or empty for the default
 */
struct snapmod_config {
	__u32 kind;
	__u32 components;
	__u32 words;
	__u32 max_scan;
	__u32 max_scanners;
	__u32 max_rows;
	__u32 flags;
	__u32 processes;
	__u32 function;
	__u32 reserved[15];
	char algorithm[SNAPMOD_ALGORITHM_SIZE];
};

/**
 * struct snapmod_pair - a part of an add to a counter
 * @word: which word of the component
 * @delta: what to add to it, modulo 2^64
 */
struct snapmod_pair {
	__aligned_u64 word;
	__s64 delta;
};

#define SNAPMOD_CHANGE_ADD	0
#define SNAPMOD_CHANGE_SET	1	/* not on counters or histograms */

/**
 * struct snapmod_change - a part of a batch
 * @index: the component
 * @word: which of its words
 * @op: SNAPMOD_CHANGE_ADD or SNAPMOD_CHANGE_SET
 * @value: what to add to the word, modulo 2^64, or its new value
 */
struct snapmod_change {
	__u32 index;
	__u16 word;
	__u16 op;
	__aligned_u64 value;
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
 * @void_cuts: with SNAPMOD_EPOCHS, times that a scan had to start again in a new epoch.
 *	There a round is one turn of a scan, and it is other scans that help.
 * @reserved: zero, but for what shares its space
 */
struct snapmod_stats {
	__aligned_u64 scans;
	__aligned_u64 requests;
	__aligned_u64 helped;
	__aligned_u64 helps;
	__aligned_u64 late_helps;
	__aligned_u64 rounds;
	__aligned_u64 max_rounds;
	union {
		__aligned_u64 reserved[5];
		__aligned_u64 void_cuts;
	};
};

#define SNAPMOD_LAYOUT_NONE	0
#define SNAPMOD_LAYOUT_V1	1
#define SNAPMOD_LAYOUT_V2	2	/* of SNAPMOD_EPOCHS */

/* The regions of layout 1. Those that an object's kind does not use have size 0. */
#define SNAPMOD_REGION_MARKS		0	/* see SNAPMOD_GATE_SIZE */
#define SNAPMOD_REGION_CELLS		1	/* a struct snapmod_cell for each */
#define SNAPMOD_REGION_BUFFERS		2	/* of records: arrays of their words */
#define SNAPMOD_REGION_USED_ROWS	3	/* a bit for each row, in __u64 words */
#define SNAPMOD_REGION_KERNEL_ROWS	4
#define SNAPMOD_REGION_USER_ROWS	5	/* numbered on from the kernel's */
#define SNAPMOD_REGIONS			8

/* Layout 2 has the same three regions of rows, and these. */
#define SNAPMOD_REGION_EPOCH		0	/* a struct snapmod_epoch_state */
#define SNAPMOD_REGION_PRESENT		1	/* for each user row, a bit for each of its pages */
#define SNAPMOD_REGION_WRITER		6	/* mapping it claims a row, until it is unmapped */

/*
 * The marks are a __u32 gate in this many bytes, a bit for each component in __u64
 * words, and a __u32 count for each.
 */
#define SNAPMOD_GATE_SIZE	128

#define SNAPMOD_TAG_SET		1ULL	/* the last change was a set */
#define SNAPMOD_TAG_STEP	2ULL

/**
 * struct snapmod_cell - a register in the mapping, changed by a 128-bit CAS
 * @value: its value, or for a record the number of its buffer
 * @tag: grows with every change
 */
struct snapmod_cell {
	__aligned_u64 value;
	__aligned_u64 tag;
};

/**
 * struct snapmod_log_entry - a word as it was before the add in progress
 * @word: which word
 * @value: its old value
 */
struct snapmod_log_entry {
	__aligned_u64 word;
	__aligned_u64 value;
};

/**
 * struct snapmod_row - one writer's shares of a counter's components
 * @index: the component of the last add
 * @count: how many entries of @log that add used
 * @log: room for one entry for each word of a component. Then come the shares,
 *	each a __u64 sequence number and its words.
 */
struct snapmod_row {
	__u32 index;
	__u32 count;
	struct snapmod_log_entry log[];
};

/* Where the epoch starts in the word that says which is settled. */
#define SNAPMOD_SETTLED_SHIFT	16

/**
 * struct snapmod_epoch_state - what the kernel keeps for the whole of an object of layout 2
 * @epoch: the current one. Scans in the kernel advance it.
 * @page_shift: the bytes that a bit of SNAPMOD_REGION_PRESENT stands for, as a power of two
 * @present_words: the __u64 words that each user row has there
 * @reserved: zero
 * @settled: from SNAPMOD_SETTLED_SHIFT up, the last epoch whose cuts are agreed
 */
struct snapmod_epoch_state {
	__aligned_u64 epoch;
	__u32 page_shift;
	__u32 present_words;
	__aligned_u64 reserved[14];
	__aligned_u64 settled;
};

/*
 * An undo log is a series of runs. A run is one word that names neighbouring words
 * of a component, and then their old values.
 */
#define SNAPMOD_RUN_WORD_SHIFT		32	/* the first word; the component is below */
#define SNAPMOD_RUN_LENGTH_SHIFT	48	/* how many words, in 8 bits */
#define SNAPMOD_RUN_LAST_SHIFT		63	/* set in the last run */
#define SNAPMOD_LOG_WORDS		512

/**
 * struct snapmod_undo_log - what an update overwrote
 * @number: of that update, counted from 1 in its row
 * @runs: the old values
 * @reserved: zero
 */
struct snapmod_undo_log {
	__aligned_u64 number;
	__aligned_u64 runs[SNAPMOD_LOG_WORDS];
	__aligned_u64 reserved[7];
};

/**
 * struct snapmod_epoch_row - one writer's part of an object of layout 2
 * @position: how many updates it has committed
 * @begun: of registers and records, the number of the last update that has begun
 * @acked: the last epoch that its writer saw
 * @acked_at: its position when it first saw that
 * @reserved: zero
 * @logs: of the latest updates
 * @shares: for each component a version and the words; and then a saved copy of each
 */
struct snapmod_epoch_row {
	__aligned_u64 position;
	__aligned_u64 begun;
	__aligned_u64 acked;
	__aligned_u64 acked_at;
	__aligned_u64 reserved[12];
	struct snapmod_undo_log logs[2];
	__aligned_u64 shares[];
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
#define SNAPMOD_INFO_METRIC	0x4U	/* it was declared */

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
 * @rows: how many rows have memory
 * @used_rows: how many of them a scan reads
 * @row_size: the bytes of one row, a whole number of pages
 * @regions: by SNAPMOD_REGION_* value. A writable descriptor can map the user
 *	rows, the cells of registers and a writer's row for writing, and nothing else.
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
	__u32 rows;
	__u32 used_rows;
	__aligned_u64 row_size;
	struct snapmod_region regions[SNAPMOD_REGIONS];
	struct snapmod_stats stats;
};

/**
 * struct snapmod_create_args - make an object; returns a writable descriptor
 * @name: its name, or "" for none
 * @config: its shape
 * @mode: permission bits within 0777, taken as given, with no umask
 * @flags: zero
 * @fields: zero, or the address of a string with a name for each word, separated
 *	by commas. A histogram has none.
 * @bounds: for a histogram, the address of its rising __s64 bounds; else zero
 * @bound_count: how many there are
 * @reserved: zero
 *
 * EINVAL: a bad name, mode or kind, no components, the wrong words, or a field name
 * that is empty or repeated. EDOM: bounds out of order. E2BIG: a size over its limit.
 * ENAMETOOLONG: the name or a field name is. EEXIST: the name is taken. EPERM: it
 * has the kernel's prefix. EDQUOT: the user has too many. ENOPKG: no loaded module has
 * the algorithm. EOPNOTSUPP: it does not take such a kind, processes or function.
 * ENOMEM: the machine, the caller's cgroup or the module's max_memory has no room.
 */
struct snapmod_create_args {
	char name[SNAPMOD_NAME_SIZE];
	struct snapmod_config config;
	__u32 mode;
	__u32 flags;
	__aligned_u64 fields;
	__aligned_u64 bounds;
	__u32 bound_count;
	__u32 reserved;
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

/* Count SNAPMOD_EPOCHS too, and any that a later release builds in. */
#define SNAPMOD_ALL_ALGORITHMS	0x1U

/**
 * struct snapmod_algorithm_args - describe an algorithm; ENOENT after the last
 * @number: from zero, which is the default
 * @flags: SNAPMOD_ALL_ALGORITHMS or zero
 * @info: out
 */
struct snapmod_algorithm_args {
	__u32 number;
	__u32 flags;
	struct snapmod_algorithm_info info;
};

/**
 * struct snapmod_update_args - set, add to, or compare and exchange a register; or observe
 * @index: the component; ERANGE if there is none such
 * @flags: zero
 * @value: the new value, the amount to add modulo 2^64, or the observation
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

/**
 * struct snapmod_words_args - set or add to all the words of a component, or add to some
 * @index: the component; ERANGE if there is none such
 * @flags: zero
 * @address: of __u64 words, or of struct snapmod_pair; ERANGE for a bad word
 * @count: how many. EINVAL unless words are as many as the component has, and pairs
 *	no more than that.
 * @reserved: zero
 */
struct snapmod_words_args {
	__u32 index;
	__u32 flags;
	__aligned_u64 address;
	__u32 count;
	__u32 reserved;
};

/**
 * struct snapmod_batch_args - change words of any components in one step
 * @changes: the address of @count struct snapmod_change, which apply in order
 * @count: how many; zero is allowed
 * @flags: zero
 *
 * A batch with any bad change does nothing. E2BIG: @count is over SNAPMOD_MAX_BATCH.
 * ERANGE: no such component or word. EINVAL: an op that is unknown, or a set of a counter.
 * EOPNOTSUPP: the algorithm has no batches. EBUSY, as for any update of the registers
 * or records of SNAPMOD_EPOCHS: the object has a writer, or another update is in progress.
 */
struct snapmod_batch_args {
	__aligned_u64 changes;
	__u32 count;
	__u32 flags;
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
 * @function: zero, or a reduction, which gives one component's worth of words
 * @reserved: zero
 *
 * E2BIG: @count is over max_scan. ERANGE: no such component. EAGAIN: the scan
 * needs help, and max_scanners others have asked or the writers have no memory to give
 * it. ETIMEDOUT: a writer is changing the mapping without helping. ENODATA: the
 * minimum or maximum of nothing. ENOMEM.
 */
struct snapmod_scan_args {
	__aligned_u64 indices;
	__aligned_u64 values;
	__u32 count;
	__u32 first;
	__u32 length;
	__u32 flags;
	__u32 function;
	__u32 reserved;
};

/**
 * struct snapmod_index_args - help after an update in the mapping, join, leave, or claim a row
 * @index: the component or the member; ERANGE if there is none such
 * @flags: zero
 *
 * A join gets EBUSY if @index is a member already. A leave gets ENOENT unless
 * this open file joined as @index. Closing the file ends its memberships.
 *
 * A claim has @index zero, and is a keyed claim with the key zero.
 */
struct snapmod_index_args {
	__u32 index;
	__u32 flags;
};

/**
 * struct snapmod_claim_args - claim a row of a counter under a key
 * @key: any number. Pieces of code that may interrupt each other in one thread, and
 *	know nothing of each other, keep apart by using different ones.
 * @flags: zero
 * @reserved: zero
 *
 * It returns the number, within their region, of the user row that belongs to the
 * calling thread and @key, until the thread exits or runs another program. It undoes
 * any unfinished add in that row. ENOSPC: every row has an owner. EPERM: the caller
 * is a child of vfork(). ENOMEM.
 */
struct snapmod_claim_args {
	__aligned_u64 key;
	__u32 flags;
	__u32 reserved;
};

/**
 * struct snapmod_array_args - get the members of an active set, or the bounds of a histogram
 * @address: of 64-bit words for the result; member i is bit i % 64 of word i / 64
 * @length: how many words fit there; EMSGSIZE if too few
 * @flags: zero
 */
struct snapmod_array_args {
	__aligned_u64 address;
	__u32 length;
	__u32 flags;
};

/**
 * struct snapmod_text_args - get a word's field name, or get or set a component's label
 * @index: the word or the component; ERANGE if there is none such
 * @flags: zero
 * @text: any bytes up to a NUL, or ENAMETOOLONG; empty for none
 */
struct snapmod_text_args {
	__u32 index;
	__u32 flags;
	char text[SNAPMOD_TEXT_SIZE];
};

/* The types of metric. None has the value of a kind, so one in place of the other gets EINVAL. */
#define SNAPMOD_COUNTER		16	/* counters of SNAPMOD_EPOCHS */
#define SNAPMOD_GAUGE		17	/* default registers, or with several fields records */
#define SNAPMOD_HISTOGRAM	18	/* histograms of SNAPMOD_EPOCHS */

#define SNAPMOD_EXPONENTIAL	0x1U	/* the bounds are "start,factor,count", and are rounded */
#define SNAPMOD_NO_DECIMALS	0x2U	/* zero decimals means none, and not the default */

#define SNAPMOD_MAX_KEYS	16U
#define SNAPMOD_MAX_DECIMALS	18U
#define SNAPMOD_DEFAULT_DECIMALS 6U	/* where a bound has a fraction */
#define SNAPMOD_UNIT_SIZE	32
#define SNAPMOD_KEYS_SIZE	256
#define SNAPMOD_VALUES_SIZE	1024	/* of one series' values together, each with its NUL */
#define SNAPMOD_WHY_SIZE	256	/* of a sentence about an error, with its NUL */

/**
 * struct snapmod_metric - a named object whose components are series; zero picks a default
 * @name: made of A-Z a-z 0-9 _ with no digit first, as are the unit, the keys and the fields
 * @type: SNAPMOD_COUNTER, SNAPMOD_GAUGE or SNAPMOD_HISTOGRAM
 * @flags: SNAPMOD_EXPONENTIAL and SNAPMOD_NO_DECIMALS, or zero
 * @series: how many it has room for. By default 65,536 words' worth, but from 1,024 to 10,000;
 *	in kernel code 4,096 words' worth, but at most 1,024. With no keys it has one.
 * @decimals: a word is its value times 10^decimals. By default 0, or SNAPMOD_DEFAULT_DECIMALS.
 * @mode: its permission bits. By default 0600, or in kernel code 0400, and then an object
 *	that exists may have any.
 * @used: how many series it has, which are its first components. Declaring ignores this.
 * @serial: higher for a metric that was made later. Declaring ignores this.
 * @unit: such as "seconds"; its exported name ends with this
 * @keys: what tells its series apart, such as "method,status"; Prometheus calls them labels
 * @fields: a name for each word of a counter or a gauge, such as "packets,bytes"
 * @description: its help text. An object that exists keeps its own.
 * @bounds: of a histogram, in rising order, such as "0.005,.25,1e1,+Inf"
 */
struct snapmod_metric {
	char name[SNAPMOD_NAME_SIZE];
	__u32 type;
	__u32 flags;
	__u32 series;
	__u32 decimals;
	__u32 mode;
	__u32 used;
	__aligned_u64 serial;
	char unit[SNAPMOD_UNIT_SIZE];
	char keys[SNAPMOD_KEYS_SIZE];
	char fields[512];
	char description[512];
	char bounds[1536];
};

/**
 * struct snapmod_declare_args - make a metric, or open it; returns a writable descriptor
 * @metric: the address of a struct snapmod_metric
 * @why: zero, or the address of SNAPMOD_WHY_SIZE bytes for a sentence about an error
 * @size: of that struct, which may grow as the ioctls' own do
 * @flags: zero
 *
 * EEXIST: the name's object differs, or is no metric; or it belongs to another user than the
 * caller or root, and the caller's mode lets nobody else write. EACCES: its mode does not let
 * the caller write it. EINVAL, ENAMETOOLONG: a bad name, type, unit, key, field or bound.
 * EDOM: bounds out of order. ERANGE: a bound does not suit the decimals. E2BIG: a number over
 * its limit. EPERM, EDQUOT and ENOMEM are as for a create.
 */
struct snapmod_declare_args {
	__aligned_u64 metric;
	__aligned_u64 why;
	__u32 size;
	__u32 flags;
};

#define SNAPMOD_SERIES_EXISTING	0x1U	/* never add one, as a read-only descriptor never does */

/**
 * struct snapmod_series_args - return a series' component, and give it the next one if it is new
 * @keys: the address of a name and then a value for each key, in any order. Each of them ends
 *	with a NUL. A value is any other bytes, or none.
 * @why: as for a declaration
 * @size: the bytes at @keys
 * @flags: SNAPMOD_SERIES_EXISTING or zero
 *
 * EINVAL: a key is missing, repeated or unknown. ENAMETOOLONG: the values are over
 * SNAPMOD_VALUES_SIZE. ENOENT: it is new, and is not to be added. ENOSPC: the metric is full.
 * EOPNOTSUPP: the object is no metric. ENOMEM.
 */
struct snapmod_series_args {
	__aligned_u64 keys;
	__aligned_u64 why;
	__u32 size;
	__u32 flags;
};

/**
 * struct snapmod_list_series_args - get the values of some series; returns of how many
 * @values: the address for them: series after series, in the declared order, each with a NUL
 * @size: the bytes there. EMSGSIZE if they are too few for the first series.
 * @first: its component. The result is 0 only if that has no series.
 * @flags: zero
 * @reserved: zero
 */
struct snapmod_list_series_args {
	__aligned_u64 values;
	__u32 size;
	__u32 first;
	__u32 flags;
	__u32 reserved;
};

#define SNAPMOD_IOC_MAGIC	0xBF

/* On SNAPMOD_DEVICE. New descriptors are close-on-exec. */
#define SNAPMOD_IOC_CREATE	_IOW(SNAPMOD_IOC_MAGIC, 0x00, struct snapmod_create_args)
#define SNAPMOD_IOC_OPEN	_IOW(SNAPMOD_IOC_MAGIC, 0x01, struct snapmod_name_args)
#define SNAPMOD_IOC_REMOVE	_IOW(SNAPMOD_IOC_MAGIC, 0x02, struct snapmod_name_args)
#define SNAPMOD_IOC_LIST	_IOWR(SNAPMOD_IOC_MAGIC, 0x03, struct snapmod_list_args)
#define SNAPMOD_IOC_ALGORITHM	_IOWR(SNAPMOD_IOC_MAGIC, 0x04, struct snapmod_algorithm_args)
#define SNAPMOD_IOC_DECLARE	_IOW(SNAPMOD_IOC_MAGIC, 0x05, struct snapmod_declare_args)

/* On an object. */
#define SNAPMOD_IOC_INFO	_IOR(SNAPMOD_IOC_MAGIC, 0x10, struct snapmod_info)
#define SNAPMOD_IOC_SET		_IOW(SNAPMOD_IOC_MAGIC, 0x11, struct snapmod_update_args)
#define SNAPMOD_IOC_ADD		_IOWR(SNAPMOD_IOC_MAGIC, 0x12, struct snapmod_update_args)
#define SNAPMOD_IOC_CMPXCHG	_IOWR(SNAPMOD_IOC_MAGIC, 0x13, struct snapmod_update_args)
#define SNAPMOD_IOC_SCAN	_IOW(SNAPMOD_IOC_MAGIC, 0x14, struct snapmod_scan_args)
#define SNAPMOD_IOC_HELP	_IOW(SNAPMOD_IOC_MAGIC, 0x15, struct snapmod_index_args)
#define SNAPMOD_IOC_JOIN	_IOW(SNAPMOD_IOC_MAGIC, 0x16, struct snapmod_index_args)
#define SNAPMOD_IOC_LEAVE	_IOW(SNAPMOD_IOC_MAGIC, 0x17, struct snapmod_index_args)
#define SNAPMOD_IOC_MEMBERS	_IOW(SNAPMOD_IOC_MAGIC, 0x18, struct snapmod_array_args)
#define SNAPMOD_IOC_SET_WORDS	_IOW(SNAPMOD_IOC_MAGIC, 0x19, struct snapmod_words_args)
#define SNAPMOD_IOC_ADD_WORDS	_IOW(SNAPMOD_IOC_MAGIC, 0x1a, struct snapmod_words_args)
#define SNAPMOD_IOC_ADD_PAIRS	_IOW(SNAPMOD_IOC_MAGIC, 0x1b, struct snapmod_words_args)
#define SNAPMOD_IOC_OBSERVE	_IOW(SNAPMOD_IOC_MAGIC, 0x1c, struct snapmod_update_args)
#define SNAPMOD_IOC_CLAIM_ROW	_IOW(SNAPMOD_IOC_MAGIC, 0x1d, struct snapmod_index_args)
#define SNAPMOD_IOC_BOUNDS	_IOW(SNAPMOD_IOC_MAGIC, 0x1e, struct snapmod_array_args)
#define SNAPMOD_IOC_FIELD	_IOWR(SNAPMOD_IOC_MAGIC, 0x1f, struct snapmod_text_args)
#define SNAPMOD_IOC_LABEL	_IOWR(SNAPMOD_IOC_MAGIC, 0x20, struct snapmod_text_args)
#define SNAPMOD_IOC_SET_LABEL	_IOW(SNAPMOD_IOC_MAGIC, 0x21, struct snapmod_text_args)
#define SNAPMOD_IOC_CLAIM_KEYED_ROW _IOW(SNAPMOD_IOC_MAGIC, 0x22, struct snapmod_claim_args)
#define SNAPMOD_IOC_BATCH	_IOW(SNAPMOD_IOC_MAGIC, 0x23, struct snapmod_batch_args)
#define SNAPMOD_IOC_DESCRIBE	_IOR(SNAPMOD_IOC_MAGIC, 0x24, struct snapmod_metric)
#define SNAPMOD_IOC_SERIES	_IOW(SNAPMOD_IOC_MAGIC, 0x25, struct snapmod_series_args)
#define SNAPMOD_IOC_LIST_SERIES	_IOW(SNAPMOD_IOC_MAGIC, 0x26, struct snapmod_list_series_args)

#endif /* _UAPI_LINUX_SNAPMOD_H */
