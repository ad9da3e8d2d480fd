#include "server/protocol/output.h"

#include <stdlib.h>

seer_output *seer_output_create(void) {
  seer_output *output = malloc(sizeof *output + SEER_OUTPUT_BYTES);
  if (!output)
    return NULL;
  memset(output, 0, sizeof *output);
  seer_output_set_frugal(output, false);
  return output;
}

seer_output *seer_output_take_copy(seer_output *output) {
  seer_output *copy = malloc(sizeof *output + output->length);
  if (copy) {
    memcpy(copy, output, sizeof *output + output->length);
    output->value_count = 0;
  }
  seer_output_clear(output);
  return copy;
}

void seer_output_clear(seer_output *output) {
  for (size_t i = 0; i < output->value_count; i++)
    seer_value_release(output->values[i].value);
  output->length = output->value_count = output->value_bytes = output->sent = 0;
}

void seer_output_destroy(seer_output *output) {
  if (output)
    seer_output_clear(output);
  free(output);
}

/* Returns how many pieces it added, after leaving out `*skip` bytes. */
static size_t add_piece(struct iovec *piece, const void *bytes, size_t size, size_t *skip) {
  const size_t skipped = *skip < size ? *skip : size;
  *skip -= skipped;
  *piece = (struct iovec){(char *)bytes + skipped, size - skipped};
  return size > skipped;
}

size_t seer_output_pieces(const seer_output *output, struct iovec pieces[SEER_MOST_OUTPUT_PIECES]) {
  size_t count = 0;
  size_t from = 0;
  size_t skip = output->sent;
  for (size_t i = 0; i < output->value_count; from = output->values[i++].at) {
    const seer_value *value = output->values[i].value;
    count += add_piece(pieces + count, output->bytes + from, output->values[i].at - from, &skip);
    count += add_piece(pieces + count, seer_value_data(value), seer_value_size(value), &skip);
  }
  return count + add_piece(pieces + count, output->bytes + from, output->length - from, &skip);
}

void seer_output_number(seer_output *output, const char *text, uint64_t number) {
  char digits[20];
  size_t start = sizeof digits;
  do
    digits[--start] = (char)('0' + number % 10);
  while ((number /= 10) > 0);
  seer_output_text(output, text);
  seer_output_bytes(output, digits + start, sizeof digits - start);
}

void seer_output_value(seer_output *output, seer_value *value) {
  const size_t size = seer_value_size(value);
  if (size <= SEER_LONGEST_COPIED_VALUE) {
    seer_output_bytes(output, seer_value_data(value), size);
    seer_value_release(value);
    return;
  }
  assert(output->value_count < SEER_MOST_OUTPUT_VALUES);
  output->values[output->value_count].value = value;
  output->values[output->value_count++].at = output->length;
  output->value_bytes += size;
}
