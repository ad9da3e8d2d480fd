/* A command is a table. Parsing and --help both come from it.
 *
 * Each command has a struct of arguments, which starts as all zeros. A group of options fills one
 * struct within it, so that commands can share groups. */
#ifndef SEER_CLI_COMMAND_H
#define SEER_CLI_COMMAND_H

#include "base/about.h"

#include <stdio.h>

/* Stores an option's value in its field. `text` is NULL for an option that takes none. */
typedef seer_status cli_setter(const char *text, void *field, seer_error *error);

typedef struct cli_option {
  char letter;       /* or 0 */
  const char *name;  /* "--policy" */
  const char *value; /* "POLICY,...", or NULL if it takes none */
  cli_setter *set;
  size_t offset; /* of its field in the group's struct */
  const char *help;
} cli_option;

typedef struct cli_group {
  const char *title;
  const cli_option *options;
  size_t count;
  void (*release)(void *fields); /* optional: frees what the setters allocated */
} cli_group;

#define CLI_GROUP(title, options)                                                                  \
  { (title), (options), SEER_COUNT_OF(options), NULL }

typedef struct cli_section {
  const cli_group *group;
  size_t offset; /* of the group's struct in the command's */
} cli_section;

typedef struct cli_command {
  seer_about about;        /* config_size is the size of the struct of arguments */
  const char *operands;    /* "TRACE", for the usage line */
  cli_setter *set_operand; /* takes each argument that is no option */
  size_t operand_offset;
  const cli_section *sections;
  size_t section_count;
  const char *examples; /* lines that end --help */
  seer_status (*run)(void *arguments, seer_error *error);
  void (*release)(void *arguments); /* optional: frees what the setters allocated */
  /* In place of all but `about`, for a command that another program carries out, --help included.
   */
  seer_status (*hand_over)(char *const *words, seer_error *error);
} cli_command;

/* Parses `words`, which ends with NULL, and then runs the command or prints its help. */
seer_status cli_run(const cli_command *command, char *const *words, seer_error *error);

void cli_write_help(FILE *out, const cli_command *command);

/* Setters for common fields. */
cli_setter cli_set_flag;     /* bool */
cli_setter cli_set_text;     /* const char * */
cli_setter cli_set_once;     /* const char *, and a second value is refused */
cli_setter cli_set_count;    /* uint64_t */
cli_setter cli_set_positive; /* uint64_t, so that 0 can mean "not given" */
cli_setter cli_set_size;     /* uint64_t */

#endif
