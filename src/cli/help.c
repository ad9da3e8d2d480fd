#include "cli/command.h"
#include "report/text.h"

#include <string.h>

enum { HELP_COLUMN = 27 };

static void write_option(FILE *out, const cli_option *option) {
  const char letter[] = {'-', option->letter, ',', '\0'};
  char term[SEER_LINE_WIDTH];
  snprintf(term, sizeof term, "%3s %s%s%s", option->letter ? letter : "", option->name,
           option->value ? " " : "", option->value ? option->value : "");
  seer_text_define(out, 2, term, HELP_COLUMN, option->help);
}

/* The parser takes the first option of a name, so a command can redefine a shared one. */
static bool is_redefined(const cli_command *command, size_t section, const char *name) {
  for (size_t s = 0; s < section; s++) {
    const cli_group *group = command->sections[s].group;
    for (size_t i = 0; i < group->count; i++)
      if (strcmp(group->options[i].name, name) == 0)
        return true;
  }
  return false;
}

void cli_write_help(FILE *out, const cli_command *command) {
  fprintf(out, "Usage: cacheseer %s%s%s [OPTION...]\n\n", command->about.name,
          *command->operands ? " " : "", command->operands);
  seer_text_wrap(out, command->about.summary, 0, 0);
  for (size_t s = 0; s < command->section_count; s++) {
    const cli_group *group = command->sections[s].group;
    fprintf(out, "\n%s:\n", group->title);
    for (size_t i = 0; i < group->count; i++)
      if (!is_redefined(command, s, group->options[i].name))
        write_option(out, &group->options[i]);
  }
  fprintf(out, "\nExamples:\n%s", command->examples);
}
