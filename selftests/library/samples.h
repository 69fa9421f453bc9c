/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* What the manual's samples use without declaring it. */
#include <err.h>
#include <errno.h>
#include <stdio.h>
#include <sys/ioctl.h>

#include <linux/snapmod_bpf.h>
#include <snapmod.h>

#define WORDS	4
/* <strings.h> has a function of that name. */
#define index	component

struct snapmod *s, *latency;
uint32_t index;

struct quote {
	double price;
	long trades;
};

struct skeleton {
	struct {
		uint64_t id;
	} *bss;
} *skeleton;
