# SPDX-License-Identifier: GPL-2.0 OR MIT
#
# Builds the benchmark in O=folder. 'make run' also writes CSV=file.

O ?= ../../build/bench
CSV ?= $(O)/bench.csv
include ../flags.mk

$(O)/bench: $(wildcard *.[ch] ../lib/*.c $(ROOT)/snapmod/core/*.c) $(HEADERS)
	@mkdir -p $(@D)
	@$(COMPILE) $(LDFLAGS) -pthread -Wl,--wrap=ioctl,--wrap=mmap -o $@ $(filter %.c,$^)

.PHONY: run
run: $(O)/bench
	@timeout 240 $< $(CSV)
