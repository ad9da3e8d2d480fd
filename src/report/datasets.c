#include "report/datasets.h"

#include "base/units.h"
#include "remote/folder.h"
#include "remote/listing.h"
#include "report/text.h"

enum { NAME_WIDTH = 16, SIZE_WIDTH = 10 };

static json_t *describe_dataset(const seer_public_set *dataset) {
  return json_pack("{ss ss ss ss ss ss ss?}", "name", dataset->about.name, "summary",
                   dataset->about.summary, "year", dataset->year, "size", dataset->size, "terms",
                   dataset->terms, "citation", dataset->citation, "by_hand", dataset->by_hand);
}

static void write_dataset(FILE *out, const seer_public_set *dataset) {
  seer_error text;
  seer_error_set(&text, "%s, from %s. Size: %s. Terms: %s. Cite %s.", dataset->about.summary,
                 dataset->year, dataset->size, dataset->terms, dataset->citation);
  if (dataset->by_hand)
    seer_error_append(&text, " It can only be had by hand, from %s.", dataset->by_hand);
  seer_text_define(out, 0, dataset->about.name, NAME_WIDTH, text.message);
}

seer_status seer_report_datasets(FILE *out, bool as_json, seer_error *error) {
  const seer_registry *all = seer_datasets();
  json_t *list = as_json ? json_array() : NULL;
  for (size_t i = 0; i < all->count; i++)
    if (as_json)
      list = seer_json_append(list, describe_dataset((const seer_public_set *)all->entries[i]));
    else
      write_dataset(out, (const seer_public_set *)all->entries[i]);
  if (as_json)
    return seer_json_write(out, list, error);
  fputs("\n'cacheseer list datasets NAME' lists one's files, with their sizes.\n", out);
  return SEER_OK;
}

static void write_file(FILE *out, uint64_t bytes, const char *name, const char *remark) {
  fprintf(out, "%*s  ", SIZE_WIDTH, seer_format_bytes(bytes).text);
  seer_text_write(out, name);
  fprintf(out, "%s\n", remark);
}

static seer_status write_files(FILE *out, const seer_public_set *dataset, const seer_listing *files,
                               bool as_json, seer_error *error) {
  json_t *list = as_json ? json_array() : NULL;
  uint64_t total = 0;
  for (const seer_listed_object *file = files->items; file < files->items + files->count; file++) {
    char name[SEER_KEY_SIZE];
    seer_dataset_short_name(dataset, file->path, name);
    total += file->size;
    if (as_json)
      list = seer_json_append(list, json_pack("{so so so}", "name", seer_json_text(name), "path",
                                              seer_json_text(file->path), "bytes",
                                              seer_json_count(file->size)));
    else
      write_file(out, file->size, file->path, "");
  }
  if (as_json)
    return seer_json_write(out, list, error);
  write_file(out, total, "in all", "\n");
  write_dataset(out, dataset);
  return SEER_OK;
}

seer_status seer_report_dataset_files(FILE *out, const char *name, bool as_json,
                                      seer_error *error) {
  const seer_public_set *dataset = NULL;
  SEER_TRY(seer_dataset_find(name, &dataset, error));
  char path[SEER_WORD_SIZE];
  (void)snprintf(path, sizeof path, "dataset:%s/", dataset->about.name);
  seer_listing files = {0};
  seer_status status = seer_listing_add(&files, path, error);
  if (status == SEER_OK)
    status = write_files(out, dataset, &files, as_json, error);
  seer_listing_free(&files);
  return status;
}

typedef struct tally {
  FILE *out; /* NULL for JSON */
  json_t *list;
  uint64_t bytes;
} tally;

static void add_download(void *context, const seer_download *download) {
  tally *self = context;
  self->bytes += download->bytes;
  if (self->out)
    write_file(self->out, download->bytes, download->shown, download->is_whole ? "" : " (in part)");
  else
    self->list = seer_json_append(
        self->list, json_pack("{so so sb}", "path", seer_json_text(download->shown), "bytes",
                              seer_json_count(download->bytes), "is_whole", download->is_whole));
}

seer_status seer_report_downloads(FILE *out, bool clears, bool as_json, seer_error *error) {
  seer_place root;
  SEER_TRY(seer_downloads_root(&root, error));
  tally self = {.out = as_json ? NULL : out, .list = as_json ? json_array() : NULL};
  const seer_status status = seer_downloads_walk(clears, add_download, &self, error);
  if (status != SEER_OK) {
    json_decref(self.list);
    return status;
  }
  if (as_json)
    return seer_json_write(out,
                           json_pack("{so so so}", "folder", seer_json_text(root.path), "bytes",
                                     seer_json_count(self.bytes), "downloads", self.list),
                           error);
  fprintf(out, "%*s  %s ", SIZE_WIDTH, seer_format_bytes(self.bytes).text,
          clears ? "removed from" : "in");
  seer_text_write(out, root.path);
  fputc('\n', out);
  return SEER_OK;
}
