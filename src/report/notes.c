#include "report/notes.h"

#include "report/figures.h"
#include "report/text.h"

#include <string.h>

void seer_note_ignored_columns(FILE *out, const char *opening, const seer_source *source) {
  const seer_reading *reading = source->reading;
  if (!reading || reading->ignored_count == 0)
    return;
  fprintf(out, "%signoring the column%s ", opening, reading->ignored_count > 1 ? "s" : "");
  seer_text_write(out, reading->ignored.message);
  fputc('\n', out);
}

void seer_note_bad_rows(FILE *out, const char *opening, const seer_source *source) {
  const uint64_t count = seer_source_bad_rows(source);
  if (count == 0)
    return;
  fprintf(out, "%sskipped %s bad %s: ", opening, seer_format_count(count).text,
          count == 1 ? "row" : "rows; the first");
  seer_text_write(out, source->reading->first_bad_row.message);
  fputc('\n', out);
}

void seer_note_header_guess(FILE *out, const char *opening, const seer_source *source) {
  if (!source->header_guess || !*source->header_guess)
    return;
  fputs(opening, out);
  seer_text_write(out, source->header_guess);
  fprintf(out, "; to keep it as a key, pass %s\n",
          source->reading ? "--columns header=no,separator=none"
                          : "columns=\"header=no,separator=none\" to the workload");
}

bool seer_skips_many_reads(const seer_tally *tally) {
  return tally->empty_reads > 0 && (seer_uint128)tally->empty_reads * 100 >= tally->reads;
}

/* As misses, a share s of the reads would turn a hit ratio of h into h - h * s. */
void seer_note_empty_reads(FILE *out, const char *opening, const seer_tally *tally) {
  if (!seer_skips_many_reads(tally))
    return;
  const double percent = 100 * (double)tally->empty_reads / (double)tally->reads;
  fprintf(out,
          "%sskipped %s of %s reads for having size 0. If those are logged misses, the hit ratios "
          "are too high, by up to %s points: give each such row the op get_miss, or pass "
          "--ignore-size\n",
          opening, seer_format_count(tally->empty_reads).text, seer_format_count(tally->reads).text,
          seer_format_fixed(percent, 1).text);
}

static bool has_default_ttl(const seer_contender *contender) {
  return contender->engine && ((const seer_engine_config *)contender->config)->default_ttl > 0;
}

static bool minimises_cost(const seer_contender *contender) {
  const seer_param *param = seer_about_param(contender->about, "objective");
  if (!param)
    return false;
  uint32_t choice = 0;
  memcpy(&choice, (const char *)contender->config + param->offset, sizeof choice);
  return strcmp(param->choices[choice], "cost") == 0;
}

static bool any(const seer_lineup *lineup, bool (*test)(const seer_contender *)) {
  for (size_t i = 0; i < lineup->count; i++)
    if (test(&lineup->items[i]))
      return true;
  return false;
}

static bool lacks_default_ttl(const seer_contender *contender) {
  return !has_default_ttl(contender);
}

void seer_note_replay(FILE *out, const char *opening, const seer_lineup *lineup,
                      const seer_tally *tally, uint32_t columns, bool as_flags) {
  seer_note_empty_reads(out, opening, tally);
  if (tally->has_write_ttls && !tally->has_read_ttls && any(lineup, lacks_default_ttl))
    fprintf(out,
            "%swrites have TTLs but reads have none, so an object that a missed read stores never "
            "expires. If your refills do expire, the hit ratios may be too high: give each read "
            "its object's TTL\n",
            opening);
  if (!(columns & SEER_COLUMN_TIME) && any(lineup, has_default_ttl))
    fprintf(out, "%sthere are no times, so nothing expires under %sdefault-ttl\n", opening,
            as_flags ? "--" : "");
  if (!(columns & SEER_COLUMN_COST) && any(lineup, minimises_cost))
    fprintf(out, "%sthere are no costs, so under objective=cost each miss costs 1\n", opening);
}
