# SPDX-License-Identifier: GPL-2.0 OR MIT
#
# KSRC is a kernel source tree, for kselftest's own files. 'make run_tests' tests the module
# that is loaded on this machine. CHOSEN names the test programs to build, if not all.
# ON_LOCAL=1 builds them for libsnapmod-local.

ifeq ($(KSRC),)
KSRC := $(shell ../tools/scripts/kernel-tools)
endif
OUTPUT ?= $(abspath ../build/selftests)
TOOLS ?= $(abspath ../build/tools)
export KSRC
export PATH := $(TOOLS):$(TOOLS)/examples:$(PATH)

CFLAGS += -O2 -g -Wall -fno-strict-aliasing $(if $(filter 1,$(WERROR)),-Werror) -pthread \
	-I../tools/lib -I../uapi -I$(KSRC)/tools/testing/selftests
CFLAGS += -DON_LOCAL=$(if $(ON_LOCAL),1,0)
library := $(TOOLS)/libsnapmod$(if $(ON_LOCAL),-local).a
LDLIBS += $(library)
LOCAL_HDRS += $(wildcard *.h ../snapmod/tests/*.h) $(library)
TEST_GEN_PROGS := $(filter $(or $(CHOSEN),%),$(basename $(wildcard *_test.c)))
TEST_FILES := bpf.sh expect.sh
# For narrow_test.sh, wherever tools/ has a 32-bit program.
ifneq ($(and $(filter %.sh,$(CHOSEN)),$(wildcard $(TOOLS)/snapmodctl32)),)
TEST_GEN_FILES := epochs32
endif
TEST_PROGS := $(wildcard *_test.sh)

include $(KSRC)/tools/testing/selftests/lib.mk

$(OUTPUT)/history_test: model/checker.c model/history.c
# Its constructors then run in the order that they have in the shared library.
$(OUTPUT)/local_test: LDLIBS := -Wl,--whole-archive $(library) -Wl,--no-whole-archive
$(OUTPUT)/epochs32: epochs_test.c $(wildcard ../tools/lib/*.c) $(LOCAL_HDRS)
	$(CC) $(CFLAGS) -D_GNU_SOURCE= -m32 -static -idirafter /usr/include/x86_64-linux-gnu \
		-I../tools/lib/port -I.. -o $@ $(filter %.c,$^)
$(TEST_GEN_PROGS): | $(OUTPUT)
$(OUTPUT):
	mkdir -p $@

$(library): FORCE
	@$(MAKE) -s -C ../tools O=$(TOOLS)

.PHONY: FORCE
