#include "remote/datasets.h"

#define TERMS "CC BY 4.0, from the cacheMon collection"
#define BINARY "cache_dataset_oracleGeneral/"

static const seer_public_set all[] = {
    {.about = {.name = "msr", .summary = "Block I/O of Microsoft Research's servers"},
     .year = "2007",
     .size = "14 files",
     .terms = TERMS,
     .citation = "Narayanan et al., FAST 2008",
     .folder = BINARY "2007_msr/",
     .file_stem = "msr_"},
    {.about = {.name = "cloudphysics", .summary = "Block I/O of virtual machines"},
     .year = "2015",
     .size = "106 files",
     .terms = TERMS,
     .citation = "Waldspurger et al., FAST 2015",
     .folder = BINARY "2015_cloudphysics/"},
    {.about = {.name = "tencent-photo", .summary = "Requests to Tencent's photo cache"},
     .year = "2018",
     .size = "2 files",
     .terms = TERMS,
     .citation = "Zhou et al., ICS 2018",
     .folder = BINARY "2018_tencentPhoto/",
     .file_stem = "tencent_"},
    {.about = {.name = "wikimedia", .summary = "Requests to Wikimedia's CDN"},
     .year = "2016 and 2019",
     .size = "3 files",
     .terms = TERMS,
     .citation = "Wikimedia Foundation",
     .folder = BINARY "2019_wiki/",
     .file_stem = "wiki_"},
    {.about = {.name = "alibaba", .summary = "Block I/O of Alibaba's cloud disks"},
     .year = "2020",
     .size = "a file for each volume",
     .terms = TERMS,
     .citation = "Li et al., IISWC 2020",
     .folder = BINARY "2020_alibabaBlock/",
     .file_stem = "alibabaBlock_"},
    {.about = {.name = "tencent-cbs", .summary = "Block I/O of Tencent's cloud disks"},
     .year = "2020",
     .size = "a file for each volume",
     .terms = TERMS,
     .citation = "Zhang et al., ATC 2020",
     .folder = BINARY "2020_tencentBlock/",
     .file_stem = "tencentBlock_"},
    {.about = {.name = "twitter", .summary = "Samples of Twitter's key-value caches"},
     .year = "2020",
     .size = "54 clusters",
     .terms = TERMS,
     .citation = "Yang et al., OSDI 2020",
     .folder = BINARY "2020_twitter/"},
    {.about = {.name = "meta-kv", .summary = "Meta's key-value caches"},
     .year = "2022",
     .size = "a few files, which vary",
     .terms = TERMS,
     .citation = "Meta's CacheLib",
     .folder = BINARY "2022_metaKV/",
     .file_stem = "meta_"},
    {.about = {.name = "meta-cdn", .summary = "Requests to Meta's CDN"},
     .year = "2022",
     .size = "3 files",
     .terms = TERMS,
     .citation = "Meta's CacheLib",
     .folder = BINARY "2022_metaCDN/",
     .file_stem = "meta_"},
    {.about = {.name = "meta-storage", .summary = "Block I/O of Meta's storage"},
     .year = "2022",
     .size = "not published",
     .terms = TERMS,
     .citation = "Meta's CacheLib",
     .folder = BINARY "2022_metaStorage/",
     .file_stem = "meta_"},
    {.about = {.name = "google", .summary = "I/O of Google's storage servers"},
     .year = "2024",
     .size = "not published",
     .terms = TERMS,
     .citation = "Phothilimthana et al., ASPLOS 2024",
     .folder = "cache_dataset_txt/2024_google/"},
    {.about = {.name = "ibm-docker", .summary = "Requests to IBM's Docker registries"},
     .year = "2017",
     .size = "not published",
     .terms = "those of SNIA IOTTA",
     .citation = "Anwar et al., FAST 2018",
     .by_hand = "SNIA's IOTTA repository"},
};

const seer_registry *seer_datasets(void) {
  static const seer_about *const entries[] = {
      &all[0].about, &all[1].about, &all[2].about, &all[3].about, &all[4].about,  &all[5].about,
      &all[6].about, &all[7].about, &all[8].about, &all[9].about, &all[10].about, &all[11].about};
  _Static_assert(SEER_COUNT_OF(entries) == SEER_COUNT_OF(all), "each data set needs an entry");
  static const seer_registry registry = {"data set", entries, SEER_COUNT_OF(entries)};
  return &registry;
}

seer_status seer_dataset_find(const char *name, const seer_public_set **dataset,
                              seer_error *error) {
  const seer_about *about = NULL;
  SEER_TRY(seer_registry_find(seer_datasets(), name, &about, error));
  *dataset = (const seer_public_set *)about;
  if (!(*dataset)->folder)
    return SEER_FAIL(error, SEER_BAD_ARGUMENT, "%s can only be had by hand, from %s", about->name,
                     (*dataset)->by_hand);
  return SEER_OK;
}
