# SPDX-License-Identifier: GPL-2.0 OR MIT
#
# Include this in the Kbuild of a module that uses snapmod.

ccflags-y += -I$(dir $(lastword $(MAKEFILE_LIST)))

# Where 'make modules_install' puts it, and where DKMS does.
SNAPMOD_SYMVERS ?= $(firstword $(wildcard \
	$(INSTALL_MOD_PATH)/lib/modules/$(KERNELRELEASE)/updates/snapmod.symvers \
	/var/lib/dkms/snapmod/kernel-$(KERNELRELEASE)-*/module/Module.symvers))
KBUILD_EXTRA_SYMBOLS += $(SNAPMOD_SYMVERS)

ifeq ($(SNAPMOD_SYMVERS),)
$(warning snapmod is not installed for Linux $(KERNELRELEASE): install it, or set SNAPMOD_SYMVERS)
endif
