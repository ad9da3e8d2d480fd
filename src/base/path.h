/* Paths that are relative to another file. */
#ifndef SEER_BASE_PATH_H
#define SEER_BASE_PATH_H

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The path of `name`, seen from the directory that holds `file`. For free() to release, or NULL. */
static inline char *seer_path_beside(const char *file, const char *name) {
  const char *slash = strrchr(file, '/');
  const int kept = slash && name[0] != '/' ? (int)(slash - file) + 1 : 0;
  const size_t size = (size_t)kept + strlen(name) + 1;
  char *path = malloc(size);
  if (path)
    (void)snprintf(path, size, "%.*s%s", kept, file, name);
  return path;
}

#endif
