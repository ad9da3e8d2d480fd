/* JSON with one request in each object, read as a log whose fields have names such as `req.url`.
 *
 * A log has millions of small objects, and building a tree for each would take most of the time. So
 * this scans them itself, and leaves it to Jansson to say what is wrong with a broken one. */
#ifndef SEER_TRACE_JSON_FLAT_H
#define SEER_TRACE_JSON_FLAT_H

#include "trace/json/stream.h"
#include "trace/log/logfile.h"

/* As seer_logfile_create and seer_logfile_study. */
seer_status seer_flat_json_create(seer_reader *reader, seer_error *error);
seer_status seer_flat_json_study(seer_reader *reader, seer_error *error);
void seer_flat_json_stop(seer_reader *reader);

#endif
