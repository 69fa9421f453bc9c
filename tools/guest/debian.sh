# SPDX-License-Identifier: GPL-2.0 OR MIT
# shellcheck shell=bash
#
# Take files from Debian packages without installing them. apt keeps its lists in the current
# folder, so this needs no root, sees current versions, and works for any architecture.

# debian_open ARCH
debian_open()
{
	command -v apt-get >/dev/null ||
		die "guest kernels come from Debian 12's packages, and this machine has no apt-get"
	mkdir -p apt/lists/partial apt/cache
	touch apt/status
	apt_options=(-qq -o "APT::Architecture=$1" -o "APT::Architectures=$1"
		     -o "Dir::State::Lists=$PWD/apt/lists" -o "Dir::State::Status=$PWD/apt/status"
		     -o "Dir::Cache=$PWD/apt/cache" -o Dir::Cache::pkgcache=pkgcache.bin
		     -o "APT::Sandbox::User=$(id -un)" -o Acquire::Languages=none
		     -o Acquire::Retries=3)
	apt-get "${apt_options[@]}" update
}

debian_close()
{
	rm -rf apt
}

# debian_dependency PACKAGE REGEX: print the package's first dependency that matches.
debian_dependency()
{
	apt-cache "${apt_options[@]}" depends "$1" | sed -n 's/^ *Depends: //p' | grep -Em1 "$2" ||
		die "apt has no package $1: its sources must include Debian 12's main and security"
}

# debian_unpack FOLDER PACKAGE...
debian_unpack()
{
	local folder=$1 package

	shift
	for package; do
		note "  downloading $package"
		(cd apt && apt-get "${apt_options[@]}" download "$package") ||
			die "cannot download $package from Debian 12's main and security sources"
		dpkg-deb -x apt/"$package"_*.deb "$folder"
	done
}

# Print the path of the kernel's source archive.
linux_archive()
{
	local entry

	entry=$(cached linux-source-6.12 fetch_linux_archive)
	echo "$entry/usr/src/linux-source-6.12.tar.xz"
}

fetch_linux_archive()
{
	note "Fetching the kernel's source (150 MB, once)"
	debian_open "$(dpkg --print-architecture)"
	debian_unpack . linux-source-6.12
	debian_close
}
