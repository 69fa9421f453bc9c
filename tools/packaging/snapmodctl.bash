# SPDX-License-Identifier: GPL-2.0 OR MIT
# shellcheck shell=bash
#
# Completion for snapmodctl. Commands and options come from its own help.

_snapmodctl()
{
	local command=${COMP_WORDS[1]} word=$2 previous=$3 choices=''

	if ((COMP_CWORD == 1)); then
		choices=$("$1" --help | sed -nE 's/^snapmodctl ([a-z-]+).*/\1/p')
	elif [[ $previous == --output ]]; then
		compopt -o default
	elif [[ $previous == --algorithm ]]; then
		choices=$("$1" algorithms --all 2>/dev/null | cut -d' ' -f1)
	elif [[ $word == --* ]]; then
		choices=$("$1" "$command" --help 2>/dev/null | sed '/^$/q' | grep -oE -- '--[a-z-]+')
	elif [[ $previous == --function || $command$COMP_CWORD == reduce3 ]]; then
		choices='sum min max'
	elif [[ $command$COMP_CWORD == declare3 ]]; then
		choices='counter gauge histogram'
	elif [[ $command == export || ($command != create && $COMP_CWORD == 2) ]]; then
		choices=$("$1" list 2>/dev/null)
	fi
	mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}

complete -F _snapmodctl snapmodctl
