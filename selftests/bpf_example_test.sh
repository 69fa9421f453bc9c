#!/bin/sh
# SPDX-License-Identifier: GPL-2.0 OR MIT
#
# The example counts a known workload, for a reader who cannot change the counts.

# shellcheck source=selftests/bpf.sh
. "$(dirname "$0")/bpf.sh"
# shellcheck source=selftests/expect.sh
. "$(dirname "$0")/expect.sh"

tool=$programs/syscall_latency metric=syscall_latency_seconds ctl=$(command -v snapmodctl)

# measure [CALL]...
measure()
{
	"$tool" "$@" >/tmp/ready &
	read -r _ </tmp/ready
}

stop()
{
	kill $!
	wait
}

# exported SERIES: its value, as an unprivileged reader gets it.
exported()
{
	su member -c "$ctl export" | awk -v series="${metric}_$1" '$1 == series { print $2 }'
}

has_counted()
{
	[ "$(exported "count{call=\"$1\"}")" -gt 0 ]
}

watched()
{
	su member -c "$ctl watch $metric --count 1" | grep -c "$1"
}

# The tool patches the path of every system call, so no other CPU may make one.
taskset -p 1 $$ >/dev/null
mkfifo /tmp/ready
refuse "modprobe snapmod_bpf" "$tool"
insmod "$module"
refuse "no system call is named 'nosuch'" "$tool" nosuch

measure sethostname clock_nanosleep
for _ in $(seq 25); do
	hostname guest
done
sleep 0.3
stop
expect 25 exported 'count{call="sethostname"}'
expect 25 exported 'bucket{call="sethostname",le="+Inf"}'
# The guest's timeout command sleeps too, for a second at a time.
expect '' has_counted clock_nanosleep
expect 0 exported 'bucket{call="clock_nanosleep",le="0.262144"}'
expect '' exported 'count{call="write"}'
expect 1 watched sethostname
refuse 'its mode forbids this' su member -c "$ctl observe $metric call=sethostname 1"

# It goes on from the same counts. A 32-bit write has the number of stat, which nothing here calls.
measure
hostname guest
snapmodctl32 --version >/dev/null
stop
expect 26 exported 'count{call="sethostname"}'
expect 0 exported 'count{call="stat"}'
expect 1 exported 'count{call="execve"}'

expect '' snapmodctl rm $metric
rm /tmp/ready
wait_for_programs
finish
