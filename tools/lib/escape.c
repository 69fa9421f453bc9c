// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Users' text, which may hold any bytes, as text in each kind of output. A byte
 * that a format has no way to write comes out as the four characters \xNN.
 */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "escape.h"

/* Of the UTF-8 character that starts with @byte, or 0 if none can. */
static int length_of(unsigned char byte)
{
	if (byte < 0x80)
		return 1;
	if (byte < 0xc0 || byte >= 0xf8)
		return 0;
	return 2 + (byte >= 0xe0) + (byte >= 0xf0);
}

/* Returns the length of the UTF-8 character at @text, or 0 if there is none. */
static int decode(const unsigned char *text, uint32_t *code)
{
	static const uint32_t least[] = { 0, 0, 0x80, 0x800, 0x10000 };
	int length = length_of(*text);

	*code = length > 1 ? *text & 0x7f >> length : *text;
	for (int i = 1; i < length; i++) {
		if ((text[i] & 0xc0) != 0x80)
			return 0;
		*code = *code << 6 | (text[i] & 0x3f);
	}
	if (*code < least[length] || *code > 0x10ffff || (*code >= 0xd800 && *code < 0xe000))
		return 0;
	return length;
}

/* Control characters, and those that break a line or change its direction. */
static bool is_control(uint32_t code)
{
	return code < 0x20 || (code >= 0x7f && code < 0xa0) || code == 0x61c || code == 0x200e ||
	       code == 0x200f || (code >= 0x2028 && code <= 0x202e) ||
	       (code >= 0x2066 && code <= 0x2069);
}

/* Those that look like nothing, as a byte order mark does, or like a plain space. */
static bool is_unseen(uint32_t code)
{
	return code == 0xfeff || code == 0xa0 || code == 0xad || code == 0x202f || code == 0x3000 ||
	       (code >= 0x2000 && code <= 0x200d) || (code >= 0x205f && code <= 0x2064);
}

/* Whether @text starts with what libsnapmod_escape() writes for some byte. */
static bool looks_escaped(const char *text)
{
	unsigned long byte;

	if (strncmp(text, "\\x", 2) || strspn(text + 2, "0123456789abcdef") < 2)
		return false;
	byte = strtoul((char[]){ text[2], text[3], 0 }, NULL, 16);
	return byte < 0x20 || byte >= 0x7f || byte == '\\';
}

/* A string of JSON or a label's value comes in quotes. Returns the width on a terminal. */
int libsnapmod_escape(char *to, const char *text, enum dialect dialect)
{
	bool is_label = dialect == FOR_PROMETHEUS || dialect == FOR_KEY;
	const char *quote = is_label || dialect == FOR_JSON ? "\"" : "";
	bool escapes_quotes = *quote || dialect == FOR_OPENMETRICS_HELP;
	bool on_terminal = dialect == FOR_TERMINAL || dialect == FOR_MESSAGE;
	int width = 0;

	to = stpcpy(to, quote);
	while (*text) {
		uint32_t code;
		int length = decode((const unsigned char *)text, &code);

		if (length && dialect == FOR_JSON && is_control(code)) {
			to += sprintf(to, "\\u%04x", code);
		} else if (*text == '\n' && !on_terminal) {
			to = stpcpy(to, "\\n");
		} else if (!length || is_control(code) ||
			   (dialect == FOR_MESSAGE && is_unseen(code)) ||
			   (dialect == FOR_KEY && looks_escaped(text))) {
			to += sprintf(to, on_terminal ? "\\x%02x" : "\\\\x%02x", *text & 0xff);
			width += strlen("\\xNN");
			length = 1;
		} else if (*text == '\\' || (*text == '"' && escapes_quotes)) {
			to += sprintf(to, "\\%c", *text);
			width += 2;
		} else {
			to = mempcpy(to, text, length);
			width++;
		}
		text += length;
	}
	strcpy(to, quote);
	return width;
}

/* @text for a message: in quotes, and cut if long. */
const char *libsnapmod_quote(char to[QUOTED_SIZE], const char *text)
{
	char start[MOST_QUOTED + 1] = "";

	memccpy(start, text, 0, MOST_QUOTED);
	*to = '\'';
	libsnapmod_escape(to + 1, start, FOR_MESSAGE);
	return strcat(to, text[strlen(start)] ? "...'" : "'");
}

bool libsnapmod_starts_unseen(const char *text)
{
	uint32_t code;

	return decode((const unsigned char *)text, &code) && is_unseen(code);
}
