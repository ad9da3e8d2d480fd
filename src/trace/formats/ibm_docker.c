/* IBM's Docker registry traces: a JSON object for each HTTP request, with flat dotted names. */
#include "trace/format.h"
#include "trace/json/flat.h"
#include "trace/table/dataset.h"

#define URI "http.request.uri"
#define METHOD "http.request.method"

static seer_fit probe(seer_input *head, seer_error *doubt) {
  (void)doubt;
  return seer_json_has_fields(head, URI, METHOD) ? SEER_FIT_EXACT : SEER_FIT_NONE;
}

enum { KEY, SIZE, TIME, OP, DURATION };

static const seer_table_column columns[] = {
    [KEY] = {.names = URI, .type = SEER_CELL_KEY},
    [SIZE] = {.names = "http.response.written", .type = SEER_CELL_INTEGER, .may_be_empty = true},
    [TIME] = {.names = "timestamp", .type = SEER_CELL_TIME},
    [OP] = {.names = METHOD, .type = SEER_CELL_OP, .may_be_empty = true},
    [DURATION] = {.names = "http.request.duration", .type = SEER_CELL_REAL, .may_be_empty = true},
};

static seer_status convert(seer_table *table, const seer_cell *cells, seer_table_row *row,
                           seer_error *error) {
  (void)table;
  (void)error;
  row->request = (seer_row){.id = cells[KEY].id,
                            .size = cells[SIZE].integer,
                            .time = cells[TIME].time,
                            .op = cells[OP].is_empty ? SEER_OP_NONE : cells[OP].op,
                            .cost = seer_dataset_cost(cells[DURATION].real, SEER_SECOND)};
  return SEER_OK;
}

static seer_status start(seer_reader *reader, seer_error *error) {
  static const seer_table_layout layout = {SEER_TABLE_COLUMNS(columns), .convert = convert};
  SEER_TRY(seer_flat_json_create(reader, error));
  return seer_logfile_bind_layout(reader, &layout, error);
}

const seer_format seer_format_ibm_docker = {
    .about = {.name = "ibm-docker",
              .summary = "IBM's Docker registry logs, as a JSON array or JSON Lines"},
    .extension = ".json",
    .is_text = true,
    .columns = SEER_COLUMN_SIZE | SEER_COLUMN_TIME | SEER_COLUMN_OP | SEER_COLUMN_COST,
    .probe = probe,
    .start = start,
    .stop = seer_flat_json_stop,
    .read = seer_logfile_read,
};
