# SPDX-License-Identifier: GPL-2.0 OR MIT
# shellcheck shell=sh
#
# Sourced by the tests that are scripts.

# shellcheck source=/dev/null
. "$KSRC/tools/testing/selftests/kselftest/ktap_helpers.sh"

cases=0

# expect OUTPUT COMMAND...: it succeeds and prints that, with its lines joined by commas.
expect()
{
	want=$1
	shift
	got=$("$@") && [ "$(printf %s "$got" | tr '\n' ,)" = "$want" ]
	report $? "$@"
}

# refuse MESSAGE COMMAND...: it fails, and has the message on stderr.
refuse()
{
	want=$1
	shift
	! got=$("$@" 2>&1 >/dev/null) && printf %s "$got" | grep -qF -- "$want"
	report $? "$@"
}

report()
{
	status=$1
	shift
	cases=$((cases + 1))
	title="$cases: $(printf %s "$*" | tr -c ' -~' '?')"
	if [ "$status" = 0 ]; then
		ktap_test_pass "$title"
	else
		ktap_print_msg "wanted '$want', got '$got'"
		ktap_test_fail "$title"
	fi
}

finish()
{
	ktap_set_plan $cases
	ktap_finished
}

# skip_all REASON
skip_all()
{
	ktap_skip_all "$1"
	exit "$KSFT_SKIP"
}

ktap_print_header
[ -r /dev/snapmod ] || skip_all "cannot use /dev/snapmod: is snapmod.ko loaded?"
