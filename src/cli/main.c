#include "cli/command.h"
#include "cli/html.h"
#include "remote/address.h"
#include "report/text.h"

#include <errno.h>
#include <signal.h>
#include <string.h>

enum { EXIT_DONE = 0, EXIT_FAILED = 1, EXIT_USAGE = 2 };

/* One entry a command, in the order of --help. */
#define COMMANDS(X)                                                                                \
  X(compare)                                                                                       \
  X(mrc)                                                                                           \
  X(simulate)                                                                                      \
  X(serve)                                                                                         \
  X(replay)                                                                                        \
  X(info)                                                                                          \
  X(convert)                                                                                       \
  X(generate) X(augment) X(features) X(train) X(model) X(evaluate) X(sweep) X(list) X(downloads)

#define DECLARE(name) extern const cli_command cli_command_##name;
COMMANDS(DECLARE)

#define ENTRY(name) &cli_command_##name.about,
static const seer_about *const entries[] = {COMMANDS(ENTRY)};
static const seer_registry commands = {"command", entries, SEER_COUNT_OF(entries)};

static void write_overview(FILE *out) {
  fputs("Usage: cacheseer COMMAND [ARGUMENT...]\n\n"
        "Find the eviction policy and the cache size that suit your requests.\n\n"
        "Commands:\n",
        out);
  for (size_t i = 0; i < commands.count; i++)
    seer_text_define(out, 2, entries[i]->name, 14, entries[i]->summary);
  fputs("\nOptions:\n"
        "  -h, --help  Show this, or after a command, that command's options\n"
        "  --version   Show the version\n\n"
        "To try it without a trace:\n"
        "  cacheseer compare -w scan-resistance\n",
        out);
}

static seer_status dispatch(char *const *words, seer_error *error) {
  if (strcmp(words[0], "--version") == 0) {
    puts("cacheseer " CACHESEER_VERSION);
    return SEER_OK;
  }
  const bool wants_help = seer_names_match(words[0], "help") || strcmp(words[0], "-h") == 0;
  const char *name = words[wants_help];
  if (!name) {
    write_overview(stdout);
    return SEER_OK;
  }
  const seer_about *about = NULL;
  SEER_TRY(seer_registry_find(&commands, name, &about, error));
  const cli_command *command = (const cli_command *)about;
  if (command->hand_over)
    return command->hand_over(wants_help ? (char *[]){"--help", NULL} : words + 1, error);
  if (!wants_help)
    return cli_run(command, words + 1, error);
  cli_write_help(stdout, command);
  return SEER_OK;
}

/* Writes are not checked one by one. A full disk shows here, at the latest on closing. */
static seer_status close_output(seer_error *error) {
  const bool has_failed = ferror(stdout) != 0;
  if (fclose(stdout) != 0)
    return SEER_FAIL(error, SEER_IO_ERROR, "cannot write to standard output: %s", strerror(errno));
  if (has_failed)
    return SEER_FAIL(error, SEER_IO_ERROR, "cannot write to standard output");
  return SEER_OK;
}

int main(int argc, char **argv) {
  if (argc < 2) {
    write_overview(stderr);
    return EXIT_USAGE;
  }
  /* An error then goes out in one write, and does not mingle with those of other processes. */
  (void)setvbuf(stderr, NULL, _IOLBF, BUFSIZ);
  /* A limit on the size of files is then an error with a message, as a full disk is. */
  (void)signal(SIGXFSZ, SIG_IGN);
  cli_html_set_words(argv + 1);
  seer_error error;
  seer_status status = dispatch(argv + 1, &error);
  if (status == SEER_OK)
    status = close_output(&error);
  if (status == SEER_OK)
    return EXIT_DONE;
  for (char *const *word = argv + 1; *word; word++)
    seer_scrub_secrets(&error, *word);
  fputs("cacheseer: ", stderr);
  seer_text_write(stderr, error.message);
  fputc('\n', stderr);
  return status == SEER_BAD_ARGUMENT ? EXIT_USAGE : EXIT_FAILED;
}
