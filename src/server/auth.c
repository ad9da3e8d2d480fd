#include "server/auth.h"

#include "base/array.h"
#include "base/os_error.h"

#include <errno.h>
#include <stdlib.h>

static bool has_control_character(const char *line, size_t size) {
  for (size_t i = 0; i < size; i++)
    if ((unsigned char)line[i] < ' ')
      return true;
  return false;
}

/* An account that was commented out must not live on as the user "#name". */
static bool is_blank_or_comment(const char *line, size_t size) {
  const size_t indent = strspn(line, " \t");
  return indent >= size || line[indent] == '#';
}

/* No message quotes the line, which holds a password. */
static const char *add_account(seer_accounts *accounts, const char *line, size_t size) {
  const char *colon = memchr(line, ':', size);
  if (has_control_character(line, size))
    return "there is a tab or another control character; the file must be plain UTF-8 text";
  if (!colon || colon == line || colon == line + size - 1)
    return "expected user:password";
  if (memchr(line, ' ', (size_t)(colon - line)))
    return "a user's name cannot have a space";
  if (colon[1] == ' ' || line[size - 1] == ' ')
    return "a password cannot start or end with a space";
  if (size > SEER_LONGEST_CREDENTIALS)
    return "the line is longer than 1024 bytes";
  if (!SEER_RESIZE(accounts->each, accounts->count + 1))
    return "out of memory";
  seer_account *account = &accounts->each[accounts->count++];
  *account = (seer_account){.size = size};
  memcpy(account->credentials, line, size);
  account->credentials[colon - line] = ' ';
  return NULL;
}

static seer_status read_lines(FILE *file, const char *path, seer_accounts *accounts,
                              seer_error *error) {
  char *line = NULL;
  size_t room = 0;
  size_t number = 0;
  const char *complaint = NULL;
  for (ssize_t size = 0; !complaint && (size = getline(&line, &room, file)) >= 0;) {
    const ssize_t mark = number++ == 0 && strncmp(line, "\xef\xbb\xbf", 3) == 0 ? 3 : 0;
    while (size > mark && (line[size - 1] == '\n' || line[size - 1] == '\r'))
      size--;
    if (!is_blank_or_comment(line + mark, (size_t)(size - mark)))
      complaint = add_account(accounts, line + mark, (size_t)(size - mark));
  }
  const int failure = ferror(file) ? errno : 0;
  free(line);
  if (complaint)
    return SEER_FAIL(error, SEER_BAD_DATA, "%s: line %zu: %s", path, number, complaint);
  if (failure)
    return SEER_FAIL(error, SEER_IO_ERROR, "cannot read %s: %s", path,
                     seer_os_error_of(failure).text);
  if (accounts->count == 0)
    return SEER_FAIL(error, SEER_BAD_DATA, "%s: there is no line of user:password", path);
  return SEER_OK;
}

seer_status seer_accounts_read(const char *path, seer_accounts *accounts, seer_error *error) {
  FILE *file = fopen(path, "r");
  if (!file)
    return SEER_FAIL(error, SEER_IO_ERROR, "cannot open %s: %s", path,
                     seer_os_error_of(errno).text);
  const seer_status status = read_lines(file, path, accounts, error);
  fclose(file);
  return status;
}

bool seer_accounts_admit(const seer_accounts *accounts, const char *credentials, size_t size) {
  bool is_known = false;
  for (size_t number = 0; number < accounts->count && size <= SEER_LONGEST_CREDENTIALS; number++) {
    const seer_account *account = &accounts->each[number];
    volatile size_t difference = size ^ account->size;
    for (size_t i = 0; i < size; i++)
      difference |= (unsigned char)(credentials[i] ^ account->credentials[i]);
    is_known |= difference == 0;
  }
  return is_known;
}
