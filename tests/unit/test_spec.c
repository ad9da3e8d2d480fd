#include "base/decimal.h"
#include "base/params.h"
#include "base/random.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

typedef struct toy_config {
  uint64_t count;
  double share;
  uint32_t mode;
} toy_config;

static const char *const modes[] = {"objects", "bytes", NULL};
static const seer_param toy_params[] = {
    SEER_INTEGER(toy_config, count, "key-count", "1_000", 1, 1e9, ""),
    SEER_REAL(toy_config, share, "share", "0.1", 0, 0.5, ""),
    SEER_CHOICE(toy_config, mode, "mode", "objects", modes, ""),
};
static const seer_about toy = {"toy-cache", "game", "", SEER_PARAMS(toy_params, toy_config)};
static const seer_about bare = {.name = "lru"};
static const seer_about *const entries[] = {&bare, &toy};
static const seer_registry registry = {"policy", entries, 2};

static seer_status configure(const char *text, toy_config *result, seer_error *error) {
  seer_spec *spec = NULL;
  SEER_TRY(seer_spec_parse(text, &spec, error));
  const seer_about *about = NULL;
  void *config = NULL;
  seer_status status =
      seer_registry_find(&registry, spec->word ? spec->word : "lru", &about, error);
  if (status == SEER_OK)
    status = seer_about_configure(about, spec, &config, error);
  if (status == SEER_OK)
    memcpy(result, config, about->config_size);
  free(config);
  seer_spec_free(spec);
  return status;
}

static void parses_nesting_lists_and_quotes(void **state) {
  (void)state;
  seer_spec *list = NULL;
  const char *text = "a , b( x = [1,[],c(y=2)], path='it''s, (x)' ),d()";
  assert_int_equal(seer_spec_parse_list(text, &list, NULL), SEER_OK);
  assert_null(list->word);
  assert_int_equal(list->count, 3);
  assert_int_equal(list->items[0].end, 1);
  const seer_spec *b = &list->items[1];
  assert_int_equal(b->start, 4);
  assert_int_equal(b->end, 45);
  assert_string_equal(b->items[0].key, "x");
  assert_int_equal(b->items[0].count, 3);
  assert_null(b->items[0].items[1].word);
  assert_string_equal(b->items[0].items[2].items[0].word, "2");
  assert_string_equal(b->items[1].word, "it's, (x)");
  assert_int_equal(list->items[2].count, 0);
  seer_spec_free(list);
}

static void fills_defaults_and_arguments(void **state) {
  (void)state;
  toy_config config = {0};
  assert_int_equal(configure("ToyCache", &config, NULL), SEER_OK);
  assert_true(config.count == 1000 && config.share == 0.1 && config.mode == 0);
  assert_int_equal(configure("game(MODE=Bytes, key_count=1e6, share=.5)", &config, NULL), SEER_OK);
  assert_true(config.count == 1000000 && config.share == 0.5 && config.mode == 1);
}

static void messages_name_the_place_and_the_fix(void **state) {
  (void)state;
  static const char *const cases[][2] = {
      {"", "character 1: expected a name or a value, but the text ends"},
      {"game(share=1", "character 13: expected ',' or ')', but the text ends"},
      {"game(0.3)", "character 9: expected '='"},
      {"game(share='1)", "character 12: this quote is never closed"},
      {"game)", "character 5: expected the end"},
      {"\xc3\xa9 x", "character 3: expected the end"},
      {"game=3", "parameters go in brackets"},
      {"[lru]", "expected a name, not a list"},
      {"lur", "unknown policy 'lur' (did you mean 'lru'?); choose from: lru, toy-cache"},
      {"zzz", "unknown policy 'zzz'; choose from: lru, toy-cache"},
      {"lru(a=1)", "character 5: lru has no parameters"},
      {"game(shar=1)", "(did you mean 'share'?); choose from: key-count, share, mode"},
      {"game(share=0,SHARE=0)", "character 14: SHARE is given twice"},
      {"game(share=0.6)", "character 12: share must be a number from 0 to 0.5, not '0.6'"},
      {"game(share=nan)", "not 'nan'"},
      {"game(share=[1])", "share takes one plain value"},
      {"game(key-count=1.5)", "must be a whole number from 1 to 1000000000"},
      {"game(mode=byte)", "(did you mean 'bytes'?); choose from: objects, bytes"},
  };
  for (size_t i = 0; i < SEER_COUNT_OF(cases); i++) {
    toy_config config;
    seer_error error;
    assert_int_equal(configure(cases[i][0], &config, &error), SEER_BAD_ARGUMENT);
    if (!strstr(error.message, cases[i][1]))
      fail_msg("%s gave: %s", cases[i][0], error.message);
  }
}

typedef struct rich_config {
  bool is_on;
  const char *path;
  const seer_spec *base;
  seer_specs parts;
  seer_reals counts;
  seer_matrix table;
  seer_records toys;
} rich_config;

static const char *check_rich(const void *config) {
  return ((const rich_config *)config)->counts.count == 3 ? "not three counts" : NULL;
}

static const seer_about *const toy_kinds[] = {&bare, &toy, NULL};
static const seer_param rich_params[] = {
    SEER_BOOLEAN(rich_config, is_on, "on", "true", ""),
    SEER_TEXT(rich_config, path, "path", "'a b'", ""),
    SEER_WORKLOAD(rich_config, base, "base", "x(y=[7])", ""),
    SEER_WORKLOADS(rich_config, parts, "parts", "[p,q(r=1)]", ""),
    SEER_REALS(rich_config, counts, "counts", "[]", 1, 1e6, ""),
    SEER_MATRIX(rich_config, table, "table", "[[0,1,0.5],[1,0,0.25]]", 0, 1, ""),
    SEER_RECORDS(rich_config, toys, "toys", "[lru,game(share=0.3)]", toy_kinds, ""),
};
static const seer_about rich = {
    .name = "rich", .check = check_rich, SEER_PARAMS(rich_params, rich_config)};

/* The spec is freed before the config is read. */
static rich_config *configure_rich(const char *text, seer_error *error) {
  seer_spec *spec = NULL;
  assert_int_equal(seer_spec_parse(text, &spec, NULL), SEER_OK);
  void *config = NULL;
  (void)seer_about_configure(&rich, spec, &config, error);
  seer_spec_free(spec);
  return config;
}

static void a_config_owns_its_defaults(void **state) {
  (void)state;
  rich_config *config = configure_rich("rich", NULL);
  assert_true(config->is_on && config->counts.count == 0);
  assert_string_equal(config->path, "a b");
  assert_string_equal(config->base->items[0].items[0].word, "7");
  assert_string_equal(config->parts.at[1]->items[0].key, "r");
  assert_true(config->table.rows == 2 && config->table.columns == 3 && config->table.at[5] == 0.25);
  assert_true(config->toys.count == 2 && config->toys.at[1].kind == 1);
  const toy_config *second = config->toys.at[1].fields;
  assert_true(second->share == 0.3 && second->count == 1000);
  free(config);
}

static void a_config_owns_long_lists_and_texts(void **state) {
  (void)state;
  char text[8000] = "rich(on=False,path=/a/b,counts=[1";
  size_t length = strlen(text);
  for (int i = 2; i <= 1000; i++)
    length += (size_t)snprintf(text + length, sizeof text - length, ",%d", i);
  memcpy(text + length, "])", 3);
  rich_config *config = configure_rich(text, NULL);
  assert_false(config->is_on);
  assert_string_equal(config->path, "/a/b");
  assert_int_equal(config->counts.count, 1000);
  for (size_t i = 0; i < 1000; i++)
    assert_true(config->counts.at[i] == (double)i + 1);
  free(config);
}

static void compound_values_are_refused_at_their_place(void **state) {
  (void)state;
  static const char *const cases[][2] = {
      {"rich(on=1)", "character 9: on must be true or false"},
      {"rich(path=a(b=1))", "character 11: path takes one plain value; put it in quotes"},
      {"rich(base=[a])", "character 11: expected a workload, not a list"},
      {"rich(parts=a)", "character 12: parts takes a list"},
      {"rich(parts=[])", "character 12: parts needs at least one value"},
      {"rich(counts=[1,0])", "character 16: counts must be a number from 1"},
      {"rich(counts=[1,2,3])", "character 1: not three counts"},
      {"rich(table=[1,0])", "character 13: table takes a matrix"},
      {"rich(table=[[1,0],[1]])", "character 19: the rows of table must have one length"},
      {"rich(table=[[1,2]])", "character 16: table must be a number from 0 to 1"},
      {"rich(toys=[lur])", "character 12: unknown kind 'lur' (did you mean 'lru'?)"},
      {"rich(toys=[game(share=1)])", "character 23: share must be a number from 0 to 0.5"},
  };
  for (size_t i = 0; i < SEER_COUNT_OF(cases); i++) {
    seer_error error;
    assert_null(configure_rich(cases[i][0], &error));
    if (!strstr(error.message, cases[i][1]))
      fail_msg("%s gave: %s", cases[i][0], error.message);
  }
}

static void limits_depth(void **state) {
  (void)state;
  for (size_t depth = SEER_SPEC_MAX_DEPTH; depth <= SEER_SPEC_MAX_DEPTH + 1; depth++) {
    char text[2 * SEER_SPEC_MAX_DEPTH + 3] = {0};
    memset(text, '[', depth);
    memset(text + depth, ']', depth);
    seer_spec *spec = NULL;
    assert_int_equal(seer_spec_parse(text, &spec, NULL) == SEER_OK, depth == SEER_SPEC_MAX_DEPTH);
    seer_spec_free(spec);
  }
}

static void random_text_parses_or_points_at_a_place(void **state) {
  (void)state;
  static const char alphabet[] = "ab1 ,=()[]'\"";
  seer_random random = seer_random_seeded(1);
  for (int round = 0; round < 20000; round++) {
    char text[12] = {0};
    for (uint64_t i = seer_random_below(&random, sizeof text); i-- > 0;)
      text[i] = alphabet[seer_random_below(&random, sizeof alphabet - 1)];
    seer_spec *spec = NULL;
    seer_error error;
    if (seer_spec_parse_list(text, &spec, &error) == SEER_OK)
      assert_int_equal(strspn(text + spec->end, " "), strlen(text + spec->end));
    else
      assert_non_null(strstr(error.message, "at character"));
    seer_spec_free(spec);
  }
}

static void reads_decimals_exactly(void **state) {
  (void)state;
  uint64_t whole = 0;
  assert_true(seer_decimal_to_integer("18446744073709551615", &whole) && whole == UINT64_MAX);
  assert_true(seer_decimal_to_integer("2.5e3", &whole) && whole == 2500);
  assert_true(seer_decimal_to_integer("1_200e-2", &whole) && whole == 12);
  static const char *const not_whole[] = {"18446744073709551616", "1e20", "-1", "1e-1", "1.01"};
  for (size_t i = 0; i < SEER_COUNT_OF(not_whole); i++)
    assert_false(seer_decimal_to_integer(not_whole[i], &whole));
  double real = 0;
  assert_true(seer_decimal_to_real("-1_0.25E-1", &real) && real == -1.025);
  static const char *const not_real[] = {"",   ".",  "inf",  "0x10", "1e999", "1,5",
                                         "_1", "1_", "1__0", "1e",   " 1"};
  for (size_t i = 0; i < SEER_COUNT_OF(not_real); i++)
    assert_false(seer_decimal_to_real(not_real[i], &real));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(parses_nesting_lists_and_quotes),
      cmocka_unit_test(fills_defaults_and_arguments),
      cmocka_unit_test(messages_name_the_place_and_the_fix),
      cmocka_unit_test(a_config_owns_its_defaults),
      cmocka_unit_test(a_config_owns_long_lists_and_texts),
      cmocka_unit_test(compound_values_are_refused_at_their_place),
      cmocka_unit_test(limits_depth),
      cmocka_unit_test(random_text_parses_or_points_at_a_place),
      cmocka_unit_test(reads_decimals_exactly),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
