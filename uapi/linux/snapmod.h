/* SPDX-License-Identifier: (GPL-2.0 WITH Linux-syscall-note) OR MIT */
/**
 * DOC: Rules for every ioctl
 *
 * Every struct has one layout for 32-bit and 64-bit callers. Its size is part of
 * the ioctl number, and a later release may make it longer. The kernel accepts a
 * longer struct than it knows if the extra bytes are zero, and gives E2BIG otherwise.
 *
 * Any ioctl can get these errors, besides those listed with its struct:
 *
 * - EINVAL: an unknown flag, or a reserved field that is not zero
 * - ENOTTY: an unknown ioctl
 * - EFAULT: a bad pointer
 * - EOPNOTSUPP: the call does not suit the object's kind or algorithm
 * - EBADF: a change through a read-only descriptor
 * - ENOMEM: the machine, the caller's cgroup or the module's max_memory has no room
 */
#ifndef _UAPI_LINUX_SNAPMOD_H
#define _UAPI_LINUX_SNAPMOD_H

#include <linux/ioctl.h>
#include <linux/types.h>

/* C++ has no flexible arrays, and C99 no unnamed unions, but gcc and clang take both. */
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wpedantic"

/* The device, names and text */
#define SNAPMOD_DEVICE		"/dev/snapmod"	/* makes, opens and lists objects */

#define SNAPMOD_NAME_SIZE	64		/* bytes for an object's name, with its NUL */
#define SNAPMOD_KERNEL_PREFIX	"kernel."	/* starts the names of kernel code's objects */

#define SNAPMOD_TEXT_SIZE	128	/* bytes for a field name or a label, with its NUL */

/* Limits */
#define SNAPMOD_MAX_COMPONENTS	0x1000000U	/* components in an object */
#define SNAPMOD_MAX_WORDS	128U		/* words in a component */
#define SNAPMOD_MAX_STRUCT_SIZE	1024U		/* bytes in a struct */
#define SNAPMOD_MAX_OBJECT_WORDS 0x8000000U	/* words in an object */
#define SNAPMOD_MAX_BOUNDS	125U		/* bounds of a histogram */
#define SNAPMOD_MAX_MEMBERS	0x10000U	/* members of an active set, or seats of a roster */
#define SNAPMOD_MAX_SCAN	0x100000U	/* words in one scan */
#define SNAPMOD_EPOCHS_MAX_SCAN	0x1000000U	/* words in one scan, with SNAPMOD_EPOCHS */
#define SNAPMOD_MAX_BATCH	256U		/* changes in a batch */
#define SNAPMOD_MAX_SCANNERS	1024U		/* the highest max_scanners */
#define SNAPMOD_MAX_ROWS	1024U		/* the highest max_rows */
#define SNAPMOD_DEFAULT_STRUCT_ROWS 64U		/* max_rows of a table of structs, by default */
#define SNAPMOD_MAX_CONTEXTS	4U		/* the highest contexts, and the default */
#define SNAPMOD_MAX_NAMES	16384U		/* names that one user owns */

/* Lower limits for kernel code, which helps with preemption off */
#define SNAPMOD_KERNEL_DEFAULT_SCAN	4096U	/* words in one scan, by default */
#define SNAPMOD_KERNEL_MAX_SCAN		65536U	/* words in one scan, at most */
#define SNAPMOD_KERNEL_DEFAULT_SCANNERS	8U	/* max_scanners, by default */
#define SNAPMOD_KERNEL_DEFAULT_ROWS	16U	/* max_rows, by default */
#define SNAPMOD_KERNEL_DEFAULT_ROW_WORDS 65536U	/* words in a counter to attach to, by default */

/* Kinds of object, for snapmod_config.kind */
#define SNAPMOD_KIND_REGISTER	0	/* one word, with set, add and cmpxchg */
#define SNAPMOD_KIND_ACTIVE_SET	1	/* members that join and leave, in place of components */
#define SNAPMOD_KIND_RECORD	2	/* words that are set together */
#define SNAPMOD_KIND_COUNTER	3	/* words that are added to together */
#define SNAPMOD_KIND_HISTOGRAM	4	/* a counter that takes observations */
#define SNAPMOD_KIND_ROSTER	5	/* an active set whose members each hold a seat */

/* The words of a histogram's component */
#define SNAPMOD_HISTOGRAM_COUNT		0	/* how many values were observed */
#define SNAPMOD_HISTOGRAM_SUM		1	/* their sum, modulo 2^64 */
#define SNAPMOD_HISTOGRAM_BUCKETS	2	/* bucket 0; the other buckets follow it */

/* For snapmod_config.flags */
#define SNAPMOD_UNSIGNED	0x1U	/* words are unsigned in bounds, reductions and output */

/* For snapmod_config.flags and snapmod_metric.flags. Only a declaration can ask for the second */
#define SNAPMOD_PERCPU		0x8U	/* counters or histograms of SNAPMOD_EPOCHS, kept per CPU */
#define SNAPMOD_REMOVABLE	0x20U	/* its series can be removed, and go by their numbers */

/* Reductions */
#define SNAPMOD_FN_SUM		1	/* each word's sum; EOVERFLOW if one does not fit */
#define SNAPMOD_FN_MIN		2	/* each word's minimum */
#define SNAPMOD_FN_MAX		3	/* each word's maximum */
#define SNAPMOD_FN_OWN		4	/* the function that kernel code gave the object */

/* Algorithms */
#define SNAPMOD_ALGORITHM_SIZE	32		/* bytes for an algorithm's name, with its NUL */
#define SNAPMOD_DEFAULT_ALGORITHM "default"	/* the one in which writers help scans */
#define SNAPMOD_EPOCHS		"epochs"	/* the one with batches, whose writers never help */
#define SNAPMOD_DEFAULT_PROCESSES 16U		/* calls at once on a classic object, by default */

/* An algorithm's features, beyond registers with set and scan */
#define SNAPMOD_FEAT_ADDS		0x001U	/* registers have add and cmpxchg too */
#define SNAPMOD_FEAT_PARTIAL_SCANS	0x002U	/* a scan reads only what it is asked for */
#define SNAPMOD_FEAT_SINGLE_WRITER	0x004U	/* EBUSY if updates of one component overlap */
#define SNAPMOD_FEAT_SOLO_UPDATER	0x008U	/* EBUSY if any two updates overlap */
#define SNAPMOD_FEAT_GROWS		0x010U	/* it makes processes as they are needed */
#define SNAPMOD_FEAT_FUNCTION		0x020U	/* it reduces only all, by its own function */
#define SNAPMOD_FEAT_WRAPS		0x040U	/* it can scan objects of kernel code's own */
#define SNAPMOD_FEAT_ACTIVE_SET		0x080U	/* it has active sets, and no registers */
#define SNAPMOD_FEAT_EVERY_KIND		0x100U	/* it has every kind of object */
#define SNAPMOD_FEAT_WIDE_KINDS		0x200U	/* it has records, counters and histograms too */
#define SNAPMOD_FEAT_BATCHES		0x400U	/* it has batches and writer handles */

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
 *	SNAPMOD_KIND_HISTOGRAM, SNAPMOD_KIND_ACTIVE_SET or SNAPMOD_KIND_ROSTER
 * @components: how many components, members of an active set, or seats of a roster.
 *	For an active set, every later field but @algorithm must be zero. A roster has no @words,
 *	is always unsigned, and has all its seats for @max_scan.
 * @words: 64-bit words in a component. By default 1, or what the field names or
 *	the bounds imply.
 * @max_scan: the most components in one scan. Times @words, it may not exceed SNAPMOD_MAX_SCAN,
 *	or SNAPMOD_EPOCHS_MAX_SCAN. By default the whole object, within that limit, and at least
 *	64 / @words.
 * @max_scanners: the most scans from user space that ask for help at once. By
 *	default SNAPMOD_MAX_SCANNERS; or for a roster, structs or SNAPMOD_PERCPU,
 *	SNAPMOD_KERNEL_DEFAULT_SCANNERS.
 * @max_rows: for counters, histograms and structs, the most threads that can update with no
 *	system call. By default SNAPMOD_MAX_ROWS, or for structs SNAPMOD_DEFAULT_STRUCT_ROWS.
 *	With SNAPMOD_PERCPU there are none.
 * @flags: SNAPMOD_UNSIGNED and SNAPMOD_PERCPU, or zero
 * @processes: with a classic algorithm, how many calls can be in progress at once; one more
 *	gets EAGAIN. By default SNAPMOD_DEFAULT_PROCESSES. With SNAPMOD_FEAT_GROWS the default
 *	is the algorithm's max_processes.
 * @function: for an algorithm with SNAPMOD_FEAT_FUNCTION, a reduction; by default the sum
 * @contexts: with SNAPMOD_PERCPU, how many updates of the object can be in progress on one CPU,
 *	each interrupting the last; one more gets EBUSY. By default SNAPMOD_MAX_CONTEXTS.
 * @struct_size: makes records of the default algorithm a table of structs, each of so many bytes.
 *	It implies @words.
 * @reserved: zero, but for what shares its space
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
	union {
		__u32 reserved[15];
		struct {
			__u32 contexts;
			__u32 struct_size;
		};
	};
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

/* For snapmod_change.op */
#define SNAPMOD_CHANGE_ADD	0	/* add to the word */
#define SNAPMOD_CHANGE_SET	1	/* set the word; not on counters or histograms */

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
 * struct snapmod_member - a seat of a roster that is not idle
 * @seat: its number
 * @reserved: zero
 * @value: its value
 */
struct snapmod_member {
	__u32 seat;
	__u32 reserved;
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
 * @void_cuts: with SNAPMOD_EPOCHS, times that a row could not be read as it was in the epoch
 * @refused: with SNAPMOD_EPOCHS, updates that the kernel refused for want of a row, of memory
 *	or of a series
 * @reserved_memory: the bytes of the cap that are kept, just now, for pages that no writer has
 *	touched. They are not part of snapmod_info.memory.
 * @full_lookups: lookups of a new series that found the metric full
 * @busy_lookups: lookups in any context that could not add a series just then
 * @reserved: zero, but for what shares its space
 *
 * With SNAPMOD_EPOCHS each turn of a scan counts as a round, and the helpers are other scans.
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
		struct {
			__aligned_u64 void_cuts;
			__aligned_u64 refused;
			__aligned_u64 reserved_memory;
			__aligned_u64 full_lookups;
			__aligned_u64 busy_lookups;
		};
	};
};

/* Layouts of the mapping, for snapmod_info.layout */
#define SNAPMOD_LAYOUT_NONE	0	/* the object cannot be mapped */
#define SNAPMOD_LAYOUT_V1	1	/* that of the default algorithm */
#define SNAPMOD_LAYOUT_V2	2	/* that of SNAPMOD_EPOCHS */
#define SNAPMOD_LAYOUT_V3	3	/* that of a roster */
#define SNAPMOD_LAYOUT_V4	4	/* that of an active set of the default algorithm */
#define SNAPMOD_LAYOUT_V5	5	/* that of a table of structs */
#define SNAPMOD_LAYOUT_V6	6	/* that of a removable counter or histogram */
#define SNAPMOD_LAYOUT_V7	7	/* that of a removable gauge */

/* The regions of layout 1. Those that an object's kind does not use have size 0 */
#define SNAPMOD_REGION_MARKS		0	/* the gate, and then the marks of each component */
#define SNAPMOD_REGION_CELLS		1	/* a struct snapmod_cell for each component */
#define SNAPMOD_REGION_BUFFERS		2	/* arrays that hold the words of records */
#define SNAPMOD_REGION_USED_ROWS	3	/* a bit for each row in use, in __u64 words */
#define SNAPMOD_REGION_KERNEL_ROWS	4	/* the kernel's rows, numbered from 0 */
#define SNAPMOD_REGION_USER_ROWS	5	/* the users' rows, numbered after those */
#define SNAPMOD_REGIONS			8	/* how many entries snapmod_info.regions has */

/* The regions of layout 2, besides the three regions of rows above */
#define SNAPMOD_REGION_EPOCH		0	/* a struct snapmod_epoch_state */
#define SNAPMOD_REGION_PRESENT		1	/* for each user row, a bit for each of its pages */
#define SNAPMOD_REGION_WRITER		6	/* mapping it claims a row, until it is unmapped */

/* The regions of layout 3, besides SNAPMOD_REGION_MARKS */
#define SNAPMOD_REGION_SEATS		1	/* a struct snapmod_seat for each seat */
#define SNAPMOD_REGION_TOKENS		2	/* a struct snapmod_tokens */
#define SNAPMOD_REGION_HOLDER		6	/* a mapping of it holds seats, and has no memory */

/* The one region of layout 4 */
#define SNAPMOD_REGION_MEMBERS		0	/* a bit for each member, in __u64 words */

/* The regions of layout 5, besides the marks, the cells and the buffers of layout 1 */
#define SNAPMOD_REGION_STRUCT_ROWS	3	/* max_rows of them, and then the kernel's */

/* The buffers of layout 5. Each has the words of a struct, and then its latest ticket */
#define SNAPMOD_BUFFER_ALIGN	64		/* a buffer's bytes are a multiple of this */
#define SNAPMOD_TICKET_STEP	0x2000000ULL	/* a ticket modulo this is its buffer's number */

/* Layouts 6 and 7 are layouts 2 and 1, with a __u32 for each component's live number */
#define SNAPMOD_REGION_COUNTER_NUMBERS	2	/* of layout 6 */
#define SNAPMOD_REGION_GAUGE_NUMBERS	3	/* of layout 7 */

/* The marks and tags of layouts 1, 3 and 5 */
#define SNAPMOD_GATE_SIZE	128	/* bytes before the marks; the gate is their first __u32 */

#define SNAPMOD_TAG_SET		1ULL	/* the tag's bit that says the last change was a set */
#define SNAPMOD_TAG_STEP	2ULL	/* what each change adds to the rest of the tag */

/**
 * struct snapmod_cell - a register in the mapping, changed by a 128-bit CAS
 * @value: its value, or for a record the number of its buffer, or for a struct its ticket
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

/**
 * struct snapmod_struct_row - what one writer of structs has, on a cache line of its own
 * @spare: the ticket of the buffer that it fills next
 * @intent: the ticket that it last tried to displace
 * @index: the struct of that try
 * @reserved: zero
 */
struct snapmod_struct_row {
	__aligned_u64 spare;
	__aligned_u64 intent;
	__u32 index;
	__u32 reserved[11];
};

/* For snapmod_epoch_state.settled */
#define SNAPMOD_SETTLED_SHIFT	16	/* the bit at which the epoch starts */

/**
 * struct snapmod_epoch_state - what the kernel keeps for the whole of an object of layout 2
 * @epoch: the current one. Scans in the kernel advance it.
 * @page_shift: the bytes that a bit of SNAPMOD_REGION_PRESENT stands for, as a power of two
 * @present_words: the __u64 words that each user row has there
 * @reserved: zero
 * @settled: the last epoch whose cuts are agreed, shifted left by SNAPMOD_SETTLED_SHIFT. The
 *	bits below are the kernel's own.
 */
struct snapmod_epoch_state {
	__aligned_u64 epoch;
	__u32 page_shift;
	__u32 present_words;
	__aligned_u64 reserved[14];
	__aligned_u64 settled;
};

/* The undo logs of layout 2 */
#define SNAPMOD_RUN_WORD_SHIFT		32	/* in a run's head, its first word, in 16 bits */
#define SNAPMOD_RUN_LENGTH_SHIFT	48	/* in a run's head, how many words, in 8 bits */
#define SNAPMOD_RUN_LAST_SHIFT		63	/* in a run's head, the bit set in the last run */
#define SNAPMOD_LOG_WORDS		512	/* words for the runs of one log */

/**
 * struct snapmod_undo_log - what an update overwrote
 * @number: of that update, counted from 1 in its row
 * @runs: the old values, as a series of runs
 * @reserved: zero
 *
 * A run is a head of one word, and then the old values of neighbouring words of one component.
 * The low 32 bits of the head are the component. The SNAPMOD_RUN constants place the rest.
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
 * struct snapmod_seat - a roster's register, on a cache line of its own
 * @cell: its value and its tag
 * @reserved: zero
 */
struct snapmod_seat {
	struct snapmod_cell cell;
	__aligned_u64 reserved[6];
};

/* For snapmod_tokens.bound */
#define SNAPMOD_BOUND_VERSION	0x20000ULL	/* what each move of the bound adds to its word */

/**
 * struct snapmod_tokens - who holds a roster's seats
 * @bound: modulo SNAPMOD_BOUND_VERSION, one more than the highest seat that is held, or zero
 * @reserved: zero
 * @of_seat: for each seat the token of its holder, or zero if it is free
 */
struct snapmod_tokens {
	__aligned_u64 bound;
	__aligned_u64 reserved[15];
	__aligned_u64 of_seat[];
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

/* For snapmod_info.flags */
#define SNAPMOD_INFO_KERNEL	0x1U	/* kernel code made the object */
#define SNAPMOD_INFO_WRITABLE	0x2U	/* this descriptor may change it */
#define SNAPMOD_INFO_METRIC	0x4U	/* it was declared as a metric */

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
 * @regions: by SNAPMOD_REGION_* value. A writable descriptor can map these for writing: the user
 *	rows, the cells of registers, the seats, a writer's row, and all of layout 5 but the marks.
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
 * @name: its name, or "" for none. It is made of A-Z a-z 0-9 _ . - and starts with neither
 *	a dot nor a dash.
 * @config: its shape
 * @mode: permission bits within 0777, taken as given, with no umask
 * @flags: zero
 * @fields: zero, or the address of a string with a name for each word, separated
 *	by commas. A histogram has none.
 * @bounds: for a histogram, the address of its rising 64-bit bounds; else zero. Bucket i counts
 *	values with bound[i-1] < v <= bound[i]. The last bucket counts anything larger.
 * @bound_count: how many there are
 * @reserved: zero
 *
 * - EINVAL: a bad name, mode or kind; no components; words, bounds or max_rows that do not
 *   suit the kind; a field name that is empty or repeated; SNAPMOD_PERCPU with another kind or
 *   algorithm than it takes; or contexts without that flag
 * - EDOM: the bounds are out of order
 * - E2BIG: a size is over its limit
 * - ENAMETOOLONG: the name or a field name is too long
 * - EEXIST: the name is taken
 * - EPERM: the name starts with SNAPMOD_KERNEL_PREFIX
 * - EDQUOT: the user has SNAPMOD_MAX_NAMES names already
 * - ENOPKG: no loaded module has the algorithm
 * - EOPNOTSUPP: the algorithm does not take that kind, processes or function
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

/* For snapmod_name_args.flags */
#define SNAPMOD_OPEN_WRITE	0x1U	/* open for updates as well as for scans */

/**
 * struct snapmod_name_args - open an object and return a descriptor, or remove its name
 * @name: the name
 * @flags: SNAPMOD_OPEN_WRITE or zero to open; zero to remove
 * @reserved: zero
 *
 * - EINVAL, ENAMETOOLONG: a bad name
 * - ENOENT: no such name
 * - EACCES: the mode does not let the caller open it
 * - EPERM: the name is not the caller's to remove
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

/* For snapmod_algorithm_args.flags */
#define SNAPMOD_ALL_ALGORITHMS	0x1U	/* list SNAPMOD_EPOCHS too, and any built in later */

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
 *
 * A set of a roster's seat gets ENOENT unless this process entered it through this open file.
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
 * @count: how many. For words, it must equal the component's words. For pairs, it must not
 *	exceed them. Otherwise EINVAL.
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
 * A batch with any bad change does nothing.
 *
 * - E2BIG: @count is over SNAPMOD_MAX_BATCH; or with SNAPMOD_PERCPU, over both 8 and the words
 * - ERANGE: no such component or word
 * - EINVAL: an unknown op, or a set of a counter or a histogram
 * - EOPNOTSUPP: the algorithm has no batches
 * - EBUSY: the registers or records have a writer handle, or another update is in progress.
 *   Any update of registers or records of SNAPMOD_EPOCHS can get this.
 */
struct snapmod_batch_args {
	__aligned_u64 changes;
	__u32 count;
	__u32 flags;
};

/* For snapmod_scan_args.flags */
#define SNAPMOD_SCAN_RANGE	0x1U	/* scan consecutive components, and not a list */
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
 * - E2BIG: @count is over max_scan
 * - ERANGE: no such component
 * - EAGAIN: try again. Either max_scanners other scans have asked for help, or writers had no
 *   means to give it, or with SNAPMOD_EPOCHS other scans kept overtaking this one. With a
 *   classic algorithm, no process was free.
 * - ETIMEDOUT: a writer in the mapping is breaking the protocol
 * - EINVAL: an unknown @function
 * - EOVERFLOW: a sum does not fit. The result has each sum modulo 2^64.
 * - ENODATA: the minimum or maximum of no components
 * - ESTALE: a series of the list has been removed. Unless this is a reduction, the result has
 *   zeroes for each such series, and is a snapshot of the others.
 * - EOPNOTSUPP: a range of a removable metric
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
 * struct snapmod_index_args - help after an update in the mapping, or name a member or a seat
 * @index: the component, the member or the seat; ERANGE if there is none such
 * @flags: zero
 *
 * A join gets EBUSY if @index is a member already. A leave gets ENOENT unless
 * this open file joined as @index. Closing the file ends its memberships.
 *
 * On a roster, a leave gets ENOENT unless this process entered the seat through this open file.
 * SNAPMOD_IOC_SEAT_PID gets ENOENT if the seat is free.
 *
 * For SNAPMOD_IOC_CLAIM_ROW, @index must be zero.
 */
struct snapmod_index_args {
	__u32 index;
	__u32 flags;
};

/**
 * struct snapmod_claim_args - claim a row of a counter or of a table of structs, under a key
 * @key: any number. Pieces of code that may interrupt each other in one thread must use
 *	different keys, so that each gets a row of its own.
 * @flags: zero
 * @reserved: zero
 *
 * It returns the row's number within SNAPMOD_REGION_USER_ROWS or SNAPMOD_REGION_STRUCT_ROWS. The
 * row belongs to the calling thread and @key until the thread exits or runs another program. The
 * claim undoes any unfinished add in that row, or gives it back its spare.
 *
 * - ENOSPC: every row has an owner
 * - EPERM: the caller is a child of vfork()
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

/* Types of metric. No kind has these values, so one in place of the other gets EINVAL */
#define SNAPMOD_COUNTER		16	/* counters of SNAPMOD_EPOCHS */
#define SNAPMOD_GAUGE		17	/* default registers; records if it has several fields */
#define SNAPMOD_HISTOGRAM	18	/* histograms of SNAPMOD_EPOCHS */

/* For snapmod_metric.flags */
#define SNAPMOD_EXPONENTIAL	0x1U	/* the bounds are "start,factor,count", and are rounded */
#define SNAPMOD_NO_DECIMALS	0x2U	/* zero decimals means none, and not the default */

/* Limits and sizes of metrics */
#define SNAPMOD_MAX_KEYS	16U	/* keys of one metric */
#define SNAPMOD_MAX_REMOVABLE	0x10000U /* series of a removable metric */
#define SNAPMOD_MAX_DECIMALS	18U	/* decimals, at most */
#define SNAPMOD_DEFAULT_DECIMALS 6U	/* decimals by default, if a bound has a fraction */
#define SNAPMOD_UNIT_SIZE	32	/* bytes for the unit, with its NUL */
#define SNAPMOD_SERVICE_SIZE	32	/* bytes for the service, with its NUL */
#define SNAPMOD_KEYS_SIZE	256	/* bytes for the list of keys, with its NUL */
#define SNAPMOD_VALUES_SIZE	1024	/* bytes for one series' values, each with its NUL */
#define SNAPMOD_ATOMIC_VALUES_SIZE 128	/* the same, in a lookup from any context */
#define SNAPMOD_WHY_SIZE	256	/* bytes for a sentence about an error, with its NUL */

/**
 * struct snapmod_metric - a named object whose components are series; zero picks a default
 * @name: made of A-Z a-z 0-9 _ with no digit first, as are the unit, the keys and the fields
 * @type: SNAPMOD_COUNTER, SNAPMOD_GAUGE or SNAPMOD_HISTOGRAM
 * @flags: SNAPMOD_EXPONENTIAL, SNAPMOD_NO_DECIMALS, SNAPMOD_PERCPU and SNAPMOD_REMOVABLE, or zero
 * @series: how many it has room for. With w words in a series, the default is
 *	clamp(65536 / w, 1024, 10000), or in kernel code min(4096 / w, 1024). With no keys it is 1.
 * @decimals: a word is its value times 10^decimals. By default 0, or SNAPMOD_DEFAULT_DECIMALS
 *	if a bound has a fraction.
 * @mode: its permission bits. With zero, a new metric gets 0600, or in kernel code 0400, and a
 *	metric that exists is accepted whatever its mode.
 * @used: how many series it has. Unless it is removable, they are its first components.
 *	Declaring ignores this.
 * @serial: higher for a metric that was made later. Declaring ignores this.
 * @unit: such as "seconds"; its exported name ends with this
 * @keys: what tells its series apart, such as "method,status"; Prometheus calls them labels
 * @fields: a name for each word of a counter or a gauge, such as "packets,bytes"
 * @description: its help text. An object that exists keeps its own.
 * @bounds: of a histogram, in rising order, such as "0.005,.25,1e1,+Inf"
 * @reserved: zero, or E2BIG
 * @contexts: with SNAPMOD_PERCPU, as in struct snapmod_config
 * @service: whose metric it is, or "". It is made of A-Z a-z 0-9 _ - with no - first, and is not
 *	"kernel". The object's name is then the service, a dot and @name.
 * @overflow: if not empty, a lookup that cannot add its series gets the one whose keys all have
 *	this value. That is its first series, and cannot be removed.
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
	__u32 reserved;
	__u32 contexts;
	char service[SNAPMOD_SERVICE_SIZE];
	char overflow[64];
};

/**
 * struct snapmod_declare_args - make a metric, or open it; returns a writable descriptor
 * @metric: the address of a struct snapmod_metric
 * @why: zero, or the address of SNAPMOD_WHY_SIZE bytes for a sentence about an error
 * @size: of that struct, which may grow as the ioctls' own do
 * @flags: zero
 *
 * - EEXIST: the object of that name is declared differently, or is no metric. Or its owner is
 *   neither the caller nor root, and the caller's mode lets no other user write.
 * - EACCES: the metric exists, and its mode does not let the caller write it
 * - EINVAL, ENAMETOOLONG: a bad name, service, type, unit, key, field or bound
 * - EDOM: the bounds are out of order
 * - ERANGE: a bound does not suit the decimals
 * - E2BIG: a number is over its limit
 * - EPERM, EDQUOT: as for SNAPMOD_IOC_CREATE
 */
struct snapmod_declare_args {
	__aligned_u64 metric;
	__aligned_u64 why;
	__u32 size;
	__u32 flags;
};

/* For snapmod_series_args.flags */
#define SNAPMOD_SERIES_EXISTING	0x1U	/* only find the series, and never add it */
#define SNAPMOD_SERIES_ATOMIC	0x4U	/* only for kernel code: look it up in any context */

/**
 * struct snapmod_series_args - return a series' number, and add it if it is new; or remove it
 * @keys: the address of a name and then a value for each key, in any order. Each of them ends
 *	with a NUL. A value is any other bytes, or none.
 * @why: as for a declaration
 * @size: the bytes at @keys
 * @flags: SNAPMOD_SERIES_EXISTING or zero; zero to remove
 *
 * Updates and scans take the number as their index. It is the series' component, unless the
 * metric is removable. There they get ESTALE once the series has been removed, and ENOENT for
 * a component's plain index. A read-only descriptor never adds a series.
 *
 * - EINVAL: a key is missing, repeated or unknown
 * - ENAMETOOLONG: the values are over SNAPMOD_VALUES_SIZE
 * - ENOENT: there is no such series, and it is not to be added
 * - ENOSPC: the metric is full, and has no overflow series
 * - EOPNOTSUPP: the object is no metric; or a removal, without SNAPMOD_REMOVABLE
 * - EPERM: a removal of the overflow series
 */
struct snapmod_series_args {
	__aligned_u64 keys;
	__aligned_u64 why;
	__u32 size;
	__u32 flags;
};

/**
 * struct snapmod_list_series_args - get the key values of consecutive series, or of the next one
 * @values: the address for them: series after series, in the declared order, each with a NUL
 * @size: the bytes there. EMSGSIZE if they are too few for the first series.
 * @first: the component to start with
 * @flags: zero
 * @reserved: zero
 *
 * SNAPMOD_IOC_LIST_SERIES returns how many series it gave, which may be fewer than fit. That is
 * 0 only if @first has no series. On a removable metric it gets EOPNOTSUPP.
 *
 * SNAPMOD_IOC_NEXT_SERIES gives the one series in the lowest component from @first on, and returns
 * its number; or ENOENT. On a removable metric, a number's component is that modulo
 * SNAPMOD_MAX_REMOVABLE.
 */
struct snapmod_list_series_args {
	__aligned_u64 values;
	__u32 size;
	__u32 first;
	__u32 flags;
	__u32 reserved;
};

/**
 * struct snapmod_roster_args - make a roster, or open it; returns a writable descriptor
 * @name: its name, or "" for a new one that has none
 * @seats: how many, up to SNAPMOD_MAX_MEMBERS
 * @mode: the permission bits of a new one; zero for 0600, or in kernel code 0400
 * @flags: zero
 * @reserved: zero
 *
 * - EEXIST: the object of that name is no roster, or has another number of seats. Or its owner
 *   is neither the caller nor root, unless @mode is its mode and lets other users write.
 * - EACCES: the roster exists, and its mode does not let the caller write it
 * - EINVAL, ENAMETOOLONG, E2BIG, EPERM, EDQUOT: as for SNAPMOD_IOC_CREATE
 */
struct snapmod_roster_args {
	char name[SNAPMOD_NAME_SIZE];
	__u32 seats;
	__u32 mode;
	__u32 flags;
	__u32 reserved;
};

/**
 * struct snapmod_enter_args - take the lowest free seat of a roster, and return its number
 * @holder: the address of a mapping of SNAPMOD_REGION_HOLDER that was made from this open file.
 *	The seat is given up when that mapping goes. A forked child's copy holds no seat, and the
 *	child may enter with it.
 * @value: the seat's first value
 * @token: out: the token of that mapping in this process, which the seat now has
 * @flags: zero
 * @reserved: zero
 *
 * - ENOSPC: every seat is held
 * - EINVAL: there is no such mapping at @holder
 * - EPERM: the caller is a child of vfork()
 * - ETIMEDOUT: a writer in the mapping is breaking the protocol
 */
struct snapmod_enter_args {
	__aligned_u64 holder;
	__aligned_u64 value;
	__aligned_u64 token;
	__u32 flags;
	__u32 reserved;
};

/**
 * struct snapmod_members_args - list or reduce a roster's seats that are not idle, at one instant
 * @address: for the result: an array of struct snapmod_member, or for a reduction one __u64
 * @length: how many of those fit there; EMSGSIZE if too few
 * @function: zero for a list, or a reduction
 * @flags: zero
 * @reserved: zero
 *
 * It returns how many seats it listed, or 0 for a reduction. It gets EAGAIN, ETIMEDOUT, EINVAL,
 * EOVERFLOW and ENODATA as SNAPMOD_IOC_SCAN does.
 */
struct snapmod_members_args {
	__aligned_u64 address;
	__u32 length;
	__u32 function;
	__u32 flags;
	__u32 reserved;
};

/**
 * struct snapmod_structs_args - make a table of structs, or open it; returns a writable descriptor
 * @name: its name, or "" for a new one that has none
 * @size: the bytes of each struct, up to SNAPMOD_MAX_STRUCT_SIZE
 * @count: how many structs
 * @mode: the permission bits of a new one; zero for 0600, or in kernel code 0400
 * @flags: zero
 *
 * - EEXIST: the object of that name is no table of structs, or has another size or count. Or its
 *   owner is neither the caller nor root, unless @mode is its mode and lets other users write.
 * - EACCES: the table exists, and its mode does not let the caller write it
 * - EINVAL: @size or @count is zero, or a bad name or mode
 * - ENAMETOOLONG, E2BIG, EPERM, EDQUOT: as for SNAPMOD_IOC_CREATE
 */
struct snapmod_structs_args {
	char name[SNAPMOD_NAME_SIZE];
	__u32 size;
	__u32 count;
	__u32 mode;
	__u32 flags;
};

/**
 * struct snapmod_replace_args - store a struct if it has the expected bytes
 * @index: the struct; ERANGE if there is none such
 * @flags: zero
 * @expected: the address of the bytes that it must have
 * @value: the address of its new bytes
 * @size: of both, which must be the table's. Otherwise EINVAL.
 * @reserved: zero
 *
 * - EAGAIN: it had other bytes, which are now at @expected
 * - ETIMEDOUT: a writer in the mapping is breaking the protocol, others kept storing the
 *   expected bytes again, or other scans kept all the places of max_scanners
 */
struct snapmod_replace_args {
	__u32 index;
	__u32 flags;
	__aligned_u64 expected;
	__aligned_u64 value;
	__u32 size;
	__u32 reserved;
};

/* The ioctls on SNAPMOD_DEVICE. New descriptors are close-on-exec */
#define SNAPMOD_IOC_MAGIC	0xBF	/* the type byte of all snapmod's ioctls */

/* Make an object, and return a descriptor. */
#define SNAPMOD_IOC_CREATE	_IOW(SNAPMOD_IOC_MAGIC, 0x00, struct snapmod_create_args)
/* Open an object by name, and return a descriptor. */
#define SNAPMOD_IOC_OPEN	_IOW(SNAPMOD_IOC_MAGIC, 0x01, struct snapmod_name_args)
/* Remove a name. */
#define SNAPMOD_IOC_REMOVE	_IOW(SNAPMOD_IOC_MAGIC, 0x02, struct snapmod_name_args)
/* Get the next name. */
#define SNAPMOD_IOC_LIST	_IOWR(SNAPMOD_IOC_MAGIC, 0x03, struct snapmod_list_args)
/* Describe an algorithm. */
#define SNAPMOD_IOC_ALGORITHM	_IOWR(SNAPMOD_IOC_MAGIC, 0x04, struct snapmod_algorithm_args)
/* Make a metric or open it, and return a descriptor. */
#define SNAPMOD_IOC_DECLARE	_IOW(SNAPMOD_IOC_MAGIC, 0x05, struct snapmod_declare_args)
/* Make a roster or open it, and return a descriptor. */
#define SNAPMOD_IOC_ROSTER	_IOW(SNAPMOD_IOC_MAGIC, 0x06, struct snapmod_roster_args)
/* Make a table of structs or open it, and return a descriptor. */
#define SNAPMOD_IOC_STRUCTS	_IOW(SNAPMOD_IOC_MAGIC, 0x07, struct snapmod_structs_args)

/* The ioctls on an object */

/* Get the object's shape, memory, regions and statistics. */
#define SNAPMOD_IOC_INFO	_IOR(SNAPMOD_IOC_MAGIC, 0x10, struct snapmod_info)
/* Set a register, a record of one word, or a seat. */
#define SNAPMOD_IOC_SET		_IOW(SNAPMOD_IOC_MAGIC, 0x11, struct snapmod_update_args)
/* Add to a register, and get its old value. */
#define SNAPMOD_IOC_ADD		_IOWR(SNAPMOD_IOC_MAGIC, 0x12, struct snapmod_update_args)
/* Set a register if it has the expected value. */
#define SNAPMOD_IOC_CMPXCHG	_IOWR(SNAPMOD_IOC_MAGIC, 0x13, struct snapmod_update_args)
/* Scan a list or a range of components, and reduce the view if asked. */
#define SNAPMOD_IOC_SCAN	_IOW(SNAPMOD_IOC_MAGIC, 0x14, struct snapmod_scan_args)
/* Help the scans that read a component, after updating it in the mapping. */
#define SNAPMOD_IOC_HELP	_IOW(SNAPMOD_IOC_MAGIC, 0x15, struct snapmod_index_args)
/* Join an active set. */
#define SNAPMOD_IOC_JOIN	_IOW(SNAPMOD_IOC_MAGIC, 0x16, struct snapmod_index_args)
/* Leave an active set, or give up a seat. */
#define SNAPMOD_IOC_LEAVE	_IOW(SNAPMOD_IOC_MAGIC, 0x17, struct snapmod_index_args)
/* Get an active set's members, or which seats of a roster are held. */
#define SNAPMOD_IOC_MEMBERS	_IOW(SNAPMOD_IOC_MAGIC, 0x18, struct snapmod_array_args)
/* Set all the words of a record, or the one word of a register. */
#define SNAPMOD_IOC_SET_WORDS	_IOW(SNAPMOD_IOC_MAGIC, 0x19, struct snapmod_words_args)
/* Add to all the words of a counter, of a register, or of a record of SNAPMOD_EPOCHS. */
#define SNAPMOD_IOC_ADD_WORDS	_IOW(SNAPMOD_IOC_MAGIC, 0x1a, struct snapmod_words_args)
/* Add to some words of a counter, or of a record of SNAPMOD_EPOCHS. */
#define SNAPMOD_IOC_ADD_PAIRS	_IOW(SNAPMOD_IOC_MAGIC, 0x1b, struct snapmod_words_args)
/* Count a value in a histogram. */
#define SNAPMOD_IOC_OBSERVE	_IOW(SNAPMOD_IOC_MAGIC, 0x1c, struct snapmod_update_args)
/* Claim a row as SNAPMOD_IOC_CLAIM_KEYED_ROW does, with the key 0. */
#define SNAPMOD_IOC_CLAIM_ROW	_IOW(SNAPMOD_IOC_MAGIC, 0x1d, struct snapmod_index_args)
/* Get a histogram's bounds. */
#define SNAPMOD_IOC_BOUNDS	_IOW(SNAPMOD_IOC_MAGIC, 0x1e, struct snapmod_array_args)
/* Get a word's field name. */
#define SNAPMOD_IOC_FIELD	_IOWR(SNAPMOD_IOC_MAGIC, 0x1f, struct snapmod_text_args)
/* Get a component's label. */
#define SNAPMOD_IOC_LABEL	_IOWR(SNAPMOD_IOC_MAGIC, 0x20, struct snapmod_text_args)
/* Set a component's label. */
#define SNAPMOD_IOC_SET_LABEL	_IOW(SNAPMOD_IOC_MAGIC, 0x21, struct snapmod_text_args)
/* Give the calling thread a row of a counter, a histogram or structs, and return its number. */
#define SNAPMOD_IOC_CLAIM_KEYED_ROW _IOW(SNAPMOD_IOC_MAGIC, 0x22, struct snapmod_claim_args)
/* Change words of any components in one step. It needs SNAPMOD_EPOCHS. */
#define SNAPMOD_IOC_BATCH	_IOW(SNAPMOD_IOC_MAGIC, 0x23, struct snapmod_batch_args)
/* Get a metric's declaration. */
#define SNAPMOD_IOC_DESCRIBE	_IOR(SNAPMOD_IOC_MAGIC, 0x24, struct snapmod_metric)
/* Return the number of the series that has the given key values. */
#define SNAPMOD_IOC_SERIES	_IOW(SNAPMOD_IOC_MAGIC, 0x25, struct snapmod_series_args)
/* Get the key values of many series. */
#define SNAPMOD_IOC_LIST_SERIES	_IOW(SNAPMOD_IOC_MAGIC, 0x26, struct snapmod_list_series_args)
/* Take the lowest free seat of a roster, and return its number. */
#define SNAPMOD_IOC_ENTER	_IOWR(SNAPMOD_IOC_MAGIC, 0x27, struct snapmod_enter_args)
/* List or reduce the seats that are not idle. */
#define SNAPMOD_IOC_SCAN_MEMBERS _IOW(SNAPMOD_IOC_MAGIC, 0x28, struct snapmod_members_args)
/* Return the pid of a seat's process, or 0 for kernel code or one outside the namespace. */
#define SNAPMOD_IOC_SEAT_PID	_IOW(SNAPMOD_IOC_MAGIC, 0x29, struct snapmod_index_args)
/* Store a struct, or a record of the default algorithm, if it has the expected bytes. */
#define SNAPMOD_IOC_REPLACE	_IOW(SNAPMOD_IOC_MAGIC, 0x2a, struct snapmod_replace_args)
/* Remove the series that has the given key values. */
#define SNAPMOD_IOC_REMOVE_SERIES _IOW(SNAPMOD_IOC_MAGIC, 0x30, struct snapmod_series_args)
/* Get the key values of the next series, and return its number. */
#define SNAPMOD_IOC_NEXT_SERIES	_IOW(SNAPMOD_IOC_MAGIC, 0x31, struct snapmod_list_series_args)

#pragma GCC diagnostic pop

#endif /* _UAPI_LINUX_SNAPMOD_H */
