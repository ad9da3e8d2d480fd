#include "sim/hierarchy.h"

#include "base/array.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Demotion recurses once for each tier. */
enum { MOST_TIERS = 16 };

/* Ends `text` at the first colon past any arguments, and returns what follows, or NULL. */
static char *cut_at_colon(char *text) {
  char *bracket = strrchr(text, ')');
  char *colon = strchr(bracket ? bracket : text, ':');
  if (!colon)
    return NULL;
  *colon = '\0';
  return colon + 1;
}

static seer_status add_policy(seer_lineup *lineup, const char *spec, seer_error *error) {
  const size_t position = lineup->count;
  SEER_TRY(seer_lineup_add(lineup, spec, error));
  if (lineup->count > position + 1)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "a tier has one policy, not '%s'", spec);
  const seer_contender *added = &lineup->items[position];
  if (seer_contender_is_oracle(added))
    return SEER_FAIL(error, SEER_BAD_ARGUMENT,
                     "%s cannot be a tier: an oracle must see every request", added->about->name);
  if (added->server)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT,
                     "%s is a model of a server, and cannot be a tier; run compare -p %s",
                     added->about->name, added->about->name);
  return SEER_OK;
}

static seer_status extend_label(char **label, const char *name, seer_error *error) {
  const size_t length = *label ? strlen(*label) : 0;
  const size_t room = strlen(name) + 2;
  if (!SEER_RESIZE(*label, length + room))
    return SEER_OUT_OF_MEMORY(error);
  (void)snprintf(*label + length, room, "%s%s", length > 0 ? "+" : "", name);
  return SEER_OK;
}

static seer_status add_fields(seer_hierarchy *hierarchy, const char *policy, const char *size,
                              const char *latency, seer_error *error) {
  const size_t position = hierarchy->lineup.count;
  seer_capacities *capacities = &hierarchy->capacities;
  if (!SEER_RESIZE(capacities->items, position + 1) ||
      !SEER_RESIZE(hierarchy->latencies, position + 1))
    return SEER_OUT_OF_MEMORY(error);
  SEER_TRY(add_policy(&hierarchy->lineup, policy, error));
  SEER_TRY(seer_parse_capacity(size, &capacities->items[position], error));
  capacities->count++;
  SEER_TRY(seer_parse_latency(latency ? latency : "0", &hierarchy->latencies[position], error));
  return extend_label(&hierarchy->label, hierarchy->lineup.items[position].label, error);
}

seer_status seer_hierarchy_add(seer_hierarchy *hierarchy, const char *tier, seer_error *error) {
  if (hierarchy->lineup.count == MOST_TIERS)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "there may be at most %d tiers", MOST_TIERS);
  char *policy = strdup(tier);
  if (!policy)
    return SEER_OUT_OF_MEMORY(error);
  char *size = cut_at_colon(policy);
  const char *latency = size ? cut_at_colon(size) : NULL;
  seer_status status = SEER_OK;
  if (*policy && size && !(latency && strchr(latency, ':')))
    status = add_fields(hierarchy, policy, size, latency, error);
  else
    status = SEER_FAIL(error, SEER_BAD_ARGUMENT,
                       "'%s' is not POLICY:SIZE[:LATENCY], such as lru:1G:100ns", tier);
  free(policy);
  return status;
}

seer_status seer_hierarchy_check(const seer_hierarchy *hierarchy, seer_error *error) {
  const seer_lineup *lineup = &hierarchy->lineup;
  if (lineup->count == 0)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "a hierarchy needs a tier");
  for (size_t i = 0; hierarchy->is_exclusive && i + 1 < lineup->count; i++)
    if (lineup->items[i].engine)
      return SEER_FAIL(
          error, SEER_BAD_ARGUMENT,
          "%s does not hand down its victims, so of exclusive tiers it can only be the last",
          lineup->items[i].about->name);
  return SEER_OK;
}

void seer_hierarchy_free(seer_hierarchy *hierarchy) {
  seer_lineup_free(&hierarchy->lineup);
  free(hierarchy->capacities.items);
  free(hierarchy->latencies);
  free(hierarchy->label);
  *hierarchy = (seer_hierarchy){0};
}
