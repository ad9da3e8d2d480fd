/* The arena, the table and mapped arrays, each against a plain model. */
#include "base/mapped.h"
#include "base/poison.h"
#include "base/random.h"
#include "cache/storage/extents.h"
#include "cache/storage/table.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

enum { BLOCKS = 3000 };

/* A block starts with its number, and every later byte follows from that. */
static struct {
  seer_arena arena;
  seer_ref refs[BLOCKS];
  uint32_t sizes[BLOCKS];
  uint64_t bytes;
} m;

static void follow(void *context, seer_ref from, seer_ref to) {
  (void)context;
  uint32_t number = 0;
  seer_cursor cursor = seer_cursor_at(&m.arena, to);
  seer_cursor_read(&cursor, &number, sizeof number);
  assert_int_equal(m.refs[number], from);
  m.refs[number] = to;
}

static const unsigned char *contents_of(uint32_t number) {
  static unsigned char bytes[SEER_LARGEST_BLOCK];
  for (uint32_t i = 0; i < m.sizes[number]; i++)
    bytes[i] = (unsigned char)(number + i * 7);
  memcpy(bytes, &number, sizeof number);
  return bytes;
}

static void allocate(uint32_t number, uint32_t size) {
  m.sizes[number] = size;
  m.refs[number] = seer_arena_allocate(&m.arena, size);
  assert_int_not_equal(m.refs[number], SEER_NO_REF);
  seer_cursor cursor = seer_cursor_at(&m.arena, m.refs[number]);
  seer_cursor_write(&cursor, contents_of(number), size);
  m.bytes += seer_block_size(size);
}

static void check_and_free(uint32_t number) {
  assert_true(seer_cursor_equals(seer_cursor_at(&m.arena, m.refs[number]), contents_of(number),
                                 m.sizes[number]));
  seer_arena_free(&m.arena, m.refs[number], m.sizes[number]);
  m.refs[number] = SEER_NO_REF;
  m.bytes -= seer_block_size(m.sizes[number]);
}

static void blocks_keep_their_bytes_and_leave_no_gaps(void **state) {
  (void)state;
  seer_random random = seer_random_seeded(1);
  for (uint64_t expected = 1 << 16; expected <= 1 << 24; expected <<= 8) {
    seer_arena_init(&m.arena, expected, follow, NULL);
    for (uint32_t step = 0; step < 60000; step++) {
      const uint32_t number = (uint32_t)seer_random_below(&random, BLOCKS);
      const uint64_t largest = step / 10000 % 2 ? 40 : (SEER_LARGEST_BLOCK - 3) >> step % 8;
      if (m.refs[number] != SEER_NO_REF)
        check_and_free(number);
      if (step % 5)
        allocate(number, 4 + (uint32_t)seer_random_below(&random, largest));
      if (step % 100)
        continue;
      seer_arena_trim(&m.arena);
      assert_true(seer_arena_is_sound(&m.arena));
      const uint64_t page = m.arena.page_size;
      const uint64_t links = m.bytes * SEER_LINK_BYTES / (page - SEER_LINK_BYTES);
      assert_in_range(seer_arena_used_bytes(&m.arena), m.bytes,
                      m.bytes + links + SEER_CLASS_COUNT * page);
      assert_in_range(seer_arena_spare_bytes(&m.arena), 0,
                      2 * m.arena.spare_pages * page + SEER_LARGEST_BLOCK);
    }
    for (uint32_t number = 0; number < BLOCKS; number++)
      if (m.refs[number] != SEER_NO_REF)
        check_and_free(number);
    assert_in_range(seer_arena_used_bytes(&m.arena), 0, m.arena.page_size);
    seer_arena_destroy(&m.arena);
  }
}

static void a_block_wastes_three_bytes_or_a_thirty_second_at_most(void **state) {
  (void)state;
  for (uint32_t size = 1; size <= SEER_LARGEST_BLOCK; size++)
    assert_in_range(seer_block_size(size), size, size + (size <= 256 ? 3 : size / 32));
}

/* One item in 50 shares a single hash with the others like it. */
static uint64_t hash_of(seer_ref ref) {
  return seer_mix(ref % 50 ? ref : 50);
}

static bool is_found(const seer_table *table, seer_ref wanted) {
  seer_probe probe = seer_probe_start(table, hash_of(wanted));
  int times = 0;
  for (seer_ref ref = SEER_NO_REF; (ref = seer_probe_next(&probe)) != SEER_NO_REF;)
    times += ref == wanted;
  assert_in_range(times, 0, 1);
  return times > 0;
}

static void move_a_bucket(seer_table *table) {
  seer_ref refs[SEER_BUCKET_CELLS];
  uint64_t hashes[SEER_BUCKET_CELLS];
  for (uint32_t i = seer_table_next_to_move(table, refs); i-- > 0;)
    hashes[i] = hash_of(refs[i]);
  seer_table_move(table, hashes);
}

static void the_table_finds_every_item_while_it_grows_and_shrinks(void **state) {
  (void)state;
  enum { ITEMS = 20000 };
  static bool is_there[ITEMS + 1];
  seer_table table = {0};
  seer_random random = seer_random_seeded(2);
  uint32_t count = 0;
  uint32_t steps_resizing = 0;
  for (uint32_t step = 0; step < 300000; step++) {
    const seer_ref ref = 1 + (seer_ref)seer_random_below(&random, ITEMS);
    const bool is_wanted = seer_random_below(&random, 10) < (step / 50000 % 2 ? 1 : 9);
    assert_int_equal(is_found(&table, ref), is_there[ref]);
    if (is_wanted && !is_there[ref])
      assert_true(seer_table_add(&table, hash_of(ref), ref));
    else if (!is_wanted && is_there[ref])
      seer_table_remove(&table, hash_of(ref), ref);
    count += is_wanted - is_there[ref];
    is_there[ref] = is_wanted;
    seer_table_plan(&table, count, count);
    if (seer_table_is_resizing(&table)) {
      move_a_bucket(&table);
      steps_resizing++;
    }
    assert_in_range(seer_table_bytes(&table), 0, 8 * count + 8192);
  }
  assert_true(steps_resizing > 10000);
  seer_table_destroy(&table);
}

static void a_mapped_array_keeps_its_elements_and_grows_with_zeros(void **state) {
  (void)state;
  static const size_t lengths[] = {3, 1, 400, 600, 100, 5000, 4999, 1 << 20, 7, 1 << 19, 0, 9};
  uint64_t *array = NULL;
  size_t had = 0;
  for (size_t turn = 0; turn < SEER_COUNT_OF(lengths); had = lengths[turn++]) {
    assert_true(SEER_REMAP(array, lengths[turn]));
    assert_false(SEER_REMAP(array, SIZE_MAX / 8));
    assert_int_equal((uintptr_t)array % 64, 0);
    for (size_t i = 0; i < lengths[turn]; i++) {
      assert_int_equal(array[i], i < had ? i + 1 : 0);
      array[i] = i + 1;
    }
  }
  seer_mapped_free(array);
}

#ifdef SEER_ADDRESS_SANITIZED
static void freed_space_is_poisoned(void **state) {
  (void)state;
  seer_arena_init(&m.arena, 1 << 24, follow, NULL);
  const unsigned char *places[3];
  for (uint32_t number = 0; number < 3; number++)
    allocate(number, 64);
  for (uint32_t number = 0; number < 3; number++)
    places[number] = seer_arena_address(&m.arena, m.refs[number]);
  assert_true(__asan_address_is_poisoned(places[2] + 64));
  check_and_free(0);
  assert_true(__asan_address_is_poisoned(places[0]));
  allocate(0, 8); /* the last block fills the hole */
  assert_false(__asan_address_is_poisoned(places[0]));
  assert_true(__asan_address_is_poisoned(places[2]));
  seer_arena_destroy(&m.arena);

  seer_extent_pool *pool = seer_extent_pool_open(1 << 20);
  seer_extent extent;
  assert_true(seer_extent_allocate(pool, 20000, &extent));
  assert_null(__asan_region_is_poisoned(extent.start, 20000));
  assert_true(__asan_address_is_poisoned(extent.start + 20000));
  seer_extent_free(extent);
  assert_true(__asan_address_is_poisoned(extent.start));
  seer_extent_pool_close(pool);
}
#endif

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(blocks_keep_their_bytes_and_leave_no_gaps),
      cmocka_unit_test(a_block_wastes_three_bytes_or_a_thirty_second_at_most),
      cmocka_unit_test(the_table_finds_every_item_while_it_grows_and_shrinks),
      cmocka_unit_test(a_mapped_array_keeps_its_elements_and_grows_with_zeros),
#ifdef SEER_ADDRESS_SANITIZED
      cmocka_unit_test(freed_space_is_poisoned),
#endif
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
