# SPDX-License-Identifier: GPL-2.0 OR MIT
# shellcheck shell=bash
# shellcheck disable=SC2154 # the caller sets $system
#
# A throwaway Debian 12 in the folder $system. Commands run there in a chroot, which is fast, and
# a guest then boots the result. It has two kernels' headers, and believes that it runs the older.

SYSTEM_PACKAGES=dkms,g++,libelf1,openssl,pahole,pkgconf,python3,systemd-sysv,udev

bootstrap()
{
	note "Making a Debian system to install into (once)"
	apt-config dump Acquire >apt.conf
	mmdebstrap --quiet --variant=apt --aptopt=apt.conf --include="$SYSTEM_PACKAGES" bookworm root
}

# inside SCRIPT: as root, with no network, and with no right to load a module into this machine.
inside()
{
	unshare --net --pid --fork --mount-proc="$system/proc" setpriv --bounding-set=-sys_module \
		env -i HOME=/root USER=stranger PATH=/usr/local/bin:/usr/sbin:/usr/bin \
		chroot "$system" bash -eo pipefail -c "cd /tmp; $1" </dev/null
}

# release KERNEL
release()
{
	kernel_release "$("$ROOT/selftests/guest/kernel" "$1")/build"
}

# add_headers KERNEL: as Debian's package would, but for its hook.
add_headers()
{
	local release

	release=$(release "$1")
	mkdir -p "$system/lib/modules/$release"
	cp -a "$("$ROOT/selftests/guest/kernel" "$1")" "$system/usr/src/kernel-$1"
	ln -s "/usr/src/kernel-$1/build" "$system/lib/modules/$release/build"
	inside "depmod $release 2>/dev/null"
}

# system_create OLD NEW
system_create()
{
	local entry

	entry=$(cached "debian-$(sha256sum <<<"$SYSTEM_PACKAGES" | cut -c1-12)" bootstrap)
	rm -rf "$system"
	cp -a "$entry/root" "$system"
	mv "$system"/usr/bin/uname{,.real}
	# shellcheck disable=SC2016 # it is the text of a script
	printf '#!/bin/sh\n[ "$1" != -r ] || exec echo %s\nexec uname.real "$@"\n' "$(release "$1")" |
		install /dev/stdin "$system/usr/bin/uname"
	inside 'useradd stranger; mkdir /opt/own'
	add_headers "$1"
	add_headers "$2"
}

# Print its files, but for the test's own and what apt, DKMS and the password tools keep.
system_files()
{
	inside 'find / -xdev \( -path /tmp -o -path /var/cache -o -path /var/log \) -prune -o -print' |
		grep -Ev -e '^/opt/own/' -e '^/var/lib/(apt/|dkms/mok\.)' -e '^/etc/.*-$' \
			-e '^/var/lib/dpkg/.*-old$' | sort
}

# system_boot KERNEL COMMAND
system_boot()
{
	rm -rf "$system.boot"
	cp -al "$system" "$system.boot"
	mv "$system.boot"/usr/bin/uname{.real,}
	# The guest compiles nothing, and unpacking these would only slow its boot.
	rm -rf "$system.boot"/{tmp,usr/{src,include,share/{doc,locale,man,perl},lib/gcc}}
	"$ROOT/selftests/guest/run" -k "$1" -r "$system.boot" -c 1 -t 600 "set -e; udevadm settle; $2"
}
