/* A Parquet file whose rows need the rules of a web log, a key of several columns, or roles that
 * only the values can confirm. Its values
 * are turned into text and read as any log's are, which is slower than reading it by column. */
#ifndef SEER_TRACE_PARQUET_AS_LOG_H
#define SEER_TRACE_PARQUET_AS_LOG_H

#include "trace/reader.h"

#include <carquet/carquet.h>

/* Sets up `log`, a zeroed reader, on behalf of `reader`. It leaves log->state NULL if the file is
 * no such log; otherwise seer_logfile_read reads it. Failure or not, seer_parquet_log_stop follows.
 */
seer_status seer_parquet_log_start(seer_reader *reader, carquet_reader_t *file, seer_reader *log,
                                   seer_error *error);
void seer_parquet_log_stop(seer_reader *log);

#endif
