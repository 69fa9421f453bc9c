# SPDX-License-Identifier: GPL-2.0 OR MIT
#
# Builds the native tests in O=folder. verify.py runs them.

O ?= ../../build/verify
# ASan finds null pointers too. The check of UBSan misfires on initial-exec TLS with gcc 12.
SANITIZE ?= -fsanitize=address,undefined -fno-sanitize=null -fno-sanitize-recover=all
CPPFLAGS += -Wno-missing-field-initializers
SHIM := -Iport
include ../../tools/flags.mk ../../tools/native/native.mk

objects = $(patsubst %.c,$(O)/objects/%.o,$(addprefix selftests/model/,$(1)) $(2))

.PHONY: all
all: $(O)/explore $(O)/chosen $(O)/check $(O)/endurance

$(O)/explore: $(call objects,explore.c trial.c subjects.c classic_subjects.c programs.c \
	scheduler.c fiber.c memory.c checker.c history.c,$(NATIVE))
$(O)/explore: LDFLAGS += $(NATIVE_LDFLAGS)
$(O)/chosen: $(call objects,chosen.c memory.c,$(filter-out %/engine.c,\
	$(filter snapmod/core/%,$(NATIVE))))
$(O)/check: $(call objects,check.c checker.c history.c)
$(call objects,fiber.c): override SANITIZE :=

$(O)/explore $(O)/chosen $(O)/check:
	@$(COMPILE) $(SANITIZE) $(LDFLAGS) -o $@ $^

# This one runs on the real memory, at full speed.
$(O)/endurance: SHIM :=
$(O)/endurance: endurance.c $(addprefix $(ROOT)/,$(NATIVE)) $(HEADERS)
	@mkdir -p $(@D)
	@$(COMPILE) $(LDFLAGS) $(NATIVE_LDFLAGS) -pthread -o $@ $(filter %.c,$^)

$(O)/objects/%.o: $(ROOT)/%.c
	@mkdir -p $(@D)
	@$(COMPILE) $(SANITIZE) -MMD -MP -c -o $@ $<

-include $(shell find $(O)/objects -name '*.d' 2>/dev/null)
