#include "server/options.h"

#include "base/decimal.h"
#include "base/units.h"
#include "report/text.h"

#include <getopt.h>
#include <inttypes.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

enum { MEBI = 1 << 20, HELP_COLUMN = 27, FIRST_LONG_ONLY = 256 };

typedef struct flag flag;

typedef struct parser {
  seer_server_options *options;
  FILE *notes;
  seer_error *error; /* for the cause, without the flag's name */
} parser;

typedef seer_status setter(const parser *self, const flag *which, const char *text);

struct flag {
  char letter; /* or 0 */
  const char *name;
  const char *value; /* NULL if it takes none */
  setter *set;
  const char *help; /* for a flag that is refused, what is lacking */
  size_t offset;
  uint64_t least, most;
};

#define FIELD(name) offsetof(seer_server_options, name)

static void *field_of(const parser *self, const flag *which) {
  return (char *)self->options + which->offset;
}

static seer_status set_true(const parser *self, const flag *which, const char *text) {
  (void)text;
  *(bool *)field_of(self, which) = true;
  return SEER_OK;
}

static seer_status set_text(const parser *self, const flag *which, const char *text) {
  *(const char **)field_of(self, which) = text;
  return SEER_OK;
}

static seer_status set_within_range(const parser *self, const flag *which, uint64_t number) {
  if (number < which->least || number > which->most)
    return SEER_FAIL(self->error, SEER_BAD_ARGUMENT, "must be from %" PRIu64 " to %" PRIu64,
                     which->least, which->most);
  *(uint64_t *)field_of(self, which) = number;
  return SEER_OK;
}

static seer_status set_number(const parser *self, const flag *which, const char *text) {
  uint64_t number = 0;
  if (!seer_decimal_to_integer(text, &number))
    return SEER_FAIL(self->error, SEER_BAD_ARGUMENT, "'%s' is not a whole number", text);
  return set_within_range(self, which, number);
}

static seer_status set_size(const parser *self, const flag *which, const char *text) {
  uint64_t size = 0;
  SEER_TRY(seer_parse_size(text, &size, self->error));
  return set_within_range(self, which, size);
}

/* A plain number is mebibytes. */
static seer_status set_memory(const parser *self, const flag *which, const char *text) {
  uint64_t number = 0;
  if (!seer_decimal_to_integer(text, &number))
    return set_size(self, which, text);
  SEER_TRY(set_within_range(
      self,
      &(flag){.offset = which->offset, .least = which->least / MEBI, .most = which->most / MEBI},
      number));
  *(uint64_t *)field_of(self, which) *= MEBI;
  return SEER_OK;
}

static seer_status set_mode(const parser *self, const flag *which, const char *text) {
  char *end = NULL;
  const uint64_t mode = strtoull(text, &end, 8);
  if (end == text || *end != '\0' || mode > 0777)
    return SEER_FAIL(self->error, SEER_BAD_ARGUMENT, "'%s' is not an octal mode, such as 0770",
                     text);
  *(uint64_t *)field_of(self, which) = mode;
  return SEER_OK;
}

static seer_status set_sample(const parser *self, const flag *which, const char *text) {
  uint64_t share = 0;
  SEER_TRY(seer_parse_rate(text, &share, self->error));
  *(double *)field_of(self, which) = (double)share / (100.0 * (double)SEER_PERCENT);
  return SEER_OK;
}

static seer_status add_addresses(const parser *self, const flag *which, const char *text) {
  char *list = field_of(self, which);
  const size_t used = strlen(list);
  if (text[0] == '\0' || used + strlen(text) + 2 > SEER_ADDRESSES_SIZE)
    return SEER_FAIL(self->error, SEER_BAD_ARGUMENT, "the list of addresses is empty or too long");
  (void)snprintf(list + used, SEER_ADDRESSES_SIZE - used, "%s%s", used ? "," : "", text);
  return SEER_OK;
}

static seer_status set_protocol(const parser *self, const flag *which, const char *text) {
  static const char *const names[] = {"auto", "ascii", "binary"};
  for (size_t i = 0; i < SEER_COUNT_OF(names); i++)
    if (strcmp(text, names[i]) == 0) {
      *(seer_protocol *)field_of(self, which) = (seer_protocol)i;
      return SEER_OK;
    }
  return SEER_FAIL(self->error, SEER_BAD_ARGUMENT, "'%s' is not auto, ascii or binary", text);
}

static seer_status be_more_verbose(const parser *self, const flag *which, const char *text) {
  (void)which, (void)text;
  self->options->verbosity = SEER_MIN(self->options->verbosity + 1, SEER_MOST_VERBOSE);
  return SEER_OK;
}

static seer_status ignore(const parser *self, const flag *which, const char *text) {
  (void)text;
  if (which->letter)
    fprintf(self->notes, "cacheseer: note: -%c has no effect\n", which->letter);
  else
    fprintf(self->notes, "cacheseer: note: -o %s has no effect\n", which->name);
  return SEER_OK;
}

/* There is no such part to turn off, but as in memcached its figures leave `stats`. */
static seer_status omit_stats(const parser *self, const flag *which, const char *text) {
  SEER_TRY(ignore(self, which, text));
  return set_true(self, which, text);
}

static seer_status refuse(const parser *self, const flag *which, const char *text) {
  (void)text;
  return SEER_FAIL(self->error, SEER_BAD_ARGUMENT, "this server has no %s", which->help);
}

static seer_status refuse_unless_zero(const parser *self, const flag *which, const char *text) {
  return strcmp(text, "0") == 0
             ? SEER_OK
             : refuse(self, &(flag){.help = "UDP; only -U 0 is accepted"}, which->name);
}

/* A name that ends in an underscore stands for all that start with it. */
static const flag EXTENDED[] = {
    {0, "idle_timeout", "SECONDS", set_number, NULL, FIELD(idle_seconds), 0, INT32_MAX},
    {0, "read_buf_mem_limit", "MEGABYTES", set_memory, NULL, FIELD(buffer_limit), 0,
     UINT64_C(1) << 40},
    {.name = "no_lru_crawler", .set = omit_stats, .offset = FIELD(omits_crawler_stats)},
    {.name = "no_lru_maintainer", .set = omit_stats, .offset = FIELD(omits_maintainer_stats)},
    {.name = "ssl_", .set = refuse, .help = "TLS"},
    {.name = "ext_", .set = refuse, .help = "external storage"},
    {.name = "proxy_", .set = refuse, .help = "proxy"},
    {.name = "drop_privileges",
     .set = refuse,
     .help = "system call filter; its systemd unit has one"},
    {.name = "sock_cookie_id", .set = refuse, .help = "marks on sockets"},
    {.name = "temporary_ttl", .set = refuse, .help = "items that cannot be evicted"}};

static const char *const TUNING[] = {"slab_",
                                     "no_slab_",
                                     "lru_",
                                     "hot_",
                                     "warm_",
                                     "hashpower",
                                     "hash_algorithm",
                                     "no_hashexpand",
                                     "maxconns_fast",
                                     "no_maxconns_fast",
                                     "tail_repair_time",
                                     "watcher_logbuf_size",
                                     "worker_logbuf_size",
                                     "track_sizes",
                                     "modern",
                                     "no_modern",
                                     "no_chunked_items",
                                     "inline_ascii_resp",
                                     "no_inline_ascii_resp",
                                     "no_drop_privileges",
                                     "relaxed_privileges",
                                     "resp_obj_mem_limit"};

static bool is_named(const char *name, const char *pattern) {
  const size_t size = strlen(pattern);
  return strncmp(name, pattern, size) == 0 && (pattern[size - 1] == '_' || name[size] == '\0');
}

static seer_status set_one_extended(const parser *self, const char *name, const char *text) {
  for (const flag *which = EXTENDED; which < EXTENDED + SEER_COUNT_OF(EXTENDED); which++) {
    seer_error cause;
    if (is_named(name, which->name))
      return which->set(&(parser){self->options, self->notes, &cause}, which, text) == SEER_OK
                 ? SEER_OK
                 : SEER_FAIL(self->error, SEER_BAD_ARGUMENT, "%s: %s", name, cause.message);
  }
  for (size_t i = 0; i < SEER_COUNT_OF(TUNING); i++)
    if (is_named(name, TUNING[i]))
      return ignore(self, &(flag){.name = name}, text);
  return SEER_FAIL(self->error, SEER_BAD_ARGUMENT, "unknown option '%s'", name);
}

static seer_status set_extended(const parser *self, const flag *which, const char *text) {
  (void)which;
  for (size_t size = 0; *text; text += size + (text[size] == ',')) {
    char name[256];
    size = strcspn(text, ",");
    (void)snprintf(name, sizeof name, "%.*s", (int)size, text);
    char *equals = strchr(name, '=');
    if (equals)
      *equals = '\0';
    if (size > 0)
      SEER_TRY(set_one_extended(self, name, equals ? equals + 1 : ""));
  }
  return SEER_OK;
}

static const flag FLAGS[] = {
    {'m', "memory-limit", "MEGABYTES", set_memory,
     "Memory for items, their index and the model (default: 64)", FIELD(memory), MEBI,
     UINT64_C(1) << 50},
    {0, "policy", "POLICY", set_text, "The eviction policy (default: seer)", FIELD(policy), 0, 0},
    {'I', "max-item-size", "SIZE", set_size, "The largest item, from 1k to 1024m (default: 1m)",
     FIELD(largest_item), 1 << 10, 1 << 30},
    {'p', "port", "PORT", set_number, "The TCP port (default: 11211)", FIELD(port), 0, UINT16_MAX},
    {'l', "listen", "ADDRESS,...", add_addresses,
     "Where to listen, as HOST, HOST:PORT or [HOST]:PORT (default: loopback only)",
     FIELD(addresses), 0, 0},
    {'s', "unix-socket", "FILE", set_text, "Listen on this Unix socket, and not on TCP",
     FIELD(socket_path), 0, 0},
    {'a', "unix-mask", "MODE", set_mode, "That socket's permissions, in octal (default: 700)",
     FIELD(socket_mode), 0, 0},
    {'U', "udp-port", "0", refuse_unless_zero, "There is no UDP, so this must be 0", 0, 0, 0},
    {'t', "threads", "N", set_number, "Threads that serve clients (default: 4)", FIELD(threads), 1,
     1024},
    {'c', "conn-limit", "N", set_number, "The most clients at once (default: 1024)",
     FIELD(connections), 1, 1 << 24},
    {'b', "listen-backlog", "N", set_number,
     "Connections that may wait to be accepted (default: 1024)", FIELD(backlog), 1, INT32_MAX},
    {'B', "protocol", "NAME", set_protocol, "auto, ascii or binary (default: auto)",
     FIELD(protocol), 0, 0},
    {'Y', "auth-file", "FILE", set_text,
     "Serve only clients that give a user:password of this file", FIELD(auth_path), 0, 0},
    {'F', "disable-flush-all", NULL, set_true, "Refuse flush_all", FIELD(refuses_flush), 0, 0},
    {'C', "disable-cas", NULL, set_true, "Give every item the CAS value 0", FIELD(has_no_cas), 0,
     0},
    {'X', "disable-dumping", NULL, set_true, "Refuse to list the keys", FIELD(refuses_dumps), 0, 0},
    {'A', "enable-shutdown", NULL, set_true, "Obey the shutdown command", FIELD(allows_shutdown), 0,
     0},
    {'o', "extended", "NAME=VALUE,...", set_extended,
     "idle_timeout, in seconds, and read_buf_mem_limit, the megabytes that all connections' "
     "buffers may take (default: 64)",
     0, 0, 0},
    {'d', "daemon", NULL, set_true, "Go into the background once it is listening", FIELD(is_daemon),
     0, 0},
    {'u', "user", "USER", set_text, "Run as this user, if started as root", FIELD(user), 0, 0},
    {'P', "pidfile", "FILE", set_text, "Write the process's id to this file", FIELD(pid_path), 0,
     0},
    {'v', "verbose", NULL, be_more_verbose, "Log faults of clients; twice, every connection too", 0,
     0, 0},
    {0, "record", "FILE", set_text, "Write the requests to this new file, as a trace for compare",
     FIELD(record_path), 0, 0},
    {0, "record-sample", "RATE", set_sample, "Record only this share of the keys, such as 1%",
     FIELD(record_sample), 0, 0},
    {'V', "version", NULL, set_true, "Show the version", FIELD(wants_version), 0, 0},
    /* --help lists none from here on. */
    {'h', "help", NULL, set_true, NULL, FIELD(wants_help), 0, 0},
    {.letter = 'f', "slab-growth-factor", "N", ignore},
    {.letter = 'n', "slab-min-size", "N", ignore},
    {.letter = 'L', "enable-largepages", NULL, ignore},
    {.letter = 'R', "max-reqs-per-event", "N", ignore},
    {.letter = 'D', "prefix-delimiter", "CHARACTER", ignore},
    {.letter = 'N', "napi-ids", "N", ignore},
    {.letter = 'r', "enable-coredumps", NULL, ignore},
    {.letter = 'W', "disable-watch", NULL, ignore},
    {.letter = 'Z', "enable-ssl", NULL, refuse, "TLS"},
    {.letter = 'S', "enable-sasl", NULL, refuse, "SASL; -Y authenticates text clients"},
    {.letter = 'M', "disable-evictions", NULL, refuse, "way to turn evictions off"},
    {.letter = 'k', "lock-memory", NULL, refuse, "way to lock its memory"},
    {.letter = 'e', "memory-file", "FILE", refuse, "memory that survives a restart"}};

enum { FLAG_COUNT = SEER_COUNT_OF(FLAGS) };

static int code_of(const flag *which) {
  return which->letter ? which->letter : FIRST_LONG_ONLY + (int)(which - FLAGS);
}

/* Container manifests often give "-m 64" as one word, and memcached takes that. */
static const char *without_leading_spaces(const char *text) {
  return text ? text + strspn(text, " ") : NULL;
}

static seer_status take_flag(const parser *self, int code, const char *word) {
  const flag *which = FLAGS;
  while (which < FLAGS + FLAG_COUNT && code_of(which) != (code == ':' ? optopt : code))
    which++;
  if (which == FLAGS + FLAG_COUNT && strncmp(word, "--", 2) != 0)
    return SEER_FAIL(self->error, SEER_BAD_ARGUMENT, "unknown option '-%c'", optopt);
  if (which == FLAGS + FLAG_COUNT)
    return SEER_FAIL(self->error, SEER_BAD_ARGUMENT, "unknown option '%s'", word);
  seer_error cause;
  seer_status status = SEER_BAD_ARGUMENT;
  if (code == ':')
    seer_error_set(&cause, "needs a value: %s", which->value);
  else
    status = which->set(&(parser){self->options, self->notes, &cause}, which,
                        without_leading_spaces(optarg));
  if (status != SEER_OK && which->letter)
    seer_error_set(self->error, "-%c, --%s: %s", which->letter, which->name, cause.message);
  else if (status != SEER_OK)
    seer_error_set(self->error, "--%s: %s", which->name, cause.message);
  return status;
}

static seer_status check(seer_server_options *options, seer_error *error) {
  if (options->buffer_limit == 0) /* memcached's word for its default */
    options->buffer_limit = seer_server_defaults().buffer_limit;
  if (options->largest_item > options->memory / 2)
    return SEER_FAIL(
        error, SEER_BAD_ARGUMENT,
        "-I: an item cannot be larger than half of -m; raise -m, or lower -I from %" PRIu64
        " bytes",
        options->largest_item);
  if (options->auth_path && options->protocol == SEER_PROTOCOL_BINARY)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT,
                     "-Y needs the text protocol, which -B binary turns off");
  if (options->record_sample > 0 && !options->record_path)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "--record-sample needs --record");
  return SEER_OK;
}

seer_server_options seer_server_defaults(void) {
  return (seer_server_options){.port = 11211,
                               .socket_mode = 0700,
                               .backlog = 1024,
                               .connections = 1024,
                               .threads = 4,
                               .memory = 64 * MEBI,
                               .largest_item = MEBI,
                               .buffer_limit = 64 * MEBI,
                               .event_library = ""};
}

seer_status seer_server_options_parse(int argc, char **argv, seer_server_options *options,
                                      FILE *notes, seer_error *error) {
  char letters[2 * FLAG_COUNT + 2] = ":";
  struct option names[FLAG_COUNT + 1] = {0};
  for (size_t i = 0, used = 1; i < FLAG_COUNT; i++) {
    names[i] = (struct option){FLAGS[i].name, FLAGS[i].value != NULL, NULL, code_of(&FLAGS[i])};
    if (FLAGS[i].letter)
      letters[used++] = FLAGS[i].letter;
    if (FLAGS[i].letter && FLAGS[i].value)
      letters[used++] = ':';
  }
  *options = seer_server_defaults();
  /* As with every command, help is given whatever else is wrong. */
  for (int i = 1; i < argc; i++)
    options->wants_help |= strcmp(argv[i], "--help") == 0;
  for (int code = 0;
       !options->wants_help && (code = getopt_long(argc, argv, letters, names, NULL)) != -1;)
    SEER_TRY(take_flag(&(parser){options, notes, error}, code, argv[optind - 1]));
  if (options->wants_help)
    return SEER_OK;
  /* This is the one line of Debian's memcached.conf that is no flag. */
  if (argc - optind == 2 && strcmp(argv[optind], "logfile") == 0)
    options->log_path = argv[optind + 1];
  else if (optind < argc)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "serve takes only options, not '%s'", argv[optind]);
  return check(options, error);
}

void seer_server_write_help(FILE *out) {
  fputs("Usage: cacheseer serve [OPTION...]\n\n", out);
  seer_text_wrap(
      out,
      "Run a cache server that speaks memcached's protocols and takes its flags. Those that tune "
      "slabs and LRU lists have no effect. Those for TLS, SASL and UDP are refused.",
      0, 0);
  fputs("\nOptions:\n", out);
  for (const flag *which = FLAGS; which->letter != 'h'; which++) {
    const char letter[] = {'-', which->letter, ',', '\0'};
    char term[SEER_LINE_WIDTH];
    (void)snprintf(term, sizeof term, "%3s --%s %s", which->letter ? letter : "", which->name,
                   which->value ? which->value : "");
    seer_text_define(out, 2, term, HELP_COLUMN, which->help);
  }
  fputs("\nExamples:\n  cacheseer serve -m 1024\n  cacheseer serve -m 1024 -s "
        "/run/cacheseer/socket --record requests.csv\n",
        out);
}
