/* The result of a replay against a server. */
#ifndef SEER_REPORT_CLIENT_H
#define SEER_REPORT_CLIENT_H

#include "client/replay.h"

#include <stdio.h>

void seer_client_table(FILE *out, const seer_client_options *options,
                       const seer_client_result *result);
seer_status seer_client_json(FILE *out, const seer_source *source,
                             const seer_client_options *options, const seer_client_result *result,
                             seer_error *error);

#endif
