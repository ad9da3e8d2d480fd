#include "trace/format.h"

static seer_fit probe(seer_input *head, seer_error *doubt) {
  (void)head;
  (void)doubt;
  return SEER_FIT_NONE;
}

const seer_format seer_format_lcs = {.about = {.name = "lcs", .summary = "Not read yet"},
                                     .probe = probe};
