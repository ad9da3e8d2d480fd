/* Turns a size in a trace into the bytes of a key and a value, which is what a server is given. */
#ifndef SEER_SIM_SERVERS_SIZING_H
#define SEER_SIM_SERVERS_SIZING_H

#include "base/params.h"
#include "cache/budget.h"

/* Every model's config starts with this. */
typedef struct seer_sizing_config {
  uint64_t size, key_size;
  bool adds_key;
  const char *recorded_by;
} seer_sizing_config;

#define SEER_SIZING_PARAMS                                                                         \
  SEER_SIZE(seer_sizing_config, size, "size", "0", 0, 0x1p40,                                      \
            "The size of every object; 0 takes the trace's sizes"),                                \
      SEER_INTEGER(seer_sizing_config, key_size, "key-size", "0", 0, 250,                          \
                   "Bytes in a key; 0 is the length of the key that `replay` sends"),              \
      SEER_BOOLEAN(seer_sizing_config, adds_key, "add-key", "false",                               \
                   "Take a size for the value alone, as `replay` does, and add the key"),          \
      SEER_TEXT(seer_sizing_config, recorded_by, "recorded-by", "none",                            \
                "For a recording: the policy of its cache, whose charges come off the sizes")

typedef struct seer_sizing {
  uint64_t size, key_size;
  bool adds_key;
  seer_budget recorder; /* it has no policy unless the trace is a recording */
} seer_sizing;

/* Failure or not, seer_sizing_free follows. `config` is not kept. */
seer_status seer_sizing_init(seer_sizing *sizing, const seer_sizing_config *config,
                             seer_error *error);
void seer_sizing_free(seer_sizing *sizing);

uint64_t seer_sizing_key(const seer_sizing *sizing, uint64_t id);

/* The bytes of the key and the value together, or for an append the bytes that it adds. */
uint64_t seer_sizing_object(const seer_sizing *sizing, uint64_t id, uint8_t op, uint64_t size);

#endif
