# SPDX-License-Identifier: GPL-2.0 OR MIT
#
# The kselftests. They run from the tree that 'make install' leaves in INSTALL_PATH.
# 'make run_tests' installs it and runs it on this machine, and 'make gen_tar' packs it.
#
#   KSRC      the source of Linux 6.12 or later, for kselftest's own files (Debian 12 fetches it)
#   KDIR      the headers to build the tree's modules for (default: the running kernel's, if any)
#   CHOSEN    the tests to build, as patterns for make (default: all)
#   ON_LOCAL  1 to link them to libsnapmod-local

ifeq ($(KSRC),)
KSRC := $(shell ../tools/scripts/kernel-tools)
endif
framework := $(KSRC)/tools/testing/selftests
ifeq ($(wildcard $(framework)/kselftest/ktap_helpers.sh),)
$(error Give KSRC= the source tree of Linux 6.12 or later)
endif

BUILD ?= ../build
OUTPUT ?= $(abspath $(BUILD)/selftests)
TOOLS ?= $(abspath $(BUILD)/tools)
INSTALL_PATH ?= $(abspath $(BUILD)/kselftest)
KDIR ?= $(patsubst %/Makefile,%,$(wildcard /lib/modules/$(shell uname -r)/build/Makefile))
CHOSEN ?= %
FORMAT ?= .gz

programs := $(basename $(wildcard *_test.c))
scripts := $(wildcard *_test.sh)
suites := $(basename $(notdir $(wildcard ../snapmod/tests/*_kunit.c)))
# local_test is a test of libsnapmod-local itself.
tests := $(filter-out $(if $(ON_LOCAL),,local_test),$(suites) $(sort $(programs) $(scripts)))
chosen := $(filter $(CHOSEN),$(tests))

CFLAGS += -O2 -g -Wall -fno-strict-aliasing $(if $(filter 1,$(WERROR)),-Werror) -pthread \
	-I../tools/lib -I../uapi -I$(framework)
CFLAGS += -DON_LOCAL=$(if $(ON_LOCAL),1,0)
library := $(TOOLS)/libsnapmod$(if $(ON_LOCAL),-local).a
LDLIBS += $(library)
LOCAL_HDRS += $(wildcard *.h ../snapmod/tests/*.h) $(library)
TEST_GEN_PROGS := $(filter $(programs),$(chosen))
TEST_PROGS := $(filter $(scripts),$(chosen))
TEST_GEN_FILES := $(if $(TEST_PROGS),as_user take_part)
TEST_FILES := bpf.sh expect.sh config settings

include $(framework)/lib.mk

# What this machine cannot build is left out, and its tests skip.
links = $(shell echo 'int main(void) { return 0; }' | $(CC) -x c - -o /dev/null $(1) 2>/dev/null \
	&& echo 1)
WITH_32_BITS ?= $(call links,-m32 -static)
WITH_BPF ?= $(and $(call links,-lbpf),$(shell PATH="$$PATH:/usr/sbin"; command -v bpftool \
	>/dev/null && command -v clang))
narrow := $(and $(filter narrow% bpf_example% members%,$(chosen)),$(WITH_32_BITS),\
	$(OUTPUT)/epochs32 $(OUTPUT)/take_part32 $(TOOLS)/snapmodctl32)
bpf := $(and $(filter bpf%,$(chosen)),$(WITH_BPF),bpf)
all: $(library) $(narrow) $(bpf)

$(OUTPUT)/history_test: model/checker.c model/history.c
# Its constructors then run in the order that they have in the shared library.
$(OUTPUT)/local_test: LDLIBS := -Wl,--whole-archive $(library) -Wl,--no-whole-archive
$(OUTPUT)/cost_test: LDLIBS += $(if $(ON_LOCAL),-Xlinker --wrap=libsnapmod_ioctl)
$(OUTPUT)/serve_test: LDLIBS += \
	$(patsubst %,-Xlinker --wrap=%,malloc calloc reallocarray strdup tsearch free)
$(OUTPUT)/epochs32: epochs_test.c
$(OUTPUT)/take_part32: take_part.c
$(OUTPUT)/epochs32 $(OUTPUT)/take_part32: $(wildcard ../tools/lib/*.c) $(LOCAL_HDRS)
	$(CC) $(CFLAGS) -m32 -static -idirafter /usr/include/x86_64-linux-gnu \
		-I../tools/lib/port -I.. -o $@ $(filter %.c,$^)
$(TEST_GEN_PROGS) $(TEST_GEN_FILES) $(OUTPUT)/epochs32 $(OUTPUT)/take_part32: | $(OUTPUT)
$(OUTPUT):
	mkdir -p $@

# lib.mk's CFLAGS are not for the library.
submake = env -u CFLAGS $(MAKE) -s CC='$(CC)'
$(library): FORCE
	+@$(submake) -C ../tools O=$(TOOLS)
$(TOOLS)/snapmodctl32: $(library) FORCE
	+@$(submake) -C ../tools O=$(TOOLS) $@
bpf: $(library)
	+@$(submake) -C bpf KSRC=$(abspath $(KSRC)) O=$(OUTPUT)/bpf TOOLS=$(TOOLS)

tree = '$(INSTALL_PATH)'
collection = $(tree)/snapmod
examples := $(patsubst ../Documentation/%.c,$(TOOLS)/%,$(wildcard ../Documentation/examples/*.c))
release = $(shell cut -d'"' -f2 '$(KDIR)/include/generated/utsrelease.h')

# lib.mk leaves the runner and the list to the kernel's top makefile, and needs rsync for the rest.
# The list also has the tests that were chosen earlier.
override define INSTALL_RULE
	@install -D -t $(tree) $(framework)/run_kselftest.sh
	@install -D -t $(tree)/kselftest $(wildcard $(framework)/kselftest/*.*)
	@install -D -m 644 -t $(collection) $(TEST_FILES)
	@install -D -m 644 -t $(collection)/pages ../Documentation/*.rst
	@install -D -t $(collection)/lib $(TOOLS)/libsnapmod.so.1
	@install -D -t $(collection)/bin modctl $(TEST_GEN_FILES) $(TOOLS)/snapmodctl $(examples) \
		$(narrow)
	@$(if $(bpf),install -D -t $(collection)/bpf \
		$(addprefix $(OUTPUT)/bpf/,cases cost runq_latency))
	@$(if $(TEST_GEN_PROGS)$(TEST_PROGS),install -t $(collection) $(TEST_GEN_PROGS) $(TEST_PROGS))
	@$(foreach suite,$(filter $(suites),$(chosen)),install kunit.sh $(collection)/$(suite) &&) :
	@for test in $(tests); do \
		[ ! -e $(collection)/$$test ] || echo snapmod:$$test; \
	done >$(tree)/kselftest-list.txt
endef

install: $(if $(KDIR),install_modules)
install_modules:
	@mkdir -p $(collection)/modules/$(release)
	@BUILD=$(BUILD) SNAPMOD_TESTS=1 ../tools/scripts/build-modules \
		-o $(collection)/modules/$(release) '$(KDIR)' >/dev/null

# run_kselftest.sh ends with status 0 whatever happened.
run_tests: install
override define RUN_TESTS
	$(tree)/run_kselftest.sh $(addprefix -t snapmod:,$(chosen)) | tee $(OUTPUT)/output.log; \
	grep -q '^ok' $(OUTPUT)/output.log && ! grep -q '^not ok' $(OUTPUT)/output.log
endef

gen_tar: install
	@mkdir -p $(tree)/kselftest-packages
	@tar -caf $(tree)/kselftest-packages/kselftest.tar$(FORMAT) -C $(tree) \
		run_kselftest.sh kselftest kselftest-list.txt snapmod
	@echo Created $(tree)/kselftest-packages/kselftest.tar$(FORMAT)

.PHONY: FORCE bpf gen_tar install_modules
