/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * The kernel's atomic primitives, the same on every supported version. protocol/
 * needs nothing else, so the library can put its own port in this file's place.
 */
#ifndef SNAPMOD_PRIMITIVES_H
#define SNAPMOD_PRIMITIVES_H

#include <linux/atomic.h>
#include <linux/bitops.h>
#include <linux/mm.h>
#include <linux/nospec.h>
#include <linux/prefetch.h>
#include <linux/sched/signal.h>
#include <linux/string.h>
#include <linux/version.h>
#include <uapi/linux/snapmod.h>

#if !defined(CONFIG_X86_64) && !defined(CONFIG_ARM64)
#error "snapmod needs a 128-bit compare-and-swap, and supports only x86-64 and arm64"
#endif

#if KERNEL_VERSION(6, 1, 0) > LINUX_VERSION_CODE
#error "snapmod needs Linux 6.1 or later"
#endif

/* Distributions backport both of these, so neither goes by version. Kbuild looks for the first. */
#ifndef SNAPMOD_HAS_VM_FLAGS_MOD
static inline void vm_flags_mod(struct vm_area_struct *vma, vm_flags_t set, vm_flags_t clear)
{
	vma->vm_flags = (vma->vm_flags | set) & ~clear;
}
#endif

#ifdef system_has_cmpxchg128
#define snapmod_has_cas128() system_has_cmpxchg128()
#else
#define snapmod_has_cas128() system_has_cmpxchg_double()
#endif

/* Whether a vmalloc() that fails leaves it to a worker to free the pages that it had got. */
#define SNAPMOD_VMALLOC_FREES_LATE (KERNEL_VERSION(6, 19, 0) <= LINUX_VERSION_CODE)

/* Offer the CPU to others. Returns false if the caller is being killed. */
static inline bool snapmod_yield(void)
{
	cond_resched();
	return !fatal_signal_pending(current);
}

/* Fully ordered if it succeeds. */
static __always_inline bool snapmod_cas128(struct snapmod_cell *cell, struct snapmod_cell old,
					   struct snapmod_cell new)
{
#ifndef system_has_cmpxchg128
	return cmpxchg_double(&cell->value, &cell->tag, old.value, old.tag, new.value, new.tag);
#else
	union {
		struct snapmod_cell cell;
		u128 whole;
	} from = { .cell = old }, to = { .cell = new };

	return try_cmpxchg128((u128 *)cell, &from.whole, to.whole);
#endif
}

#endif
