#!/bin/sh
# SPDX-License-Identifier: GPL-2.0 OR MIT
#
# A 32-bit snapmodctl, with a 32-bit library, shares objects with the 64-bit one.

# shellcheck source=selftests/expect.sh
. "$(dirname "$0")/expect.sh"

name=selftest-narrow
needs has_32_bits

expect ' 01' od -An -tx1 -j4 -N1 "$(command -v snapmodctl32)"
expect '' snapmodctl32 create $name 2 --counter --fields a,b --labels x
expect '' snapmodctl add $name 1 0x100000000,-1
expect '' snapmodctl32 add $name 1 b=-2
expect '' snapmodctl32 add $name 0 1,0x200000000
expect '0 1 8589934592,1 4294967296 -3' snapmodctl scan $name
expect '0 1 8589934592,1 4294967296 -3' snapmodctl32 scan $name
expect '4294967297 8589934589' snapmodctl32 reduce $name sum
expect "$(snapmodctl export $name | md5sum)" sh -c "snapmodctl32 export $name | md5sum"
expect "$(snapmodctl info $name | md5sum)" sh -c "snapmodctl32 info $name | md5sum"
expect '' snapmodctl32 rm $name

expect '' snapmodctl32 create $name 1 --bounds 0x100000000
expect '' snapmodctl32 observe $name 0 0x100000001
expect '0 1 4294967297 0 1' snapmodctl scan $name
expect '' snapmodctl rm $name

expect '' snapmodctl create $name 2
expect '' snapmodctl32 set $name 1 -5
expect '1 -5' snapmodctl scan $name 1
expect $name sh -c "snapmodctl32 list | grep -x $name"
expect '' snapmodctl rm $name

for kind in --counter ""; do
	# shellcheck disable=SC2086 # a record needs no option
	expect '' snapmodctl32 create $name 2 $kind --fields a,b --algorithm epochs
	expect '' snapmodctl add $name 1 0x100000000,-1
	expect '' snapmodctl32 add $name 1 b=-2
	expect '0 0 0,1 4294967296 -3' snapmodctl scan $name
	expect '0 0 0,1 4294967296 -3' snapmodctl32 scan $name
	expect '' snapmodctl32 rm $name
done

# epochs_test as a 32-bit program. The 64-bit kernel reads what its writer handles write.
expect '' sh -c 'epochs32 >/dev/null'
finish
