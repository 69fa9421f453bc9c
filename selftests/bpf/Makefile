# SPDX-License-Identifier: GPL-2.0 OR MIT
#
# Builds the programs that use libbpf in O=folder. TOOLS has the library, and KSRC kselftest.

include ../../tools/flags.mk

HEADERS += $(wildcard *.h ../*.h)
BPF_CPPFLAGS := -I$(ROOT)/tools/lib -I$(ROOT)/uapi -idirafter /usr/include/$(shell gcc -print-multiarch)

.PHONY: all
all: $(O)/cases $(O)/cost

.DELETE_ON_ERROR:
.SECONDARY:

$(O)/%.bpf.o: %.bpf.c $(HEADERS)
	@mkdir -p $(@D)
	clang -target bpf -mcpu=v3 -O2 -g -Wall -Werror $(BPF_CPPFLAGS) -c -o $@ $<

$(O)/%.skel.h: $(O)/%.bpf.o
	PATH="$$PATH:/usr/sbin" bpftool gen skeleton $< name $* >$@

$(O)/%: %.c $(O)/%.skel.h $(TOOLS)/libsnapmod.a
	$(CC) -O2 -g -Wall $(if $(filter 1,$(WERROR)),-Werror) -D_GNU_SOURCE -DON_LOCAL=0 -pthread \
		-I$(O) -I$(ROOT)/tools/lib -I$(ROOT)/uapi -I$(KSRC)/tools/testing/selftests \
		-o $@ $< $(TOOLS)/libsnapmod.a -lbpf
