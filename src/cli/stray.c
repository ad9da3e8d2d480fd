#include "cli/stray.h"

#include "base/units.h"
#include "policy/policy.h"
#include "trace/open.h"

#include <string.h>
#include <unistd.h>

/* The letter of the option that would take the word, or 0. A list goes by its first item. */
static char letter_for(const char *word) {
  if (access(word, F_OK) == 0)
    return 0;
  char item[80];
  snprintf(item, sizeof item, "%.*s", (int)strcspn(word, ",("), word);
  const seer_about *found = NULL;
  seer_amount capacity;
  if (seer_registry_find(seer_formats(), item, &found, NULL) == SEER_OK)
    return 'f';
  if (seer_registry_find(seer_policies(), item, &found, NULL) == SEER_OK)
    return 'p';
  const bool is_number = *item && !item[strspn(item, "0123456789.")];
  return is_number || seer_parse_capacity(item, &capacity, NULL) == SEER_OK ? 'c' : 0;
}

static bool may_be_path(const char *word) {
  return strpbrk(word, "./:") || strcmp(word, "-") == 0 || access(word, F_OK) == 0;
}

bool cli_is_stray(const char *word) {
  return letter_for(word) || !may_be_path(word);
}

bool cli_continues_list(const cli_option *option, const char *word) {
  if (!option->value || !strstr(option->value, ",..."))
    return false;
  const char letter = letter_for(word);
  return letter ? letter == option->letter : !may_be_path(word);
}

static bool has_letter(const cli_command *command, char letter) {
  for (size_t s = 0; s < command->section_count; s++)
    for (size_t i = 0; i < command->sections[s].group->count; i++)
      if (command->sections[s].group->options[i].letter == letter)
        return true;
  return false;
}

/* libCacheSim takes a format, policies and sizes as bare words after the trace. */
void cli_advise_on_strays(const cli_command *command, char *const *words, seer_error *error) {
  const char first = letter_for(*words);
  if (first == 'f')
    seer_error_append(error, "; the format is detected, or given with -f");
  bool has_options = false;
  for (; *words && **words != '-'; words++) {
    const char letter = letter_for(*words);
    if (!letter || letter == 'f' || !has_letter(command, letter))
      continue;
    seer_error_append(error, "%s -%c %s", has_options ? "" : "; write", letter, *words);
    has_options = true;
  }
  if (!first && !has_options && has_letter(command, 'o'))
    seer_error_append(error, "; an output goes after -o");
}
