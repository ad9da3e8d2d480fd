#include "cli/command.h"

#include "base/units.h"
#include "cli/input.h"
#include "cli/stray.h"

#include <stdlib.h>
#include <string.h>

typedef struct parser {
  const cli_command *command;
  char *arguments;
  char *const *next;      /* the words still to parse */
  const cli_option *last; /* the option just taken; NULL after an operand */
  char *const *stray;     /* the first operand that seems to be no path, or NULL */
  const cli_option *list; /* one whose list it seems to continue, or NULL */
} parser;

typedef struct match {
  const cli_option *option; /* NULL if there is none */
  void *field;
} match;

static bool is_spelled(const cli_option *option, const char *word, size_t length) {
  if (word[1] != '-')
    return word[1] == option->letter;
  return strncmp(option->name, word, length) == 0 && option->name[length] == '\0';
}

static match find_option(const parser *p, const char *word, size_t length) {
  for (size_t s = 0; s < p->command->section_count; s++) {
    const cli_section *section = &p->command->sections[s];
    for (size_t i = 0; i < section->group->count; i++) {
      const cli_option *option = &section->group->options[i];
      if (is_spelled(option, word, length))
        return (match){option, p->arguments + section->offset + option->offset};
    }
  }
  return (match){0};
}

/* Counts through the options of all of a command's sections. */
static const char *option_name(const void *command, size_t i) {
  const cli_section *section = ((const cli_command *)command)->sections;
  for (; i >= section->group->count; section++)
    i -= section->group->count;
  return section->group->options[i].name;
}

static seer_status refuse_option(const cli_command *command, const char *word, seer_error *error) {
  seer_name_list names = {command, 0, option_name};
  for (size_t s = 0; s < command->section_count; s++)
    names.count += command->sections[s].group->count;
  char typed[80];
  snprintf(typed, sizeof typed, "%.*s", (int)strcspn(word, "="), word);
  seer_error_set(error, "unknown option '%s'", typed);
  seer_names_suggest(&names, typed, error);
  return SEER_BAD_ARGUMENT;
}

/* Takes "--name", "--name=value", "--name value", "-n", "-nvalue", "-n=value" or "-n value". */
static seer_status take_option(parser *p, const char *word, seer_error *error) {
  const size_t length = word[1] == '-' ? strcspn(word, "=") : 2;
  const match found = find_option(p, word, length);
  /* "-csv" is a slip for "--csv", not -c with a value. */
  char doubled[80];
  snprintf(doubled, sizeof doubled, "-%s", word);
  if (!found.option || find_option(p, doubled, strcspn(doubled, "=")).option)
    return refuse_option(p->command, word, error);
  const cli_option *option = found.option;
  p->last = option;
  const char *value = word[length] ? word + length + (word[length] == '=') : NULL;
  if (value && !option->value)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "%s takes no value", option->name);
  if (!value && option->value) {
    if (!*p->next || strncmp(*p->next, "--", 2) == 0)
      return SEER_FAIL(error, SEER_BAD_ARGUMENT, "%s needs a value: %s", option->name,
                       option->value);
    value = *p->next++;
  }
  seer_error cause;
  const seer_status status = option->set(value, found.field, &cause);
  if (status != SEER_OK)
    seer_error_set(error, "%s: %s", option->name, cause.message);
  return status;
}

/* A word such as the "fifo" in "-p lru fifo trace" is no file of the trace. If it is the only one,
 * though, it is more likely a file's name with a slip in it. */
static seer_status take_operand(parser *p, const char *word, seer_error *error) {
  const cli_command *command = p->command;
  if (command->set_operand == cli_add_path && !p->stray && cli_is_stray(word)) {
    p->stray = p->next - 1;
    p->list = p->last && cli_continues_list(p->last, word) ? p->last : NULL;
  }
  p->last = NULL;
  return command->set_operand(word, p->arguments + command->operand_offset, error);
}

static seer_status refuse_stray(const parser *p, seer_error *error) {
  const cli_paths *paths = (const void *)(p->arguments + p->command->operand_offset);
  if (!p->stray || paths->count < 2)
    return SEER_OK;
  seer_error_set(error, "expected the files of one trace, but '%s' is not a file", *p->stray);
  if (p->list)
    seer_error_append(error, "; the list after %s takes commas, not spaces", p->list->name);
  else
    cli_advise_on_strays(p->command, p->stray, error);
  return SEER_BAD_ARGUMENT;
}

static seer_status parse(parser *p, seer_error *error) {
  bool options_have_ended = false;
  while (*p->next) {
    const char *word = *p->next++;
    if (options_have_ended || word[0] != '-' || word[1] == '\0')
      SEER_TRY(take_operand(p, word, error));
    else if (strcmp(word, "--") == 0)
      options_have_ended = true;
    else
      SEER_TRY(take_option(p, word, error));
  }
  return refuse_stray(p, error);
}

/* Help is given even on a line that is otherwise wrong: that is when it is wanted. */
static bool asks_for_help(char *const *words) {
  for (; *words && strcmp(*words, "--") != 0; words++)
    if (strcmp(*words, "--help") == 0 || strcmp(*words, "-h") == 0)
      return true;
  return false;
}

seer_status cli_run(const cli_command *command, char *const *words, seer_error *error) {
  if (asks_for_help(words)) {
    cli_write_help(stdout, command);
    return SEER_OK;
  }
  parser p = {
      .command = command, .arguments = calloc(1, command->about.config_size), .next = words};
  if (!p.arguments)
    return SEER_OUT_OF_MEMORY(error);
  seer_status status = parse(&p, error);
  if (status == SEER_OK)
    status = command->run(p.arguments, error);
  if (command->release)
    command->release(p.arguments);
  for (size_t s = 0; s < command->section_count; s++)
    if (command->sections[s].group->release)
      command->sections[s].group->release(p.arguments + command->sections[s].offset);
  free(p.arguments);
  return status;
}

seer_status cli_set_flag(const char *text, void *field, seer_error *error) {
  (void)text;
  (void)error;
  *(bool *)field = true;
  return SEER_OK;
}

seer_status cli_set_text(const char *text, void *field, seer_error *error) {
  (void)error;
  *(const char **)field = text;
  return SEER_OK;
}

seer_status cli_set_once(const char *text, void *field, seer_error *error) {
  if (*(const char **)field)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "give it once");
  return cli_set_text(text, field, error);
}

seer_status cli_set_count(const char *text, void *field, seer_error *error) {
  return seer_parse_count(text, field, error);
}

seer_status cli_set_positive(const char *text, void *field, seer_error *error) {
  SEER_TRY(seer_parse_count(text, field, error));
  if (*(uint64_t *)field == 0)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "must be at least 1");
  return SEER_OK;
}

seer_status cli_set_size(const char *text, void *field, seer_error *error) {
  return seer_parse_size(text, field, error);
}
