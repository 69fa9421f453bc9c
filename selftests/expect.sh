# SPDX-License-Identifier: GPL-2.0 OR MIT
# shellcheck shell=sh
#
# Sourced by the tests that are scripts.

here=$(CDPATH='' cd -P "$(dirname "$0")" && pwd)
export PATH="$here/bin:$PATH:/usr/sbin:/sbin" LC_ALL=C
# shellcheck source=/dev/null
. "$here/../kselftest/ktap_helpers.sh"

cases=0
# The users of as_user.
# shellcheck disable=SC2034 # for the tests
member=60901 outsider=60902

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

# can_disrupt [MODULE]...: whether the test may change the whole machine, and has those modules.
can_disrupt()
{
	lack='changes the whole machine: run as root with SNAPMOD_DISRUPT=1'
	[ "${SNAPMOD_DISRUPT:-}" = 1 ] && [ "$(id -u)" = 0 ] || return
	for wanted; do
		lack=$(modctl find "$wanted") || return
	done
}

has_32_bits()
{
	lack='needs 32-bit programs: install the tests with gcc-multilib, and run them on x86-64'
	snapmodctl32 --version >/dev/null 2>&1
}

# needs CONDITION...: skip the whole test unless it holds. The reason is in $lack.
needs()
{
	"$@" || skip_all "$lack"
}

# part TITLE CONDITION...: whether it holds. If not, that part of the test is a skipped case.
# That has no name, so that it stands for the case of its number wherever the part runs.
part()
{
	title=$1
	shift
	"$@" && return
	cases=$((cases + 1))
	ktap_print_msg "left out: $title"
	echo "ok $KTAP_TESTNO # SKIP $lack"
	KTAP_TESTNO=$((KTAP_TESTNO + 1)) KTAP_CNT_SKIP=$((KTAP_CNT_SKIP + 1))
	return 1
}

# logged REGEX: how many lines of the kernel's log match, since modctl prepared this test.
logged()
{
	dmesg | awk -v regex="$1" '/selftests: a fresh snapmod/ { n = 0 } $0 ~ regex { n++ }
		END { print n }'
}

ktap_print_header
lack=$(modctl prepare)
case $? in
0) ;;
"$KSFT_SKIP") skip_all "$lack" ;;
*) ktap_exit_fail_msg "'modctl prepare' failed" ;;
esac
