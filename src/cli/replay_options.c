#include "cli/replay_options.h"

seer_status cli_add_policies(const char *text, void *field, seer_error *error) {
  return seer_lineup_add(field, text, error);
}

seer_status cli_set_baseline(const char *text, void *field, seer_error *error) {
  return seer_plan_set_baseline(field, text, error);
}

seer_status cli_add_capacities(const char *text, void *field, seer_error *error) {
  return seer_capacities_add(field, text, error);
}

seer_status cli_set_span(const char *text, void *field, seer_error *error) {
  return seer_parse_span(text, field, error);
}

static seer_status set_threads(const char *text, void *field, seer_error *error) {
  uint64_t threads = 0;
  SEER_TRY(cli_set_positive(text, &threads, error));
  *(uint32_t *)field = (uint32_t)SEER_MIN(threads, INT32_MAX);
  return SEER_OK;
}

static const cli_option options[] = {
    {0, "--warmup", "SPAN", cli_set_span, offsetof(seer_replay_options, warmup), CLI_WARMUP_HELP},
    {0, "--threads", "N", set_threads, offsetof(seer_replay_options, threads),
     "Threads to use (default: one for each processor)"},
    {0, "--seed", "N", cli_set_count, offsetof(seer_replay_options, seed),
     "Seed for policies and workloads (default: 0)"},
    {0, "--memory", "SIZE", cli_set_size, offsetof(seer_replay_options, memory),
     "Memory for finding the footprint and the oracles' next accesses (default: 1G)"},
};

const cli_group cli_replay_group = CLI_GROUP("Replay", options);
