#include "cache/recorder.h"

#include "base/decimal.h"
#include "base/os_error.h"
#include "base/thread.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

enum { LONGEST_ROW = 160, TEXT_BYTES = 8 << 10, FEWEST_ROWS = 256, MOST_ROWS = 1 << 15 };

struct seer_recorder {
  pthread_mutex_t lock; /* guards the fields down to `failure` */
  pthread_cond_t changed;
  seer_recorded *filling; /* one of the two buffers; the writer has the other */
  size_t filled;
  uint64_t added, wanted, handled; /* rows: all so far, those to write soon, and those written */
  bool is_closing;
  int failure; /* an errno value, or 0 */

  /* These belong to the writer. */
  seer_recorded *writing;
  off_t written;
  size_t text_length;
  char text[TEXT_BYTES];

  /* These never change. */
  seer_recorded *buffers;
  size_t rows; /* in a buffer */
  int file;
  bool has_thread; /* if not, whoever needs the rows written does so */
  pthread_t thread;
  char path[];
};

size_t seer_recorder_rows_in(uint64_t bytes) {
  return SEER_MAX(SEER_MIN(bytes / (2 * sizeof(seer_recorded)), MOST_ROWS), FEWEST_ROWS);
}

uint64_t seer_recorder_bytes(size_t rows) {
  return sizeof(seer_recorder) + 2 * rows * sizeof(seer_recorded);
}

static seer_status fail(const char *path, int number, seer_error *error) {
  return SEER_FAIL(error, SEER_IO_ERROR, "cannot record to %s: %s", path,
                   seer_os_error_of(number).text);
}

/* Returns 0 or an errno value. A failure cuts the file back to its last whole row. */
static int write_text(seer_recorder *self) {
  for (size_t done = 0; done < self->text_length;) {
    const ssize_t count = write(self->file, self->text + done, self->text_length - done);
    if (count > 0) {
      done += (size_t)count;
    } else if (count == 0 || errno != EINTR) {
      const int failure = count == 0 ? EIO : errno;
      return ftruncate(self->file, self->written) == 0 ? failure : errno;
    }
  }
  self->written += (off_t)self->text_length;
  self->text_length = 0;
  return 0;
}

static void format_row(seer_recorder *self, const seer_recorded *row) {
  seer_decimal_text cost = {"1"};
  if (row->cost != 1)
    cost = seer_decimal_from_real((double)row->cost);
  self->text_length +=
      (size_t)snprintf(self->text + self->text_length, LONGEST_ROW,
                       "%" PRIu64 ",%s,%" PRIu64 ",%" PRIu64 ",%" PRIu32 ",%s\n", row->time,
                       row->op, row->key, row->size, row->ttl, cost.text);
}

static int write_rows(seer_recorder *self, size_t count) {
  int failure = 0;
  for (size_t i = 0; i < count && !failure; i++) {
    format_row(self, &self->writing[i]);
    if (self->text_length > TEXT_BYTES - LONGEST_ROW)
      failure = write_text(self);
  }
  return failure ? failure : write_text(self);
}

/* Swaps the buffers and writes the full one. The writer's thread lets go of the lock meanwhile. */
static void write_buffer(seer_recorder *self) {
  seer_recorded *full = self->filling;
  const size_t count = self->filled;
  int failure = self->failure;
  self->filling = self->writing;
  self->writing = full;
  self->filled = 0;
  pthread_cond_broadcast(&self->changed);
  if (self->has_thread)
    pthread_mutex_unlock(&self->lock);
  if (!failure)
    failure = write_rows(self, count);
  if (self->has_thread)
    pthread_mutex_lock(&self->lock);
  self->failure = failure;
  self->handled += count;
  pthread_cond_broadcast(&self->changed);
}

static void *work(void *argument) {
  seer_recorder *self = argument;
  pthread_mutex_lock(&self->lock);
  while (!self->is_closing) {
    if (self->handled < self->wanted)
      write_buffer(self);
    else
      pthread_cond_wait(&self->changed, &self->lock);
  }
  pthread_mutex_unlock(&self->lock);
  return NULL;
}

/* Has the rows so far written. The caller holds the lock. */
static void ask_for_writing(seer_recorder *self) {
  self->wanted = self->added;
  if (self->has_thread)
    pthread_cond_broadcast(&self->changed);
  else
    write_buffer(self);
}

static void destroy(seer_recorder *self) {
  pthread_cond_destroy(&self->changed);
  pthread_mutex_destroy(&self->lock);
  free(self->buffers);
  free(self);
}

static seer_recorder *create(const char *path, size_t rows) {
  static const char header[] = "time_ns,op,key,size,ttl,cost\n";
  const size_t path_size = strlen(path) + 1;
  seer_recorder *self = calloc(1, sizeof *self + path_size);
  if (!self)
    return NULL;
  self->lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
  self->changed = (pthread_cond_t)PTHREAD_COND_INITIALIZER;
  self->buffers = malloc(2 * rows * sizeof *self->buffers);
  if (!self->buffers) {
    destroy(self);
    return NULL;
  }
  self->rows = rows;
  self->filling = self->buffers;
  self->writing = self->buffers + rows;
  memcpy(self->path, path, path_size);
  self->text_length = sizeof header - 1;
  memcpy(self->text, header, self->text_length);
  return self;
}

seer_status seer_recorder_open(const char *path, size_t rows, seer_recorder **recorder,
                               seer_error *error) {
  seer_recorder *self = create(path, rows);
  if (!self)
    return SEER_OUT_OF_MEMORY(error);
  self->file = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (self->file < 0) {
    const int number = errno;
    destroy(self);
    return fail(path, number, error);
  }
  self->failure = write_text(self);
  pthread_mutex_lock(&self->lock);
  self->has_thread = seer_thread_start(&self->thread, work, self);
  pthread_mutex_unlock(&self->lock);
  *recorder = self;
  return SEER_OK;
}

void seer_recorder_add(seer_recorder *recorder, const seer_recorded *row) {
  pthread_mutex_lock(&recorder->lock);
  while (recorder->filled == recorder->rows)
    pthread_cond_wait(&recorder->changed, &recorder->lock);
  recorder->filling[recorder->filled++] = *row;
  recorder->added++;
  if (recorder->filled == recorder->rows / 2 || recorder->filled == recorder->rows)
    ask_for_writing(recorder);
  pthread_mutex_unlock(&recorder->lock);
}

seer_status seer_recorder_flush(seer_recorder *recorder, seer_error *error) {
  if (!recorder)
    return SEER_OK;
  pthread_mutex_lock(&recorder->lock);
  const uint64_t added = recorder->added;
  ask_for_writing(recorder);
  while (recorder->handled < added)
    pthread_cond_wait(&recorder->changed, &recorder->lock);
  const int failure = recorder->failure;
  pthread_mutex_unlock(&recorder->lock);
  return failure ? fail(recorder->path, failure, error) : SEER_OK;
}

seer_status seer_recorder_close(seer_recorder *recorder, seer_error *error) {
  if (!recorder)
    return SEER_OK;
  seer_status status = seer_recorder_flush(recorder, error);
  pthread_mutex_lock(&recorder->lock);
  recorder->is_closing = true;
  pthread_cond_broadcast(&recorder->changed);
  pthread_mutex_unlock(&recorder->lock);
  if (recorder->has_thread)
    pthread_join(recorder->thread, NULL);
  if (close(recorder->file) != 0 && status == SEER_OK)
    status = fail(recorder->path, errno, error);
  destroy(recorder);
  return status;
}
