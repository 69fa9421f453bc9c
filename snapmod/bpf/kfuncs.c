// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * All that <snapmod_bpf.h> declares.
 *
 * The verifier vouches only for a buffer's size. It may be NULL or unaligned, and others may write
 * it during the call. That does no harm to a component's words, which epochs loads once each. But
 * the engines read a list many times, so a call copies that once, checks the copy, and bounds it
 * against speculation. The stack is too small for the copy, in an NMI above all, so each CPU has
 * one for each depth of nesting.
 */
#include <linux/bpf.h>
#include <linux/btf.h>
#include <linux/btf_ids.h>
#include <linux/module.h>
#include <snapmod/core/checks.h>
#include <snapmod/engines/algorithm.h>
#include <snapmod/exports.h>

#include "kfuncs.h"
#include "registry.h"

static_assert(SNAPMOD_BPF_MAX_SCAN <= SNAPMOD_BRIEF_WORDS, "a registration has only brief slots");

union copy {
	struct snapmod_change changes[SNAPMOD_MAX_BATCH];
	struct {
		u32 indices[SNAPMOD_BPF_MAX_SCAN];
		u64 view[SNAPMOD_BPF_MAX_SCAN];
	};
};

struct copies {
	u32 depth;
	union copy at[SNAPMOD_MAX_DEPTH];
};

static struct copies __percpu *copies;

/* The kfuncs turn preemption off for all that follows: it holds the registration and the copy. */
static __always_inline int find_writable(u32 id, const struct snapmod_registration **r)
{
	*r = snapmod_registered(id);
	if (unlikely(!*r))
		return -ENOENT;
	return likely((*r)->writable) ? 0 : -EBADF;
}

static __always_inline void return_copy(union copy *copy)
{
	if (unlikely(!copy))
		return;
	/* Pairs with borrow_copy(). */
	barrier();
	this_cpu_dec(copies->depth);
}

/* Returns NULL if calls are nested too deep. */
static __always_inline union copy *borrow_copy(void)
{
	u32 level = this_cpu_inc_return(copies->depth) - 1;

	/* Pairs with return_copy(): an interrupt finds the depth taken while it is in use. */
	barrier();
	if (unlikely(level >= SNAPMOD_MAX_DEPTH)) {
		this_cpu_dec(copies->depth);
		return NULL;
	}
	return &this_cpu_ptr(copies)->at[array_index_nospec(level, SNAPMOD_MAX_DEPTH)];
}

DEFINE_FREE(copy, union copy *, return_copy(_T))

/*
 * Before Linux 7.0 the verifier takes the result of a lookup for a buffer, though it may be NULL.
 * It allows no arithmetic on such a pointer. Nor would that get past us: offsets have 32 bits.
 */
static __always_inline bool is_missing(const void *buffer, u32 size)
{
	return unlikely((unsigned long)buffer <= U32_MAX && size);
}

/* Returns how many elements it copied, or an error. */
static __always_inline int copy_in(void *to, const void *from, u32 size, u32 element, u32 most)
{
	u32 count = size / element;

	if (is_missing(from, size))
		return -EFAULT;
	if (unlikely(size % element))
		return -EINVAL;
	if (unlikely(count > most))
		return -E2BIG;
	count = array_index_nospec(count, most + 1);
	memcpy(to, from, count * element);
	return count;
}

static __always_inline int update_words(const struct snapmod_registration *r, u32 index,
					const void *words, u32 size, bool is_set)
{
	if (is_missing(words, size))
		return -EFAULT;
	if (unlikely(!size || size % sizeof(u64)))
		return -EINVAL;
	if (is_set)
		return snapmod_set_words(r->handle, index, words, size / sizeof(u64));
	return snapmod_add_words(r->handle, index, words, size / sizeof(u64));
}

static int batch(const struct snapmod_registration *r, const void *changes, u32 size)
{
	union copy *copy __free(copy) = borrow_copy();
	int count, err;

	if (unlikely(!copy))
		return -EBUSY;
	count = copy_in(copy->changes, changes, size, sizeof(*copy->changes), SNAPMOD_MAX_BATCH);
	if (unlikely(count < 0))
		return count;
	err = snapmod_check_batch(&r->config, true, copy->changes, count);
	if (unlikely(err))
		return err;
	snapmod_bound_batch(&r->config, copy->changes, count);
	return snapmod_batch(r->handle, copy->changes, count);
}

/* Whether @count components fit a copy and @out_size. Also bounds it against speculation. */
static int check_view(const struct snapmod_config *config, u32 *count, u32 out_size)
{
	u32 most = min(config->max_scan, SNAPMOD_BPF_MAX_SCAN / config->words);

	if (snapmod_scans_sleep(config))
		return -EOPNOTSUPP;
	if (*count > most)
		return -E2BIG;
	if (*count * config->words > out_size / sizeof(u64))
		return -EMSGSIZE;
	most = min(most, out_size / (u32)sizeof(u64) / config->words);
	*count = array_index_nospec(*count, most + 1);
	return 0;
}

/* Of the first @count indices in @copy. The program's buffer gets a whole view or nothing. */
static int scan(const struct snapmod_registration *r, union copy *copy, u32 count, u64 *out)
{
	u32 i, words = count * r->config.words;
	int err;

	if (is_missing(out, words))
		return -EFAULT;
	for (i = 0; i < count; i++)
		if (snapmod_check_index(&r->config, &copy->indices[i]))
			return -ERANGE;
	err = snapmod_scan_words(r->handle, copy->indices, count, copy->view, words);
	if (!err)
		memcpy(out, copy->view, words * sizeof(u64));
	return err;
}

static int scan_list(const struct snapmod_registration *r, const u32 *indices, u32 indices_size,
		     u64 *out, u32 out_size)
{
	union copy *copy __free(copy) = borrow_copy();
	u32 count;
	int result;

	if (!copy)
		return -EBUSY;
	result = copy_in(copy->indices, indices, indices_size, sizeof(u32), SNAPMOD_BPF_MAX_SCAN);
	if (result < 0)
		return result;
	count = result;
	return check_view(&r->config, &count, out_size) ?: scan(r, copy, count, out);
}

static int scan_range(const struct snapmod_registration *r, u32 first, u32 count, u64 *out,
		      u32 out_size)
{
	union copy *copy __free(copy) = borrow_copy();
	int err = copy ? check_view(&r->config, &count, out_size) : -EBUSY;
	u32 i;

	if (!err)
		err = snapmod_check_indices(&r->config, snapmod_select(NULL, first, count));
	if (err)
		return err;
	for (i = 0; i < count; i++)
		copy->indices[i] = first + i;
	return scan(r, copy, count, out);
}

/* The sums grow in the copy, since others may use the program's buffer meanwhile. */
static int peek(const struct snapmod_registration *r, u32 index, u64 *out, u32 out_size)
{
	union copy *copy __free(copy) = borrow_copy();
	u32 length = out_size / sizeof(u64);
	int err;

	if (is_missing(out, out_size))
		return -EFAULT;
	err = copy ? snapmod_peek(r->handle, index, copy->view, length) : -EBUSY;
	if (err)
		return err;
	memcpy(out, copy->view, array_index_nospec(r->config.words, length + 1) * sizeof(u64));
	return 0;
}

__bpf_kfunc int bpf_snapmod_add(u32 id, u32 index, s64 delta)
{
	const struct snapmod_registration *r;

	guard(preempt)();
	return find_writable(id, &r) ?: snapmod_add(r->handle, index, delta, NULL);
}

__bpf_kfunc int bpf_snapmod_add_words(u32 id, u32 index, const s64 *deltas, u32 deltas__sz)
{
	const struct snapmod_registration *r;

	guard(preempt)();
	return find_writable(id, &r) ?: update_words(r, index, deltas, deltas__sz, false);
}

__bpf_kfunc int bpf_snapmod_observe(u32 id, u32 index, s64 value)
{
	const struct snapmod_registration *r;

	guard(preempt)();
	return find_writable(id, &r) ?: snapmod_observe(r->handle, index, value);
}

__bpf_kfunc int bpf_snapmod_set(u32 id, u32 index, u64 value)
{
	const struct snapmod_registration *r;

	guard(preempt)();
	return find_writable(id, &r) ?: snapmod_set(r->handle, index, value);
}

__bpf_kfunc int bpf_snapmod_set_words(u32 id, u32 index, const u64 *words, u32 words__sz)
{
	const struct snapmod_registration *r;

	guard(preempt)();
	return find_writable(id, &r) ?: update_words(r, index, words, words__sz, true);
}

/* Given the struct's type, the verifier would accept a kernel pointer to one, of any size. */
__bpf_kfunc int bpf_snapmod_batch(u32 id, const void *changes, u32 changes__sz)
{
	const struct snapmod_registration *r;

	guard(preempt)();
	return find_writable(id, &r) ?: batch(r, changes, changes__sz);
}

__bpf_kfunc int bpf_snapmod_scan(u32 id, const u32 *indices, u32 indices__sz, u64 *out, u32 out__sz)
{
	const struct snapmod_registration *r;

	guard(preempt)();
	r = snapmod_registered(id);
	return r ? scan_list(r, indices, indices__sz, out, out__sz) : -ENOENT;
}

__bpf_kfunc int bpf_snapmod_scan_range(u32 id, u32 first, u32 count, u64 *out, u32 out__sz)
{
	const struct snapmod_registration *r;

	guard(preempt)();
	r = snapmod_registered(id);
	return r ? scan_range(r, first, count, out, out__sz) : -ENOENT;
}

__bpf_kfunc int bpf_snapmod_peek(u32 id, u32 index, u64 *out, u32 out__sz)
{
	const struct snapmod_registration *r;

	guard(preempt)();
	r = snapmod_registered(id);
	return r ? peek(r, index, out, out__sz) : -ENOENT;
}

__bpf_kfunc int bpf_snapmod_series(u32 id, const void *values, u32 values__sz, u32 flags)
{
	const struct snapmod_registration *r;

	guard(preempt)();
	r = snapmod_registered(id);
	if (!r)
		return -ENOENT;
	if (is_missing(values, values__sz))
		return -EFAULT;
	return __snapmod_series_of_values(r->handle, values, values__sz, flags);
}

BTF_KFUNCS_START(kfunc_ids)
BTF_ID_FLAGS(func, bpf_snapmod_add)
BTF_ID_FLAGS(func, bpf_snapmod_add_words)
BTF_ID_FLAGS(func, bpf_snapmod_observe)
BTF_ID_FLAGS(func, bpf_snapmod_set)
BTF_ID_FLAGS(func, bpf_snapmod_set_words)
BTF_ID_FLAGS(func, bpf_snapmod_batch)
BTF_ID_FLAGS(func, bpf_snapmod_scan)
BTF_ID_FLAGS(func, bpf_snapmod_scan_range)
BTF_ID_FLAGS(func, bpf_snapmod_peek)
BTF_ID_FLAGS(func, bpf_snapmod_series)
BTF_KFUNCS_END(kfunc_ids)

static const struct btf_kfunc_id_set kfuncs = { .owner = THIS_MODULE, .set = &kfunc_ids };

/* Without it the kernel reports success, and then no program finds the functions. */
static bool has_btf(const struct btf_id_set8 *ids)
{
	/* The build sorts the ids, so any that it could not resolve come first. */
	return THIS_MODULE->btf_data_size && ids->cnt && ids->pairs[0].id;
}

int snapmod_kfuncs_init(void)
{
	int err;

	if (!has_btf(kfuncs.set)) {
		pr_err("snapmod_bpf: the module has no BTF: it was built without, or stripped\n");
		return -ENOEXEC;
	}
	copies = alloc_percpu(struct copies);
	if (!copies)
		return -ENOMEM;
	/* For every type of program. */
	err = register_btf_kfunc_id_set(BPF_PROG_TYPE_UNSPEC, &kfuncs);
	if (err)
		free_percpu(copies);
	return err;
}

void snapmod_kfuncs_destroy(void)
{
	free_percpu(copies);
}
