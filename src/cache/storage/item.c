#include "cache/storage/item.h"

#include "cache/storage/siphash.h"

/* The optional fields, in their order. */
enum {
  LONG_KEY = 1, /* the high byte of the key's size; a long key of no length means a large entry */
  DEADLINE = 2,
  VERSION = 4,
  COST = 8,
  FLAGS = 16,
  TTL = 32,
  USED_AT = 64,
  MARKS = 128
};

/* Calls FIELD with the bit and the place of each field but the first. */
#define EACH_FIELD(FIELD, item)                                                                    \
  FIELD(DEADLINE, (item)->attributes.deadline)                                                     \
  FIELD(VERSION, (item)->attributes.version)                                                       \
  FIELD(COST, (item)->attributes.cost)                                                             \
  FIELD(FLAGS, (item)->attributes.flags)                                                           \
  FIELD(TTL, (item)->attributes.ttl)                                                               \
  FIELD(USED_AT, (item)->attributes.used_at)                                                       \
  FIELD(MARKS, (item)->attributes.marks)

static uint8_t fields_of(const seer_item *item) {
  const seer_attributes *attributes = &item->attributes;
  return (uint8_t)((item->large || item->key_size > UINT8_MAX ? LONG_KEY : 0) |
                   (attributes->used_at ? USED_AT : 0) |
                   (attributes->marks & ~SEER_MARK_READ ? MARKS : 0) |
                   (attributes->deadline ? DEADLINE : 0) | (attributes->version ? VERSION : 0) |
                   (attributes->cost != 1 ? COST : 0) | (attributes->flags ? FLAGS : 0) |
                   (attributes->ttl ? TTL : 0));
}

void seer_item_read_fields(seer_item *item) {
  uint8_t fields = 0;
  seer_cursor_read(&item->body, &fields, sizeof fields);
  if (fields & LONG_KEY) {
    uint8_t high = 0;
    seer_cursor_read(&item->body, &high, sizeof high);
    item->key_size |= (size_t)high << 8;
  }
#define READ(bit, field)                                                                           \
  if (fields & (bit))                                                                              \
    seer_cursor_read(&item->body, &(field), sizeof(field));
  EACH_FIELD(READ, item)
  if (fields & LONG_KEY && item->key_size == 0) {
    seer_cursor_read(&item->body, (void *)&item->large, sizeof(seer_value *));
    item->key_size = item->large->key_size;
    item->value_size = item->large->size;
  }
}

size_t seer_item_size(const seer_item *item) {
  const uint8_t fields = fields_of(item);
  size_t size = SEER_ITEM_HEADER + seer_item_body_size(item);
  if (fields == 0)
    return size;
#define COUNT(bit, field) size += fields & (bit) ? sizeof(field) : 0;
  EACH_FIELD(COUNT, item)
  return size + sizeof fields + (fields & LONG_KEY ? 1 : 0) +
         (item->large ? sizeof(seer_value *) : 0);
}

static unsigned char *put(unsigned char *at, const void *field, size_t size) {
  memcpy(at, field, size);
  return at + size;
}

seer_cursor seer_item_write(const seer_arena *arena, const seer_item *item) {
  const uint8_t fields = fields_of(item);
  const uint32_t slot = item->slot | item->hidden_as << SEER_SLOT_BITS;
  const size_t key_size = item->large ? 0 : item->key_size;
  const uint16_t value_size =
      (uint16_t)((item->large ? 0 : item->value_size) | (fields ? SEER_HAS_FIELDS : 0) |
                 (item->attributes.marks & SEER_MARK_READ ? SEER_WAS_READ : 0));
  unsigned char header[SEER_LONGEST_ITEM_HEADER];
  unsigned char *at = put(header, &slot, sizeof slot);
  *at++ = (uint8_t)key_size;
  at = put(at, &value_size, sizeof value_size);
  if (fields)
    *at++ = fields;
  if (fields & LONG_KEY)
    *at++ = (uint8_t)(key_size >> 8);
#define WRITE(bit, field)                                                                          \
  if (fields & (bit))                                                                              \
    at = put(at, &(field), sizeof(field));
  EACH_FIELD(WRITE, item)
  if (item->large)
    at = put(at, (const void *)&item->large, sizeof(seer_value *));
  seer_cursor cursor = seer_cursor_at(arena, item->ref);
  seer_cursor_write(&cursor, header, (size_t)(at - header));
  return cursor;
}

/* A key that runs on into another page is hashed in pieces, each a whole number of words. */
uint64_t seer_item_hash(const seer_item *item, const uint64_t secret[2]) {
  if (item->large)
    return item->large->hash;
  if (item->key_size <= item->body.left)
    return seer_hash_key(secret, item->body.at, item->key_size);
  seer_sip_state state = seer_sip_start(secret);
  seer_cursor cursor = item->body;
  unsigned char piece[256];
  size_t left = item->key_size;
  for (; left > sizeof piece; left -= sizeof piece) {
    seer_cursor_read(&cursor, piece, sizeof piece);
    seer_sip_absorb_words(&state, piece, sizeof piece, SEER_SIP_WORD_ROUNDS);
  }
  seer_cursor_read(&cursor, piece, left);
  return seer_sip_finish(state, piece, left, item->key_size, SEER_SIP_WORD_ROUNDS,
                         SEER_SIP_FINAL_ROUNDS);
}
