# SPDX-License-Identifier: GPL-2.0 OR MIT

# snapmod/bpf is built by itself, and includes this file for the flags.
snapmod_top ?= $(src)
snapmod_version := $(shell sed -n 's/^PACKAGE_VERSION=//p' $(snapmod_top)/dkms.conf)

subdir-ccflags-y := -I$(snapmod_top) -I$(snapmod_top)/include -DSNAPMOD_VERSION='$(snapmod_version)'
subdir-ccflags-y += $(shell grep -qsw vm_flags_mod $(srctree)/include/linux/mm.h && \
	echo -DSNAPMOD_HAS_VM_FLAGS_MOD)
# A newer compiler's warning must not stop an install, even where the kernel has CONFIG_WERROR.
subdir-ccflags-y += $(if $(filter 1,$(WERROR)),-Werror,-Wno-error)

obj-m := snapmod/ snapmod/classic/
ifeq ($(SNAPMOD_TESTS),1)
obj-m += snapmod/tests/ Documentation/examples/kernel/
endif
