# SPDX-License-Identifier: GPL-2.0 OR MIT
#
# Usage: awk -v version=VERSION -f man.awk man-pages.conf KERNEL_HEADER LIBRARY_HEADER
#
# Write libsnapmod.3 and a page for each group of calls, from the headers' kernel-doc comments.
# Print each call and its page. kernel-doc itself cannot put several calls on one page.
#
# An item is a call, a struct, or the DOC comment of a header. Its comment gives summary[],
# members[], body[] and result[].

# Make a line safe for roff.
function escape(text)
{
	gsub(/\\/, "\\\\e", text)
	gsub(/-/, "\\-", text)
	return "\\&" text "\n"
}

# The same for a line of a comment, with @arguments in italics and calls() in bold.
function prose(text)
{
	if (text == "")
		return ".PP\n"
	if (sub(/^- /, "", text))
		return ".IP \\(bu 2\n" prose(text)
	text = escape(text)
	gsub(/@[a-z_0-9]+/, "\\fI&\\fP", text)
	gsub(/\\fI@/, "\\fI", text)
	gsub(/[a-z_0-9]+\(\)/, "\\fB&\\fP", text)
	return text
}

# Add a line to the prototype of a call, wrapped anew for a narrow page.
function declare(call, line,    count, parts, i)
{
	sub(/^[ \t]+/, "", line)
	count = split(line, parts, /, */)
	for (i = 1; i <= count && parts[i] != ""; i++) {
		if (pending != "" && length(pending parts[i]) > 68) {
			prototype[call] = prototype[call] escape(pending)
			pending = "       "
		}
		pending = pending (pending == "" ? "" : " ") parts[i] (i < count ? "," : "")
	}
	if (line ~ /;$/) {
		prototype[call] = prototype[call] escape(pending)
		pending = ""
	}
}

function capital(text)
{
	if (text ~ /^snapmod_/)
		return "This is " text
	return toupper(substr(text, 1, 1)) substr(text, 2)
}

function describe(item, title)
{
	return ".SS " title "\n" prose(capital(summary[item]) ".") members[item] body[item]
}

function write(name, names, title, synopsis, sections, others,    file)
{
	file = name ".3"
	printf ".TH %s 3 \"\" \"snapmod %s\"\n.nh\n.ad l\n", toupper(name), version >file
	printf ".SH NAME\n%s \\- %s\n", names, title >file
	printf ".SH SYNOPSIS\n.nf\n.B #include <snapmod.h>\n%s.fi\n.PP\n", synopsis >file
	printf "Compile and link with\n.B %s", escape(FLAGS) >file
	printf "%s.SH SEE ALSO\n%s.BR snapmodctl (1)\n", sections, others >file
	close(file)
}

# Those other pages whose calls the text names.
function see_also(page, text,    i, other, seen, list)
{
	for (i = 1; i <= ncalls; i++) {
		other = page_of[calls[i]]
		if (other != page && index(text, "\\fB" calls[i] "()") && !seen[other]++)
			list = list ".BR " other " (3),\n"
	}
	return ".BR libsnapmod (3),\n" list
}

# Those paragraphs of an item that name an error.
function errors_of(item,    count, paragraphs, i, text)
{
	count = split(body[item], paragraphs, /\.PP\n/)
	for (i = 1; i <= count; i++)
		if (paragraphs[i] ~ /[ &]E[A-Z2][A-Z][A-Z]/)
			text = text ".PP\n" paragraphs[i]
	return text
}

function errors(page,    count, names, i, item, action, text)
{
	text = errors_of("library rules")
	count = split(ioctls[page], names)
	for (i = 1; i <= count; i++) {
		item = "struct snapmod_" names[i]
		action = summary[item]
		sub(/;.*/, "", action)
		text = text ".PP\n" prose("To " action ":") errors_of(item)
	}
	return text
}

function write_group(page,    i, call, names, synopsis, text, results)
{
	for (i = 1; i <= ncalls; i++) {
		call = calls[i]
		if (page_of[call] != page)
			continue
		names = names (names == "" ? "" : ", ") call
		synopsis = synopsis ".PP\n" prototype[call]
		text = text describe(call, call "()")
		if (result[call] != "")
			results = results ".TP\n.BR " call " ()\n" result[call]
		overview[page] = overview[page] ".TP\n.BR " call " (3)\n" prose(summary[call])
	}
	for (i = 1; i <= nstructs; i++)
		if (index(synopsis, structs[i] " *"))
			text = text describe(structs[i], structs[i])
	text = ".SH DESCRIPTION\n" text ".SH RETURN VALUE\n" results ".SH ERRORS\n" errors(page)
	write(page, names, purpose[page], synopsis, text, see_also(page, text))
}

BEGIN { FLAGS = "$(pkg-config --cflags --libs snapmod)" }

FNR == 1 { input++ }

input == 1 {
	if (/^snapmod_/) {
		split($0, columns, /\t+/)
		pages[++npages] = $1
		purpose[$1] = columns[2]
		ioctls[$1] = columns[3]
	}
	next
}

/^\/\*\*$/ { part = "summary"; next }

part == "summary" && $2 == "DOC:" {
	item = input == 2 ? "ioctl rules" : "library rules"
	part = "members"
	next
}

part == "summary" {
	item = $2 == "struct" ? "struct " $3 : substr($2, 1, length($2) - 2)
	summary[item] = substr($0, index($0, " - ") + 3)
	part = "members"
	if ($2 == "struct") {
		structs[++nstructs] = item
		next
	}
	if (item in purpose)
		page = item
	calls[++ncalls] = item
	page_of[item] = page
	prototype[item] = typedef
	typedef = ""
	print item, page
	next
}

part == "prototype" {
	declare(item, $0)
	if (/;$/)
		part = ""
	next
}

part != "" && /^ \*\/$/ { part = item in page_of ? "prototype" : ""; next }

part != "" {
	sub(/^ \*[ \t]*/, "")
	if (sub(/^Return: */, ""))
		part = "result"
	else if (part == "members" && $0 == "")
		part = "body"

	if (part == "result") {
		result[item] = result[item] prose($0)
	} else if (part == "body") {
		body[item] = body[item] prose($0)
	} else {
		if (/^@[a-z_0-9]+:/) {
			sub(/:/, "")
			members[item] = members[item] ".TP 14\n" prose($1)
			sub(/^[^ ]+ /, "")
		}
		members[item] = members[item] prose($0)
	}
	next
}

# A callback's type goes with the call that follows it.
input == 3 && /^typedef .*;$/ {
	declare("typedef", $0)
	typedef = prototype["typedef"] ".PP\n"
	delete prototype["typedef"]
}

END {
	kernel_errors = body["ioctl rules"]
	kernel_errors = substr(kernel_errors, index(kernel_errors, ".IP"))
	for (i = 1; i <= npages; i++) {
		if (!(pages[i] in page_of)) {
			print "man-pages.conf names " pages[i] ", which is no call" >"/dev/stderr"
			exit 1
		}
		write_group(pages[i])
		list = list ".SS " capital(purpose[pages[i]]) "\n" overview[pages[i]]
	}
	write("libsnapmod", "libsnapmod", "wait-free partial snapshots and active sets", "",
	      ".SH DESCRIPTION\n" body["library rules"] ".SH CALLS\n" list ".SH ERRORS\n" \
	      "The calls pass on the errors of the module's ioctls.\n" kernel_errors, "")
}
