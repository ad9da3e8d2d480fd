#include "trace/captures/redis_line.h"

#include "base/array.h"
#include "trace/captures/text.h"
#include "trace/key.h"

enum {
  LINE_END = -1,
  LONGEST_OPENING = 256, /* a time, a database and the path of a socket */
  PIECE = 1024,          /* an argument is hashed so many bytes at a time */
  MOST_ARGUMENTS = 1 << 20
};

typedef struct scanner {
  seer_input *input;
  bool is_quoted;     /* the whole line is, so its quotes and backslashes are escaped once more */
  seer_status status; /* of reading the input; a failure looks like the end of the line */
  seer_error *error;
} scanner;

static bool has_bytes(scanner *self, size_t count) {
  if (self->input->size < count && self->status == SEER_OK)
    self->status = seer_input_fill(self->input, count, self->error);
  return self->input->size >= count;
}

static bool take_byte(scanner *self, uint8_t byte) {
  const bool is_there = has_bytes(self, 1) && self->input->bytes[0] == byte;
  seer_input_consume(self->input, is_there);
  return is_there;
}

/* The next character of the line as the server wrote it. The line's end is not consumed. */
static int next(scanner *self) {
  if (!has_bytes(self, 1))
    return LINE_END;
  const uint8_t *bytes = self->input->bytes;
  if (bytes[0] == '\n' || bytes[0] == '\r' || (self->is_quoted && bytes[0] == '"'))
    return LINE_END;
  if (self->is_quoted && bytes[0] == '\\') {
    if (!has_bytes(self, 2) || self->input->bytes[1] < ' ')
      return LINE_END;
    seer_input_consume(self->input, 1);
  }
  const int character = self->input->bytes[0];
  seer_input_consume(self->input, 1);
  return character;
}

/* Returns whether the line had an end, and not the file. */
static bool skip_line(scanner *self) {
  for (; has_bytes(self, 1); seer_input_consume(self->input, 1)) {
    const bool had_return = take_byte(self, '\r');
    if (take_byte(self, '\n') || had_return)
      return true;
  }
  return false;
}

/* What follows a backslash, as a byte, or a negative number. */
static int unescape(scanner *self) {
  static const char letters[] = "\\\"nrtab";
  static const char bytes[] = "\\\"\n\r\t\a\b";
  const int letter = next(self);
  if (letter == 'x') {
    const char high = (char)next(self);
    return seer_hex_byte(high, (char)next(self));
  }
  const char *found = letter > 0 ? strchr(letters, letter) : NULL;
  return found ? bytes[found - letters] : -1;
}

/* Copies the bytes that stand for themselves, as far as the window and the room go. */
static size_t copy_plain(seer_input *input, char *out, size_t room) {
  const uint8_t *bytes = input->bytes;
  const size_t most = SEER_MIN(room, input->size);
  size_t count = 0;
  while (count < most && bytes[count] >= ' ' && bytes[count] != '"' && bytes[count] != '\\')
    count++;
  memcpy(out, bytes, count);
  seer_input_consume(input, count);
  return count;
}

static void add_piece(seer_redis_argument *argument, seer_text piece) {
  if (argument->size == 0)
    memcpy(argument->start, piece.at, SEER_MIN(piece.size, SEER_REDIS_KEPT));
  const uint64_t id = seer_key_id(piece);
  argument->id = argument->size == 0 ? id : seer_key_join(argument->id, id);
  argument->size += piece.size;
}

/* Reads from after the opening quote. Returns NULL, or what is wrong. */
static const char *read_argument(scanner *self, seer_redis_argument *argument) {
  char piece[PIECE];
  *argument = (seer_redis_argument){0};
  for (size_t size = 0;;) {
    size += copy_plain(self->input, piece + size, PIECE - size);
    int character = next(self);
    if (character == LINE_END)
      return "an argument has no closing quote";
    if (character == '"' || size == PIECE) {
      add_piece(argument, (seer_text){piece, size});
      size = 0;
    }
    if (character == '"')
      return NULL;
    if (character == '\\' && (character = unescape(self)) < 0)
      return "an argument has an escape that Redis does not write";
    piece[size++] = (char)character;
  }
}

static bool make_room(scanner *self, seer_redis_line *line) {
  if (line->count < line->capacity)
    return true;
  const size_t capacity = SEER_MAX(2 * line->capacity, 16);
  if (SEER_RESIZE(line->arguments, capacity))
    line->capacity = capacity;
  else
    self->status = SEER_OUT_OF_MEMORY(self->error);
  return self->status == SEER_OK;
}

static const char *read_arguments(scanner *self, seer_redis_line *line) {
  for (int character = '"'; character != LINE_END;) {
    if (character != '"')
      return "there is text outside the quotes of the arguments";
    if (line->count == MOST_ARGUMENTS || !make_room(self, line))
      return "the command has more than 1,048,576 arguments";
    const char *fault = read_argument(self, &line->arguments[line->count++]);
    if (fault)
      return fault;
    do
      character = next(self);
    while (character == ' ' || character == '\t');
  }
  return NULL;
}

/* What comes before the command's name. The client may be `lua`, `unix:/a b` or `[::1]:4000`. */
static bool parse_opening(seer_text text, seer_redis_line *line) {
  text = seer_text_trim(text);
  (void)seer_take_prefix(&text, "+");
  if (!seer_take_seconds(&text, &line->time) || !seer_take_prefix(&text, " [") ||
      !seer_take_digits(&text, &line->database) || !seer_take_prefix(&text, " "))
    return false;
  line->client = seer_key_id(text);
  return text.size > 1 && text.at[text.size - 1] == ']';
}

bool seer_redis_is_command(seer_text text) {
  const bool is_quoted = seer_take_prefix(&text, "\"");
  const char *quote = memchr(text.at, is_quoted ? '\\' : '"', text.size);
  return quote &&
         parse_opening((seer_text){text.at, (size_t)(quote - text.at)}, &(seer_redis_line){0});
}

/* Reads up to the line's end. Chatter is no fault, and has no arguments. */
static const char *read_command(scanner *self, seer_redis_line *line) {
  char opening[LONGEST_OPENING];
  seer_text text = {opening, 0};
  self->is_quoted = take_byte(self, '"');
  int character = next(self);
  for (; character != LINE_END && character != '"' && text.size < sizeof opening;
       character = next(self))
    opening[text.size++] = (char)character;
  (void)seer_take_prefix(&text, SEER_BYTE_ORDER_MARK);
  if (character == '"' && parse_opening(text, line))
    return read_arguments(self, line);
  if (character == LINE_END && seer_is_chatter(text))
    return NULL;
  return "not a line of MONITOR, such as 1717200000.250000 [0 10.0.0.1:4000] \"GET\" \"a\"";
}

seer_status seer_redis_next_line(seer_reader *reader, seer_redis_line *line, seer_error *error) {
  scanner self = {.input = reader->input, .error = error};
  for (line->count = 0; line->count == 0 && has_bytes(&self, 1);) {
    reader->lines.number++;
    const char *fault = read_command(&self, line);
    const bool has_end = skip_line(&self);
    SEER_TRY(self.status);
    if (!fault)
      continue;
    line->count = 0;
    if (has_end)
      SEER_TRY(seer_bad_row(reader, error, NULL, "%s", fault));
    else
      seer_leave_out(reader, SEER_CUT_SHORT);
  }
  return self.status;
}
