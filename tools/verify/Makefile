# SPDX-License-Identifier: GPL-2.0 OR MIT
#
# Builds the native tests of the core in O=folder. 'make run' runs them.

O ?= ../../build/verify
include ../flags.mk

CORE := $(wildcard $(ROOT)/snapmod/core/*.c)
CFLAGS += -fsanitize=undefined -fno-sanitize-recover=all

.PHONY: all run
all: $(O)/chosen $(O)/explore

$(O)/chosen: chosen.c $(CORE) $(HEADERS)
	@mkdir -p $(@D)
	@$(COMPILE) $(LDFLAGS) -fsanitize=address -o $@ $<

# Without ASan, which does not follow swapcontext().
$(O)/explore: explore.c checker.c scheduler.c $(CORE) $(wildcard *.h) $(HEADERS)
	@mkdir -p $(@D)
	@$(COMPILE) $(LDFLAGS) -include scheduler.h -o $@ $(filter %.c,$^)

# A program that dies counts as one failure.
run: all
	@for program in chosen explore; do \
		timeout 1800 $(O)/$$program || echo "FAILED $$program, with status $$?"; \
	done | awk '{ print } /^ok / { p++ } /^FAILED / { f++ } \
		END { printf "%d passed, %d failed\n", p, f; exit f || !p }'
