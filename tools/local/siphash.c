// SPDX-License-Identifier: GPL-2.0 OR MIT
/* SipHash-2-4, by Aumasson and Bernstein, and a key for it. */
#include <sys/auxv.h>
#include <sys/random.h>

#include <snapmod/host.h>

#include "uncancelled.h"

static u64 rotate(u64 word, int bits)
{
	return word << bits | word >> (64 - bits);
}

static void mix(u64 *a, u64 *b, int bits)
{
	*a += *b;
	*b = rotate(*b, bits) ^ *a;
}

static void run_rounds(u64 *v, int count)
{
	while (count--) {
		mix(&v[0], &v[1], 13);
		mix(&v[2], &v[3], 16);
		v[0] = rotate(v[0], 32);
		mix(&v[2], &v[1], 17);
		mix(&v[0], &v[3], 21);
		v[2] = rotate(v[2], 32);
	}
}

static void absorb(u64 *v, u64 word)
{
	v[3] ^= word;
	run_rounds(v, 2);
	v[0] ^= word;
}

u64 siphash(const void *data, size_t size, const siphash_key_t *key)
{
	u64 v[] = {
		key->key[0] ^ 0x736f6d6570736575, key->key[1] ^ 0x646f72616e646f6d,
		key->key[0] ^ 0x6c7967656e657261, key->key[1] ^ 0x7465646279746573,
	};
	u64 word = 0;

	for (size_t i = 0; i < size; i++) {
		word |= (u64)((const u8 *)data)[i] << i % 8 * 8;
		if (i % 8 == 7) {
			absorb(v, word);
			word = 0;
		}
	}
	absorb(v, word | (u64)size << 56);
	v[2] ^= 0xff;
	run_rounds(v, 4);
	return v[0] ^ v[1] ^ v[2] ^ v[3];
}

/* Where a sandbox forbids getrandom(), they come from the 16 that each program starts with. */
void get_random_bytes(void *bytes, size_t size)
{
	siphash_key_t seed;

	if (uncancelled(getrandom(bytes, size, GRND_NONBLOCK)) == (ssize_t)size)
		return;
	memcpy(&seed, (void *)getauxval(AT_RANDOM), sizeof(seed));
	for (u8 *byte = bytes; byte < (u8 *)bytes + size; byte++)
		*byte = siphash(&byte, sizeof(byte), &seed);
}
