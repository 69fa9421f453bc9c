# SPDX-License-Identifier: GPL-2.0 OR MIT
# shellcheck shell=bash
# shellcheck disable=SC2154 # the machine's description comes from kernels.sh
#
# Assemble a guest's root file system in a folder.

# Installing busybox-static would replace this machine's busybox and rebuild its initramfs.
fetch_busybox()
{
	note "Fetching busybox for $1 guests (once)"
	debian_open "$1"
	debian_unpack . busybox-static
	debian_close
}

# add_system ROOTFS
add_system()
{
	local busybox

	busybox=$(cached "busybox-$kernel_arch" fetch_busybox "$kernel_arch")
	mkdir -p "$1"/{bin,build,dev,etc,files,lib,modules,proc,sys,tmp}
	cp "$busybox/bin/busybox" "$1/bin/"
	cp "$ROOT"/selftests/guest/{load-snapmod,run-command,run-tests} "$1/bin/"
	ln -s busybox "$1/bin/sh"
	cp "$ROOT/selftests/guest/init" "$1/init"
	printf '%s\n' root:x:0:0::/:/bin/sh user:x:1000:1000::/tmp:/bin/sh \
		member:x:1001:1001::/tmp:/bin/sh nobody:x:65534:65534::/:/bin/sh >"$1/etc/passwd"
	printf '%s\n' root:x:0: snapmod:x:900:member user:x:1000: member:x:1001: \
		nogroup:x:65534: >"$1/etc/group"
}

# add_to_systemd ROOTFS: what a whole system needs to run the command when it has booted.
add_to_systemd()
{
	mkdir -p "$1"/{files,tmp}
	cp "$ROOT/selftests/guest/run-command" "$1/"
	ln -s lib/systemd/systemd "$1/init"
	append+=" systemd.run=/run-command systemd.setenv=output_port=$output_port"
}

# add_programs ROOTFS: the programs and shared libraries built so far, and the installed selftests.
add_programs()
(
	[[ -d $programs ]] || exit 0
	cd "$programs" || exit
	[[ ! -d tools ]] || find tools -xtype f \( -executable -o -name '*.so*' \) \
		-exec cp -P --parents -t "$1/build" {} +
	if [[ -d kselftest ]]; then
		cp -R kselftest "$1/build/"
		ln -s kselftest/snapmod "$1/build/selftests"
	elif [[ $prebuilt && -d selftests ]]; then
		cp -R selftests "$1/build/"
	fi
)

# add_libraries ROOTFS: the system's libraries that the programs in ROOTFS need.
add_libraries()
{
	local file

	# glibc loads libgcc_s by itself, when a thread exits or is cancelled.
	file=$("${cross_compile}gcc" -print-file-name=libgcc_s.so.1)
	cp "$file" "$1/lib/"

	# ldd cannot read another architecture's programs; they get the C library alone.
	if [[ $cross_compile ]]; then
		file=$("${cross_compile}gcc" -print-file-name=libc.so.6)
		cp "${file%/*}"/{ld-linux*,lib[cm].so.6} "$1/lib/"
		return
	fi

	# ldd fails on scripts and static programs.
	{ find "$1/build" "$1/files" -type f -executable -exec ldd {} + 2>/dev/null || true; } |
		sed -nE 's|^\t(.* => )?(/.*) \(0x.*|\2|p' | sort -u | while read -r file; do
		[[ $file == "$1"/* ]] || install -D "$file" "$1$file"
	done
}

# archive FOLDER [OPTION]...
archive()
(
	cd "$1" || exit
	find . -print0 | cpio --quiet -0 -o -H newc "${@:2}"
)

# pack ROOTFS: print its archive, with everything root's and open to all.
pack()
{
	chmod -R u+w,a+rX "$1"
	chmod 1777 "$1/tmp"
	archive "$1" -R 0:0
}
