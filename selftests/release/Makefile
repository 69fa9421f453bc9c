# SPDX-License-Identifier: GPL-2.0 OR MIT
#
# Builds the released programs, whose source is in SOURCE, in the folder O. They get the headers
# of the tree HEADERS and the shared library in the folder LIBRARY. TESTS picks the selftests.

VERSION := $(shell sed -n 's/^PACKAGE_VERSION=//p' $(SOURCE)/dkms.conf)
headers := $(HEADERS)/tools/lib/snapmod.h $(HEADERS)/uapi/linux/snapmod.h
examples := $(patsubst $(SOURCE)/Documentation/%.c,$(O)/tools/%,\
	$(wildcard $(SOURCE)/Documentation/examples/*.c))
tests := $(basename $(notdir $(wildcard $(SOURCE)/selftests/*_test.c)))
TESTS ?= $(tests)

.PHONY: all
all: $(O)/tools/snapmodctl $(examples) $(addprefix $(O)/selftests/,$(filter $(TESTS),$(tests)))

define link
@mkdir -p $(@D)
gcc -std=gnu11 -D_GNU_SOURCE= -O2 -Wall -Werror -fno-strict-aliasing -pthread \
	-I$(HEADERS)/tools/lib -I$(HEADERS)/uapi -I$(KSRC)/tools/testing/selftests \
	-DVERSION='$(VERSION)' -o $@ $(filter %.c,$^) -L$(LIBRARY) -lsnapmod
endef

$(O)/tools/snapmodctl: $(wildcard $(SOURCE)/tools/snapmodctl/*.c) $(headers)
	$(link)

$(O)/tools/examples/%: $(SOURCE)/Documentation/examples/%.c $(headers)
	$(link)

$(O)/selftests/history_test: $(SOURCE)/tools/verify/checker.c $(SOURCE)/tools/verify/history.c
$(O)/selftests/%: $(SOURCE)/selftests/%.c $(headers)
	$(link)
