# SPDX-License-Identifier: GPL-2.0 OR MIT
# shellcheck shell=bash
#
# Take files from Debian packages without installing them. apt keeps its lists in the current
# folder, so this needs no root, sees current versions, and works for any architecture.

# debian_open ARCH [RELEASE]...: use this machine's sources, or other releases from their mirror.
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
	if (($# > 1)); then
		debian_sources "${@:2}" >apt/sources.list
		apt_options+=(-o "Dir::Etc::SourceList=$PWD/apt/sources.list"
			      -o Dir::Etc::SourceParts=/dev/null -o APT::Default-Release=)
	fi
	apt-get "${apt_options[@]}" update
}

# debian_sources RELEASE...
debian_sources()
{
	local mirror release keyring=/usr/share/keyrings/debian-archive-keyring.gpg

	# Only a fetched list says which of the sources is Debian's own.
	apt-get "${apt_options[@]}" update >&2
	# shellcheck disable=SC2016 # apt expands it
	mirror=$(apt-get "${apt_options[@]}" indextargets --format '$(REPO_URI)' 'Label: Debian')
	[[ $mirror ]] || die "apt's sources must include Debian's main archive"
	for release; do
		echo "deb [signed-by=$keyring] ${mirror%%$'\n'*} $release main"
	done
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

# debian_unpack_with_dependencies FOLDER PACKAGE...
debian_unpack_with_dependencies()
{
	local package

	apt-get "${apt_options[@]}" install --download-only --no-install-recommends "${@:2}" ||
		die "cannot download ${*:2} from Debian's sources"
	for package in apt/cache/archives/*.deb; do
		dpkg-deb -x "$package" "$1"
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
