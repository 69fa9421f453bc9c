# SPDX-License-Identifier: GPL-2.0 OR MIT
#
# Builds the native tests of the core in O=folder. 'make run' runs them.

O ?= ../../build/verify
include ../flags.mk

$(O)/schedules: schedules.c $(wildcard $(ROOT)/snapmod/core/*.c) $(HEADERS)
	@mkdir -p $(@D)
	@$(COMPILE) $(LDFLAGS) -fsanitize=address,undefined -fno-sanitize-recover=all -o $@ $<

.PHONY: run
run: $(O)/schedules
	@timeout 120 $<
