/* cacheseer-server, which `cacheseer serve` executes. It is a program of its own so that it loads
 * none of the simulator's libraries. */
#include "report/text.h"
#include "server/net/acceptor.h"
#include "server/process.h"
#include "server/upkeep.h"

#include <event2/event.h>
#include <stdlib.h>

enum { EXIT_USAGE = 2 };

static seer_status serve(seer_server *server, const seer_sockets *sockets, seer_process *process,
                         seer_error *error) {
  seer_upkeep upkeep = {0};
  seer_acceptor *acceptor = NULL;
  seer_status status = seer_upkeep_start(server, &upkeep, error);
  if (status == SEER_OK)
    status = seer_acceptor_open(server, sockets, &acceptor, error);
  if (status == SEER_OK) {
    seer_process_announce(server->options, process);
    seer_server_log(server, 1, "serving with the policy %s", seer_cache_policy(server->cache));
    seer_acceptor_run(acceptor);
  }
  seer_acceptor_close(acceptor);
  seer_upkeep_stop(&upkeep);
  return status;
}

/* The sockets come before the cache, so that a port in use leaves no recording behind. */
static seer_status run(const seer_server_options *options, seer_error *error) {
  seer_accounts accounts = {0};
  seer_process process = {0};
  seer_sockets sockets = {0};
  seer_status status =
      options->auth_path ? seer_accounts_read(options->auth_path, &accounts, error) : SEER_OK;
  if (status == SEER_OK)
    status = seer_process_prepare(options, &process, error);
  seer_acceptor_defer_signals();
  if (status == SEER_OK)
    status = seer_sockets_open(options, &sockets, error);
  if (status == SEER_OK) {
    seer_server server;
    status = seer_server_open(&server, options, accounts, error);
    if (status == SEER_OK)
      status = serve(&server, &sockets, &process, error);
    seer_sockets_close(&sockets);
    const seer_status closed = seer_server_close(&server, status == SEER_OK ? error : NULL);
    status = status == SEER_OK ? closed : status;
  }
  seer_sockets_close(&sockets);
  seer_process_finish(&process);
  free(accounts.each);
  return status;
}

int main(int argc, char **argv) {
  seer_server_options options;
  seer_error error;
  seer_status status = seer_server_options_parse(argc, argv, &options, stderr, &error);
  options.event_library = event_get_version();
  if (status == SEER_OK && options.wants_help)
    seer_server_write_help(stdout);
  else if (status == SEER_OK && options.wants_version)
    puts("cacheseer " CACHESEER_VERSION);
  else if (status == SEER_OK)
    status = run(&options, &error);
  if (status == SEER_OK)
    return EXIT_SUCCESS;
  fputs("cacheseer: ", stderr);
  seer_text_write(stderr, error.message);
  fputc('\n', stderr);
  return status == SEER_BAD_ARGUMENT ? EXIT_USAGE : EXIT_FAILURE;
}
