# SPDX-License-Identifier: GPL-2.0 OR MIT
#
# Builds the benchmark in O=folder: one that runs the core natively, and one that uses the device.

O ?= ../../build/bench
include ../flags.mk ../native/native.mk

CPPFLAGS += -Wno-missing-field-initializers
LDLIBS += -pthread -lurcu-memb -lurcu-common

.PHONY: all
all: $(O)/native $(O)/device

$(O)/native: $(addprefix $(ROOT)/,$(NATIVE))
$(O)/native: LDFLAGS += $(NATIVE_LDFLAGS)
$(O)/device: $(wildcard ../lib/*.c)

$(O)/native $(O)/device: $(wildcard *.[ch]) $(HEADERS)
	@mkdir -p $(@D)
	@$(COMPILE) $(LDFLAGS) -o $@ $(filter %.c,$^) $(LDLIBS)
