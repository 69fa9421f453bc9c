/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * What core/ asks of an algorithm. Its engine is the code behind these calls.
 *
 * Creation gives a table the operations of its algorithm and kind, so no call
 * asks about either again. Every argument has been through core/checks.h.
 */
#ifndef SNAPMOD_ENGINES_ALGORITHM_H
#define SNAPMOD_ENGINES_ALGORITHM_H

#include <snapmod/protocol/selection.h>

struct snapmod_table;

/* How a call is made. */
#define SNAPMOD_ATOMIC		0x0U	/* by kernel code, in any context */
#define SNAPMOD_SLEEPING	0x1U	/* by ioctl: it can allocate, be preempted and be killed */
#define SNAPMOD_CONTENDED	0x2U	/* a scan whose caller has tried the quick rounds itself */
#define SNAPMOD_BY_OWNER	0x4U	/* through the writer handle that owns the one row */

/* The most words in a brief scan, which is all that a BPF program can make. */
#define SNAPMOD_BRIEF_WORDS	512U

/* NULL for one that does not suit the kind. */
struct snapmod_ops {
	/* Only where a component is one word. The next two take a whole component's. */
	int (*set)(struct snapmod_table *table, u32 index, u64 value, unsigned int how);
	int (*set_words)(struct snapmod_table *table, u32 index, const u64 *words,
			 unsigned int how);
	/* These two take bytes. A try returns 1 if it stored, or 0: see snapmod_record_try(). */
	int (*store)(struct snapmod_table *table, u32 index, const void *value, size_t size,
		     unsigned int how);
	int (*try_replace)(struct snapmod_table *table, u32 index, const void *expected,
			   const void *value, size_t size, unsigned int how);
	int (*add)(struct snapmod_table *table, u32 index, const u64 *deltas, unsigned int how);
	int (*add_pairs)(struct snapmod_table *table, u32 index, const struct snapmod_pair *pairs,
			 u32 count, unsigned int how);
	int (*observe)(struct snapmod_table *table, u32 index, u64 value, unsigned int how);
	int (*fetch_add)(struct snapmod_table *table, u32 index, u64 delta, u64 *old,
			 unsigned int how);
	int (*compare_and_set)(struct snapmod_table *table, u32 index, u64 expected, u64 value,
			       u64 *old, unsigned int how);
	int (*batch)(struct snapmod_table *table, const struct snapmod_change *changes, u32 count,
		     unsigned int how);
	int (*apply)(struct snapmod_table *table, void (*operation)(void *argument),
		     void *argument);

	int (*scan)(struct snapmod_table *table, struct snapmod_selection sel, u64 *view,
		    unsigned int how);
	/*
	 * For kernel code that is in @lane and has no room for a view. *@view is good until it
	 * leaves the lane. A table whose scans may sleep has none.
	 */
	int (*scan_in_lane)(struct snapmod_table *table, int lane, struct snapmod_selection sel,
			    u64 **view);
	/* The object's own function of all its components. */
	int (*function)(struct snapmod_table *table, u64 *result);

	/* For those who update in the mapping. These may sleep. */
	void (*help)(struct snapmod_table *table, u32 index);
	int (*claim_row)(struct snapmod_table *table, u64 key);
	/* Returns a row, which is the caller's alone until it closes it. */
	int (*open_writer)(struct snapmod_table *table);
	void (*close_writer)(struct snapmod_table *table, u32 row);
	/* Where @offset of @row is, or NULL. If asked to @make it, this may give -ENOMEM. */
	void *(*page)(struct snapmod_table *table, u32 row, size_t offset, bool make);

	/* Of an active set. Only a member leaves. */
	int (*join)(struct snapmod_table *table, u32 member);
	void (*leave)(struct snapmod_table *table, u32 member);
	void (*members)(struct snapmod_table *table, u64 *bitmap);
};

struct snapmod_algorithm {
	struct snapmod_algorithm_info info;
	bool sleeps;	/* even in calls by kernel code */
	u32 max_scan;	/* in words, on a user's object; or 0 for SNAPMOD_MAX_SCAN */
	size_t size;	/* of its table, which starts with a struct snapmod_table */

	/* Sets the table's operations. destroy() also takes a table that is zero or half made. */
	int (*init)(struct snapmod_table *table);
	void (*destroy)(struct snapmod_table *table);
	/*
	 * May be NULL. Allocate all that atomic calls will need, or else nothing. Callers
	 * exclude each other.
	 */
	int (*admit_kernel)(struct snapmod_table *table);
	/* May be NULL. The same, any number of times, for calls whose scans are all brief. */
	int (*admit_brief)(struct snapmod_table *table);
	/*
	 * May be NULL. A metric's series are to take its first @components. Callers exclude each
	 * other. Gives -ENOMEM if writers could not have the memory for those.
	 */
	int (*provide)(struct snapmod_table *table, u32 components);
	/*
	 * For a removable metric's cleaner. After the first, no update can newly get at a component
	 * whose number was revoked before it. The second makes such a component zero, or fails.
	 */
	int (*await_writers)(struct snapmod_table *table);
	int (*clear)(struct snapmod_table *table, u32 index);
	/* May be NULL. Add what only the engine knows. */
	void (*describe)(struct snapmod_table *table, struct snapmod_info *info);
};

/* The default algorithm: for components, for active sets, and for rosters. */
extern const struct snapmod_algorithm snapmod_helping, snapmod_bitmap_set, snapmod_seats;
extern const struct snapmod_algorithm snapmod_epochs, snapmod_percpu_epochs;

#endif
