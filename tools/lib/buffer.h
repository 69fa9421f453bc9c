/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Text that grows. A buffer remembers that memory ran out, so its writers need not look. */
#ifndef LIBSNAPMOD_BUFFER_H
#define LIBSNAPMOD_BUFFER_H

#include <stdlib.h>
#include <string.h>

#include "escape.h"

/* It starts zeroed. */
struct buffer {
	char *bytes;
	size_t size, room;
	bool failed;
};

static inline bool make_room(struct buffer *buffer, size_t more)
{
	char *bytes;

	if (buffer->failed || more < buffer->room - buffer->size)
		return !buffer->failed;
	bytes = reallocarray(buffer->bytes, buffer->size + more + 1, 2);
	if (bytes) {
		buffer->bytes = bytes;
		buffer->room = 2 * (buffer->size + more + 1);
	}
	buffer->failed = !bytes;
	return bytes;
}

static inline void put_bytes(struct buffer *buffer, const char *bytes, size_t size)
{
	if (!make_room(buffer, size))
		return;
	memcpy(buffer->bytes + buffer->size, bytes, size);
	buffer->size += size;
}

static inline void put(struct buffer *buffer, const char *text)
{
	put_bytes(buffer, text, strlen(text));
}

static inline void put_escaped(struct buffer *buffer, const char *text, enum dialect dialect)
{
	if (!make_room(buffer, ESCAPED_SIZE(strlen(text))))
		return;
	libsnapmod_escape(buffer->bytes + buffer->size, text, dialect);
	buffer->size += strlen(buffer->bytes + buffer->size);
}

static inline void put_part(struct buffer *buffer, const struct buffer *from, size_t start,
			    size_t size)
{
	buffer->failed |= from->failed;
	if (size)
		put_bytes(buffer, from->bytes + start, size);
}

#endif
