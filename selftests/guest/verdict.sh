# SPDX-License-Identifier: GPL-2.0 OR MIT
# shellcheck shell=bash
#
# Judge a guest by its kernel log.

KERNEL_TROUBLE='WARNING:|\<BUG\>|KASAN:|KCSAN:|UBSAN:|Oops|Kernel panic|Call [Tt]race:'
KERNEL_TROUBLE+='|INFO: (task|rcu|trying)|detected (expedited )?stall|blocked for more than'
KERNEL_TROUBLE+='|turning off the locking|suspected memory leak'

# Out-of-tree (O), unsigned (E) and test (N) modules are what a guest is for.
EXPECTED_TAINT=$((1 << 12 | 1 << 13 | 1 << 18))

# guest_status LOG: print the command's exit status, or nothing if the guest did not finish.
guest_status()
{
	sed -nE 's/.*guest: finished status=([0-9]+) .*/\1/p' "$1"
}

# kernel_trouble LOG: print what went wrong in the kernel, if anything did.
kernel_trouble()
{
	local line taint

	taint=$(sed -nE 's/.*guest: finished .* taint=([0-9]+).*/\1/p' "$1")
	if line=$(grep -aEm1 "$KERNEL_TROUBLE" "$1"); then
		echo "the kernel complained: $line"
	elif [[ -z $taint ]]; then
		echo "the guest stopped before it had finished"
	elif ((taint & ~EXPECTED_TAINT)); then
		printf 'the kernel has the taint flags %#x\n' $((taint & ~EXPECTED_TAINT))
	fi
}

# show_log LOG: the lines around the first complaint, or else the end.
show_log()
{
	grep -aEm1 -B10 -A100 "$KERNEL_TROUBLE" "$1" || tail -n 30 "$1"
}
