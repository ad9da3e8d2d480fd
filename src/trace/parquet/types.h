/* What a column's type means, and which fields it can serve. */
#ifndef SEER_TRACE_PARQUET_TYPES_H
#define SEER_TRACE_PARQUET_TYPES_H

#include "trace/parquet/column.h"

/* Sets the members that say how to read the values. False if the field cannot be read from them. */
bool seer_parquet_adopt_type(seer_parquet_column *column, const carquet_schema_node_t *node);

seer_status seer_parquet_refuse_type(const seer_parquet_column *column, seer_error *error);

#endif
