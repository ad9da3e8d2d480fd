#include "base/spec_file.h"

#include "base/array.h"
#include "base/characters.h"
#include "base/os_error.h"
#include "base/path.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>

static seer_status cannot_read(const seer_spec_file *file, seer_error *error) {
  return SEER_FAIL(error, SEER_IO_ERROR, "cannot read %s: %s", file->path,
                   seer_os_error_of(errno).text);
}

static seer_status read_text(FILE *stream, size_t most, seer_spec_file *file, seer_error *error) {
  for (size_t room = 4096;; room *= 2) {
    if (!SEER_RESIZE(file->text, room + 1))
      return SEER_OUT_OF_MEMORY(error);
    file->size += fread(file->text + file->size, 1, room - file->size, stream);
    file->text[file->size] = '\0';
    if (ferror(stream))
      return cannot_read(file, error);
    if (strlen(file->text) < file->size)
      return SEER_FAIL(error, SEER_BAD_ARGUMENT, "%s is not UTF-8 text", file->path);
    if (file->size > most)
      return SEER_FAIL(error, SEER_BAD_ARGUMENT, "%s makes the spec too long", file->path);
    if (file->size < room)
      return SEER_OK;
  }
}

seer_status seer_spec_file_read(const char *name, const char *from, size_t most,
                                seer_spec_file *file, seer_error *error) {
  *file = (seer_spec_file){.path = seer_path_beside(from ? from : "", name)};
  if (!file->path)
    return SEER_OUT_OF_MEMORY(error);
  FILE *stream = fopen(file->path, "re");
  if (!stream)
    return cannot_read(file, error);
  struct stat facts;
  const seer_status status = fstat(fileno(stream), &facts) == 0
                                 ? read_text(stream, most, file, error)
                                 : cannot_read(file, error);
  (void)fclose(stream);
  SEER_TRY(status);
  file->device = facts.st_dev;
  file->inode = facts.st_ino;
  const size_t mark = SEER_BYTE_ORDER_MARK_SIZE;
  if (strncmp(file->text, SEER_BYTE_ORDER_MARK, mark) == 0) {
    file->size -= mark;
    memmove(file->text, file->text + mark, file->size + 1);
  }
  return SEER_OK;
}
