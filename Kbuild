# SPDX-License-Identifier: GPL-2.0 OR MIT

subdir-ccflags-y := -I$(src) -I$(src)/include

obj-m := snapmod/ snapmod/classic/
ifeq ($(SNAPMOD_TESTS),1)
obj-m += snapmod/tests/ Documentation/examples/kernel/
endif
