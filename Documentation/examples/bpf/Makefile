# SPDX-License-Identifier: GPL-2.0 OR MIT
#
# Builds runq_latency in the current folder, against the installed snapmod.
# On Debian it needs clang, libbpf-dev, bpftool and pkgconf.

VPATH := $(dir $(lastword $(MAKEFILE_LIST)))
PATH := $(PATH):/usr/sbin
CFLAGS ?= -O2 -g -Wall
CPPFLAGS ?= $(shell pkg-config --cflags snapmod libbpf)
LDLIBS ?= $(shell pkg-config --libs snapmod libbpf)

.DELETE_ON_ERROR:

runq_latency: runq_latency.c runq_latency.skel.h
	$(CC) -I. $(CPPFLAGS) $(CFLAGS) $(LDFLAGS) -o $@ $< $(LDLIBS)

# For BPF, clang does not look where Debian keeps <asm/types.h>.
%.bpf.o: %.bpf.c
	clang -target bpf -O2 -g -Wall $(CPPFLAGS) \
		-idirafter /usr/include/$(shell $(CC) -print-multiarch) -c -o $@ $<

%.skel.h: %.bpf.o
	bpftool gen skeleton $< name $* >$@
