#include "report/client.h"

#include "base/decimal.h"
#include "report/reading_json.h"
#include "report/text.h"

#include <math.h>

enum { SCHEMA = 1, LABEL_WIDTH = 14, CELL_WIDTH = 10 };

static const struct {
  const char *heading, *field;
  uint32_t per_thousand;
} quantiles[] = {{"p50", "p50", 500},
                 {"p90", "p90", 900},
                 {"p99", "p99", 990},
                 {"p99.9", "p999", 999},
                 {"max", "max", 1000}};

static uint64_t answered_reads(const seer_client_tally *tally) {
  return tally->hits + tally->misses;
}

static double hit_ratio(const seer_client_tally *tally) {
  return (double)tally->hits / (double)answered_reads(tally);
}

static double throughput(const seer_client_tally *tally) {
  return (double)seer_client_requests(tally) / tally->seconds;
}

static void write_label(FILE *out, const char *label) {
  fprintf(out, "%-*s", LABEL_WIDTH, label);
}

static void write_if_any(FILE *out, const char *label, uint64_t count, const char *remark) {
  if (count > 0)
    fprintf(out, "%-*s%s%s\n", LABEL_WIDTH, label, seer_format_count(count).text, remark);
}

static void write_settings(FILE *out, const seer_client_options *options,
                           const seer_client_result *result) {
  write_label(out, "Trace");
  seer_text_write(out, result->name);
  fprintf(out, " (%s)\n", result->format);
  write_label(out, "Server");
  seer_text_write(out, options->address.text);
  fprintf(out, " (%s), %s connection%s\n", options->address.protocol->name,
          seer_format_count(options->connections).text, options->connections == 1 ? "" : "s");
  write_label(out, "Pace");
  if (options->speed > 0)
    fprintf(out, "%sx the trace's clock", seer_decimal_from_real(options->speed).text);
  else
    fputs("flat out", out);
  if (options->batch > 1)
    fprintf(out, ", up to %s reads at once", seer_format_count(options->batch).text);
  fputc('\n', out);
  write_label(out, "Values");
  if (result->value_size > 0)
    fprintf(out, "%s each%s\n", seer_format_bytes(result->value_size).text,
            options->value_size > 0 ? "" : ", for want of sizes or --value-size");
  else
    fputs("the trace's sizes\n", out);
  write_if_any(out, "Warm-up", result->warmup_rows, ", not counted");
  write_if_any(out, "Skipped", result->tally.skipped,
               " of size 0, which --value-size would send, or that only change a stored value");
}

static void write_tally(FILE *out, const seer_client_tally *tally) {
  write_label(out, "Requests");
  fprintf(out, "%s (reads %s, writes %s, deletes %s)\n",
          seer_format_count(seer_client_requests(tally)).text, seer_format_count(tally->reads).text,
          seer_format_count(tally->writes).text, seer_format_count(tally->deletes).text);
  write_label(out, "Hit ratio");
  if (answered_reads(tally) > 0)
    fprintf(out, "%s%% (hits %s, misses %s)\n", seer_format_fixed(100 * hit_ratio(tally), 2).text,
            seer_format_count(tally->hits).text, seer_format_count(tally->misses).text);
  else
    fputs("no read was answered\n", out);
  write_label(out, "Throughput");
  fprintf(out, "%s requests a second, over %s\n",
          seer_format_count((uint64_t)round(throughput(tally))).text,
          seer_format_latency(tally->seconds * 1e9).text);
}

static void write_faults(FILE *out, const seer_client_faults *faults) {
  write_label(out, "Errors");
  fputs(seer_format_count(faults->errors).text, out);
  if (faults->errors > 0) {
    fputs("; the first: ", out);
    seer_text_write(out, faults->first_error.message);
  }
  fputc('\n', out);
  write_if_any(out, "Timeouts", faults->timeouts, "");
  write_if_any(out, "Reconnects", faults->reconnects, "");
  write_label(out, "Wrong values");
  fprintf(out, "%s\n", seer_format_count(faults->wrong_values).text);
}

static void write_latency(FILE *out, const seer_histogram *latency) {
  fprintf(out, "\n%*s", (int)strlen("Latency"), "");
  for (size_t i = 0; i < SEER_COUNT_OF(quantiles); i++)
    fprintf(out, " %*s", CELL_WIDTH, quantiles[i].heading);
  fputs("\nLatency", out);
  for (size_t i = 0; i < SEER_COUNT_OF(quantiles); i++) {
    const uint64_t nanoseconds = seer_histogram_quantile(latency, quantiles[i].per_thousand);
    fprintf(out, " %*s", CELL_WIDTH, seer_format_latency((double)nanoseconds).text);
  }
  fputc('\n', out);
}

void seer_client_table(FILE *out, const seer_client_options *options,
                       const seer_client_result *result) {
  write_settings(out, options, result);
  fputc('\n', out);
  write_tally(out, &result->tally);
  write_faults(out, &result->faults);
  if (result->tally.latency.count > 0)
    write_latency(out, &result->tally.latency);
}

static json_t *with_count(json_t *object, const char *key, uint64_t count) {
  return seer_json_with(object, key, seer_json_count(count));
}

static json_t *describe_trace(const seer_client_result *result) {
  json_t *object = seer_json_with(json_object(), "name", seer_json_text(result->name));
  object = seer_json_with(object, "format", seer_json_text(result->format));
  object = with_count(object, "requests", result->rows);
  object = with_count(object, "warmup_requests", result->warmup_rows);
  return with_count(object, "bad_rows", result->bad_rows);
}

static json_t *with_settings(json_t *report, const seer_client_options *options,
                             uint64_t value_size) {
  report = seer_json_with(report, "server", seer_json_text(options->address.text));
  report = seer_json_with(report, "protocol", json_string(options->address.protocol->name));
  report = with_count(report, "connections", options->connections);
  report = with_count(report, "batch", options->batch);
  report =
      seer_json_with(report, "speed", options->speed > 0 ? json_real(options->speed) : json_null());
  report = seer_json_with(report, "prefix", seer_json_text(options->prefix));
  return seer_json_with(report, "value_size",
                        value_size > 0 ? seer_json_count(value_size) : json_null());
}

static json_t *describe_latency(const seer_histogram *latency) {
  if (latency->count == 0)
    return json_null();
  json_t *object = json_object();
  for (size_t i = 0; i < SEER_COUNT_OF(quantiles); i++)
    object = with_count(object, quantiles[i].field,
                        seer_histogram_quantile(latency, quantiles[i].per_thousand));
  return object;
}

static json_t *with_tally(json_t *report, const seer_client_tally *tally) {
  report = with_count(report, "requests", seer_client_requests(tally));
  report = with_count(report, "reads", tally->reads);
  report = with_count(report, "writes", tally->writes);
  report = with_count(report, "deletes", tally->deletes);
  report = with_count(report, "skipped", tally->skipped);
  report = with_count(report, "hits", tally->hits);
  report = with_count(report, "misses", tally->misses);
  report = with_count(report, "refills", tally->refills);
  report = seer_json_with(report, "hit_ratio",
                          answered_reads(tally) > 0 ? json_real(hit_ratio(tally)) : json_null());
  report = seer_json_with(report, "seconds", json_real(tally->seconds));
  report = seer_json_with(report, "requests_per_second", json_real(throughput(tally)));
  return seer_json_with(report, "latency_ns", describe_latency(&tally->latency));
}

static json_t *with_faults(json_t *report, const seer_client_faults *faults) {
  report = with_count(report, "errors", faults->errors);
  report = seer_json_with(report, "first_error",
                          faults->errors > 0 ? seer_json_text(faults->first_error.message)
                                             : json_null());
  report = with_count(report, "timeouts", faults->timeouts);
  report = with_count(report, "reconnects", faults->reconnects);
  return with_count(report, "wrong_values", faults->wrong_values);
}

seer_status seer_client_json(FILE *out, const seer_source *source,
                             const seer_client_options *options, const seer_client_result *result,
                             seer_error *error) {
  json_t *report = seer_json_with(json_object(), "schema", json_integer(SCHEMA));
  report = seer_json_with_source(seer_json_with(report, "trace", describe_trace(result)), source);
  report = with_settings(report, options, result->value_size);
  report = with_tally(report, &result->tally);
  return seer_json_write(out, with_faults(report, &result->faults), error);
}
