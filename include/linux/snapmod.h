/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/**
 * DOC: Rules for every call of kernel code
 *
 * "Any context" is task, softirq, hardirq and NMI context. Such a call takes no lock, and
 * neither sleeps nor allocates. Updates and scans run with preemption off. They may interrupt
 * each other on one CPU to a depth of SNAPMOD_MAX_DEPTH, and a deeper one gets -EBUSY.
 *
 * A call that fails changes nothing. A NULL config, array, function or result of a reduction
 * gets -EFAULT. If user space may write the object, a program that breaks the protocol can
 * make a call fail with -ETIMEDOUT.
 *
 * The bounds below are those of the default algorithm, with n concurrent writers. A round
 * reads each scanned component twice. On a counter it does so in every row in use.
 *
 * With SNAPMOD_EPOCHS an update never helps. It costs what it writes, and at worst a copy of
 * each component that it touches. A scan that writers disturb takes two turns, and one more
 * for each void cut. In a turn it may read its own view, and that of every other scan by kernel
 * code. Registers and records have one writer at a time, and an update that overlaps another
 * gets -EBUSY. Whoever gets a view with an update sees its caller's earlier stores, and that
 * view has every update that the caller had seen. That is less than a release store promises:
 * Documentation/epochs.rst says when a caller needs smp_mb().
 *
 * With SNAPMOD_PERCPU or SNAPMOD_REMOVABLE, scans, reductions and folds may sleep. They get
 * -EOPNOTSUPP in atomic context, and may get -ENOMEM, or -EINTR if the task is being killed.
 * With SNAPMOD_PERCPU an update gets -EBUSY if the object's contexts are all in use on its CPU,
 * and -ENOENT for a metric's component that has no memory yet. On a removable metric, calls take
 * a series' number as their index, and get -ESTALE once it has been removed.
 *
 * With a classic algorithm, updates and scans may sleep, and may get -ENOMEM. They get
 * -EOPNOTSUPP in atomic context, and -EAGAIN when all the object's processes are busy.
 */
#ifndef _LINUX_SNAPMOD_H
#define _LINUX_SNAPMOD_H

#include <linux/types.h>
#include <linux/snapmod_callbacks.h>
#include <uapi/linux/snapmod.h>

/* How many updates and scans can be in progress on one CPU, each interrupting the last. */
#define SNAPMOD_MAX_DEPTH		4

struct snapmod;

/**
 * snapmod_create() - make an object, with every component zero
 * @config: its shape. Its limits default to the SNAPMOD_KERNEL_DEFAULT_* values.
 *
 * Context: May sleep.
 * Return: A handle, or an ERR_PTR() with an error of SNAPMOD_IOC_CREATE.
 */
struct snapmod *snapmod_create(const struct snapmod_config *config);

/**
 * snapmod_create_fields() - snapmod_create() with names for the words
 * @config: its shape
 * @fields: a name for each word, separated by commas, such as "packets,bytes"
 *
 * Context: May sleep.
 * Return: As snapmod_create(), or -ENAMETOOLONG.
 */
struct snapmod *snapmod_create_fields(const struct snapmod_config *config, const char *fields);

/**
 * snapmod_create_histogram() - snapmod_create() with a histogram in each component
 * @config: its shape, in which the kind may be left zero
 * @bounds: the highest value of each bucket but the last, in rising order
 * @count: how many
 *
 * Context: May sleep.
 * Return: As snapmod_create(), or -EDOM if the bounds are out of order.
 */
struct snapmod *snapmod_create_histogram(const struct snapmod_config *config, const s64 *bounds,
					 size_t count);

/**
 * snapmod_create_with() - snapmod_create() with code of the caller's for its algorithm to call
 * @config: its shape
 * @callbacks: the code, which is copied. After a failure, none of it is called again.
 *
 * Context: May sleep.
 * Return: As snapmod_create(), or -EOPNOTSUPP if the algorithm has no use for a callback.
 */
struct snapmod *snapmod_create_with(const struct snapmod_config *config,
				    const struct snapmod_callbacks *callbacks);

/**
 * snapmod_algorithm() - describe the default algorithm, or a classic one that is loaded
 * @number: from zero, which is the default
 * @info: the result
 *
 * Context: May sleep.
 * Return: 0, or -ENOENT after the last.
 */
int snapmod_algorithm(u32 number, struct snapmod_algorithm_info *info);

/**
 * snapmod_algorithm_with() - snapmod_algorithm() with flags
 * @number: from zero, which is the default
 * @flags: SNAPMOD_ALL_ALGORITHMS, without which the list leaves out SNAPMOD_EPOCHS
 * @info: the result
 *
 * Context: May sleep.
 * Return: 0, -ENOENT after the last, or -EINVAL for an unknown flag.
 */
int snapmod_algorithm_with(u32 number, u32 flags, struct snapmod_algorithm_info *info);

/**
 * snapmod_publish() - let user space open an object, until snapmod_put()
 * @s: the handle from snapmod_create()
 * @name: its name. Users open it with SNAPMOD_KERNEL_PREFIX, which is "kernel.", in front.
 * @mode: its permissions, with root as owner and group. With no write bit, no
 *	user can write it, not even root.
 *
 * Context: May sleep.
 * Return: 0; -EINVAL or -ENAMETOOLONG for a bad name or mode; -EEXIST if the name
 * is taken; -EBUSY if the object has or had a name; or -ENOMEM.
 */
int snapmod_publish(struct snapmod *s, const char *name, umode_t mode);

/**
 * snapmod_declare() - make a metric and publish it, or share the one that kernel code has made
 * @metric: what it is. Its object gets SNAPMOD_KERNEL_PREFIX in front of its name, and is
 *	exported without that.
 * @size: sizeof(*@metric), which may grow in later releases
 * @why: NULL, or where to put a sentence about an error
 *
 * The name lasts until snapmod_put() of the last handle that declared it.
 *
 * Context: May sleep.
 * Return: A handle, or an ERR_PTR() with an error of SNAPMOD_IOC_DECLARE.
 */
struct snapmod *snapmod_declare(const struct snapmod_metric *metric, size_t size,
				char why[SNAPMOD_WHY_SIZE]);

/**
 * snapmod_series() - get a series' number, and add the series if it is new
 * @s: a handle on a metric
 * @keys: a name and then a value for each key, in any order, and then NULL
 * @flags: SNAPMOD_SERIES_EXISTING and SNAPMOD_SERIES_ATOMIC, or zero
 * @why: NULL, or where to put a sentence about an error
 *
 * Keep the number, and give it to updates as their index in any context.
 *
 * SNAPMOD_SERIES_ATOMIC needs a metric with SNAPMOD_PERCPU, and values that fit in
 * SNAPMOD_ATOMIC_VALUES_SIZE. A new series then comes from a reserve, which a worker refills.
 *
 * Context: May sleep; or with SNAPMOD_SERIES_ATOMIC, any context.
 * Return: The number, or a negative error of SNAPMOD_IOC_SERIES. Or -EAGAIN, if the reserve is
 * empty or another caller is changing the series, and the metric has no overflow series.
 */
int snapmod_series(struct snapmod *s, const char * const *keys, u32 flags,
		   char why[SNAPMOD_WHY_SIZE]);

/**
 * snapmod_remove_series() - remove a series from a metric that has SNAPMOD_REMOVABLE
 * @s: a handle
 * @keys: as for snapmod_series()
 * @why: NULL, or where to put a sentence about an error
 *
 * An update that races with this either gets -ESTALE, or counts as made just before it.
 *
 * Context: May sleep.
 * Return: 0, or a negative error of SNAPMOD_IOC_REMOVE_SERIES.
 */
int snapmod_remove_series(struct snapmod *s, const char * const *keys, char why[SNAPMOD_WHY_SIZE]);

/**
 * struct snapmod_limits - what a caller accepts of an object; zero for SNAPMOD_KERNEL_DEFAULT_*
 * @scan_words: the words in the largest scan, or a roster's seats; up to SNAPMOD_KERNEL_MAX_SCAN
 * @scanners: the scans from user space that one update may have to help
 * @rows: the user rows of a counter
 * @row_words: the words in a counter, of which attaching allocates four copies for each CPU
 * @any_algorithm: whether it accepts two more sorts of object. One has a classic algorithm: its
 *	calls may sleep, and the limits above are not checked. The other has registers or
 *	records of SNAPMOD_EPOCHS: a user's writer handle can then keep the caller from writing.
 * @scans_may_sleep: whether it accepts an object with SNAPMOD_PERCPU or SNAPMOD_REMOVABLE. With
 *	the first, the limits above are not checked.
 */
struct snapmod_limits {
	u32 scan_words;
	u32 scanners;
	u32 rows;
	u32 row_words;
	bool any_algorithm;
	bool scans_may_sleep;
};

/**
 * snapmod_attach() - get a handle on a named object, whatever its mode
 * @name: its whole name
 * @limits: what the caller accepts, or NULL for the defaults
 *
 * Any user can make an object of this name, so check it with snapmod_info().
 *
 * Context: May sleep.
 * Return: A handle, or an ERR_PTR() of -E2BIG if the object allows more than the
 * caller accepts, -EOPNOTSUPP for its sort, -EINVAL, -ENAMETOOLONG, -ENOENT or -ENOMEM.
 */
struct snapmod *snapmod_attach(const char *name, const struct snapmod_limits *limits);

/**
 * snapmod_open_writer() - get a handle that owns the registers or records of SNAPMOD_EPOCHS
 * @s: a handle
 *
 * Until snapmod_put(), only the new handle can update the object, and it needs no locked
 * instruction for that. The caller makes one update on it at a time, as with a seqcount_t;
 * an interrupt of one gets -EBUSY. On a counter or a histogram it is just another handle.
 *
 * Context: May sleep.
 * Return: A handle, or an ERR_PTR() of -EBUSY if the object has a writer, -EOPNOTSUPP
 * with another algorithm, or -ENOMEM.
 */
struct snapmod *snapmod_open_writer(struct snapmod *s);

/**
 * snapmod_put() - give up a handle, its memberships and seats, and the name that it published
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
 * snapmod_field() - get the name of a word
 * @s: a handle
 * @word: which word of a component
 * @name: the result, which is empty if the words have no names
 *
 * Context: May sleep.
 * Return: 0 or -ERANGE.
 */
int snapmod_field(struct snapmod *s, u32 word, char name[SNAPMOD_TEXT_SIZE]);

/**
 * snapmod_label() - get a component's label
 * @s: a handle
 * @index: the component
 * @label: the result, which is empty if it has none
 *
 * Context: May sleep.
 * Return: 0 or -ERANGE.
 */
int snapmod_label(struct snapmod *s, u32 index, char label[SNAPMOD_TEXT_SIZE]);

/**
 * snapmod_set_label() - set a component's label, which is no part of any snapshot
 * @s: a handle
 * @index: the component
 * @label: any text; NULL or empty for none
 *
 * Context: May sleep.
 * Return: 0, -ERANGE, -ENAMETOOLONG or -ENOMEM.
 */
int snapmod_set_label(struct snapmod *s, u32 index, const char *label);

/**
 * snapmod_bounds() - get a histogram's bounds, which are three fewer than its words
 * @s: a handle
 * @bounds: the result
 * @length: how many fit in @bounds
 *
 * Context: Any context.
 * Return: 0, -EMSGSIZE, or -EOPNOTSUPP on another kind of object.
 */
int snapmod_bounds(struct snapmod *s, s64 *bounds, size_t length);

/**
 * snapmod_set() - set a register, a record of one word, or a seat of a roster
 * @s: a handle
 * @index: the component
 * @value: its new value
 *
 * Wait-free among sets: at most two CASes, and then at most n + 1 rounds for each
 * scan that wants help with @index. Against adds and cmpxchgs on the same
 * component, and on arm64 without LSE, it is only lock-free.
 *
 * Context: Any context.
 * Return: 0, -ERANGE for a bad index, -EOPNOTSUPP on another kind of object, -EINVAL
 * on a wider record, -ENOENT for a seat that @s does not hold, -EBUSY or -ETIMEDOUT.
 */
int snapmod_set(struct snapmod *s, u32 index, u64 value);

/**
 * snapmod_add() - add to a register, modulo 2^64
 * @s: a handle
 * @index: the component
 * @delta: the amount
 * @old: where to put the value before, or NULL. With NULL, the call also takes any other
 *	component of one word that snapmod_add_words() takes.
 *
 * On a register it is lock-free: it repeats its CAS only when another update of @index
 * succeeded. It then helps as snapmod_set() does.
 *
 * Context: Any context.
 * Return: As snapmod_set(). -EINVAL means that the component is wider than a word, and
 * -EOPNOTSUPP may mean that @old was given for a counter.
 */
int snapmod_add(struct snapmod *s, u32 index, s64 delta, u64 *old);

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
 * snapmod_set_words() - set all the words of a record in one step
 * @s: a handle
 * @index: the component
 * @words: its new words
 * @count: how many, which must be as many as it has
 *
 * Wait-free, as a set among sets is. A register counts as a record of one word.
 *
 * Context: Any context.
 * Return: As snapmod_set(), or -EINVAL for the wrong @count.
 */
int snapmod_set_words(struct snapmod *s, u32 index, const u64 *words, size_t count);

/**
 * snapmod_add_words() - add to all the words of a counter in one step
 * @s: a handle
 * @index: the component
 * @deltas: what to add to each word, modulo 2^64
 * @count: how many, which must be as many as it has
 *
 * It is wait-free. Only the first add at each depth on each CPU uses a locked instruction. With
 * the default algorithm it is ordered as a release store is, and then runs at most 2n + 1 rounds
 * for each scan that wants help.
 *
 * It also adds to a record of SNAPMOD_EPOCHS, and to a register as snapmod_add() does.
 *
 * Context: Any context.
 * Return: As snapmod_set_words().
 */
int snapmod_add_words(struct snapmod *s, u32 index, const s64 *deltas, size_t count);

/**
 * snapmod_add_pairs() - snapmod_add_words() for only some of the words
 * @s: a handle
 * @index: the component
 * @pairs: words and their deltas, repeats allowed; unchanged during the call
 * @count: how many, at most as many as the component has words
 *
 * Context: Any context.
 * Return: As snapmod_set_words(), or -ERANGE for a bad word.
 */
int snapmod_add_pairs(struct snapmod *s, u32 index, const struct snapmod_pair *pairs, size_t count);

/**
 * snapmod_observe() - add to a histogram's count, its sum and a bucket in one step
 * @s: a handle
 * @index: the component
 * @value: the observation
 *
 * It costs and is ordered as snapmod_add_words().
 *
 * Context: Any context.
 * Return: As snapmod_set().
 */
int snapmod_observe(struct snapmod *s, u32 index, s64 value);

/**
 * snapmod_batch() - change words of any components in one step, with SNAPMOD_EPOCHS
 * @s: a handle
 * @changes: sets and adds, which apply in order; unchanged during the call
 * @count: how many, up to SNAPMOD_MAX_BATCH; or with SNAPMOD_PERCPU, up to the words or 8
 *
 * It is wait-free, and ordered as every update of that algorithm is.
 *
 * Context: Any context.
 * Return: 0, or with nothing changed: -ERANGE for a bad index or word, -EINVAL for a bad op
 * or a set of a counter, -E2BIG for @count, -EOPNOTSUPP with another algorithm, or -EBUSY.
 */
int snapmod_batch(struct snapmod *s, const struct snapmod_change *changes, size_t count);

/**
 * snapmod_apply() - update an object that wraps the caller's own
 * @s: a handle on an object with a read callback
 * @operation: does one atomic operation on one of them. Nothing else may change them.
 * @argument: passed to @operation
 *
 * Context: May sleep.
 * Return: 0, -EAGAIN, -EBUSY for a second solo updater, -ENOMEM or -EOPNOTSUPP.
 */
int snapmod_apply(struct snapmod *s, void (*operation)(void *argument), void *argument);

/**
 * snapmod_peek() - add up one component of an object with SNAPMOD_PERCPU
 * @s: a handle
 * @index: the component
 * @out: its words
 * @length: how many fit in @out
 *
 * Each update of the component is wholly in the result or wholly out. It is no snapshot, since
 * the CPUs' parts are read one after another. It is lock-free, and never waits for a writer,
 * not even one that it has interrupted. With good arguments it cannot fail.
 *
 * Context: Any context.
 * Return: 0, -ERANGE, -EMSGSIZE, or -EOPNOTSUPP on another object. Or for a series that has been
 * removed -ESTALE, with zeroes in @out.
 */
int snapmod_peek(struct snapmod *s, u32 index, u64 *out, size_t length);

/**
 * snapmod_scan() - read one-word components as they all stood at one instant
 * @s: a handle
 * @indices: the components, in any order, repeats allowed; unchanged during the call
 * @count: how many
 * @out: their values, in that order; undefined after -ETIMEDOUT
 *
 * Wait-free: two rounds, and then at most n + 1 with help, or 2n + 1 on counters.
 *
 * Context: Any context.
 * Return: As snapmod_set(), -E2BIG if @count is over the object's max_scan, or -EINVAL
 * if components are wider than a word.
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
 * snapmod_scan_words() - snapmod_scan() of components of any width
 * @s: a handle
 * @indices: the components
 * @count: how many
 * @out: their words, one component after another
 * @length: how many words fit in @out
 *
 * Context: Any context.
 * Return: As snapmod_scan(), but never -EINVAL; or -EMSGSIZE if @length is too small.
 */
int snapmod_scan_words(struct snapmod *s, const u32 *indices, size_t count, u64 *out,
		       size_t length);

/**
 * snapmod_scan_range_words() - snapmod_scan_words() of consecutive components
 * @s: a handle
 * @first: the first component
 * @count: how many
 * @out: their words
 * @length: how many words fit in @out
 *
 * Context: Any context.
 * Return: As snapmod_scan_words().
 */
int snapmod_scan_range_words(struct snapmod *s, u32 first, size_t count, u64 *out, size_t length);

/**
 * snapmod_reduce() - reduce one snapshot, word by word
 * @s: a handle
 * @indices: the components
 * @count: how many
 * @function: SNAPMOD_FN_SUM, SNAPMOD_FN_MIN or SNAPMOD_FN_MAX
 * @out: the result for each word of a component
 * @length: how many words fit in @out
 *
 * Words are signed unless the object has SNAPMOD_UNSIGNED.
 *
 * Context: Any context.
 * Return: As snapmod_scan_words(); -EOVERFLOW if a sum does not fit, with each sum
 * modulo 2^64 in @out; -ENODATA for the minimum or maximum of nothing; -EINVAL for an unknown
 * @function; or -EOPNOTSUPP for a reduction that an algorithm with SNAPMOD_FEAT_FUNCTION lacks.
 */
int snapmod_reduce(struct snapmod *s, const u32 *indices, size_t count, u32 function, u64 *out,
		   size_t length);

/**
 * snapmod_reduce_range() - snapmod_reduce() of consecutive components
 * @s: a handle
 * @first: the first component
 * @count: how many
 * @function: SNAPMOD_FN_SUM, SNAPMOD_FN_MIN or SNAPMOD_FN_MAX
 * @out: the result for each word of a component
 * @length: how many words fit in @out
 *
 * Context: Any context.
 * Return: As snapmod_reduce().
 */
int snapmod_reduce_range(struct snapmod *s, u32 first, size_t count, u32 function, u64 *out,
			 size_t length);

typedef void snapmod_fold_fn(void *state, u32 index, const u64 *words);

/**
 * snapmod_fold() - reduce one snapshot with the caller's own function
 * @s: a handle
 * @indices: the components
 * @count: how many
 * @function: called for each of them, in order, once the snapshot is taken
 * @state: passed to @function
 *
 * @function gets @state, a component's index and that component's words. It runs with preemption
 * off, except with a classic algorithm. Calls that it makes are nested in this one.
 *
 * Context: Any context.
 * Return: As snapmod_scan(), but never -EINVAL.
 */
int snapmod_fold(struct snapmod *s, const u32 *indices, size_t count, snapmod_fold_fn *function,
		 void *state);

/**
 * snapmod_fold_range() - snapmod_fold() of consecutive components
 * @s: a handle
 * @first: the first component
 * @count: how many
 * @function: called for each of them, in order, once the snapshot is taken
 * @state: passed to @function
 *
 * Context: Any context.
 * Return: As snapmod_fold().
 */
int snapmod_fold_range(struct snapmod *s, u32 first, size_t count, snapmod_fold_fn *function,
		       void *state);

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
 * snapmod_leave() - leave an active set, in constant time; or give up a seat of a roster
 * @s: the handle that joined or entered
 * @member: the number that it joined under, or the seat
 *
 * Context: Any context on an active set. On a roster it may sleep.
 * Return: 0, -ENOENT if @s owns no such membership, -ERANGE or -EOPNOTSUPP.
 */
int snapmod_leave(struct snapmod *s, u32 member);

/**
 * snapmod_members() - get an active set's members, with one load for each 64
 * @s: a handle
 * @bitmap: the result: member i is bit i % 64 of word i / 64
 * @length: how many words fit in @bitmap
 *
 * It reports everyone who stayed joined during the call. Anyone who joins or leaves meanwhile
 * may or may not appear. On a roster it reports the seats that are held, idle or not.
 *
 * Context: Any context.
 * Return: 0, -EMSGSIZE if @length is too small for the whole set, or -EOPNOTSUPP.
 */
int snapmod_members(struct snapmod *s, u64 *bitmap, size_t length);

/**
 * snapmod_structs() - make a table of structs and publish it, or share kernel code's
 * @name: its name, which gets SNAPMOD_KERNEL_PREFIX in front; or NULL for a new one with none
 * @size: the bytes of each struct, up to SNAPMOD_MAX_STRUCT_SIZE. They start as zero.
 * @count: how many structs
 * @mode: the permissions of a new one, as for snapmod_publish(); zero for 0400
 *
 * The name lasts until snapmod_put() of the last handle that shares it. For a user's table, see
 * snapmod_attach().
 *
 * Context: May sleep.
 * Return: A handle, or an ERR_PTR() with an error of SNAPMOD_IOC_STRUCTS.
 */
struct snapmod *snapmod_structs(const char *name, size_t size, u32 count, umode_t mode);

/**
 * snapmod_load() - read a struct whole
 * @s: a handle on a table of structs, or on records of the default algorithm
 * @index: the struct
 * @value: the result, at any alignment
 * @size: its bytes, which must be the table's size, or 8 for each word of a record
 *
 * It is a scan of one component, and so wait-free.
 *
 * Context: Any context.
 * Return: 0, -ERANGE for a bad index, -EINVAL for the wrong @size, -EOPNOTSUPP on another kind of
 * object, -EBUSY or -ETIMEDOUT.
 */
int snapmod_load(struct snapmod *s, u32 index, void *value, size_t size);

/**
 * snapmod_store() - write a struct whole
 * @s: a handle, as for snapmod_load()
 * @index: the struct
 * @value: its new bytes
 * @size: how many
 *
 * Wait-free among stores, as snapmod_set() is among sets. Against replaces it is lock-free.
 *
 * Context: Any context.
 * Return: As snapmod_load().
 */
int snapmod_store(struct snapmod *s, u32 index, const void *value, size_t size);

/**
 * snapmod_replace() - store a struct if it has the expected bytes; lock-free
 * @s: a handle, as for snapmod_load()
 * @index: the struct
 * @expected: the bytes that it must have, padding included
 * @value: its new bytes
 * @size: of both
 *
 * Context: Any context.
 * Return: 0 if it stored; -EAGAIN if it found other bytes, which are now in @expected; or an error
 * of snapmod_load().
 */
int snapmod_replace(struct snapmod *s, u32 index, void *expected, const void *value, size_t size);

/**
 * snapmod_roster() - make a roster and publish it, or share the one that kernel code has made
 * @name: its name, which gets SNAPMOD_KERNEL_PREFIX in front; or NULL for a new one with none
 * @seats: how many, up to SNAPMOD_MAX_MEMBERS. Each costs 80 bytes for each CPU.
 * @mode: the permissions of a new one, as for snapmod_publish(); zero for 0400
 *
 * The name lasts until snapmod_put() of the last handle that shares it. For a user's roster, see
 * snapmod_attach().
 *
 * Context: May sleep.
 * Return: A handle, or an ERR_PTR() with an error of SNAPMOD_IOC_ROSTER.
 */
struct snapmod *snapmod_roster(const char *name, u32 seats, umode_t mode);

/**
 * snapmod_enter() - take the lowest free seat of a roster, until a leave or snapmod_put()
 * @s: a handle, which then holds the seat
 * @value: the seat's first value, or zero for idle
 *
 * Context: May sleep.
 * Return: The seat, -ENOSPC if all are held, -EOPNOTSUPP on another kind of object, or -ETIMEDOUT.
 */
int snapmod_enter(struct snapmod *s, u64 value);

/**
 * snapmod_reduce_members() - reduce the seats that are not idle, as they stood at one instant
 * @s: a handle on a roster
 * @function: SNAPMOD_FN_SUM, SNAPMOD_FN_MIN or SNAPMOD_FN_MAX, all of them unsigned
 * @out: the result
 *
 * Wait-free. It scans up to the highest seat that is held. If that changes meanwhile it does so
 * once more, and then scans every seat.
 *
 * Context: Any context.
 * Return: 0; -ENODATA for the minimum or maximum of none; -EOVERFLOW if the sum does not fit, with
 * it modulo 2^64 in @out; -EINVAL for @function; -EOPNOTSUPP, -EBUSY or -ETIMEDOUT.
 */
int snapmod_reduce_members(struct snapmod *s, u32 function, u64 *out);

/**
 * snapmod_scan_members() - list the seats that are not idle, as they stood at one instant
 * @s: a handle on a roster
 * @members: the result, in the order of the seats; undefined after an error
 * @length: how many fit in @members
 *
 * Context: Any context.
 * Return: How many there were, -EMSGSIZE if that is over @length, -EOPNOTSUPP, -EBUSY or
 * -ETIMEDOUT.
 */
int snapmod_scan_members(struct snapmod *s, struct snapmod_member *members, size_t length);

/**
 * snapmod_seat_pid() - get the process that holds a seat just now
 * @s: a handle on a roster
 * @seat: the seat
 *
 * Context: May sleep.
 * Return: Its pid in the current task's namespace, or 0 if it has none there or is kernel code.
 * Or -ENOENT if the seat is free, -ERANGE or -EOPNOTSUPP.
 */
int snapmod_seat_pid(struct snapmod *s, u32 seat);

#endif
