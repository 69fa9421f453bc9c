# SPDX-License-Identifier: GPL-2.0 OR MIT
# shellcheck shell=bash
#
# The emulator. It can keep a stale translation of code that one CPU runs while another patches it,
# as a static key or a tracepoint does, and the guest then dies on an int3 that is no longer there.
# So guests patch only code that no other CPU is running. This QEMU is Debian 13's, where the fault
# is far rarer than in Debian 12's.

QEMU_RELEASE=trixie

fetch_qemu()
{
	note "Fetching QEMU (50 MB, once)"
	debian_open "$(dpkg --print-architecture)" "$QEMU_RELEASE"
	debian_unpack_with_dependencies . qemu-system-x86 qemu-system-arm
	debian_close
}

# qemu_lookup NAME: set the array qemu to a command that runs qemu-system-NAME.
qemu_lookup()
{
	local usr loader

	usr=$(cached "qemu-$QEMU_RELEASE" fetch_qemu)/usr
	# It needs a newer C library than this machine may have, so it runs on its own.
	loader=("$usr"/lib/*/ld-linux*)
	# shellcheck disable=SC2034 # for the caller
	qemu=("${loader[0]}" --library-path "${loader[0]%/*}" "$usr/bin/qemu-system-$1"
	      -L "$usr/share/qemu" -L "$usr/share/seabios")
}
