/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * The kernel's primitives, the same on every supported version. core/ includes
 * nothing else, so that tools/shim can stand in for this file in user space.
 */
#ifndef SNAPMOD_COMPAT_H
#define SNAPMOD_COMPAT_H

#include <linux/atomic.h>
#include <linux/bitops.h>
#include <linux/mm.h>
#include <linux/nospec.h>
#include <linux/sched/signal.h>
#include <linux/slab.h>
#include <linux/string.h>
#include <linux/version.h>
#include <linux/vmalloc.h>
#include <uapi/linux/snapmod.h>

#define SNAPMOD_KERNEL_BEFORE(major, minor) (KERNEL_VERSION(major, minor, 0) > LINUX_VERSION_CODE)

#if !defined(CONFIG_X86_64) && !defined(CONFIG_ARM64)
#error "snapmod needs a 128-bit compare-and-swap, and supports only x86-64 and arm64"
#endif

#if SNAPMOD_KERNEL_BEFORE(6, 1)
#error "snapmod needs Linux 6.1 or later"
#endif

#if SNAPMOD_KERNEL_BEFORE(6, 3)
static inline void snapmod_vm_flags_mod(struct vm_area_struct *vma, vm_flags_t set,
					vm_flags_t clear)
{
	vma->vm_flags = (vma->vm_flags | set) & ~clear;
}
#else
#define snapmod_vm_flags_mod vm_flags_mod
#endif

#if SNAPMOD_KERNEL_BEFORE(6, 5)
#define snapmod_has_cas128() system_has_cmpxchg_double()
#else
#define snapmod_has_cas128() system_has_cmpxchg128()
#endif

/* For sizes that a user chooses: too much gets ENOMEM, where it might have woken the OOM killer. */
#define SNAPMOD_GFP_LARGE (GFP_KERNEL_ACCOUNT | __GFP_RETRY_MAYFAIL | __GFP_NOWARN)

/* Zeroed, for mapping. Unlike vmalloc_user(), this charges the caller. */
static inline void *snapmod_pages_allocate(size_t size)
{
	return __vmalloc(size, SNAPMOD_GFP_LARGE | __GFP_ZERO);
}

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
#if SNAPMOD_KERNEL_BEFORE(6, 5)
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
