/* All partitions share one scratch space of equal blocks. Each is a doubly linked list of them that
 * starts at the block with its own number, and has one block in memory.
 *
 *   | previous | next | count | id, value | id, value | ...
 *
 * Until it is solved, a value is -(SEER_PROSPECTS x the request's position + its prospect).
 * Then it is the next access.
 * The budget goes half to the scratch space, a quarter to the blocks and a quarter to the table. */
#include "trace/lookahead.h"

#include "trace/key_table.h"
#include "trace/scratch.h"

#include <stdlib.h>

#define NO_BLOCK UINT64_MAX

enum {
  LEAST_BLOCK_SIZE = 256,
  MOST_BLOCK_SIZE = 16 << 10,
  BLOCKS_WANTED = 256,   /* under a small budget blocks shrink, to allow this many partitions */
  CACHED_KEYS = 1 << 15, /* a table of so many stays in the CPU's cache */
};

typedef struct entry {
  uint64_t id;
  int64_t value;
} entry;

typedef struct block {
  uint64_t previous, next;
  uint64_t count;
  entry entries[];
} block;

typedef struct partition {
  block *block;
  uint64_t number; /* of that block */
  uint64_t taken;  /* from it, in a replay */
} partition;

struct seer_lookahead {
  seer_scratch scratch;
  partition *partitions;
  size_t partition_count;
  size_t block_size;
  size_t block_entries;
  uint64_t block_count;
  uint64_t table_memory;
  int64_t requests;
  bool reads_only;
};

static void plan(seer_lookahead *self, const seer_survey *survey, uint64_t memory) {
  const uint64_t quarter = memory / 4;
  const uint64_t size = SEER_MAX(quarter / BLOCKS_WANTED, LEAST_BLOCK_SIZE);
  self->block_entries = (SEER_MIN(size, MOST_BLOCK_SIZE) - sizeof(block)) / sizeof(entry);
  self->block_size = sizeof(block) + self->block_entries * sizeof(entry);
  self->table_memory = quarter;
  /* A table doubles, so it may stop at half of its budget, and partitions are not quite even. */
  const uint64_t keys = SEER_MIN(quarter / SEER_KEY_TABLE_BYTES_PER_KEY / 3, CACHED_KEYS);
  const uint64_t wanted = survey->objects / SEER_MAX(keys, 1);
  self->partition_count = 1 + SEER_MIN(wanted, quarter / (self->block_size + sizeof(partition)));
  self->block_count = self->partition_count;
  const uint64_t blocks = self->partition_count + survey->requests / self->block_entries;
  self->scratch.allowance = blocks * self->block_size <= memory / 2 ? blocks * self->block_size : 0;
}

static bool allocate_partitions(seer_lookahead *self) {
  self->partitions = calloc(self->partition_count, sizeof *self->partitions);
  for (size_t i = 0; self->partitions && i < self->partition_count; i++) {
    block *first = calloc(1, self->block_size);
    if (!first)
      return false;
    first->previous = first->next = NO_BLOCK;
    self->partitions[i] = (partition){.block = first, .number = i};
  }
  return self->partitions != NULL;
}

seer_status seer_lookahead_create(const seer_survey *survey, const seer_survey_options *options,
                                  seer_lookahead **lookahead, seer_error *error) {
  seer_lookahead *self = calloc(1, sizeof *self);
  if (!self)
    return SEER_OUT_OF_MEMORY(error);
  self->reads_only = options->reads_only;
  plan(self, survey, options->memory);
  if (!allocate_partitions(self)) {
    seer_lookahead_free(self);
    return SEER_OUT_OF_MEMORY(error);
  }
  *lookahead = self;
  return SEER_OK;
}

void seer_lookahead_free(seer_lookahead *lookahead) {
  if (!lookahead)
    return;
  for (size_t i = 0; lookahead->partitions && i < lookahead->partition_count; i++)
    free(lookahead->partitions[i].block);
  free(lookahead->partitions);
  seer_scratch_free(&lookahead->scratch);
  free(lookahead);
}

static partition *partition_of(const seer_lookahead *self, uint64_t id) {
  return &self->partitions[seer_scale_below(seer_mix(id), self->partition_count)];
}

static seer_status save(seer_lookahead *self, const partition *part, seer_error *error) {
  return seer_scratch_write(&self->scratch, part->number * self->block_size, part->block,
                            self->block_size, error);
}

static seer_status load(seer_lookahead *self, partition *part, uint64_t number, seer_error *error) {
  part->number = number;
  part->taken = 0;
  return seer_scratch_read(&self->scratch, number * self->block_size, part->block, self->block_size,
                           error);
}

static seer_status start_block(seer_lookahead *self, partition *part, seer_error *error) {
  part->block->next = self->block_count;
  SEER_TRY(save(self, part, error));
  part->block->previous = part->number;
  part->block->next = NO_BLOCK;
  part->block->count = 0;
  part->number = self->block_count++;
  return SEER_OK;
}

seer_status seer_lookahead_add(seer_lookahead *lookahead, const seer_batch *batch,
                               seer_error *error) {
  for (size_t i = 0; i < batch->count; i++) {
    partition *part = partition_of(lookahead, batch->id[i]);
    if (part->block->count == lookahead->block_entries)
      SEER_TRY(start_block(lookahead, part, error));
    const seer_prospect prospect =
        lookahead->reads_only ? seer_prospect_at(batch, i) : SEER_PROSPECT_READ;
    const int64_t position = ++lookahead->requests;
    part->block->entries[part->block->count++] =
        (entry){batch->id[i], -(SEER_PROSPECTS * position + prospect)};
  }
  return SEER_OK;
}

/* Once the table is full it takes no more keys, which leaves all their requests to another walk. */
static seer_status solve_block(block *requests, seer_key_table *table, uint64_t *left_over,
                               seer_error *error) {
  for (size_t i = requests->count; i-- > 0;) {
    entry *request = &requests->entries[i];
    if (request->value > 0)
      continue;
    seer_slot slot = seer_index_find(&table->index, request->id);
    if (slot == SEER_NO_SLOT) {
      if (seer_index_is_full(&table->index))
        SEER_TRY(seer_key_table_grow(table, error));
      if (seer_index_is_full(&table->index)) {
        ++*left_over;
        continue;
      }
      slot = seer_index_add(&table->index, request->id);
      table->values[slot] = SEER_NEVER;
    }
    const uint64_t unsolved = (uint64_t)-request->value;
    request->value = (int64_t)table->values[slot];
    if (unsolved % SEER_PROSPECTS == SEER_PROSPECT_READ)
      table->values[slot] = unsolved / SEER_PROSPECTS;
    else if (unsolved % SEER_PROSPECTS == SEER_PROSPECT_END)
      table->values[slot] = SEER_NEVER;
  }
  return SEER_OK;
}

static seer_status walk_back(seer_lookahead *self, partition *part, uint64_t last,
                             seer_key_table *table, uint64_t *left_over, seer_error *error) {
  for (uint64_t number = last; number != NO_BLOCK; number = part->block->previous) {
    SEER_TRY(load(self, part, number, error));
    SEER_TRY(solve_block(part->block, table, left_over, error));
    SEER_TRY(save(self, part, error));
  }
  return SEER_OK;
}

static seer_status solve_partition(seer_lookahead *self, partition *part, seer_error *error) {
  const uint64_t last = part->number;
  seer_status status = save(self, part, error);
  for (uint64_t left_over = 1; status == SEER_OK && left_over > 0;) {
    seer_key_table table;
    left_over = 0;
    status = seer_key_table_init(&table, self->table_memory, error);
    if (status == SEER_OK)
      status = walk_back(self, part, last, &table, &left_over, error);
    seer_key_table_free(&table);
  }
  return status;
}

seer_status seer_lookahead_solve(seer_lookahead *lookahead, const seer_progress *progress,
                                 seer_error *error) {
  for (size_t i = 0; i < lookahead->partition_count; i++) {
    SEER_TRY(solve_partition(lookahead, &lookahead->partitions[i], error));
    const double share = (double)(i + 1) / (double)lookahead->partition_count;
    if (progress->report)
      progress->report(progress->context, "finding next accesses",
                       (uint64_t)(share * (double)lookahead->requests), share);
  }
  return SEER_OK;
}

seer_status seer_lookahead_rewind(seer_lookahead *lookahead, seer_error *error) {
  for (size_t i = 0; i < lookahead->partition_count; i++)
    SEER_TRY(load(lookahead, &lookahead->partitions[i], i, error));
  return SEER_OK;
}

seer_status seer_lookahead_fill(seer_lookahead *lookahead, seer_batch *batch, bool *is_same,
                                seer_error *error) {
  for (size_t i = 0; i < batch->count; i++) {
    partition *part = partition_of(lookahead, batch->id[i]);
    const block *answers = part->block;
    if (part->taken == answers->count && answers->next != NO_BLOCK)
      SEER_TRY(load(lookahead, part, answers->next, error));
    if (part->taken == answers->count || answers->entries[part->taken].id != batch->id[i]) {
      *is_same = false;
      break;
    }
    batch->next_access[i] = answers->entries[part->taken++].value;
  }
  return SEER_OK;
}
