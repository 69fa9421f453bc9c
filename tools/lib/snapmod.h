/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Find your job, and read its page in the manual. Each needs a constructor and a few calls.
 *
 * A table of numbers	tables.rst	snapmod_create(), _set(), _add(), _scan()
 * A shared struct	structs.rst	snapmod_structs(), _load(), _store(), _replace()
 * A roster of workers	rosters.rst	snapmod_roster(), _enter(), _set(), _reduce_members()
 * A driver's counters	kernel.rst	the kernel's own <linux/snapmod.h>
 * A probe's histogram	bpf.rst		snapmod_declare(), and then <snapmod_bpf.h>
 * A service's metrics	metrics.rst	snapmod_declare(), _series(), _observe_double(), _export()
 */

/**
 * DOC: Rules for every call of libsnapmod
 *
 * A call that fails returns a negative errno, and leaves errno alone. A call that
 * returns a pointer gives NULL instead, and sets errno. <linux/snapmod.h> lists the
 * errors. ENODEV means that the module is not loaded, or that its device is missing.
 *
 * An update or a scan that enters the kernel may also get ENOMEM. It gets ETIMEDOUT if
 * another writer breaks the protocol, or if it loses 963 races in a row for one record or struct.
 * With a classic algorithm it gets EAGAIN when all the object's processes are busy. On a removable
 * metric it gets ESTALE for a series that has been removed, and ENOENT for an index that is no
 * series' number.
 *
 * Any thread may use a handle, also after a fork. A writer handle is the one exception.
 * Calls that neither make nor free anything are async-signal-safe. In a plugin that
 * contains the static library, a thread's first add to a counter or store of a struct
 * is not. No call is a cancellation point.
 *
 * Each handle takes a descriptor, which is never 0, 1 or 2. So a call that gives a handle may
 * get EMFILE.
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
 * Return: A writable handle, or NULL with an errno that struct snapmod_create_args lists.
 */
struct snapmod *snapmod_create(const char *name, const struct snapmod_config *config, mode_t mode);

/**
 * snapmod_create_fields() - snapmod_create() with names for the words
 * @name: its name, or NULL
 * @config: its shape
 * @fields: a name for each word, separated by commas, such as "packets,bytes"
 * @mode: its permission bits
 *
 * Return: As snapmod_create().
 */
struct snapmod *snapmod_create_fields(const char *name, const struct snapmod_config *config,
				      const char *fields, mode_t mode);

/**
 * snapmod_create_histogram() - snapmod_create() with a histogram in each component
 * @name: its name, or NULL
 * @config: its shape, in which the kind may be left zero
 * @bounds: the highest value of each bucket but the last, in rising order
 * @count: how many
 * @mode: its permission bits
 *
 * Return: As snapmod_create().
 */
struct snapmod *snapmod_create_histogram(const char *name, const struct snapmod_config *config,
					 const int64_t *bounds, size_t count, mode_t mode);

/**
 * snapmod_open() - open an object by name
 * @name: its name
 * @flags: O_RDONLY or O_RDWR. O_CLOEXEC is allowed, and always in effect.
 *
 * Return: A handle; or NULL with errno EINVAL for @flags, or one that struct snapmod_name_args
 * lists.
 */
struct snapmod *snapmod_open(const char *name, int flags);

/**
 * snapmod_open_fd() - open an object whose descriptor was inherited or passed
 * @fd: the descriptor, which stays the caller's
 *
 * Return: A handle with the descriptor's access, and sharing its memberships but no seats. Or NULL
 * with errno EBADF if @fd is not open, ENOTTY if it is no object's, or ENOMEM.
 */
struct snapmod *snapmod_open_fd(int fd);

/**
 * snapmod_open_writer() - get a handle that owns a row of an object of SNAPMOD_EPOCHS
 * @s: a writable handle
 *
 * The new handle takes every call, and updates with no system call and no thread-local
 * state. Any thread may use it, for one update at a time: a signal handler that interrupts
 * one gets -EBUSY. In a forked child its updates get -EBADF. It owns its row until it is
 * closed, or its process ends or runs another program.
 *
 * Registers and records have only one row. While a writer handle has it, a second one
 * and all updates by others get EBUSY.
 *
 * Return: A handle; or NULL with errno EBUSY, ENOSPC if a counter has no row left, EBADF
 * for a read-only handle, EOPNOTSUPP with another algorithm, ENOMEM, or the error of an mmap()
 * or a madvise() that the system refused.
 */
struct snapmod *snapmod_open_writer(struct snapmod *s);

/**
 * snapmod_fd() - get a handle's descriptor
 * @s: a handle
 *
 * Return: The descriptor, which is close-on-exec and stays the handle's.
 */
int snapmod_fd(const struct snapmod *s);

/* For the result of snapmod_mapped() */
#define SNAPMOD_MAPPED_SCANS	0x1U	/* scans read the mapping */
#define SNAPMOD_MAPPED_UPDATES	0x2U	/* updates write the mapping */

/**
 * snapmod_mapped() - tell which of a handle's calls work in the object's mapping
 * @s: a handle
 *
 * The others give the same results, but make a system call each time. A handle falls back on
 * that if the system refused an mmap() or a madvise() when it was opened.
 *
 * Otherwise scans are mapped, and so are a writable handle's updates, except these: joins and
 * leaves, classic algorithms, the default algorithm in a 32-bit program, sets of its records that
 * are no structs, and updates of registers or records of SNAPMOD_EPOCHS without a writer handle. A
 * 32-bit program does read a roster in the mapping.
 *
 * Return: SNAPMOD_MAPPED_SCANS, SNAPMOD_MAPPED_UPDATES, both or zero. Ignore any other bit.
 */
uint32_t snapmod_mapped(const struct snapmod *s);

/**
 * snapmod_prefault() - get now the pages that the caller's updates will need
 * @s: a handle that updates an object of SNAPMOD_EPOCHS in the mapping
 * @first: the first component
 * @count: how many
 *
 * A row gets each page at its writer's first touch, and mlockall() makes none. This gives the
 * calling thread its row, and that row or a writer handle's the pages for these components. With
 * mlockall() for all else, updates of them then take no page fault. A forked child has a row of its
 * own, so it calls this again.
 *
 * Return: 0, -ERANGE, -EOPNOTSUPP for any other handle, -ENOSPC if the thread can have no row, or
 * -EBADF for a writer handle in a forked child.
 */
int snapmod_prefault(struct snapmod *s, uint32_t first, size_t count);

/**
 * snapmod_close() - close a handle
 * @s: a handle with no call in progress, or NULL
 */
void snapmod_close(struct snapmod *s);

/**
 * snapmod_remove() - remove a name; open handles go on working
 * @name: the name
 *
 * Return: 0, -ENOENT, -EPERM if it is not the caller's to remove, or for a bad name -EINVAL or
 * -ENAMETOOLONG.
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
 * snapmod_algorithm() - describe the default algorithm, or a classic one that is loaded
 * @number: from zero, which is the default
 * @info: the result
 *
 * Return: 0, or -ENOENT after the last.
 */
int snapmod_algorithm(uint32_t number, struct snapmod_algorithm_info *info);

/**
 * snapmod_algorithm_with() - snapmod_algorithm() with flags
 * @number: from zero, which is the default
 * @flags: SNAPMOD_ALL_ALGORITHMS, without which the list leaves out SNAPMOD_EPOCHS
 * @info: the result
 *
 * Return: 0, -ENOENT after the last, or -EINVAL for an unknown flag.
 */
int snapmod_algorithm_with(uint32_t number, uint32_t flags, struct snapmod_algorithm_info *info);

/**
 * snapmod_info() - describe an object
 * @s: a handle
 * @info: the result
 * @size: sizeof(*@info), which may grow in later releases. A smaller one gets its first bytes.
 *
 * Return: 0, -EFAULT, or -EINVAL if @size is 16 KiB or more.
 */
int snapmod_info(struct snapmod *s, struct snapmod_info *info, size_t size);

/**
 * snapmod_field() - get the name of a word
 * @s: a handle
 * @word: which word of a component
 * @name: the result, which is empty if the words have no names
 *
 * Return: 0 or -ERANGE.
 */
int snapmod_field(struct snapmod *s, uint32_t word, char name[SNAPMOD_TEXT_SIZE]);

/**
 * snapmod_label() - get a component's label
 * @s: a handle
 * @index: the component
 * @label: the result, which is empty if it has none
 *
 * Return: 0 or -ERANGE.
 */
int snapmod_label(struct snapmod *s, uint32_t index, char label[SNAPMOD_TEXT_SIZE]);

/**
 * snapmod_set_label() - set a component's label, which is no part of any snapshot
 * @s: a writable handle
 * @index: the component
 * @label: any text; NULL or empty for none
 *
 * Return: 0, -ERANGE, -ENAMETOOLONG, -EBADF or -ENOMEM.
 */
int snapmod_set_label(struct snapmod *s, uint32_t index, const char *label);

/**
 * snapmod_bounds() - get a histogram's bounds, which are three fewer than its words
 * @s: a handle
 * @bounds: the result
 * @length: how many fit in @bounds
 *
 * Return: 0, -EMSGSIZE, or -EOPNOTSUPP on another kind of object.
 */
int snapmod_bounds(struct snapmod *s, int64_t *bounds, size_t length);

/**
 * snapmod_set() - set a register, a record of one word, or a seat of a roster
 * @s: a writable handle
 * @index: the component
 * @value: its new value. On a metric, times 10^decimals: see snapmod_set_double().
 *
 * Return: 0, -ERANGE for a bad index, -EBADF for a read-only handle, -EOPNOTSUPP on
 * another kind of object, or -EINVAL on a wider record. With SNAPMOD_EPOCHS, -EBUSY if
 * the registers or records have another writer. On a roster, -ENOENT unless @s holds the seat.
 */
int snapmod_set(struct snapmod *s, uint32_t index, uint64_t value);

/**
 * snapmod_add() - add to a register or to a counter of one word, modulo 2^64
 * @s: a writable handle
 * @index: the component
 * @delta: the amount. On a metric, times 10^decimals: see snapmod_add_double().
 * @old: where to put the value before, or NULL. On a counter it must be NULL.
 *
 * It is wait-free on a counter, and lock-free on a register that many write.
 *
 * Return: As snapmod_set(). -EINVAL means that the component is wider than a word, and
 * -EOPNOTSUPP may mean that @old was given for a counter.
 */
int snapmod_add(struct snapmod *s, uint32_t index, int64_t delta, uint64_t *old);

/**
 * snapmod_cmpxchg() - set a register if it has a given value; lock-free
 * @s: a writable handle
 * @index: the component
 * @expected: the value that it must have
 * @value: its new value
 * @old: where to put the value found, or NULL
 *
 * Return: As snapmod_set(). It is 0 whether or not the register was set. It was set if the value
 * put in @old equals @expected.
 */
int snapmod_cmpxchg(struct snapmod *s, uint32_t index, uint64_t expected, uint64_t value,
		    uint64_t *old);

/**
 * snapmod_set_words() - set all the words of a record in one step
 * @s: a writable handle
 * @index: the component
 * @words: its new words
 * @count: how many, which must be as many as it has
 *
 * On a record this is a system call, except through a writer handle. On a struct it is
 * snapmod_store() of all its words, and on a register snapmod_set().
 *
 * Return: As snapmod_set(), or -EINVAL for the wrong @count.
 */
int snapmod_set_words(struct snapmod *s, uint32_t index, const uint64_t *words, size_t count);

/**
 * snapmod_add_words() - add to all the words of a counter in one step
 * @s: a writable handle
 * @index: the component
 * @deltas: what to add to each word, modulo 2^64
 * @count: how many, which must be as many as it has
 *
 * A thread's first add claims a row by a system call. Later ones use no locked instruction,
 * and enter the kernel only to help a scan. A thread that can get no row makes a system call
 * for each add.
 *
 * With the default algorithm an add is ordered as a release store is. With SNAPMOD_EPOCHS it is
 * ordered as snapmod_batch() is, which is weaker.
 *
 * It also adds to a record of SNAPMOD_EPOCHS, and to a register as snapmod_add() does.
 *
 * Return: As snapmod_set_words().
 */
int snapmod_add_words(struct snapmod *s, uint32_t index, const int64_t *deltas, size_t count);

/**
 * snapmod_add_pairs() - snapmod_add_words() for only some of the words
 * @s: a writable handle
 * @index: the component
 * @pairs: words and their deltas, repeats allowed; unchanged during the call
 * @count: how many, at most as many as the component has words
 *
 * Return: As snapmod_set_words(), or -ERANGE for a bad word.
 */
int snapmod_add_pairs(struct snapmod *s, uint32_t index, const struct snapmod_pair *pairs,
		      size_t count);

/**
 * snapmod_observe() - add to a histogram's count, its sum and a bucket in one step
 * @s: a writable handle
 * @index: the component
 * @value: the observation. On a metric, times 10^decimals: see snapmod_observe_double().
 *
 * It costs and is ordered as snapmod_add_words().
 *
 * Return: As snapmod_set().
 */
int snapmod_observe(struct snapmod *s, uint32_t index, int64_t value);

/**
 * snapmod_batch() - change words of any components in one step, with SNAPMOD_EPOCHS
 * @s: a writable handle
 * @changes: sets and adds, which apply in order; unchanged during the call
 * @count: how many, up to SNAPMOD_MAX_BATCH
 *
 * A scan sees all of them or none.
 *
 * Whoever gets a view with the batch also sees its caller's earlier stores, and that view has every
 * update that the caller had seen. But the batch is not ordered as a release store is. If another
 * thread infers the order of updates from loading the old value of such a store, the caller needs a
 * full barrier between the store and the batch. This holds for every update with SNAPMOD_EPOCHS:
 * see Documentation/epochs.rst.
 *
 * Return: 0, or with nothing changed: -ERANGE for a bad index or word, -EINVAL for a bad op
 * or a set of a counter, -E2BIG for @count, -EOPNOTSUPP with another algorithm, -EBADF for
 * a read-only handle, or -EBUSY if the registers or records have another writer.
 */
int snapmod_batch(struct snapmod *s, const struct snapmod_change *changes, size_t count);

/**
 * snapmod_scan() - read one-word components as they all stood at one instant
 * @s: a handle
 * @indices: the components, in any order, repeats allowed; unchanged during the call
 * @count: how many
 * @out: their values, in that order
 *
 * Return: 0, -ERANGE for a bad index, -E2BIG if @count is over max_scan, -EINVAL if
 * components are wider than a word, -EOPNOTSUPP on an active set, or -ETIMEDOUT, with @out
 * undefined, if a writer breaks the protocol.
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
 * snapmod_scan_words() - snapmod_scan() of components of any width
 * @s: a handle
 * @indices: the components
 * @count: how many
 * @out: their words, one component after another
 * @length: how many words fit in @out
 *
 * Return: As snapmod_scan(), but never -EINVAL; or -EMSGSIZE if @length is too small.
 */
int snapmod_scan_words(struct snapmod *s, const uint32_t *indices, size_t count, uint64_t *out,
		       size_t length);

/**
 * snapmod_scan_range_words() - snapmod_scan_words() of consecutive components
 * @s: a handle
 * @first: the first component
 * @count: how many
 * @out: their words
 * @length: how many words fit in @out
 *
 * Return: As snapmod_scan_words().
 */
int snapmod_scan_range_words(struct snapmod *s, uint32_t first, size_t count, uint64_t *out,
			     size_t length);

struct snapmod_prepared;

/**
 * snapmod_prepare() - get ready to scan the same components again and again
 * @s: a handle, which must stay open until snapmod_unprepare()
 * @indices: the components, which are checked and copied
 * @count: how many
 *
 * Return: A prepared scan, for one call at a time. A signal handler needs its own. Or NULL with
 * errno ERANGE for a bad index, E2BIG for more than max_scan, EOPNOTSUPP on an active set, EFAULT
 * or ENOMEM.
 */
struct snapmod_prepared *snapmod_prepare(struct snapmod *s, const uint32_t *indices, size_t count);

/**
 * snapmod_scan_prepared() - snapmod_scan_words() of prepared components
 * @p: a prepared scan
 * @out: their words
 * @length: how many words fit in @out
 *
 * On registers that have not changed since last time it makes one pass, and not two.
 * On registers it also runs no full barrier first, just as a seqlock's reader runs none. So its
 * instant may come before others can see the caller's earlier plain stores.
 *
 * Return: As snapmod_scan_words().
 */
int snapmod_scan_prepared(struct snapmod_prepared *p, uint64_t *out, size_t length);

/**
 * snapmod_unprepare() - free a prepared scan
 * @p: a prepared scan, or NULL
 */
void snapmod_unprepare(struct snapmod_prepared *p);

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
 * Return: As snapmod_scan_words(); -EOVERFLOW if a sum does not fit, with each sum
 * modulo 2^64 in @out; -ENODATA for the minimum or maximum of nothing; -EINVAL for an unknown
 * @function; or -EOPNOTSUPP for a reduction that an algorithm with SNAPMOD_FEAT_FUNCTION lacks.
 */
int snapmod_reduce(struct snapmod *s, const uint32_t *indices, size_t count, uint32_t function,
		   uint64_t *out, size_t length);

/**
 * snapmod_reduce_range() - snapmod_reduce() of consecutive components
 * @s: a handle
 * @first: the first component
 * @count: how many
 * @function: SNAPMOD_FN_SUM, SNAPMOD_FN_MIN or SNAPMOD_FN_MAX
 * @out: the result for each word of a component
 * @length: how many words fit in @out
 *
 * Return: As snapmod_reduce().
 */
int snapmod_reduce_range(struct snapmod *s, uint32_t first, size_t count, uint32_t function,
			 uint64_t *out, size_t length);

typedef void snapmod_fold_fn(void *state, uint32_t index, const uint64_t *words);

/**
 * snapmod_fold() - reduce one snapshot with the caller's own function
 * @s: a handle
 * @indices: the components
 * @count: how many
 * @function: called for each of them, in order, once the snapshot is taken
 * @state: passed to @function
 *
 * @function gets @state, a component's index and that component's words. For more than 512 words
 * the call uses malloc(). It is then not async-signal-safe, and leaks if @function does not return.
 *
 * Return: As snapmod_scan(), but never -EINVAL; or -ENOMEM.
 */
int snapmod_fold(struct snapmod *s, const uint32_t *indices, size_t count,
		 snapmod_fold_fn *function, void *state);

/**
 * snapmod_fold_range() - snapmod_fold() of consecutive components
 * @s: a handle
 * @first: the first component
 * @count: how many
 * @function: called for each of them, in order, once the snapshot is taken
 * @state: passed to @function
 *
 * Return: As snapmod_fold().
 */
int snapmod_fold_range(struct snapmod *s, uint32_t first, size_t count, snapmod_fold_fn *function,
		       void *state);

/**
 * snapmod_join() - join an active set, until a leave or the file's last close
 * @s: a writable handle
 * @member: the number to join under
 *
 * A handle from before a fork, or from snapmod_open_fd(), shares its file. For a membership to end
 * when a worker is killed, the worker must join through its own snapmod_open(). A roster
 * needs no such care.
 *
 * Return: As snapmod_set(), or -EBUSY if that is a member already.
 */
int snapmod_join(struct snapmod *s, uint32_t member);

/**
 * snapmod_leave() - leave an active set, or give up a seat of a roster
 * @s: the handle that joined or entered
 * @member: the number that it joined under, or the seat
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
 * It reports everyone who stayed joined during the call. Anyone who joins or leaves meanwhile
 * may or may not appear. On a roster it reports the seats that are held, idle or not, by a system
 * call.
 *
 * Return: 0, -EMSGSIZE if @length is too small for the whole set, or -EOPNOTSUPP on another
 * kind of object.
 */
int snapmod_members(struct snapmod *s, uint64_t *bitmap, size_t length);

/**
 * snapmod_structs() - make a table of structs, or open it if it exists with this size and count
 * @name: its name, which lasts until snapmod_remove(); or NULL for a new one with none
 * @size: the bytes of each struct, up to SNAPMOD_MAX_STRUCT_SIZE. They start as zero.
 * @count: how many structs
 * @mode: the permission bits of a new one, with no umask; zero for 0600
 *
 * Any number of processes may do this at once. A table that belongs to neither the caller nor
 * root is opened only if @mode is its mode, and lets other users write.
 *
 * Return: A writable handle; or NULL with an errno of SNAPMOD_IOC_STRUCTS, or EOPNOTSUPP if the
 * module is too old.
 */
struct snapmod *snapmod_structs(const char *name, size_t size, uint32_t count, mode_t mode);

/**
 * snapmod_load() - read a struct whole; wait-free
 * @s: a handle on a table of structs, or on records of the default algorithm
 * @index: the struct
 * @value: the result, at any alignment
 * @size: its bytes, which must be the table's size, or 8 for each word of a record
 *
 * It is ordered as an acquire load is. It makes a system call only to ask for help.
 *
 * Return: 0, -ERANGE for a bad index, -EINVAL for the wrong @size, -EFAULT for NULL, or -EOPNOTSUPP
 * on another kind of object.
 */
int snapmod_load(struct snapmod *s, uint32_t index, void *value, size_t size);

/**
 * snapmod_store() - write a struct whole
 * @s: a writable handle, as for snapmod_load()
 * @index: the struct
 * @value: its new bytes
 * @size: how many
 *
 * It is a full barrier. It is wait-free among stores, and lock-free against replaces.
 *
 * A thread's first store or replace claims a row by a system call. Later ones enter the kernel only
 * to help a scan. Each is a system call in a thread that can get no row, and on a plain record.
 *
 * Return: As snapmod_load(), or -EBADF for a read-only handle.
 */
int snapmod_store(struct snapmod *s, uint32_t index, const void *value, size_t size);

/**
 * snapmod_replace() - store a struct if it has the expected bytes; lock-free
 * @s: a writable handle, as for snapmod_load()
 * @index: the struct
 * @expected: the bytes that it must have
 * @value: its new bytes
 * @size: of both
 *
 * It compares as memcmp() does, so padding counts. That is always right in an @expected that a load
 * or a failed replace has filled. One that was built or assigned may differ in its padding alone.
 *
 * Return: 0 if it stored; -EAGAIN if it found other bytes, which are now in @expected; or an error
 * of snapmod_store().
 */
int snapmod_replace(struct snapmod *s, uint32_t index, void *expected, const void *value,
		    size_t size);

/**
 * snapmod_roster() - make a roster, or open it if it exists with as many seats
 * @name: its name, which lasts until snapmod_remove(); or NULL for a new one with none
 * @seats: how many, up to SNAPMOD_MAX_MEMBERS
 * @mode: the permission bits of a new one, with no umask; zero for 0600
 *
 * Any number of processes may do this at once. A roster that belongs to neither the caller nor
 * root is opened only if @mode is its mode, and lets other users write.
 *
 * Return: A writable handle; or NULL with an errno of SNAPMOD_IOC_ROSTER, or EOPNOTSUPP if the
 * module is too old.
 */
struct snapmod *snapmod_roster(const char *name, uint32_t seats, mode_t mode);

/**
 * snapmod_enter() - take the lowest free seat of a roster
 * @s: a writable handle
 * @value: the seat's first value, or zero for idle
 *
 * This is a system call, and snapmod_set() of the seat is none. The seat belongs to @s in this
 * process, whichever thread uses it. It goes back to zero and is free after snapmod_leave() or
 * snapmod_close(), or when the process exits, is killed or runs another program. A forked child
 * holds none of its parent's seats, and may enter through the same handle.
 *
 * Return: The seat; -ENOSPC if all are held, -EBADF for a read-only handle, -EOPNOTSUPP on another
 * kind of object, -EPERM in a child of vfork(), -ENOMEM, or the error of an mmap() that the system
 * refused.
 */
int snapmod_enter(struct snapmod *s, uint64_t value);

/**
 * snapmod_reduce_members() - reduce the seats that are not idle, as they stood at one instant
 * @s: a handle on a roster
 * @function: SNAPMOD_FN_SUM, SNAPMOD_FN_MIN or SNAPMOD_FN_MAX, all of them unsigned
 * @out: the result
 *
 * It costs by the highest seat that is held, and makes a system call only to ask for help.
 *
 * Return: 0; -ENODATA for the minimum or maximum of none, with @out unchanged; -EOVERFLOW if the
 * sum does not fit, with it modulo 2^64 in @out; -EINVAL for @function; or -EOPNOTSUPP on another
 * kind of object.
 */
int snapmod_reduce_members(struct snapmod *s, uint32_t function, uint64_t *out);

/**
 * snapmod_scan_members() - list the seats that are not idle, as they stood at one instant
 * @s: a handle on a roster
 * @members: the result, in the order of the seats. Entries past those are undefined.
 * @length: how many fit in @members
 *
 * It costs as snapmod_reduce_members() does.
 *
 * Return: How many there were, -EMSGSIZE if that is over @length, or -EOPNOTSUPP on another kind
 * of object.
 */
int snapmod_scan_members(struct snapmod *s, struct snapmod_member *members, size_t length);

/**
 * snapmod_seat_pid() - get the process that holds a seat just now
 * @s: a handle on a roster
 * @seat: the seat
 *
 * This is a system call, and no part of a snapshot: the seat may have changed hands since a scan.
 *
 * Return: Its pid in the caller's namespace, or 0 if it has none there or is kernel code. Or
 * -ENOENT if the seat is free, -ERANGE, or -EOPNOTSUPP on another kind of object.
 */
int snapmod_seat_pid(struct snapmod *s, uint32_t seat);

/**
 * snapmod_declare() - make a metric, or open it if it exists with the same shape
 * @metric: what it is
 * @size: sizeof(*@metric), which may grow in later releases
 * @why: NULL, or where to put a sentence about an error, such as what differs
 *
 * Any number of processes may do this at once. The metric lasts until snapmod_remove().
 *
 * Give decimals to a metric whose values have fractions, such as seconds or a ratio. By default it
 * has none unless a bound has a fraction, and each value is then rounded to a whole number.
 *
 * Return: A writable handle; or NULL with an errno of SNAPMOD_IOC_DECLARE, or EOPNOTSUPP if
 * the module is too old.
 */
struct snapmod *snapmod_declare(const struct snapmod_metric *metric, size_t size,
				char why[SNAPMOD_WHY_SIZE]);

/**
 * snapmod_describe() - get a metric's declaration, with its defaults and its number of series
 * @s: a handle
 * @metric: the result
 * @size: sizeof(*@metric)
 *
 * Return: 0, -EOPNOTSUPP if the object is no metric, -EINVAL for @size, or -ENOMEM.
 */
int snapmod_describe(struct snapmod *s, struct snapmod_metric *metric, size_t size);

/**
 * snapmod_series() - get a series' number, and add the series if it is new
 * @s: a handle on a metric. A read-only one never adds a series.
 * @keys: a name and then a value for each key, in any order, and then NULL
 * @flags: SNAPMOD_SERIES_EXISTING or zero
 * @why: NULL, or where to put a sentence about an error
 *
 * This is a system call. A series has the same number in every process, so keep the result, and
 * give it to updates and scans as their index. A metric with no keys has only the number 0.
 * Once a series has been removed, its number gets ESTALE: look it up again.
 *
 * Return: The number; -EINVAL if a key is missing, repeated or unknown; -ENOSPC if the metric is
 * full and has no overflow series; or another negative errno of SNAPMOD_IOC_SERIES.
 */
int snapmod_series(struct snapmod *s, const char * const *keys, uint32_t flags,
		   char why[SNAPMOD_WHY_SIZE]);

/**
 * snapmod_remove_series() - remove a series from a metric that has SNAPMOD_REMOVABLE
 * @s: a handle
 * @keys: as for snapmod_series()
 * @why: NULL, or where to put a sentence about an error
 *
 * An update that races with this either gets ESTALE, or counts as made just before it. If the
 * series is added again, it starts from zero and has another number.
 *
 * Return: 0; -ENOENT if there is no such series; -EOPNOTSUPP without that flag; -EPERM for the
 * overflow series; -EBADF; or -EINVAL for the keys.
 */
int snapmod_remove_series(struct snapmod *s, const char * const *keys, char why[SNAPMOD_WHY_SIZE]);

/**
 * snapmod_next_series() - go through a metric's series, one at each call
 * @s: a handle on a metric
 * @after: -1 at first, and then the last result, even if that series has been removed since
 * @values: the result: a value for each key, in the declared order, each with its NUL
 *
 * A series that is added or removed meanwhile may or may not come.
 *
 * Return: The series' number, -ENOENT after the last, -EOPNOTSUPP or -ENOMEM.
 */
int snapmod_next_series(struct snapmod *s, int after, char values[SNAPMOD_VALUES_SIZE]);

/**
 * snapmod_list_series() - get the key values of many series at once
 * @s: a handle on a metric that is not removable
 * @first: the component to start with
 * @values: the result: series after series, in the declared order, each value with its NUL
 * @size: the bytes at @values. SNAPMOD_VALUES_SIZE holds any one series.
 *
 * Return: How many series it gave, which is 0 after the last; or -EMSGSIZE, -EOPNOTSUPP
 * or -ENOMEM.
 */
int snapmod_list_series(struct snapmod *s, uint32_t first, char *values, size_t size);

/**
 * snapmod_round() - turn a value into a word of a metric, for the calls that take words
 * @s: a handle on a metric
 * @value: the value
 * @word: the result: @value times 10^decimals, to the nearest, with halves away from zero
 *
 * Return: 0, -EDOM for NaN, -EOVERFLOW if it does not fit, or -EOPNOTSUPP if the object is
 * no metric.
 */
int snapmod_round(const struct snapmod *s, double value, int64_t *word);

/**
 * snapmod_set_double() - snapmod_round() and snapmod_set()
 * @s: a writable handle on a gauge
 * @index: the component
 * @value: its new value
 *
 * If the gauge was declared with no decimals, 0.3 sets it to 0.
 *
 * Return: As those two.
 */
int snapmod_set_double(struct snapmod *s, uint32_t index, double value);

/**
 * snapmod_add_double() - snapmod_round() and snapmod_add()
 * @s: a writable handle on a counter or a gauge
 * @index: the component
 * @delta: the amount
 *
 * Each amount is rounded by itself. If the metric was declared with no decimals, any number of
 * adds of 0.3 succeed and add nothing.
 *
 * Return: As those two, or -EDOM if it would lower a counter.
 */
int snapmod_add_double(struct snapmod *s, uint32_t index, double delta);

/**
 * snapmod_observe_double() - snapmod_round() and snapmod_observe()
 * @s: a writable handle on a histogram that is a metric
 * @index: the component
 * @value: the observation
 *
 * It is rounded before its bucket is chosen. A histogram with whole bounds has no decimals unless
 * it was declared with some, and so counts 1.4 as 1, under the bound 1.
 *
 * Return: As those two.
 */
int snapmod_observe_double(struct snapmod *s, uint32_t index, double value);

/**
 * snapmod_quantile() - estimate a quantile, as Prometheus's histogram_quantile() does
 * @s: a handle on any histogram
 * @words: one component's words from a scan, or a sum or a difference of such
 * @quantile: from 0 to 1
 * @result: the estimate, as a value and not as a word
 *
 * It takes the observations to be spread evenly in their bucket, and the first bucket to start
 * at 0 if its bound is above that. For the last bucket it gives the highest bound.
 *
 * Return: 0, -ENODATA with no observations, -EDOM for @quantile, or -EOPNOTSUPP on another
 * kind of object.
 */
int snapmod_quantile(struct snapmod *s, const uint64_t *words, double quantile, double *result);

/* For snapmod_export_options.flags */
#define SNAPMOD_EXPORT_OPENMETRICS 0x1U	/* write OpenMetrics, and not Prometheus text */
#define SNAPMOD_EXPORT_PLAIN	0x2U	/* also take the objects that are no metrics */

typedef void snapmod_warn_fn(void *state, const char *name, int err, const char *message);

/**
 * struct snapmod_export_options - what an export takes; zero picks a default
 * @service: take only this service's metrics, and write them with no label for it
 * @names: the objects to take, such as "shop.requests", and then NULL. By default it takes all
 *	that the caller may read.
 * @flags: SNAPMOD_EXPORT_OPENMETRICS and SNAPMOD_EXPORT_PLAIN, or zero
 * @max_series: leave out any object that has more, counting each word as one
 * @warn: told why an object is left out, or why the call fails. It gets @state, the object's name
 *	or "", a negative errno, and a sentence for a log. The errno is 0 for a remark, such as that
 *	some objects may not be read. It runs in the caller's thread, and must return.
 * @state: passed to @warn
 */
struct snapmod_export_options {
	const char *service;
	const char * const *names;
	uint32_t flags;
	uint32_t max_series;
	snapmod_warn_fn *warn;
	void *state;
};

/**
 * snapmod_export() - get the text that Prometheus scrapes, from one snapshot of each metric
 * @options: what to take, or NULL for every metric that the caller may read
 * @size: sizeof(*@options), which may grow in later releases
 *
 * Other users' objects can make an export as long and as slow as they like, unless it has names.
 *
 * It opens each object by its name, and keeps nothing between calls. One bad object does not cost
 * the others their place. It is left out, and the options' warn function gets one of these:
 *
 * - E2BIG: it has more series than max_series
 * - EDOM: the format does not allow its values, as in a damaged histogram
 * - EEXIST: another metric has one of its exported names, and they cannot share a family
 * - EMSGSIZE, or an error of snapmod_open() or of a scan: it is too large for one scan, or cannot
 *   be read. If it is among the options' names, the call fails.
 *
 * Return: A string to free(), which may be empty. Or NULL with errno EINVAL for @size or a bad
 * option, E2BIG for an option of a later release, ENOMEM, or an error of snapmod_list(). A named
 * object may also give EOPNOTSUPP if it is no metric, ENODATA if it is an active set or is not the
 * service's, or an error as above.
 */
char *snapmod_export(const struct snapmod_export_options *options, size_t size);

#ifdef __cplusplus
}
#endif

#endif
