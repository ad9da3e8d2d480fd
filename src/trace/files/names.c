#include "trace/files/names.h"

#include "base/about.h"

#include <stdlib.h>
#include <string.h>

#define DIGITS "0123456789"

enum { LONGEST_GENERATION = 4, SHORTEST_DATE = 8, LONGEST_DATE = 18 };

static int sign_of(uint64_t first, uint64_t second) {
  return (first > second) - (first < second);
}

static bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

/* Moves both past their numbers. */
static int compare_numbers(const char **first, const char **second) {
  const char *a = *first + strspn(*first, "0");
  const char *b = *second + strspn(*second, "0");
  const size_t a_size = strspn(a, DIGITS);
  const size_t b_size = strspn(b, DIGITS);
  *first = a + a_size;
  *second = b + b_size;
  return a_size == b_size ? memcmp(a, b, a_size) : sign_of(a_size, b_size);
}

int seer_natural_compare(const char *first, const char *second) {
  const char *a = first;
  const char *b = second;
  int order = 0;
  while (order == 0 && (*a || *b))
    order = is_digit(*a) && is_digit(*b) ? compare_numbers(&a, &b)
                                         : (unsigned char)*a++ - (unsigned char)*b++;
  return order ? order : strcmp(first, second);
}

typedef struct rotation {
  seer_listed_file file;
  size_t place;
  size_t stem;  /* the length of the path of the live log */
  uint64_t age; /* higher is older; 0 for the live log */
  size_t bare;  /* the length of the path without a compression's extension */
} rotation;

static size_t bare_length(const char *path) {
  static const char *const extensions[] = {".gz", ".zst", ".zstd", ".xz", ".bz2", ".lz4"};
  const char *dot = strrchr(path, '.');
  for (size_t i = 0; dot && i < SEER_COUNT_OF(extensions); i++)
    if (strcmp(dot, extensions[i]) == 0)
      return (size_t)(dot - path);
  return strlen(path);
}

/* A rotation adds to the name a generation, as in x.log.2, or a date, as in x.log-20240131. */
static rotation rotation_of(seer_listed_file file, size_t place) {
  const char *path = file.path;
  const size_t bare = bare_length(path);
  size_t stem = bare;
  while (stem > 0 && strchr(DIGITS ".-_", path[stem - 1]))
    stem--;
  stem += SEER_MIN(strspn(path + stem, DIGITS), bare - stem);
  uint64_t number = 0;
  size_t digits = 0;
  for (size_t i = stem; i < bare; i++)
    if (is_digit(path[i]) && digits++ < LONGEST_DATE)
      number = 10 * number + (uint64_t)(path[i] - '0');
  if (digits >= SHORTEST_DATE)
    return (rotation){file, place, stem, UINT64_MAX - number, bare};
  if (digits > 0 && digits <= LONGEST_GENERATION && path[stem] == '.' && stem + 1 + digits == bare)
    return (rotation){file, place, stem, number + 1, bare};
  return (rotation){file, place, bare, 0, bare};
}

static int compare_stems(const rotation *a, const rotation *b) {
  return a->stem == b->stem ? memcmp(a->file.path, b->file.path, a->stem)
                            : sign_of(a->stem, b->stem);
}

static int by_stem_and_age(const void *first, const void *second) {
  const rotation *a = first;
  const rotation *b = second;
  const int order = compare_stems(a, b);
  if (order != 0)
    return order;
  return a->age == b->age ? sign_of(a->place, b->place) : sign_of(b->age, a->age);
}

static int by_value(const void *first, const void *second) {
  return sign_of(*(const size_t *)first, *(const size_t *)second);
}

/* The pieces of a split file are numbered too, but from the oldest up, and no live log is beside
 * them. */
static bool is_rotated(const rotation *family, size_t count) {
  const rotation *newest = &family[count - 1];
  const size_t size = strlen(".log");
  const bool is_log =
      newest->stem >= size && memcmp(newest->file.path + newest->stem - size, ".log", size) == 0;
  return family->age != newest->age && (newest->age == 0 || is_log);
}

static void find_copy(const rotation *family, size_t count, seer_name_findings *findings) {
  for (const rotation *a = family, *b = a + 1; b < family + count; a++, b++)
    if (a->bare == b->bare && memcmp(a->file.path, b->file.path, a->bare) == 0) {
      findings->original = a->file.path;
      findings->copy = b->file.path;
    }
}

static void order_family(seer_file_list *list, const rotation *family, size_t count, size_t *places,
                         seer_name_findings *findings) {
  find_copy(family, count, findings);
  if (!is_rotated(family, count))
    return;
  findings->older = family->file.path;
  findings->newer = family[count - 1].file.path;
  for (size_t i = 0; i < count; i++)
    places[i] = family[i].place;
  qsort(places, count, sizeof *places, by_value);
  for (size_t i = 0; i < count; i++)
    list->files[places[i]] = family[i].file;
}

seer_status seer_order_rotated(seer_file_list *list, seer_name_findings *findings,
                               seer_error *error) {
  *findings = (seer_name_findings){0};
  rotation *all = calloc(list->count, sizeof *all);
  size_t *places = calloc(list->count, sizeof *places);
  const bool has_room = all && places;
  if (has_room) {
    for (size_t i = 0; i < list->count; i++)
      all[i] = rotation_of(list->files[i], i);
    qsort(all, list->count, sizeof *all, by_stem_and_age);
  }
  for (size_t start = 0, end = 0; has_room && start < list->count; start = end) {
    while (end < list->count && compare_stems(&all[start], &all[end]) == 0)
      end++;
    order_family(list, all + start, end - start, places, findings);
  }
  free(all);
  free(places);
  return has_room ? SEER_OK : SEER_OUT_OF_MEMORY(error);
}
