/* Finds the files that come with the program. */
#ifndef SEER_BASE_BESIDE_H
#define SEER_BASE_BESIDE_H

#include <stdbool.h>

enum { SEER_BESIDE_PATH_SIZE = 8192 };

/* Looks in the program's own folder, as in a build, and then in ../lib/cacheseer, as installed. */
bool seer_find_beside_program(const char *name, char path[SEER_BESIDE_PATH_SIZE]);

#endif
