# SPDX-License-Identifier: GPL-2.0 OR MIT
# shellcheck shell=bash
#
# For a script that is a list of checks, with a folder $work that ends with it.

passed=0 failed=0
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# check TITLE COMMAND...: its output is shown only if it fails.
check()
{
	local status started=$SECONDS

	set +e
	(set -e && "${@:2}") >"$work/log" 2>&1
	status=$?
	set -e
	if ((status)); then
		tail -n 40 "$work/log"
		echo "FAILED $1"
		failed=$((failed + 1))
	else
		echo "ok $1 ($((SECONDS - started)) s)"
		passed=$((passed + 1))
	fi
}

totals()
{
	echo "$passed passed, $failed failed"
	((failed == 0))
}
