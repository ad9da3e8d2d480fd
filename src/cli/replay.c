#include "client/replay.h"
#include "base/decimal.h"
#include "cli/input.h"
#include "cli/replay_options.h"
#include "cli/terminal.h"
#include "client/exchange.h"
#include "report/client.h"
#include "report/reading_notes.h"
#include "sim/servers/model.h"

#include <inttypes.h>
#include <sys/prctl.h>

enum {
  DEFAULT_CONNECTIONS = 4,
  MOST_CONNECTIONS = 1000,
  LARGEST_BATCH = 1000,
  DEFAULT_TIMEOUT_SECONDS = 5,
  LONGEST_TIMEOUT_SECONDS = 24 * 60 * 60
};

typedef struct arguments {
  cli_input input;
  seer_client_options client;
  uint64_t seed;
  bool json;
} arguments;

static seer_status set_server(const char *text, void *field, seer_error *error) {
  seer_address *address = field;
  if (address->text)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "give one server; a proxy can spread the keys");
  return seer_address_parse(text, address, error);
}

static seer_status set_up_to(uint32_t most, const char *text, uint32_t *field, seer_error *error) {
  uint64_t count = 0;
  SEER_TRY(cli_set_positive(text, &count, error));
  if (count > most)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "'%s' is more than %" PRIu32, text, most);
  *field = (uint32_t)count;
  return SEER_OK;
}

static seer_status set_connections(const char *text, void *field, seer_error *error) {
  return set_up_to(MOST_CONNECTIONS, text, field, error);
}

static seer_status set_batch(const char *text, void *field, seer_error *error) {
  return set_up_to(LARGEST_BATCH, text, field, error);
}

static seer_status set_speed(const char *text, void *field, seer_error *error) {
  double *speed = field;
  if (!seer_decimal_to_real(text, speed) || *speed <= 0)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "'%s' is not a number above 0, such as 1 or 60",
                     text);
  return SEER_OK;
}

/* A space or a line break in a key would let the prefix spell a command of its own. */
static seer_status set_prefix(const char *text, void *field, seer_error *error) {
  if (strlen(text) > SEER_LONGEST_PREFIX)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "it is longer than %d bytes", SEER_LONGEST_PREFIX);
  for (const char *next = text; *next; next++)
    if ((unsigned char)*next <= ' ' || *next == '\x7f')
      return SEER_FAIL(error, SEER_BAD_ARGUMENT, "'%s' has a space or a control character", text);
  return cli_set_text(text, field, error);
}

static seer_status set_timeout(const char *text, void *field, seer_error *error) {
  seer_amount span;
  if (seer_parse_span(text, &span, NULL) != SEER_OK || span.kind != SEER_AMOUNT_DURATION ||
      span.value == 0 || span.value > LONGEST_TIMEOUT_SECONDS * SEER_NANOS_PER_SECOND)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT,
                     "'%s' is not a duration above 0 and up to a day, such as 250ms or 5s", text);
  *(int64_t *)field = (int64_t)span.value;
  return SEER_OK;
}

static void fill_defaults(seer_client_options *options) {
  if (!options->prefix)
    options->prefix = SEER_REPLAY_PREFIX;
  if (options->connections == 0)
    options->connections = DEFAULT_CONNECTIONS;
  if (options->batch == 0)
    options->batch = 1;
  if (options->timeout == 0)
    options->timeout = DEFAULT_TIMEOUT_SECONDS * SEER_NANOS_PER_SECOND;
}

static seer_status check_values(const seer_client_options *options,
                                const seer_client_faults *faults, seer_error *error) {
  if (faults->wrong_values == 0)
    return SEER_OK;
  return SEER_FAIL(error, SEER_BAD_DATA, "%s returned %s wrong value%s, first for %s%" PRIu64,
                   options->address.text, seer_format_count(faults->wrong_values).text,
                   faults->wrong_values == 1 ? "" : "s", options->prefix, faults->first_wrong_id);
}

static seer_status replay(const arguments *given, seer_source **source, seer_error *error) {
  seer_client_options options = given->client;
  fill_defaults(&options);
  /* By default Linux may wake us 50 microseconds late, which would count as the server's time. */
  (void)prctl(PR_SET_TIMERSLACK, 1UL, 0UL, 0UL, 0UL);
  cli_bar bar;
  options.progress = cli_bar_start(&bar);
  seer_client_result result;
  const seer_status status = seer_client_replay(source, &options, &result, error);
  cli_bar_erase(&bar);
  SEER_TRY(status);
  cli_input_tell(*source);
  seer_note_keys(stderr, SEER_NOTE, *source);
  if (given->json)
    SEER_TRY(seer_client_json(stdout, *source, &options, &result, error));
  else
    seer_client_table(stdout, &options, &result);
  return check_values(&options, &result.faults, error);
}

static seer_status run(void *parsed, seer_error *error) {
  const arguments *given = parsed;
  if (!given->client.address.text)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT,
                     "give --server, as HOST:PORT, a socket's path or redis://HOST:PORT");
  seer_source *source = NULL;
  seer_status status = cli_input_open(&given->input, given->seed, 0, &source, error);
  if (status == SEER_OK)
    status = replay(given, &source, error);
  seer_source_close(source);
  return status;
}

static const cli_option options[] = {
    {0, "--server", "ADDRESS", set_server, offsetof(arguments, client.address),
     "HOST:PORT, [IPV6]:PORT or a Unix socket's path, after redis:// for Redis (required)"},
    {0, "--connections", "N", set_connections, offsetof(arguments, client.connections),
     "How many to open; a key always uses the same one (default: 4)"},
    {0, "--batch", "N", set_batch, offsetof(arguments, client.batch),
     "Send up to N reads as one multi-key get (default: 1)"},
    {0, "--speed", "X", set_speed, offsetof(arguments, client.speed),
     "Follow the trace's clock, X times as fast, and scale TTLs to match (default: flat out)"},
    {0, "--prefix", "TEXT", set_prefix, offsetof(arguments, client.prefix),
     "What every key starts with (default: cacheseer:)"},
    {0, "--value-size", "SIZE", cli_set_size, offsetof(arguments, client.value_size),
     "The size of every value (default: the trace's sizes, or 100 if it has none)"},
    {0, "--timeout", "DURATION", set_timeout, offsetof(arguments, client.timeout),
     "How long to wait for a connection or a silent server (default: 5s)"},
    {0, "--warmup", "SPAN", cli_set_span, offsetof(arguments, client.warmup), CLI_WARMUP_HELP},
    {0, "--seed", "N", cli_set_count, offsetof(arguments, seed),
     "Seed for a workload (default: 0)"},
    {0, "--json", NULL, cli_set_flag, offsetof(arguments, json), "Print JSON instead of a table"},
};

static const cli_group group = CLI_GROUP("Replay", options);

static const cli_section sections[] = {{&group, 0}, CLI_INPUT_SECTIONS(arguments)};

const cli_command cli_command_replay = {
    .about = {.name = "replay",
              .summary = "Drive a memcached or Redis server with a trace, and measure it",
              .config_size = sizeof(arguments)},
    .operands = "TRACE --server ADDRESS",
    .set_operand = cli_add_path,
    .operand_offset = offsetof(arguments, input.paths),
    .sections = sections,
    .section_count = SEER_COUNT_OF(sections),
    .examples = "  cacheseer replay trace.parquet --server localhost:11211 --speed 60\n"
                "  cacheseer replay -w zipfian --server redis://localhost:6379 --batch 16\n",
    .run = run};
