#include "base/loader.h"

#include "base/beside.h"

#include <dlfcn.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool load_file(const seer_shared_library *library, const char *path, void *functions,
                      seer_error *cause) {
  void *handle = dlopen(path, RTLD_NOW | RTLD_LOCAL);
  if (!handle) {
    seer_error_set(cause, "%s", dlerror());
    return false;
  }
  for (size_t i = 0; i < library->symbol_count; i++) {
    void *address = dlsym(handle, library->symbols[i].name);
    if (!address) {
      seer_error_set(cause, "%s has no %s", path, library->symbols[i].name);
      dlclose(handle);
      return false;
    }
    memcpy((char *)functions + library->symbols[i].offset, &address, sizeof address);
  }
  return true;
}

static bool load_near_program(const seer_shared_library *library, void *functions,
                              seer_error *cause) {
  char path[SEER_BESIDE_PATH_SIZE];
  return seer_find_beside_program(library->files[0], path) &&
         load_file(library, path, functions, cause);
}

static bool load_any(const seer_shared_library *library, void *functions, seer_error *cause) {
  const char *named = getenv(library->variable);
  if (named && *named)
    return load_file(library, named, functions, cause);
  return load_file(library, library->files[0], functions, cause) ||
         (library->files[1] && load_file(library, library->files[1], functions, NULL)) ||
         load_near_program(library, functions, cause);
}

seer_status seer_shared_library_load(const seer_shared_library *library, void *functions,
                                     seer_error *error) {
  seer_error cause;
  if (load_any(library, functions, &cause))
    return SEER_OK;
  return SEER_FAIL(error, SEER_IO_ERROR, "cannot load %s: %s, or set %s to the library's path (%s)",
                   library->name, library->advice, library->variable, cause.message);
}
