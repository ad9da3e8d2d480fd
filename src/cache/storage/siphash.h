/* SipHash (Aumasson and Bernstein, 2012). Without its secret, nobody can pick keys that collide. */
#ifndef SEER_CACHE_STORAGE_SIPHASH_H
#define SEER_CACHE_STORAGE_SIPHASH_H

#include "base/compiler.h"

#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* Keys are hashed with SipHash-1-3. */
enum { SEER_SIP_WORD_ROUNDS = 1, SEER_SIP_FINAL_ROUNDS = 3 };

typedef struct seer_sip_state {
  uint64_t v[4];
} seer_sip_state;

SEER_INLINE uint64_t seer_sip_rotate(uint64_t word, int bits) {
  return word << bits | word >> (64 - bits);
}

SEER_INLINE void seer_sip_rounds(uint64_t v[4], int rounds) {
  for (int round = 0; round < rounds; round++) {
    v[0] += v[1];
    v[2] += v[3];
    v[1] = seer_sip_rotate(v[1], 13) ^ v[0];
    v[3] = seer_sip_rotate(v[3], 16) ^ v[2];
    v[0] = seer_sip_rotate(v[0], 32) + v[3];
    v[2] += v[1];
    v[1] = seer_sip_rotate(v[1], 17) ^ v[2];
    v[3] = seer_sip_rotate(v[3], 21) ^ v[0];
    v[2] = seer_sip_rotate(v[2], 32);
  }
}

SEER_INLINE void seer_sip_absorb(uint64_t v[4], uint64_t word, int rounds) {
  v[3] ^= word;
  seer_sip_rounds(v, rounds);
  v[0] ^= word;
}

static inline seer_sip_state seer_sip_start(const uint64_t secret[2]) {
  return (seer_sip_state){{secret[0] ^ 0x736f6d6570736575, secret[1] ^ 0x646f72616e646f6d,
                           secret[0] ^ 0x6c7967656e657261, secret[1] ^ 0x7465646279746573}};
}

/* Returns how many of the bytes made whole words. */
SEER_INLINE size_t seer_sip_absorb_words(seer_sip_state *state, const unsigned char *bytes,
                                         size_t size, int rounds) {
  size_t at = 0;
  for (uint64_t word = 0; size - at >= sizeof word; at += sizeof word) {
    memcpy(&word, bytes + at, sizeof word);
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    word = __builtin_bswap64(word);
#endif
    seer_sip_absorb(state->v, word, rounds);
  }
  return at;
}

/* Takes the last `size` bytes of a message of `total`, with c rounds for each word and d at the
 * end. */
SEER_INLINE uint64_t seer_sip_finish(seer_sip_state state, const unsigned char *bytes, size_t size,
                                     size_t total, int c, int d) {
  size_t at = seer_sip_absorb_words(&state, bytes, size, c);
  uint64_t last = (uint64_t)total << 56;
  for (int shift = 0; at < size; at++, shift += 8)
    last |= (uint64_t)bytes[at] << shift;
  uint64_t *v = state.v;
  seer_sip_absorb(v, last, c);
  v[2] ^= 0xff;
  seer_sip_rounds(v, d);
  return v[0] ^ v[1] ^ v[2] ^ v[3];
}

static inline uint64_t seer_hash_key(const uint64_t secret[2], const void *key, size_t size) {
  return seer_sip_finish(seer_sip_start(secret), key, size, size, SEER_SIP_WORD_ROUNDS,
                         SEER_SIP_FINAL_ROUNDS);
}

#endif
