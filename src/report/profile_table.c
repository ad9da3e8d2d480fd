/* A label and a value on each line, then a row of percentiles for sizes and one for TTLs, or rows
 * for prompts. */
#include "report/figures.h"
#include "report/report.h"
#include "report/text.h"

enum { LABEL_WIDTH = 23, ROW_NAME_WIDTH = 4, MEASURE_WIDTH = 13, CELL_WIDTH = 9 };

typedef seer_figure formatter(uint64_t value);

static void write_label(FILE *out, const char *label, bool is_estimate) {
  fprintf(out, "%-*s%s", LABEL_WIDTH, label, is_estimate ? "about " : "");
}

static seer_figure percent(uint64_t part, uint64_t whole) {
  return seer_format_percent(100 * (double)part / (double)whole);
}

/* In the largest unit of which there are at least two. */
static seer_figure format_duration(double seconds) {
  static const struct {
    const char *name;
    double seconds;
  } units[] = {{"d", 86400}, {"h", 3600}, {"min", 60}, {"s", 1}, {"ms", 1e-3}};
  size_t unit = 0;
  while (unit + 1 < SEER_COUNT_OF(units) && seconds < 2 * units[unit].seconds &&
         !(units[unit].seconds == 1 && (seconds >= 1 || seconds == 0)))
    unit++;
  const double amount = seconds / units[unit].seconds;
  seer_figure figure;
  snprintf(figure.text, sizeof figure.text, "%.32s %s",
           seer_format_trimmed(amount, amount < 1 ? 6 : 1).text, units[unit].name);
  return figure;
}

static seer_figure format_ttl(uint64_t seconds) {
  return format_duration((double)seconds);
}

static void write_totals(FILE *out, const seer_profile *profile) {
  const seer_survey *survey = &profile->survey;
  write_label(out, "Trace", false);
  seer_text_write(out, profile->name);
  fprintf(out, " (%s)\n", profile->format);
  write_label(out, "Requests", false);
  fprintf(out, "%s\n", seer_format_count(survey->requests).text);
  if (profile->bad_rows > 0) {
    write_label(out, "Bad rows skipped", false);
    fprintf(out, "%s\n", seer_format_count(profile->bad_rows).text);
  }
  write_label(out, "Objects", survey->is_estimate);
  fprintf(out, "%s\n", seer_format_count(survey->objects).text);
  write_label(out, "Footprint", survey->is_estimate);
  if (survey->has_sizes)
    fprintf(out, "%s\n", seer_format_bytes(survey->footprint).text);
  else
    fprintf(out, "%s object%s (no sizes)\n", seer_format_count(survey->footprint).text,
            survey->footprint == 1 ? "" : "s");
}

static void write_times(FILE *out, const seer_profile *profile) {
  const uint64_t steps = profile->times.steps_back;
  write_label(out, "Time span", false);
  fputs(profile->columns & SEER_COLUMN_TIME
            ? format_duration(seer_clock_range_seconds(&profile->times)).text
            : "no times",
        out);
  if (steps > 0)
    fprintf(out, " (the clock steps back %s time%s)", seer_format_count(steps).text,
            steps == 1 ? "" : "s");
  fputc('\n', out);
}

static void write_popularity(FILE *out, const seer_profile *profile) {
  const seer_popularity *popularity = &profile->popularity;
  const bool is_estimate = profile->survey.is_estimate;
  write_label(out, "One-hit wonders", is_estimate);
  fprintf(out, "%s of objects\n", seer_format_percent(100 * popularity->one_hit_wonder_share).text);
  write_label(out, "Compulsory miss ratio", is_estimate && profile->counted_reads > 0);
  fprintf(out, "%s\n",
          profile->counted_reads > 0 ? percent(profile->first_reads, profile->counted_reads).text
                                     : "no read to count");
  write_label(out, "Zipf exponent", is_estimate && popularity->has_fit);
  if (popularity->has_fit)
    fprintf(out, "%s (R^2 %s)\n", seer_format_fixed(popularity->zipf_exponent, 2).text,
            seer_format_fixed(popularity->zipf_r_squared, 2).text);
  else
    fputs("too few objects recur\n", out);
}

static void write_share(FILE *out, const char *label, uint64_t count, const seer_profile *profile) {
  if (count == 0)
    return;
  write_label(out, label, false);
  fprintf(out, "%s (%s)\n", seer_format_count(count).text,
          percent(count, profile->survey.requests).text);
}

static void write_action(FILE *out, const char *title, seer_action action,
                         const seer_profile *profile) {
  write_share(out, title, seer_profile_count_action(profile, action), profile);
  for (uint8_t op = 0; op < (uint8_t)SEER_OP_COUNT; op++) {
    char label[LABEL_WIDTH];
    snprintf(label, sizeof label, "  %s", seer_op_name(op));
    if (seer_op_action(op) == action && op != SEER_OP_DELETE)
      write_share(out, label, profile->ops[op], profile);
  }
  if (action == SEER_READ && profile->columns & SEER_COLUMN_OP)
    write_share(out, "  no op", profile->ops[SEER_OP_NONE], profile);
}

static void write_spread_heading(FILE *out, int name_width) {
  fprintf(out, "\n%*s %*s", name_width, "", CELL_WIDTH, "min");
  for (size_t i = 0; i < SEER_PERCENTILE_COUNT; i++)
    fprintf(out, " %*s%d", CELL_WIDTH - 2, "p", seer_percentiles[i]);
  fprintf(out, " %*s\n", CELL_WIDTH, "max");
}

static void write_spread(FILE *out, int name_width, const char *name, const seer_spread *spread,
                         formatter *format) {
  fprintf(out, "%-*s %*s", name_width, name, CELL_WIDTH, format(spread->min).text);
  for (size_t i = 0; i < SEER_PERCENTILE_COUNT; i++)
    fprintf(out, " %*s", CELL_WIDTH, format(spread->percentiles[i]).text);
  fprintf(out, " %*s\n", CELL_WIDTH, format(spread->max).text);
}

static seer_figure format_gap(uint64_t milliseconds) {
  return format_duration((double)milliseconds / 1e3);
}

static void write_prompt_totals(FILE *out, const seer_prompt_profile *prompts) {
  write_label(out, "Prompts", false);
  fprintf(out, "%s\n", seer_format_count(prompts->count).text);
  write_label(out, "Conversations", prompts->is_estimate);
  fprintf(out, "%s\n", seer_format_count(prompts->conversations).text);
  write_label(out, "Tokens", false);
  fprintf(out, "%s, in blocks of %s\n", seer_format_count(prompts->tokens).text,
          seer_format_count(prompts->block_tokens).text);
  write_label(out, "In a shared prefix", prompts->is_estimate);
  fprintf(out, "%s of tokens (%s in first turns)\n",
          percent(prompts->shared_tokens, prompts->tokens).text,
          percent(prompts->first_turn_shared_tokens, prompts->tokens).text);
  if (prompts->bytes_per_token == 0)
    return;
  write_label(out, "KV cache", false);
  fprintf(out, "%s a token\n", seer_format_bytes(prompts->bytes_per_token).text);
}

static void write_prompts(FILE *out, const seer_prompt_profile *prompts) {
  static const struct {
    const char *name;
    formatter *format;
  } rows[SEER_PROMPT_MEASURES] = {[SEER_PROMPT_INPUT] = {"Input tokens", seer_format_count},
                                  [SEER_PROMPT_SHARED] = {"Shared tokens", seer_format_count},
                                  [SEER_PROMPT_OUTPUT] = {"Output tokens", seer_format_count},
                                  [SEER_PROMPT_TURN] = {"Turn", seer_format_count},
                                  [SEER_PROMPT_GAP] = {"Between turns", format_gap}};
  fputc('\n', out);
  write_prompt_totals(out, prompts);
  write_spread_heading(out, MEASURE_WIDTH);
  for (size_t i = 0; i < SEER_PROMPT_MEASURES; i++)
    if (prompts->spreads[i].count > 0)
      write_spread(out, MEASURE_WIDTH, rows[i].name, &prompts->spreads[i], rows[i].format);
  if (prompts->is_estimate)
    fputs("\nSome blocks were forgotten, so sharing and turns are too low. More --memory makes "
          "them exact.\n",
          out);
}

static bool has_rounded_percentiles(const seer_profile *profile) {
  bool is_rounded = profile->sizes.is_estimate || profile->ttls.is_estimate;
  for (size_t i = 0; i < SEER_PROMPT_MEASURES; i++)
    is_rounded |= profile->prompts.spreads[i].is_estimate;
  return is_rounded;
}

void seer_profile_table(FILE *out, const seer_profile *profile) {
  write_totals(out, profile);
  write_times(out, profile);
  write_popularity(out, profile);
  fputc('\n', out);
  write_action(out, "Reads", SEER_READ, profile);
  write_action(out, "Writes", SEER_WRITE, profile);
  write_action(out, "Deletes", SEER_DELETE, profile);
  write_share(out, "With a TTL", profile->ttls.count, profile);
  write_share(out, "Of size 0", profile->empty_requests, profile);

  const bool has_sizes = profile->survey.has_sizes && profile->sizes.count > 0;
  if (has_sizes || profile->ttls.count > 0)
    write_spread_heading(out, ROW_NAME_WIDTH);
  if (has_sizes)
    write_spread(out, ROW_NAME_WIDTH, "Size", &profile->sizes, seer_format_bytes);
  if (profile->ttls.count > 0)
    write_spread(out, ROW_NAME_WIDTH, "TTL", &profile->ttls, format_ttl);
  if (profile->prompts.count > 0)
    write_prompts(out, &profile->prompts);
  if (profile->survey.is_estimate)
    fputs("\n\"About\" marks an estimate from a sample of keys. More --memory makes it exact.\n",
          out);
  if (has_rounded_percentiles(profile))
    fputs("\nPercentiles are estimates, up to 1% low. More --memory makes them exact.\n", out);
}
