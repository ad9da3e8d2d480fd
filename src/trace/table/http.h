/* The parts of an HTTP request as logs write them. */
#ifndef SEER_TRACE_TABLE_HTTP_H
#define SEER_TRACE_TABLE_HTTP_H

#include "trace/lines.h"

enum { SEER_HTTP_STATUSES = 1000 };

/* In any case. */
bool seer_is_http_method(seer_text text);

/* Starts with a slash, or with a scheme. */
bool seer_is_url(seer_text text);

/* The URL without "https://" or the like. */
seer_text seer_without_scheme(seer_text url);

/* A name or an address, perhaps with a port. */
bool seer_is_host(seer_text text);
bool seer_is_address(seer_text text);

/* A host's name that could hardly be anything else: "www.example.com:443", "localhost". */
bool seer_is_domain(seer_text text);

/* "GET /a?b HTTP/1.1", with or without the protocol. False if it is malformed. */
bool seer_split_request_line(seer_text line, seer_text *method, seer_text *url);

/* Below SEER_HTTP_STATUSES; 0 for text that is no status. */
uint32_t seer_http_status(seer_text text);

/* Sets the members of `counts` that --status names in `list`, such as "200,3xx". NULL is the
 * usual list. */
seer_status seer_parse_statuses(const char *list, bool counts[SEER_HTTP_STATUSES],
                                seer_error *error);

#define SEER_USUAL_STATUSES "200,206,304"

#endif
