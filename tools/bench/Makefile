# SPDX-License-Identifier: GPL-2.0 OR MIT
#
# Builds the benchmark in O=folder. 'make run' also writes CSV=file.

O ?= ../../build/bench
CSV ?= $(O)/bench.csv
include ../flags.mk ../native/native.mk

$(O)/bench: $(wildcard *.[ch]) $(addprefix $(ROOT)/,$(NATIVE)) $(HEADERS)
	@mkdir -p $(@D)
	@$(COMPILE) $(LDFLAGS) -pthread $(NATIVE_LDFLAGS) -o $@ $(filter %.c,$^)

.PHONY: run
run: $(O)/bench
	@timeout 240 $< $(CSV)
