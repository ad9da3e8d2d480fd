/* memcached 1.6. An item takes a chunk of the smallest slab class that holds it, and can evict only
 * from that class. Each class has its own segmented LRU, and pages move between classes slowly. */
#include "base/mapped.h"
#include "sim/servers/automove.h"
#include "sim/servers/model_job.h"
#include "sim/servers/segmented_lru.h"

enum {
  CAS_BYTES = 8,
  TERMINATORS = 3, /* a zero after the key, and a line break after the value */
  CHUNK_HEADER = 48,
  CHUNK_PAYLOAD = SEER_LARGEST_CHUNK - CHUNK_HEADER,
  /* After this many seconds without a request, more of them change nothing. */
  LONGEST_PAUSE = 2 * SEER_AUTOMOVE_WINDOW
};

typedef struct memcached_config {
  seer_model_config common;
  double factor;
  uint64_t least_payload, largest_item, hot_percent, warm_percent;
  bool has_cas, moves_pages;
} memcached_config;

typedef struct memcached {
  seer_model_job base;
  memcached_config config;
  seer_slabs slabs;
  seer_lru_items items;
  seer_segmented_lru lrus[SEER_MOST_SLAB_CLASSES];
  seer_automove automove;
  uint64_t second; /* up to which its background work is done */
  bool replaces;   /* the present request makes a new item, even of the same size */
} memcached;

/* The chunks of an item. One that is too large for any is a chain: a chunk for its header and key,
 * some of the largest, and one for the rest. */
typedef struct layout {
  uint32_t count;
  uint32_t first_class, last_class;
} layout;

extern const seer_server_model seer_model_memcached;

static uint64_t item_bytes(const memcached *self, uint64_t size) {
  return SEER_SLAB_ITEM_HEADER + (self->config.has_cas ? CAS_BYTES : 0U) + TERMINATORS + size;
}

static layout lay_out(const memcached *self, uint64_t key, uint64_t size) {
  const seer_slabs *slabs = &self->slabs;
  if (item_bytes(self, size) <= SEER_LARGEST_CHUNK)
    return (layout){.count = 1, .first_class = seer_slabs_class_of(slabs, item_bytes(self, size))};
  const uint64_t key_size = seer_sizing_key(&self->base.sizing, key);
  const uint64_t last_byte = size - key_size + 1; /* of the value and its line break */
  return (layout){
      .count = (uint32_t)(last_byte / CHUNK_PAYLOAD) + 2,
      .first_class = seer_slabs_class_of(slabs, item_bytes(self, key_size) - 2 + CHUNK_HEADER),
      .last_class = seer_slabs_class_of(slabs, last_byte % CHUNK_PAYLOAD + 1 + CHUNK_HEADER)};
}

static layout layout_at(const memcached *self, seer_slot slot) {
  const seer_residents *residents = &self->base.store->residents;
  return lay_out(self, seer_index_key(&residents->index, slot), residents->size[slot]);
}

static uint32_t class_of_chunk(const memcached *self, layout chunks, uint32_t i) {
  if (i == 0)
    return chunks.first_class;
  return i + 1 == chunks.count ? chunks.last_class : self->slabs.count - 1;
}

static void free_chunks(memcached *self, layout chunks, uint32_t count) {
  for (uint32_t i = 0; i < count; i++)
    self->slabs.classes[class_of_chunk(self, chunks, i)].free_chunks++;
}

static bool take_chunk(memcached *self, uint32_t number) {
  seer_class_second *second = &self->automove.present[number];
  if (self->slabs.classes[number].free_chunks == 0)
    second->was_short = true;
  while (!seer_slabs_take_chunk(&self->slabs, number)) {
    const seer_slot victim = seer_lru_victim(&self->lrus[number], &self->items);
    if (victim == SEER_NO_SLOT)
      return false;
    seer_store_evict(self->base.store, victim);
    second->evictions++;
  }
  return true;
}

static bool make_room(void *policy, const seer_access *access) {
  memcached *self = policy;
  if (item_bytes(self, access->size) > self->config.largest_item)
    return false;
  const layout chunks = lay_out(self, access->key, access->size);
  uint32_t taken = 0;
  while (taken < chunks.count && take_chunk(self, class_of_chunk(self, chunks, taken)))
    taken++;
  seer_model_note_memory(&self->base, self->slabs.pages * SEER_SLAB_PAGE);
  if (taken < chunks.count)
    free_chunks(self, chunks, taken);
  return taken == chunks.count;
}

static seer_segmented_lru *lru_of(memcached *self, seer_slot slot) {
  return &self->lrus[self->items.at[slot].slab_class];
}

static void insert(void *policy, seer_slot slot, const seer_access *access) {
  memcached *self = policy;
  const uint64_t bytes = item_bytes(self, access->size);
  self->items.at[slot] = (seer_lru_item){
      .bytes = (uint32_t)bytes, .slab_class = (uint8_t)seer_slabs_class_of(&self->slabs, bytes)};
  seer_lru_add(lru_of(self, slot), &self->items, slot);
  seer_lru_maintain(lru_of(self, slot), &self->items);
}

static void hit(void *policy, seer_slot slot, const seer_access *access) {
  memcached *self = policy;
  seer_segmented_lru *lru = lru_of(self, slot);
  if (access->is_write && self->replaces) {
    seer_lru_remove(lru, &self->items, slot);
    seer_lru_add(lru, &self->items, slot);
  } else {
    seer_lru_hit(lru, &self->items, slot);
  }
  seer_lru_maintain(lru, &self->items);
}

static void remove_item(void *policy, seer_slot slot) {
  memcached *self = policy;
  const layout chunks = layout_at(self, slot);
  free_chunks(self, chunks, chunks.count);
  seer_lru_remove(lru_of(self, slot), &self->items, slot);
  self->items.at[slot].bytes = 0;
}

static bool reserve(void *policy, uint32_t slot_limit) {
  return SEER_REMAP(((memcached *)policy)->items.at, slot_limit);
}

static bool has_chunk_in(const memcached *self, seer_slot slot, uint32_t number) {
  const seer_lru_item *item = &self->items.at[slot];
  if (item->bytes <= SEER_LARGEST_CHUNK)
    return item->bytes > 0 && item->slab_class == number;
  const layout chunks = layout_at(self, slot);
  return chunks.first_class == number || chunks.last_class == number ||
         (chunks.count > 2 && item->slab_class == number);
}

/* The items in a page that moves are lost whatever their age, unless their class has free chunks
 * for them. Which items share a page is a matter of chance, as is which have neighbouring slots. */
static void move_page(memcached *self, uint32_t from, uint32_t to) {
  const seer_slab_class *giver = &self->slabs.classes[from];
  const seer_slot highest = self->base.store->residents.index.highest;
  seer_slot slot = (seer_slot)seer_random_below(&self->base.random, highest);
  while (giver->free_chunks < giver->chunks_per_page) {
    slot = slot % highest + 1;
    if (has_chunk_in(self, slot, from))
      seer_store_evict(self->base.store, slot);
  }
  seer_slabs_free_page(&self->slabs, from);
  seer_slabs_add_page(&self->slabs, to);
  self->automove.present[to].was_short = true;
}

static void start_second(memcached *self) {
  self->items.now = (uint32_t)++self->second;
  for (uint32_t number = 0; number < self->slabs.count; number++) {
    if (self->slabs.classes[number].pages == 0)
      continue;
    seer_lru_maintain(&self->lrus[number], &self->items);
    self->automove.present[number].age = seer_lru_age(&self->lrus[number], &self->items);
  }
  uint32_t from = 0;
  uint32_t to = 0;
  if (self->config.moves_pages && seer_automove_decide(&self->automove, &self->slabs, &from, &to))
    move_page(self, from, to);
}

static void serve(seer_model_job *job, seer_model_request request) {
  memcached *self = (memcached *)job;
  const uint64_t longest_pause = job->requests > 0 ? LONGEST_PAUSE : 1;
  if (job->second - self->second > longest_pause)
    self->second = job->second - longest_pause;
  while (self->second < job->second)
    start_second(self);
  self->replaces = request.op != SEER_OP_INCR && request.op != SEER_OP_DECR;
  seer_model_apply(job, request);
}

static seer_status init(seer_model_job *job, const void *given, uint64_t capacity, uint64_t seed,
                        seer_error *error) {
  static const seer_eviction callbacks = {
      SEER_MODEL_CALLBACKS, .reserve = reserve,    .hit = hit,
      .insert = insert,     .remove = remove_item, .make_room = make_room};
  (void)seed;
  memcached *self = (memcached *)job;
  const memcached_config *config = given;
  self->config = *config;
  self->items = (seer_lru_items){.percent = {config->hot_percent, config->warm_percent}};
  seer_slabs_init(&self->slabs, capacity, config->factor, (uint32_t)config->least_payload);
  return seer_model_open_store(job, &callbacks, error);
}

static void release(seer_model_job *job) {
  seer_mapped_free(((memcached *)job)->items.at);
}

/* It does not start unless -m, in whole mebibytes, is at least twice -I. */
static uint64_t least_capacity(const void *config) {
  const uint64_t bytes = 2 * ((const memcached_config *)config)->largest_item;
  return (bytes + SEER_SLAB_PAGE - 1) / SEER_SLAB_PAGE * SEER_SLAB_PAGE;
}

static seer_status create(const void *config, uint64_t capacity, uint64_t seed, seer_job **job,
                          seer_error *error) {
  static const seer_model_kind kind = {&seer_model_memcached, sizeof(memcached), init, release,
                                       serve};
  return seer_model_job_create(&kind, config, capacity, seed, job, error);
}

static const char *check_shares(const void *given) {
  const memcached_config *config = given;
  return config->hot_percent + config->warm_percent > 80
             ? "hot-lru-pct and warm-lru-pct may add up to 80 at most"
             : NULL;
}

static const seer_param params[] = {
    SEER_REAL(memcached_config, factor, "growth-factor", "1.25", 1.01, 100, "Its `-f`"),
    SEER_INTEGER(memcached_config, least_payload, "min-size", "48", 1, 1 << 16, "Its `-n`"),
    SEER_SIZE(memcached_config, largest_item, "max-item-size", "1M", SEER_LARGEST_CHUNK, 1 << 30,
              "Its `-I`"),
    SEER_BOOLEAN(memcached_config, has_cas, "cas", "true", "False under `-C`"),
    SEER_INTEGER(memcached_config, hot_percent, "hot-lru-pct", "20", 1, 79,
                 "Percentage of a slab class for new items"),
    SEER_INTEGER(memcached_config, warm_percent, "warm-lru-pct", "40", 1, 79,
                 "Percentage of a slab class for items that were hit twice"),
    SEER_BOOLEAN(memcached_config, moves_pages, "slab-automove", "true",
                 "Whether pages move between slab classes"),
    SEER_SIZING_PARAMS,
    SEER_RATE_PARAM,
};

const seer_server_model seer_model_memcached = {
    .about = {.name = "memcached",
              .summary = "A model of memcached, with `-m` as the capacity",
              SEER_PARAMS(params, memcached_config),
              .check = check_shares},
    .least_capacity = least_capacity,
    .create = create,
    .memory_taken = seer_model_memory_taken,
};
