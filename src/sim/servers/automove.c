#include "sim/servers/automove.h"

enum { PAGES_KEPT = 2 };

/* A page moves only if the taker's items leave at under this share of the age of the giver's. */
static const double age_ratio = 0.8;

typedef struct summary {
  uint64_t age;
  bool was_short;
  bool is_pressed; /* it evicted in most seconds, or did over a quarter of the evicting */
} summary;

static void end_second(seer_automove *automove, uint32_t classes) {
  const uint64_t place = automove->seconds++ % SEER_AUTOMOVE_WINDOW;
  automove->evictions[place] = 0;
  for (uint32_t number = 0; number < classes; number++) {
    automove->evictions[place] += automove->present[number].evictions;
    automove->past[number][place] = automove->present[number];
    automove->present[number] = (seer_class_second){0};
  }
}

static summary summarise(const seer_automove *automove, uint32_t number) {
  summary sum = {0};
  uint32_t evicting = 0;
  double shares = 0;
  for (uint32_t place = 0; place < SEER_AUTOMOVE_WINDOW; place++) {
    const seer_class_second *second = &automove->past[number][place];
    sum.age += second->age;
    sum.was_short = sum.was_short || second->was_short;
    if (second->evictions > 0) {
      evicting++;
      shares += second->evictions / (double)automove->evictions[place];
    }
  }
  sum.age /= SEER_AUTOMOVE_WINDOW;
  sum.is_pressed = evicting > SEER_AUTOMOVE_WINDOW / 2 || shares > SEER_AUTOMOVE_WINDOW / 4.0;
  return sum;
}

/* A class keeps two and a half pages of free chunks. */
static void free_unused_pages(seer_slabs *slabs, uint32_t number) {
  const seer_slab_class *giver = &slabs->classes[number];
  while (2 * giver->free_chunks > UINT64_C(5) * giver->chunks_per_page)
    seer_slabs_free_page(slabs, number);
}

bool seer_automove_decide(seer_automove *automove, seer_slabs *slabs, uint32_t *from,
                          uint32_t *to) {
  const uint64_t latest = automove->seconds % SEER_AUTOMOVE_WINDOW;
  end_second(automove, slabs->count);
  uint64_t oldest = 0;
  uint64_t youngest = UINT64_MAX;
  for (uint32_t number = 0; number < slabs->count; number++) {
    if (slabs->classes[number].pages == 0)
      continue;
    const summary sum = summarise(automove, number);
    if (!sum.was_short)
      free_unused_pages(slabs, number);
    if (sum.age > oldest && slabs->classes[number].pages > PAGES_KEPT) {
      oldest = sum.age;
      *from = number;
    }
    if (sum.age < youngest && sum.is_pressed) {
      youngest = sum.age;
      *to = number;
    }
  }
  return automove->seconds > SEER_AUTOMOVE_WINDOW &&
         (double)youngest < age_ratio * (double)oldest && automove->past[*to][latest].evictions > 0;
}
