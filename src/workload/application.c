/* Programs that follow links: crawlers, users' sessions and graph searches. */
#include "workload/system.h"

/* web-crawler */

enum { LINKS_PER_PAGE = 4 };

typedef struct crawler_config {
  uint64_t domain_count, pages_per_domain, crawl_depth;
} crawler_config;

typedef struct crawler_state {
  uint64_t salt;
  uint64_t home, page; /* keys */
  uint64_t links_left;
} crawler_state;

static const seer_param crawler_params[] = {
    SEER_INTEGER(crawler_config, domain_count, "domain-count", "1000", 1, SEER_MAX_UNIVERSE,
                 "Sites, all equally likely to be visited"),
    SEER_INTEGER(crawler_config, pages_per_domain, "pages-per-domain", "100", 1, SEER_MAX_UNIVERSE,
                 "Pages of each site, which have consecutive keys"),
    SEER_INTEGER(crawler_config, crawl_depth, "crawl-depth", "10", 0, SEER_MAX_UNIVERSE,
                 "Links followed in one visit; each page has 4, all within its site"),
};

static seer_status start_crawler(seer_generator *generator, seer_error *error) {
  const crawler_config *config = generator->config;
  crawler_state *state = generator->state;
  state->salt = seer_random_next(&generator->random);
  return seer_check_keys(generator, (seer_uint128)config->domain_count * config->pages_per_domain,
                         "domain-count x pages-per-domain", error);
}

static uint64_t next_page(seer_generator *generator) {
  const crawler_config *config = generator->config;
  crawler_state *state = generator->state;
  if (state->links_left == 0) {
    state->links_left = config->crawl_depth;
    state->home =
        seer_random_below(&generator->random, config->domain_count) * config->pages_per_domain;
    return state->page = state->home;
  }
  const uint64_t link =
      state->page * LINKS_PER_PAGE + seer_random_below(&generator->random, LINKS_PER_PAGE);
  state->links_left--;
  return state->page =
             state->home + seer_scale_below(seer_mix(link + state->salt), config->pages_per_domain);
}

SEER_FILL_KEYS(fill_crawler, next_page)

const seer_workload seer_workload_web_crawler = {
    .about = {.name = "web-crawler",
              .summary =
                  "Visits to one site at a time, which start at its home page and follow its links",
              .category = "application",
              .example = "web-crawler(domain-count=50,crawl-depth=30)",
              SEER_PARAMS(crawler_params, crawler_config)},
    .state_size = sizeof(crawler_state),
    .start = start_crawler,
    .fill = fill_crawler,
};

/* session-based */

enum { OPEN_VISITS = 16, MEAN_VISIT = 20, RECENT_KEYS = 4 };

typedef struct session_config {
  uint64_t session_count, keys_per_session;
  double session_exponent;
} session_config;

typedef struct visit {
  uint64_t first_key;           /* of its session */
  uint64_t picked;              /* keys so far; 0 if the visit has yet to start */
  uint64_t recent[RECENT_KEYS]; /* a ring */
} visit;

typedef struct session_state {
  seer_ranks sessions;
  visit visits[OPEN_VISITS];
} session_state;

static const seer_param session_params[] = {
    SEER_INTEGER(session_config, session_count, "session-count", "10000", 1, SEER_MAX_UNIVERSE,
                 "Sessions, of which 16 are active at once, for 20 requests on average"),
    SEER_INTEGER(session_config, keys_per_session, "keys-per-session", "50", 1, SEER_MAX_UNIVERSE,
                 "Keys of each session; half of its requests return to one of the last 4 picked"),
    SEER_REAL(session_config, session_exponent, "session-exponent", "1.0", 0, DBL_MAX,
              "Zipf exponent of how often each session becomes active"),
};

static seer_status start_session(seer_generator *generator, seer_error *error) {
  const session_config *config = generator->config;
  session_state *state = generator->state;
  seer_ranks_init(&state->sessions, config->session_count, config->session_exponent,
                  &generator->random);
  return seer_check_keys(generator, (seer_uint128)config->session_count * config->keys_per_session,
                         "session-count x keys-per-session", error);
}

static uint64_t next_session_key(seer_generator *generator) {
  const session_config *config = generator->config;
  session_state *state = generator->state;
  seer_random *random = &generator->random;
  visit *active = &state->visits[seer_random_below(random, OPEN_VISITS)];
  if (active->picked == 0 || seer_random_below(random, MEAN_VISIT) == 0)
    *active = (visit){.first_key = seer_ranks_next(&state->sessions) * config->keys_per_session};
  else if (seer_random_below(random, 2) == 0)
    return active->recent[seer_random_below(random, SEER_MIN(active->picked, RECENT_KEYS))];
  const uint64_t key = active->first_key + seer_random_below(random, config->keys_per_session);
  active->recent[active->picked++ % RECENT_KEYS] = key;
  return key;
}

SEER_FILL_KEYS(fill_session, next_session_key)

const seer_workload seer_workload_session_based = {
    .about =
        {.name = "session-based",
         .summary =
             "Overlapping user sessions, each of which keeps returning to a few keys of its own",
         .category = "application",
         .example = "session-based(session-count=500,session-exponent=0.8)",
         SEER_PARAMS(session_params, session_config)},
    .state_size = sizeof(session_state),
    .start = start_session,
    .fill = fill_session,
};

/* graph-traversal. Edges are hashes of their node, so the graph takes no memory. Each node's last
 * edge leads to the next node: that connects the graph, and no search runs dry. */

enum { SEARCH_NODES = 256, SEEN_SLOTS = 4 * SEARCH_NODES, NEARBY_NODES = 1024 };
enum { BREADTH_FIRST, DEPTH_FIRST };

typedef struct graph_config {
  uint64_t node_count, avg_degree;
  uint32_t traversal;
} graph_config;

typedef struct open_node {
  uint64_t node;
  seer_random edges;
  uint64_t edges_left;
} open_node;

typedef struct graph_state {
  uint64_t salt;
  uint64_t nodes_left;          /* in this search */
  open_node open[SEARCH_NODES]; /* [head, tail) is a queue or a stack */
  size_t head, tail;
  uint64_t seen[SEEN_SLOTS]; /* a hash set of node + 1 */
} graph_state;

static const char *const searches[] = {"bfs", "dfs", NULL};

static const seer_param graph_params[] = {
    SEER_INTEGER(graph_config, node_count, "node-count", "100000", 1, SEER_MAX_UNIVERSE,
                 "Nodes in the graph"),
    SEER_INTEGER(graph_config, avg_degree, "avg-degree", "10", 1, 1000,
                 "Mean edges from a node; most lead to one of the 1024 nodes around it"),
    SEER_CHOICE(graph_config, traversal, "traversal", "bfs", searches,
                "Breadth first or depth first"),
};

static seer_status start_graph(seer_generator *generator, seer_error *error) {
  (void)error;
  graph_state *state = generator->state;
  state->salt = seer_random_next(&generator->random);
  return SEER_OK;
}

/* Returns false if this search has been there. */
static bool enter(const graph_config *config, graph_state *state, uint64_t node) {
  uint64_t slot = seer_scale_below(node * SEER_GOLDEN_RATIO, SEEN_SLOTS);
  for (; state->seen[slot] != 0; slot = (slot + 1) % SEEN_SLOTS)
    if (state->seen[slot] == node + 1)
      return false;
  state->seen[slot] = node + 1;
  seer_random edges = seer_random_seeded(node + state->salt);
  const uint64_t degree = 1 + seer_random_below(&edges, 2 * config->avg_degree - 1);
  state->open[state->tail++] = (open_node){node, edges, degree};
  state->nodes_left--;
  return true;
}

static uint64_t follow_edge(open_node *from, uint64_t nodes) {
  if (--from->edges_left == 0)
    return (from->node + 1) % nodes;
  const uint64_t bits = seer_random_next(&from->edges);
  if (bits % 4 == 0 || nodes <= NEARBY_NODES)
    return seer_scale_below(bits, nodes);
  return (from->node + nodes - NEARBY_NODES / 2 + seer_scale_below(bits, NEARBY_NODES)) % nodes;
}

static uint64_t begin_search(seer_generator *generator) {
  const graph_config *config = generator->config;
  graph_state *state = generator->state;
  memset(state->seen, 0, sizeof state->seen);
  state->head = state->tail = 0;
  state->nodes_left = SEER_MIN(config->node_count, SEARCH_NODES);
  const uint64_t origin = seer_random_below(&generator->random, config->node_count);
  enter(config, state, origin);
  return origin;
}

static uint64_t next_graph_node(seer_generator *generator) {
  const graph_config *config = generator->config;
  graph_state *state = generator->state;
  if (state->nodes_left == 0)
    return begin_search(generator);
  const bool is_queue = config->traversal == BREADTH_FIRST;
  for (;;) {
    open_node *from = &state->open[is_queue ? state->head : state->tail - 1];
    if (from->edges_left > 0) {
      const uint64_t node = follow_edge(from, config->node_count);
      if (enter(config, state, node))
        return node;
    } else if (is_queue) {
      state->head++;
    } else {
      state->tail--;
    }
  }
}

SEER_FILL_KEYS(fill_graph, next_graph_node)

const seer_workload seer_workload_graph_traversal = {
    .about = {.name = "graph-traversal",
              .summary =
                  "Searches of a fixed small-world graph, each through 256 nodes from a random one",
              .category = "application",
              .example = "graph-traversal(avg-degree=4,traversal=dfs)",
              SEER_PARAMS(graph_params, graph_config)},
    .state_size = sizeof(graph_state),
    .start = start_graph,
    .fill = fill_graph,
};
