/* Loading a shared library at run time, so that the program starts without it. */
#ifndef SEER_BASE_LOADER_H
#define SEER_BASE_LOADER_H

#include "base/error.h"

#include <stddef.h>

typedef struct seer_symbol {
  const char *name;
  size_t offset; /* of its pointer in the caller's struct of functions */
} seer_symbol;

typedef struct seer_shared_library {
  const char *name;
  const char *variable; /* of the environment; if set, it names the only file to try */
  const char *files[2]; /* the second may be NULL */
  const char *advice;   /* what to install */
  const seer_symbol *symbols;
  size_t symbol_count;
} seer_shared_library;

/* Tries the system's folders, the program's own, and ../lib/cacheseer from there. The library
 * stays loaded for good, because its threads may outlive any call. */
seer_status seer_shared_library_load(const seer_shared_library *library, void *functions,
                                     seer_error *error);

#endif
