/* The files that some paths stand for. */
#ifndef SEER_TRACE_FILES_LIST_H
#define SEER_TRACE_FILES_LIST_H

#include "remote/downloads.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct seer_listed_file {
  char *path;        /* without any secret */
  char *copy;        /* where a remote file has been downloaded to, or NULL */
  bool is_unchecked; /* as in seer_copy_file */
  uint64_t device, inode;
  uint64_t size;
  bool is_stream; /* such as a pipe: it can be opened only once */
} seer_listed_file;

/* Starts as all zeros. */
typedef struct seer_file_list {
  seer_listed_file *files;
  size_t count, capacity;
} seer_file_list;

bool seer_is_folder(const char *path);

/* Adds a file, "-" for standard input, or the files in and below a folder in natural order. There
 * it passes over hidden files, and the markers and checksums that Spark and Hadoop write. */
seer_status seer_file_list_add(seer_file_list *list, const char *path, seer_error *error);

/* Downloads one remote object, and adds it. */
seer_status seer_file_list_fetch(seer_file_list *list, const char *path,
                                 seer_fetch_progress progress, seer_error *error);

/* Fails if a file is there twice, under any names. */
seer_status seer_file_list_check(const seer_file_list *list, seer_error *error);

/* Whether the path still leads to the file that was listed. */
bool seer_file_is_in_place(const seer_listed_file *file);

void seer_file_list_free(seer_file_list *list);

#endif
