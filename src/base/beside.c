#include "base/beside.h"

#include "base/compiler.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

bool seer_find_beside_program(const char *name, char path[SEER_BESIDE_PATH_SIZE]) {
  static const char *const folders[] = {"", "../lib/cacheseer/"};
  char program[SEER_BESIDE_PATH_SIZE / 2] = "";
  char *slash =
      readlink("/proc/self/exe", program, sizeof program - 1) > 0 ? strrchr(program, '/') : NULL;
  if (!slash)
    return false;
  *slash = '\0';
  for (size_t i = 0; i < SEER_COUNT_OF(folders); i++) {
    (void)snprintf(path, SEER_BESIDE_PATH_SIZE, "%s/%s%s", program, folders[i], name);
    if (access(path, F_OK) == 0)
      return true;
  }
  return false;
}
