#include "trace/options.h"

#include "trace/format.h"

typedef enum storage { TEXT, NUMBER, FLAG } storage;

typedef struct declaration {
  const char *name;
  size_t offset;
  storage storage;
  uint32_t needs;
} declaration;

/* NOLINTBEGIN(bugprone-macro-parentheses): a member's name cannot be put in brackets */
#define STORAGE_OF(field)                                                                          \
  _Generic(((seer_input_options *)0)->field, const char * : TEXT, uint64_t : NUMBER, bool : FLAG)
#define DECLARE(letter, name, value, type, field, needs, help)                                     \
  {name, offsetof(seer_input_options, field), STORAGE_OF(field), needs},
/* NOLINTEND(bugprone-macro-parentheses) */

static const declaration declarations[] = {SEER_INPUT_OPTIONS(DECLARE)};

size_t seer_option_count(void) {
  return SEER_COUNT_OF(declarations);
}

seer_option_value seer_option_get(const seer_input_options *options, size_t option) {
  const void *field = (const char *)options + declarations[option].offset;
  const storage kind = declarations[option].storage;
  if (kind == TEXT)
    return (seer_option_value){.text = *(const char *const *)field};
  return (seer_option_value){.number =
                                 kind == FLAG ? *(const bool *)field : *(const uint64_t *)field};
}

void seer_option_set(seer_input_options *options, size_t option, seer_option_value value) {
  void *field = (char *)options + declarations[option].offset;
  const storage kind = declarations[option].storage;
  if (kind == TEXT)
    *(const char **)field = value.text;
  else if (kind == FLAG)
    *(bool *)field = value.number != 0;
  else
    *(uint64_t *)field = value.number;
}

static seer_status check_token_size(const seer_open_options *options, seer_error *error) {
  if (options->bytes_per_token && options->model_bytes_per_token)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT,
                     "give --bytes-per-token or --model-config, not both");
  if (options->independent_blocks && seer_bytes_per_token(options))
    return SEER_FAIL(error, SEER_BAD_ARGUMENT,
                     "--independent-blocks counts blocks, not bytes, so it does not go with %s",
                     options->bytes_per_token ? "--bytes-per-token" : "--model-config");
  return SEER_OK;
}

seer_status seer_options_open(const seer_input_options *options, const char *const *paths,
                              size_t count, uint64_t memory, seer_source **source,
                              seer_error *error) {
  SEER_TRY(check_token_size(&options->open, error));
  seer_input_options within = *options;
  within.open.memory = within.filter.memory = memory;
  within.open.wants_start = options->filter.limit > 0;
  SEER_TRY(seer_trace_open_all(paths, count, &within.open, source, error));
  return seer_source_filter(source, &within.filter, error);
}

static bool is_given(const seer_open_options *options, size_t option) {
  const seer_option_value value = seer_option_get(&(seer_input_options){.open = *options}, option);
  return value.text || value.number;
}

seer_status seer_options_refuse_without_file(const seer_open_options *options, const char *other,
                                             seer_error *error) {
  for (size_t i = 0; i < seer_option_count(); i++)
    if (is_given(options, i))
      return SEER_FAIL(error, SEER_BAD_ARGUMENT, "%s goes with a trace, not with %s",
                       declarations[i].name, other);
  return SEER_OK;
}

static const char *advice_on(uint32_t needs, const seer_format *format) {
  if (needs == SEER_TAKES_COLUMNS)
    return format->is_text ? "; --format csv reads any table" : "";
  if (needs == SEER_TAKES_BLOCK_SIZE)
    return "; it takes a block trace, or a csv with offsets and sizes";
  if (needs == SEER_TAKES_TOKENS)
    return "; it takes a trace of LLM prompts";
  return "; it takes the log of a web server or a CDN";
}

seer_status seer_options_refuse_for_format(const seer_open_options *options,
                                           const seer_format *format, const char *origin,
                                           seer_error *error) {
  for (size_t i = 0; i < seer_option_count(); i++) {
    const declaration *option = &declarations[i];
    if ((option->needs & ~format->takes) && is_given(options, i))
      return SEER_FAIL(error, SEER_BAD_ARGUMENT, "%s: %s does not apply to the format %s%s", origin,
                       option->name, format->about.name, advice_on(option->needs, format));
  }
  return SEER_OK;
}
