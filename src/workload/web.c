/* The caches of the web: resolvers, HTTP proxies and content delivery networks. */
#include "workload/child.h"
#include "workload/system.h"

/* dns. Keys are the domains' addresses, then their name servers, then those of the top-level
 * domains, and last the root's. */

enum { TOP_LEVEL_DOMAINS = 64, QUERIES_PER_SECOND = 1000, SECONDS_PER_DAY = 86400 };
enum { ADDRESS, DOMAIN_SERVERS, TOP_LEVEL_SERVERS, ROOT_SERVERS };

typedef struct dns_config {
  uint64_t domain_count;
  double query_exponent, recursive_prob;
  seer_law ttl_distribution;
} dns_config;

typedef struct dns_state {
  seer_ranks domains;
  uint64_t salt;
  uint64_t domain;
  int record; /* the last one requested; a query counts down to ADDRESS */
} dns_state;

static const seer_param dns_params[] = {
    SEER_INTEGER(dns_config, domain_count, "domain-count", "100000", 1, SEER_MAX_UNIVERSE,
                 "Domains, which are spread over 64 top-level domains"),
    SEER_REAL(dns_config, query_exponent, "query-exponent", "1.0", 0, DBL_MAX,
              "Zipf exponent of the domains' popularity"),
    SEER_DISTRIBUTION(dns_config, ttl_distribution, "ttl-distribution", "realistic",
                      "Seconds for which each domain's address may be kept"),
    SEER_PROBABILITY(dns_config, recursive_prob, "recursive-prob", "0.1",
                     "Share of queries that first look up the name servers of the root, the "
                     "top-level domain and the domain, which last 6, 2 and 1 days"),
};

static seer_status start_dns(seer_generator *generator, seer_error *error) {
  (void)error;
  const dns_config *config = generator->config;
  dns_state *state = generator->state;
  seer_ranks_init(&state->domains, config->domain_count, config->query_exponent,
                  &generator->random);
  state->salt = seer_random_next(&generator->random);
  generator->columns = SEER_COLUMN_TTL | SEER_COLUMN_TIME;
  return SEER_OK;
}

static seer_draft dns_record(const dns_config *config, const dns_state *state) {
  const uint64_t first_top_level = 2 * config->domain_count;
  seer_draft row = seer_draft_of(state->domain);
  if (state->record == ADDRESS) {
    row.ttl = seer_as_ttl(seer_law_of_key(&config->ttl_distribution, state->salt, row.id));
  } else if (state->record == DOMAIN_SERVERS) {
    row.id += config->domain_count;
    row.ttl = SECONDS_PER_DAY;
  } else if (state->record == TOP_LEVEL_SERVERS) {
    row.id = first_top_level + state->domain % TOP_LEVEL_DOMAINS;
    row.ttl = 2 * SECONDS_PER_DAY;
  } else {
    row.id = first_top_level + TOP_LEVEL_DOMAINS;
    row.ttl = 6 * SECONDS_PER_DAY;
  }
  return row;
}

static seer_status fill_dns(seer_generator *generator, seer_batch *batch, size_t at, size_t end,
                            seer_error *error) {
  (void)error;
  const dns_config *config = generator->config;
  dns_state *state = generator->state;
  seer_random *random = &generator->random;
  for (; at < end; at++) {
    int64_t gap = 0;
    if (state->record == ADDRESS) {
      state->domain = seer_ranks_next(&state->domains);
      state->record = seer_random_chance(random, config->recursive_prob) ? ROOT_SERVERS : ADDRESS;
      gap = seer_as_gap(seer_random_exponential(random) / QUERIES_PER_SECOND);
    } else {
      state->record--;
    }
    seer_draft row = dns_record(config, state);
    row.gap = gap;
    seer_generator_put(generator, batch, at, &row);
  }
  return SEER_OK;
}

const seer_workload seer_workload_dns = {
    .about = {.name = "dns",
              .summary =
                  "A resolver's queries, 1000 a second at random times, for records that expire",
              .category = "protocol",
              .example = "dns(ttl-distribution=uniform(min=5,max=60),recursive-prob=0.3)",
              SEER_PARAMS(dns_params, dns_config)},
    .state_size = sizeof(dns_state),
    .start = start_dns,
    .fill = fill_dns,
};

/* http. A key is URL x KEYS_PER_URL + variant x KEYS_PER_VARIANT + range, where range 0 is the
 * whole body. The factor is odd, so that URLs stay distinct even if the product wraps. */

enum { RANGES = 8, VARIANTS = 3, VARIES_ONE_IN = 5, MEDIAN_BODY = 8192 };
enum { KEYS_PER_VARIANT = 1 + RANGES, KEYS_PER_URL = VARIANTS * KEYS_PER_VARIANT };

typedef struct http_config {
  const seer_spec *url_distribution;
  double conditional_get_prob, not_modified_prob, range_request_prob;
} http_config;

typedef struct http_state {
  seer_child *urls;
  uint64_t size_salt, vary_salt;
  seer_draft row; /* the last request */
  bool must_refetch;
} http_state;

static const seer_param http_params[] = {
    SEER_WORKLOAD(http_config, url_distribution, "url-distribution", "zipfian(exponent=1.0)",
                  "Chooses the URLs, of which a fifth have 3 variants; unless it has sizes, they "
                  "are log-normal around 8 KiB"),
    SEER_PROBABILITY(http_config, conditional_get_prob, "conditional-get-prob", "0.3",
                     "Share of reads that are conditional, with the op gets"),
    SEER_PROBABILITY(http_config, not_modified_prob, "not-modified-prob", "0.8",
                     "Chance that a conditional read finds no change; otherwise a delete comes "
                     "first, so that it misses"),
    SEER_PROBABILITY(
        http_config, range_request_prob, "range-request-prob", "0.1",
        "Share of reads that are for an eighth of the body, which has a key of its own"),
};

static seer_status start_http(seer_generator *generator, seer_error *error) {
  const http_config *config = generator->config;
  http_state *state = generator->state;
  state->size_salt = seer_random_next(&generator->random);
  state->vary_salt = seer_random_next(&generator->random);
  generator->columns = SEER_COLUMN_SIZE | SEER_COLUMN_OP;
  return seer_child_open(generator, config->url_distribution, generator->options.universe,
                         &state->urls, error);
}

/* Turns the request for a URL into one for what a cache stores. */
static void shape_request(const http_config *config, http_state *state, seer_random *random) {
  seer_draft *row = &state->row;
  const uint64_t url = row->id;
  if (!(state->urls->generator->columns & SEER_COLUMN_SIZE))
    row->size = seer_size_around(MEDIAN_BODY, state->size_salt, url);
  row->id = url * KEYS_PER_URL;
  if (seer_mix(url + state->vary_salt) % VARIES_ONE_IN == 0)
    row->id += seer_random_below(random, VARIANTS) * KEYS_PER_VARIANT;
  if (seer_op_action(row->op) != SEER_READ)
    return;
  if (seer_random_chance(random, config->range_request_prob)) {
    row->id += 1 + seer_random_below(random, RANGES);
    row->size = row->size / RANGES + (row->size % RANGES != 0);
  }
  const bool is_conditional = seer_random_chance(random, config->conditional_get_prob);
  state->must_refetch = is_conditional && !seer_random_chance(random, config->not_modified_prob);
  if (state->must_refetch)
    row->op = SEER_OP_DELETE;
  else
    row->op = is_conditional ? SEER_OP_GETS : SEER_OP_GET;
}

static seer_status fill_http(seer_generator *generator, seer_batch *batch, size_t at, size_t end,
                             seer_error *error) {
  http_state *state = generator->state;
  for (; at < end; at++) {
    if (state->must_refetch) {
      state->must_refetch = false;
      state->row.op = SEER_OP_GETS;
      state->row.gap = 0;
    } else {
      SEER_TRY(seer_child_next(state->urls, &state->row, error));
      shape_request(generator->config, state, &generator->random);
    }
    seer_generator_put(generator, batch, at, &state->row);
  }
  return SEER_OK;
}

const seer_workload seer_workload_http = {
    .about =
        {.name = "http",
         .summary =
             "A proxy's traffic, with revalidations, byte ranges and responses that vary by header",
         .category = "protocol",
         .example = "http(url-distribution=variable-size,range-request-prob=0.5)",
         SEER_PARAMS(http_params, http_config)},
    .state_size = sizeof(http_state),
    .start = start_http,
    .fill = fill_http,
};

/* cdn. The popular items have the lowest keys. Each region ranks them from a start of its own. */

enum { MEAN_EDGE_RUN = 100, MEDIAN_CONTENT = 65536 };

typedef struct cdn_config {
  uint64_t content_count, geographic_regions;
  double popularity_exponent, regional_locality, long_tail_fraction;
} cdn_config;

typedef struct cdn_state {
  seer_ranks ranks;
  uint64_t salt;
  uint64_t popular;   /* how many items are not in the tail */
  uint64_t favourite; /* of the region whose turn it is */
} cdn_state;

static const seer_param cdn_params[] = {
    SEER_INTEGER(cdn_config, content_count, "content-count", "1000000", 1, SEER_MAX_UNIVERSE,
                 "Items, whose sizes are log-normal around 64 KiB"),
    SEER_REAL(cdn_config, popularity_exponent, "popularity-exponent", "1.2", 0, DBL_MAX,
              "Zipf exponent of their popularity"),
    SEER_INTEGER(cdn_config, geographic_regions, "geographic-regions", "10", 1, 1000000,
                 "Regions, whose edge servers take turns of 100 requests on average"),
    SEER_PROBABILITY(
        cdn_config, regional_locality, "regional-locality", "0.7",
        "Share of requests that follow their region's own ranking instead of the global one"),
    SEER_PROBABILITY(
        cdn_config, long_tail_fraction, "long-tail-fraction", "0.9",
        "Share of the items, the least popular, that split their requests evenly in every region"),
};

static void change_region(seer_generator *generator) {
  const cdn_config *config = generator->config;
  cdn_state *state = generator->state;
  const uint64_t region = seer_random_below(&generator->random, config->geographic_regions);
  /* The global ranking, from 0, counts as one more. */
  state->favourite = (region + 1) * state->popular / (config->geographic_regions + 1);
}

static seer_status start_cdn(seer_generator *generator, seer_error *error) {
  (void)error;
  const cdn_config *config = generator->config;
  cdn_state *state = generator->state;
  seer_ranks_init(&state->ranks, config->content_count, config->popularity_exponent,
                  &generator->random);
  state->salt = seer_random_next(&generator->random);
  state->popular =
      (uint64_t)((1 - config->long_tail_fraction) * (double)config->content_count + 0.5);
  change_region(generator);
  generator->columns = SEER_COLUMN_SIZE;
  return SEER_OK;
}

static uint64_t next_content(seer_generator *generator) {
  const cdn_config *config = generator->config;
  cdn_state *state = generator->state;
  seer_random *random = &generator->random;
  if (seer_random_below(random, MEAN_EDGE_RUN) == 0)
    change_region(generator);
  const uint64_t rank = seer_ranks_next(&state->ranks);
  if (rank >= state->popular)
    return state->popular + seer_random_below(random, config->content_count - state->popular);
  const bool is_regional = seer_random_chance(random, config->regional_locality);
  return is_regional ? (state->favourite + rank) % state->popular : rank;
}

static seer_status fill_cdn(seer_generator *generator, seer_batch *batch, size_t at, size_t end,
                            seer_error *error) {
  (void)error;
  const cdn_state *state = generator->state;
  for (; at < end; at++) {
    batch->id[at] = next_content(generator);
    batch->size[at] = seer_size_around(MEDIAN_CONTENT, state->salt, batch->id[at]);
  }
  return SEER_OK;
}

const seer_workload seer_workload_cdn = {
    .about = {.name = "cdn",
              .summary = "Content with global hits, regional favourites and a long flat tail, "
                         "requested through regional edges",
              .category = "protocol",
              .example = "cdn(geographic-regions=3,regional-locality=0.9)",
              SEER_PARAMS(cdn_params, cdn_config)},
    .state_size = sizeof(cdn_state),
    .start = start_cdn,
    .fill = fill_cdn,
};
