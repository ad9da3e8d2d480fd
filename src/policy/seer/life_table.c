#include "policy/seer/life_table.h"

#include "policy/seer/score.h"

enum { END = SEER_BUCKET_COUNT * SEER_BUCKET_PARTS };

/* In parts of a bucket. Bucket 0 is divided evenly, and the others by the log of the age. */
static int32_t position_of(const seer_ages *ages, float age) {
  const float by_log = seer_ages_position(ages, age);
  const float evenly = age / ages->width.at[0];
  return (int32_t)(SEER_BUCKET_PARTS * (evenly < 1 ? evenly : by_log));
}

/* Written without branches or tables, so that a loop over it is vectorised. */
static seer_outcome outcome_of(const seer_ages *ages, int32_t age, int32_t end, float entry_age) {
  const int32_t duration = end == 0 ? age : SEER_MAX(end, -end);
  const int32_t position = position_of(ages, (float)duration);
  const int32_t entry_position = position_of(ages, entry_age) + SEER_BUCKET_PARTS - 1;
  const int32_t first = SEER_MIN(entry_position, END - 1) & -SEER_BUCKET_PARTS;
  const int32_t last = SEER_MIN(SEER_MAX(position, first), END - 1);
  const int32_t was_read = (end > 0) & (position == last);
  /* A read is put in the middle of its bucket: one at the very start would imply no time at risk,
   * and an infinite hazard. */
  const int32_t parts = was_read ? SEER_BUCKET_PARTS / 2 : last & (SEER_BUCKET_PARTS - 1);
  return (seer_outcome){.entry = (uint8_t)((uint32_t)first / SEER_BUCKET_PARTS),
                        .bucket = (uint8_t)((uint32_t)last / SEER_BUCKET_PARTS),
                        .parts = (uint8_t)parts,
                        .was_read = (uint8_t)was_read};
}

static void observe(seer_outcome *restrict outcomes, seer_sample_set samples,
                    const seer_ages *restrict ages, uint32_t now) {
  for (size_t i = 0; i < samples.count; i++)
    outcomes[i] = outcome_of(ages, (int32_t)(now - samples.records[i].last), samples.ends[i],
                             samples.entries[i]);
}

SEER_COMPILE_PER_ISA(observe,
                     (seer_outcome *restrict outcomes, seer_sample_set samples,
                      const seer_ages *restrict ages, uint32_t now),
                     (outcomes, samples, ages, now))

void seer_life_table_observe(seer_life_table *table, const seer_sample_set *samples,
                             const seer_ages *ages, uint32_t now, seer_isa isa) {
  table->samples = samples;
  observe_for[isa](table->outcomes, *samples, ages, now);
}

static uint32_t find_group(seer_life_table *table, uint32_t signature) {
  const uint32_t at_home = seer_signatures_at_home(&table->signatures, signature);
  if (SEER_LIKELY(at_home < table->signatures.limit))
    return at_home;
  const uint32_t known = table->signatures.count;
  const uint32_t number = seer_signatures_find_or_add(&table->signatures, signature);
  seer_group *group = &table->groups[number];
  if (number > known)
    for (uint32_t i = 0; i < SEER_BUCKET_COUNT; i++)
      group->tally.reads[i] = group->tally.parts[i] = group->tally.exits[i] = 0;
  return number;
}

/* Those that exit in a bucket were at risk for the whole of each earlier one, from their entry. */
static void convert_tally(seer_group *restrict group, const seer_ages *restrict ages) {
  int32_t later = 0;
  for (uint32_t i = SEER_BUCKET_COUNT; i-- > 0;) {
    const int32_t exits = group->tally.exits[i];
    group->tally.exits[i] = later;
    later += exits;
  }
  for (uint32_t i = 0; i < SEER_BUCKET_COUNT; i++) {
    const int32_t parts = group->tally.parts[i] + group->tally.exits[i] * SEER_BUCKET_PARTS;
    group->reads.at[i] = (float)group->tally.reads[i];
    group->exposure.at[i] = (float)parts * ages->width.at[i] / SEER_BUCKET_PARTS;
  }
}

/* group_of starts with each sample's signature. */
static void sum_groups(seer_life_table *table, const seer_ages *ages) {
  const uint32_t count = table->samples->count;
  seer_signatures_clear(&table->signatures);
  table->groups[0] = (seer_group){0};
  for (uint32_t i = 0; i < count; i++) {
    const seer_outcome outcome = table->outcomes[i];
    table->group_of[i] = find_group(table, table->group_of[i]);
    seer_group *group = &table->groups[table->group_of[i]];
    group->tally.reads[outcome.bucket] += outcome.was_read;
    group->tally.parts[outcome.bucket] += outcome.parts;
    group->tally.exits[outcome.bucket]++;
    group->tally.exits[outcome.entry]--;
  }
  table->groups[0] = (seer_group){0};
  for (uint32_t i = 1; i <= table->signatures.count; i++)
    convert_tally(&table->groups[i], ages);
}

SEER_COMPILE_PER_ISA(sum_groups, (seer_life_table * table, const seer_ages *ages), (table, ages))

void seer_life_table_group(seer_life_table *table, const seer_model *model, seer_isa isa) {
  seer_sign(&model->tests, table->samples->records, table->samples->count, table->group_of, isa);
  sum_groups_for[isa](table, &model->ages);
}
