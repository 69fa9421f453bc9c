#!/bin/sh
# SPDX-License-Identifier: GPL-2.0 OR MIT
#
# The example counts a known workload, for a reader who cannot change the counts.

# shellcheck source=selftests/bpf.sh
. "$(dirname "$0")/bpf.sh"

tool=$programs/syscall_latency metric=syscall_latency_seconds

# measure [CALL]...
measure()
{
	"$tool" "$@" >"$ready" &
	read -r _ <"$ready"
}

stop()
{
	kill $!
	wait
}

# exported SERIES: its value, as an unprivileged reader gets it.
exported()
{
	as_user member snapmodctl export | awk -v series="${metric}_$1" '$1 == series { print $2 }'
}

has_counted()
{
	[ "$(exported "count{call=\"$1\"}")" -gt 0 ]
}

watched()
{
	as_user member snapmodctl watch $metric --count 1 | grep -c "$1"
}

# Whether every process is a kernel thread, in our session, or the watcher of busybox's timeout.
is_alone()
{
	lack='counts the system calls of the whole machine: run it where no service runs'
	cat /proc/self/stat /proc/[0-9]*/stat 2>/dev/null | sed '/(timeout)/d; s/.*) //' |
		awk 'NR == 1 { ours = $4 } $4 && $4 != ours { exit 1 }'
}

needs is_alone
needs has_32_bits

# The tool patches the path of every system call, so no other CPU may make one.
taskset -p 1 $$ >/dev/null
host=$(hostname) ready=$(mktemp -u)
mkfifo "$ready"
refuse "modprobe snapmod_bpf" "$tool"
insmod "$module"
refuse "no system call is named 'nosuch'" "$tool" nosuch

measure sethostname clock_nanosleep
for _ in $(seq 25); do
	hostname "$host"
done
sleep 0.3
stop
expect 25 exported 'count{call="sethostname"}'
expect 25 exported 'bucket{call="sethostname",le="+Inf"}'
# A guest's timeout command sleeps too, for a second at a time.
expect '' has_counted clock_nanosleep
expect 0 exported 'bucket{call="clock_nanosleep",le="0.262144"}'
expect '' exported 'count{call="write"}'
expect 1 watched sethostname
refuse 'its mode forbids this' as_user member snapmodctl observe $metric call=sethostname 1

# It goes on from the same counts. A 32-bit write has the number of stat, which nothing here calls.
measure
hostname "$host"
snapmodctl32 --version >/dev/null
stop
expect 26 exported 'count{call="sethostname"}'
expect 0 exported 'count{call="stat"}'
expect 1 exported 'count{call="execve"}'

expect '' snapmodctl rm $metric
rm "$ready"
wait_for_programs
finish
