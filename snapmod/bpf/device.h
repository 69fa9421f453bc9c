/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef SNAPMOD_BPF_DEVICE_H
#define SNAPMOD_BPF_DEVICE_H

#include <linux/miscdevice.h>

extern struct miscdevice snapmod_bpf_device;

#endif
