# SPDX-License-Identifier: GPL-2.0 OR MIT
#
# Builds the programs that use libbpf in O=folder. TOOLS has the library, and KSRC kselftest.

include ../../tools/flags.mk

HEADERS += $(wildcard *.h ../*.h)
INCLUDES := -I$(ROOT)/tools/lib -I$(ROOT)/uapi
FLAGS := -O2 -g -Wall $(if $(filter 1,$(WERROR)),-Werror)
LDLIBS := $(TOOLS)/libsnapmod.a -lbpf

.PHONY: all example
all: $(O)/cases $(O)/cost example

# Its makefile knows nothing of the library's changes.
example: $(O)/example.stamp
	$(MAKE) -C $(O) -f $(ROOT)/Documentation/examples/bpf/Makefile \
		CPPFLAGS='$(INCLUDES)' CFLAGS='$(FLAGS)' LDLIBS='$(LDLIBS)'

$(O)/example.stamp: $(HEADERS) $(TOOLS)/libsnapmod.a
	@mkdir -p $(@D)
	$(RM) $(O)/runq_latency*
	touch $@

.DELETE_ON_ERROR:
.SECONDARY:

$(O)/%.bpf.o: %.bpf.c $(HEADERS)
	@mkdir -p $(@D)
	clang -target bpf -mcpu=v3 $(FLAGS) $(INCLUDES) \
		-idirafter /usr/include/$(shell $(CC) -print-multiarch) -c -o $@ $<

$(O)/%.skel.h: $(O)/%.bpf.o
	PATH="$$PATH:/usr/sbin" bpftool gen skeleton $< name $* >$@

$(O)/%: %.c $(O)/%.skel.h $(TOOLS)/libsnapmod.a
	$(CC) $(FLAGS) $(INCLUDES) -I$(O) -I$(KSRC)/tools/testing/selftests -D_GNU_SOURCE \
		-DON_LOCAL=0 -pthread -o $@ $< $(LDLIBS)
