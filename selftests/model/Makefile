# SPDX-License-Identifier: GPL-2.0 OR MIT
#
# Builds the native tests in O=folder. verify.py runs them.

O ?= ../../build/verify
# ASan finds null pointers too. The check of UBSan misfires on initial-exec TLS with gcc 12.
SANITIZE ?= -fsanitize=address,undefined -fno-sanitize=null -fno-sanitize-recover=all
# Nothing is really mapped here, so a page need only keep cache lines apart.
PORT := -Iport -DPAGE_SHIFT=7
include ../../tools/flags.mk ../../tools/local/local.mk

# libsnapmod-local, with machine.c in place of these of its files.
MACHINE := $(patsubst %,tools/local/%.c,cpu descriptor heap process rcu worker)
MODELLED := selftests/model/machine.c $(filter-out $(MACHINE),$(LOCAL))
wrap = $(foreach name,$(1),-Wl,--wrap=$(name))

objects = $(patsubst %.c,$(O)/objects/%.o,$(addprefix selftests/model/,$(1)) $(2))

.PHONY: all
all: $(O)/explore $(O)/chosen $(O)/check $(O)/litmus $(O)/endurance

$(O)/explore: $(call objects,explore.c trial.c subjects.c classic_subjects.c programs.c \
	epochs_subjects.c epochs_programs.c roster_subject.c struct_subject.c series_subjects.c \
	scheduler.c fiber.c memory.c checker.c history.c,$(MODELLED))
$(O)/explore: LDFLAGS += $(call wrap,snapmod_object_create)
$(O)/explore: LDFLAGS += $(call wrap,mmap munmap madvise libsnapmod_ioctl libsnapmod_epochs_rescan)
$(O)/chosen: $(call objects,chosen.c memory.c,$(filter-out %/engines/helping_scan.c,$(MODELLED)))
$(O)/chosen: LDFLAGS += $(call wrap,mmap munmap madvise)
$(O)/check: $(call objects,check.c checker.c history.c)
$(O)/litmus: $(call objects,litmus.c scheduler.c fiber.c memory.c)
$(call objects,fiber.c): override SANITIZE :=

$(O)/explore $(O)/chosen $(O)/check $(O)/litmus:
	@$(COMPILE) $(SANITIZE) $(LDFLAGS) -o $@ $^

# This one runs on the real memory, at full speed.
$(O)/endurance: PORT :=
$(O)/endurance: endurance.c $(addprefix $(ROOT)/,$(LOCAL)) $(HEADERS)
	@mkdir -p $(@D)
	@$(COMPILE) $(LDFLAGS) -pthread -o $@ $(filter %.c,$^)

$(O)/objects/%.o: $(ROOT)/%.c
	@mkdir -p $(@D)
	@$(COMPILE) $(SANITIZE) -MMD -MP -c -o $@ $<

-include $(shell find $(O)/objects -name '*.d' 2>/dev/null)
