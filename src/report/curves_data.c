#include "report/curves.h"
#include "report/text.h"

#include <inttypes.h>

enum { SCHEMA = 1 };

static double fraction(uint64_t share) {
  return (double)share / (double)(100 * SEER_PERCENT);
}

static double sample_rate(const seer_curves *curves) {
  return curves->options.sample ? fraction(curves->options.sample) : 1;
}

/* The share of the baseline's misses that a curve saves at a point. False if that is infinite. */
static bool find_reduction(const seer_curves *curves, const seer_curve *curve, size_t point,
                           double *reduction) {
  const double theirs = seer_curves_baseline(curves)->points[point].miss_ratio;
  *reduction = theirs > 0 ? 1 - curve->points[point].miss_ratio / theirs : 0;
  return theirs > 0 || curve->points[point].miss_ratio == 0;
}

static json_t *describe_recommendation(const seer_curves *curves) {
  const seer_curve *leader = seer_curves_leader(curves, &(seer_standing){0});
  const seer_curve_point knee = leader->points[seer_curve_knee(leader)];
  json_t *object = seer_json_with(json_object(), "policy", seer_json_text(leader->label));
  object = seer_json_with(object, "capacity", seer_json_count(knee.capacity));
  object = seer_json_with(object, "hit_ratio", json_real(1 - knee.miss_ratio));
  return seer_json_with(object, "holds_most_of_trace",
                        json_boolean(seer_holds_most_of_trace(curves, knee.capacity)));
}

static json_t *describe_curve(const seer_curves *curves, const seer_curve *curve) {
  json_t *points = json_array();
  for (size_t i = 0; i < curve->count; i++) {
    json_t *point =
        seer_json_with(json_object(), "capacity", seer_json_count(curve->points[i].capacity));
    point = seer_json_with(point, "miss_ratio", json_real(curve->points[i].miss_ratio));
    if (curve->is_server)
      point = seer_json_with(point, "memory_taken", seer_json_count(curve->points[i].memory_taken));
    double reduction = 0;
    if (curves->is_baseline_named)
      point = seer_json_with(point, "miss_reduction",
                             find_reduction(curves, curve, i, &reduction) ? json_real(reduction)
                                                                          : json_null());
    points = seer_json_append(points, point);
  }
  json_t *object = seer_json_with(json_object(), "policy", seer_json_text(curve->label));
  object = seer_json_with(object, "method",
                          json_string(curve->is_from_distances ? "stack-distances" : "replay"));
  if (curves->options.target)
    object = seer_json_with(object, "capacity_needed",
                            curve->needed ? seer_json_count(curve->needed) : json_null());
  return seer_json_with(object, "points", points);
}

json_t *seer_curves_to_json(const seer_curves *curves) {
  const uint64_t target = curves->options.target;
  json_t *trace = seer_json_with(json_object(), "name", seer_json_text(curves->name));
  trace = seer_json_with(trace, "format", seer_json_text(curves->format));
  trace = seer_json_with(trace, "requests", seer_json_count(curves->requests));
  trace = seer_json_with(trace, "footprint", seer_json_count(curves->footprint));
  json_t *list = json_array();
  for (size_t i = 0; i < curves->count; i++)
    list = seer_json_append(list, describe_curve(curves, &curves->items[i]));
  json_t *report = seer_json_with(json_object(), "schema", json_integer(SCHEMA));
  report = seer_json_with(report, "trace", trace);
  report = seer_json_with(report, "unit", json_string(seer_curves_unit(curves)));
  report = seer_json_with(report, "sample", json_real(sample_rate(curves)));
  report = seer_json_with(report, "least_miss_ratio", json_real(curves->least_miss_ratio));
  if (target > 0)
    report = seer_json_with(report, "target_hit_ratio", json_real(fraction(target)));
  if (curves->is_baseline_named)
    report =
        seer_json_with(report, "baseline", seer_json_text(seer_curves_baseline(curves)->label));
  if (seer_curves_recommend(curves))
    report = seer_json_with(report, "recommendation", describe_recommendation(curves));
  return seer_json_with(report, "curves", list);
}

static void write_row(FILE *out, const seer_curves *curves, const seer_curve *curve,
                      const seer_curve_point *point) {
  seer_text_write_csv(out, curves->name);
  fputc(',', out);
  seer_text_write_csv(out, curve->label);
  fprintf(out, ",%" PRIu64 ",%s,%s,%s", point->capacity, seer_curves_unit(curves),
          seer_format_fixed(point->miss_ratio, 9).text,
          seer_format_trimmed(sample_rate(curves), 14).text);
  if (curves->options.target)
    fputc(',', out);
  if (curve->needed)
    fprintf(out, "%" PRIu64, curve->needed);
  double reduction = 0;
  if (curves->is_baseline_named)
    fprintf(out, ",%s",
            find_reduction(curves, curve, (size_t)(point - curve->points), &reduction)
                ? seer_format_fixed(reduction, 9).text
                : "");
  fputc('\n', out);
}

void seer_curves_csv(FILE *out, const seer_curves *curves) {
  fprintf(out, "trace,policy,capacity,unit,miss_ratio,sample%s%s\n",
          curves->options.target ? ",capacity_needed" : "",
          curves->is_baseline_named ? ",miss_reduction" : "");
  for (size_t i = 0; i < curves->count; i++)
    for (size_t j = 0; j < curves->items[i].count; j++)
      write_row(out, curves, &curves->items[i], &curves->items[i].points[j]);
}
