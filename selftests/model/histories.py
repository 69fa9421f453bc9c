# SPDX-License-Identifier: GPL-2.0 OR MIT
"""Histories whose verdict is known, to test the checker itself."""

TWO = "snapmod-history 1 components 2 words 1\n"
WIDE = "snapmod-history 1 components 1 words 2\n"
SET = "snapmod-history 1 components 2 words 0\n"
RIGHT, WRONG = (0, "correct"), (1, "NOT correct")

# The text, the status and a part of the output.
CASES: dict[str, tuple[str, int, str]] = {
    "overlap": (TWO + "0 1 9 set 0 5\n1 2 3 scan 0 -> 0\n1 4 5 scan 0 -> 5\n", *RIGHT),
    "stale": (TWO + "0 1 2 set 0 5\n1 3 4 scan 0 -> 0\n", *WRONG),
    "from the future": (TWO + "1 1 2 scan 0 -> 5\n0 3 4 set 0 5\n", *WRONG),
    "torn": (TWO + "0 2 3 set 0 5\n0 4 5 set 1 6\n1 1 9 scan 0 1 -> 0 6\n", *WRONG),
    "scans that disagree": (TWO + "0 1 9 set 0 5\n1 1 9 set 1 6\n2 1 9 scan 0 1 -> 5 0\n"
                            "3 1 9 scan 0 1 -> 0 6\n", *WRONG),
    "unfinished and seen": (TWO + "0 1 - set 0 5\n1 2 3 scan 0 -> 5\n", *RIGHT),
    "unfinished and unseen": (TWO + "0 1 - set 0 5\n1 2 3 scan 0 -> 0\n", *RIGHT),
    "unfinished and undone": (TWO + "0 1 - set 0 5\n1 2 3 scan 0 -> 5\n1 4 5 scan 0 -> 0\n",
                              *WRONG),
    "a lost add": (TWO + "0 1 3 add 0 1 -> 0\n1 2 4 add 0 1 -> 0\n", *WRONG),
    "two winners": (TWO + "0 1 3 cmpxchg 0 0 1 -> 0\n1 2 4 cmpxchg 0 0 2 -> 0\n", *WRONG),
    "half an add": (WIDE + "0 1 - add 0 1 7\n1 2 3 scan 0 -> 1 0\n", *WRONG),
    "a batch in order": (TWO + "0 1 2 batch 0 0 0 9 0 0 1 5 0 0 0 1 1 0 0 7\n"
                         "1 3 4 scan 0 1 -> 6 7\n", *RIGHT),
    "half a batch": (TWO + "0 1 - batch 0 0 0 5 1 0 0 7\n1 2 3 scan 0 1 -> 5 0\n", *WRONG),
    "a batch's other word": (WIDE + "0 1 2 batch 0 1 1 5\n1 3 4 scan 0 -> 5 0\n", *WRONG),
    "a batch's bad word": (TWO + "0 1 2 batch 0 1 0 5\n", 2, "does not fit"),
    "a batch cut short": (TWO + "0 1 2 batch 0 0 0 5 1 0\n", 2, "does not fit"),
    "a wrong sum": (TWO + "0 1 2 set 0 5\n0 3 4 set 1 6\n1 1 9 sum 0 1 -> 6\n", *WRONG),
    "a member missed": (SET + "0 1 2 join 1\n1 3 4 members -> 0\n", *WRONG),
    "a member leaving": (SET + "0 1 2 join 1\n0 4 5 leave 1\n1 3 6 members -> 0\n", *RIGHT),
    "comments and CRLF": ("# a\r\n\r\n" + TWO + "0 1 2 set 1 5\r\n1 3 4 scan 1 -> 5", *RIGHT),
    "empty": ("", 2, "no history"),
    "no header": ("0 1 2 set 0 5\n", 2, ":1: expected"),
    "bad index": (TWO + "0 1 2 set 2 5\n", 2, ":2: the call does not fit"),
    "no result": (TWO + "0 1 2 scan 0\n", 2, "does not fit"),
    "bad call": (TWO + "0 1 2 swap 0 1\n", 2, "no such call"),
    "backwards": (TWO + "0 2 1 set 0 1\n", 2, "after the start"),
    "after an unfinished call": (TWO + "0 1 - set 0 1\n0 2 3 set 0 1\n", 2, ":3: "),
}
