#include "trace/json/flat.h"

#include <stdlib.h>

enum { LONGEST_PATH = 512 };

typedef struct flat_json {
  seer_logfile file;
  seer_json_stream stream;
} flat_json;

/* A scan of one record in a copy that ends with zeros, which no rule lets it pass. */
typedef struct scan {
  seer_logfile *file;
  char *at;
  char path[LONGEST_PATH];
  bool has_twins; /* two fields had one path */
} scan;

static void skip_spaces(scan *self) {
  while (*self->at == ' ' || *self->at == '\t' || *self->at == '\n' || *self->at == '\r')
    self->at++;
}

static bool take(scan *self, char c) {
  if (*self->at != c)
    skip_spaces(self);
  if (*self->at != c)
    return false;
  self->at++;
  return true;
}

static bool take_hex(scan *self, int digits, uint32_t *value) {
  for (*value = 0; digits > 0; digits--, self->at++) {
    const char c = seer_lower(*self->at);
    if (!seer_is_digit(c) && (c < 'a' || c > 'f'))
      return false;
    *value = 16 * *value + (uint32_t)(seer_is_digit(c) ? c - '0' : c - 'a' + 10);
  }
  return true;
}

static char *put_utf8(char *out, uint32_t code) {
  static const uint8_t leads[] = {0x00, 0xc0, 0xe0, 0xf0};
  const int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
  *out++ = (char)(leads[more] | code >> 6 * more);
  for (int i = more - 1; i >= 0; i--)
    *out++ = (char)(0x80 | (code >> 6 * i & 0x3f));
  return out;
}

/* Half of a surrogate pair is kept as it is: a client may send anything, and servers log it. */
static char *take_code_point(scan *self, char *out) {
  uint32_t code = 0;
  uint32_t low = 0;
  if (!take_hex(self, 4, &code))
    return NULL;
  char *const after = self->at;
  if (code >> 10 == 0xd800 >> 10 && after[0] == '\\' && after[1] == 'u') {
    self->at += 2;
    if (take_hex(self, 4, &low) && low >> 10 == 0xdc00 >> 10)
      return put_utf8(out, 0x10000 + ((code & 0x3ff) << 10 | (low & 0x3ff)));
    self->at = after;
  }
  return put_utf8(out, code);
}

/* Writes what the escape after a backslash stands for, or returns NULL. \xHH is not JSON, but nginx
 * writes it unless its format says escape=json. */
static char *take_escape(scan *self, char *out) {
  static const char letters[] = "\"\\/bfnrt";
  static const char meanings[] = "\"\\/\b\f\n\r\t";
  const char letter = *self->at++;
  const char *known = letter ? strchr(letters, letter) : NULL;
  uint32_t byte = known ? (uint8_t)meanings[known - letters] : 0;
  if (letter == 'u')
    return take_code_point(self, out);
  if (!known && !(letter == 'x' && take_hex(self, 2, &byte)))
    return NULL;
  *out = (char)byte;
  return out + 1;
}

/* Passes eight bytes at a time until a quote, a backslash or a control character is among them. */
static char *skip_plain_text(char *at) {
  const uint64_t ones = UINT64_MAX / 0xff;
  for (uint64_t word = 0;; at += sizeof word) {
    memcpy(&word, at, sizeof word);
    const uint64_t low =
        ((word ^ ones * '"') - ones) | ((word ^ ones * '\\') - ones) | (word - ones * ' ');
    if (low & ~word & ones << 7)
      break;
  }
  while (*at != '"' && *at != '\\' && (uint8_t)*at >= ' ')
    at++;
  return at;
}

/* Takes a string after its opening quote, and undoes its escapes in place. */
static bool take_string(scan *self, seer_text *text) {
  char *const start = self->at;
  char *out = self->at = skip_plain_text(start);
  while (*self->at != '"') {
    const char c = *self->at++;
    if (c == '\\')
      out = take_escape(self, out);
    else
      *out++ = c;
    if (!out || (uint8_t)c < ' ')
      return false;
  }
  self->at++;
  *text = (seer_text){start, (size_t)(out - start)};
  return true;
}

static bool take_word(scan *self, const char *word) {
  if (strncmp(self->at, word, strlen(word)) != 0)
    return false;
  self->at += strlen(word);
  return true;
}

static bool is_in_number(char c) {
  return seer_is_digit(c) || c == '.' || c == 'e' || c == 'E' || c == '+' || c == '-';
}

/* A number keeps its text, so it means what it would in a table. Python writes NaN and Infinity. */
static bool take_scalar(scan *self, seer_text *value) {
  const char *start = self->at;
  if (*start == '"') {
    self->at++;
    return take_string(self, value);
  }
  if (seer_is_digit(*start) || (*start == '-' && start[1] != 'I')) {
    while (is_in_number(*self->at))
      self->at++;
  } else if (take_word(self, "null")) {
    *value = (seer_text){start, 0};
    return true;
  } else if (!take_word(self, "NaN") && !take_word(self, "Infinity") &&
             !take_word(self, "-Infinity")) {
    *value = (seer_text){seer_compound_value, 0};
    return take_word(self, "true") || take_word(self, "false");
  }
  *value = (seer_text){start, (size_t)(self->at - start)};
  return true;
}

static bool take_value(scan *self, size_t field, size_t path, int depth);

/* `path` is the length of the object's path and a dot, or LONGEST_PATH where no field is kept. */
static bool take_member(scan *self, size_t path, int depth) {
  seer_text name;
  if (!take(self, '"') || !take_string(self, &name) || !take(self, ':'))
    return false;
  if (path + name.size + 1 >= LONGEST_PATH)
    return take_value(self, SEER_ABSENT, LONGEST_PATH, depth);
  memcpy(self->path + path, name.at, name.size);
  self->path[path + name.size] = '.';
  const size_t field = seer_logfile_field(self->file, (seer_text){self->path, path + name.size});
  if (path > 0 && field != SEER_ABSENT)
    self->file->own.schema.fields[field].is_nested = true;
  return take_value(self, field, path + name.size + 1, depth);
}

/* Takes the rest of an object or an array. What an array holds has no name, and is not kept. */
static bool take_items(scan *self, char closing, size_t path, int depth) {
  if (take(self, closing))
    return true;
  do {
    if (closing == '}' ? !take_member(self, path, depth)
                       : !take_value(self, SEER_ABSENT, LONGEST_PATH, depth))
      return false;
  } while (take(self, ','));
  return take(self, closing);
}

static bool take_value(scan *self, size_t field, size_t path, int depth) {
  seer_text value = {seer_compound_value, 0};
  skip_spaces(self);
  const char opening = *self->at;
  const bool is_compound = opening == '{' || opening == '[';
  if (!is_compound && !take_scalar(self, &value))
    return false;
  self->has_twins |= !seer_logfile_put(self->file, field, value);
  self->at += is_compound;
  return !is_compound || (depth < SEER_MAX_JSON_DEPTH &&
                          take_items(self, opening == '{' ? '}' : ']', path, depth + 1));
}

static seer_status flatten(void *context, seer_text record, seer_json_verdict *verdict,
                           seer_error *error) {
  seer_logfile *file = context;
  seer_logfile_clear(file);
  SEER_TRY(seer_logfile_copy(file, record, error));
  scan self;
  self.file = file;
  self.at = file->line;
  self.has_twins = false;
  const bool is_sound = take(&self, '{') && take_items(&self, '}', 0, 1);
  if (is_sound)
    skip_spaces(&self);
  *verdict = !is_sound || self.at != file->line + record.size ? SEER_JSON_BROKEN
             : self.has_twins                                 ? SEER_JSON_DOUBTFUL
                                                              : SEER_JSON_SOUND;
  return SEER_OK;
}

static seer_status next(seer_logfile *file, seer_reader *reader, bool *found, seer_error *error) {
  flat_json *self = (flat_json *)file;
  self->stream.scan = flatten;
  self->stream.context = file;
  SEER_TRY(seer_json_next(&self->stream, reader, error));
  *found = self->stream.has_record;
  return SEER_OK;
}

seer_status seer_flat_json_create(seer_reader *reader, seer_error *error) {
  return seer_logfile_create(sizeof(flat_json), next, reader, error);
}

seer_status seer_flat_json_study(seer_reader *reader, seer_error *error) {
  const seer_status status = seer_logfile_study(reader, error);
  seer_json_stream_free(&((flat_json *)reader->state)->stream);
  return status;
}

void seer_flat_json_stop(seer_reader *reader) {
  if (reader->state)
    seer_json_stream_free(&((flat_json *)reader->state)->stream);
  seer_logfile_stop(reader);
}
