/* SPDX-License-Identifier: (GPL-2.0 WITH Linux-syscall-note) OR MIT */
/* The ioctl of snapmod_bpf.ko. The rules at the head of <linux/snapmod.h> hold for it too. */
#ifndef _UAPI_LINUX_SNAPMOD_BPF_H
#define _UAPI_LINUX_SNAPMOD_BPF_H

#include <linux/ioctl.h>
#include <linux/types.h>

#include "snapmod.h"

/* The device and the limits of snapmod_bpf.ko */

/* To open it, and to register, takes CAP_BPF or CAP_SYS_ADMIN. Others get EPERM. */
#define SNAPMOD_BPF_DEVICE		"/dev/snapmod_bpf"

#define SNAPMOD_BPF_MAX_REGISTRATIONS	1024U	/* registrations at one time, on the machine */
#define SNAPMOD_BPF_MAX_SCAN		512U	/* words in one scan by a BPF program */
#define SNAPMOD_BPF_DEFAULT_WORDS	0x20000U /* max_words by default */

/**
 * struct snapmod_bpf_register_args - let BPF programs use an object; returns a descriptor
 * @fd: the object's descriptor. If it is read-only, programs can only scan.
 * @flags: zero
 * @max_words: the most words that the caller accepts in the object, and in its largest scan.
 *	Both sizes decide how much memory each CPU gets. Zero means SNAPMOD_BPF_DEFAULT_WORDS,
 *	which admits any metric of the default capacity. An object with SNAPMOD_PERCPU may
 *	have any size.
 * @id: out: the number that programs pass. It is never zero, and is not given out again while
 *	the module stays loaded.
 *
 * The registration holds the object until the new descriptor is closed, and that close waits
 * for calls in progress. The descriptor is close-on-exec.
 *
 * - EBADF: @fd is not an object's
 * - EOPNOTSUPP: the algorithm is not SNAPMOD_EPOCHS
 * - E2BIG: the object is over @max_words
 * - ENOSPC: there are too many registrations, or the numbers are used up
 * - EPERM: the caller has neither CAP_BPF nor CAP_SYS_ADMIN
 */
struct snapmod_bpf_register_args {
	__s32 fd;
	__u32 flags;
	__u32 max_words;
	__u32 id;
};

/* Let BPF programs use an object, and return a descriptor for the registration. */
#define SNAPMOD_BPF_IOC_REGISTER _IOWR(SNAPMOD_IOC_MAGIC, 0x80, struct snapmod_bpf_register_args)

#endif /* _UAPI_LINUX_SNAPMOD_BPF_H */
