# SPDX-License-Identifier: GPL-2.0 OR MIT
# shellcheck shell=bash
# shellcheck disable=SC2034 # the variables are for the scripts that source this
#
# The named kernels, and the machines that they run on.

kernel_names()
{
	rows "$ROOT/selftests/guest/kernels.conf" | cut -f1 | xargs
}

# kernel_lookup NAME: set a kernel_* variable for each column, and what arch_lookup sets.
kernel_lookup()
{
	local name

	while read -r name kernel_arch kernel_cc kernel_kind kernel_source; do
		if [[ $name == "$1" ]]; then
			arch_lookup "$kernel_arch"
			return
		fi
	done < <(rows "$ROOT/selftests/guest/kernels.conf")
	die "no kernel is named '$1'; choose from: $(kernel_names)"
}

# arch_lookup ARCH: describe the machine and the compiler for a Debian architecture.
arch_lookup()
{
	local triplet

	case $1 in
	amd64)
		triplet=x86_64-linux-gnu
		emulator=x86_64
		machine=pc
		emulated_cpu=max,la57=off
		console=ttyS0
		output_port=ttyS1
		output_device=isa-serial
		;;
	arm64)
		triplet=aarch64-linux-gnu
		emulator=aarch64
		machine=virt,gic-version=max
		emulated_cpu=neoverse-n1
		console=ttyAMA0
		output_port=ttyS0
		output_device=pci-serial
		;;
	*)
		die "no guest machine is defined for $1"
		;;
	esac

	# Programs from another compiler than this machine's gcc have a build folder of their own.
	cross_compile='' programs=$BUILD
	if [[ $triplet != "$(uname -m)"-* ]]; then
		cross_compile=$triplet- programs=$BUILD/$1
	fi
	[[ $kernel_cc == gcc ]] || programs+=/$kernel_cc
}
