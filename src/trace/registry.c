#include "trace/format.h"
#include "trace/open.h"

/* One line a format, in the order of `list formats`. */
// clang-format off
#define FORMATS(X) \
  X(parquet) \
  X(oracle_general) \
  X(oracle_general_op_ns) \
  X(lcs) \
  X(vscsi) \
  X(cloudphysics) \
  X(msr) \
  X(alibaba) \
  X(tencent_cbs) \
  X(thesios) \
  X(meta_tectonic) \
  X(meta_kv) \
  X(meta_cdn) \
  X(wikimedia) \
  X(tencent_photo) \
  X(arc) \
  X(azure_llm) \
  X(twitter) \
  X(redis_monitor) \
  X(memcached_watch) \
  X(blkparse) \
  X(access_log) \
  X(squid) \
  X(s3_log) \
  X(w3c) \
  X(logfmt) \
  X(csv) \
  X(ibm_docker) \
  X(mooncake) \
  X(qwen_bailian) \
  X(token_ids) \
  X(openai) \
  X(jsonl) \
  X(txt)
// clang-format on

#define DECLARE(name) extern const seer_format seer_format_##name;
FORMATS(DECLARE)

#define ENTRY(name) &seer_format_##name.about,
static const seer_about *const entries[] = {FORMATS(ENTRY)};

const seer_registry *seer_formats(void) {
  static const seer_registry registry = {"format", entries, SEER_COUNT_OF(entries)};
  return &registry;
}
