/* The names that web servers and CDNs give their fields. No list could hold them all, so a name is
 * judged by its words: EdgeResponseBytes, sc-bytes and res.size are all sizes of a response. */
#ifndef SEER_TRACE_TABLE_WEB_NAMES_H
#define SEER_TRACE_TABLE_WEB_NAMES_H

#include "trace/table/names.h"

/* How well the name suits the role in a web log, where the key is the URL; 0 if not at all. */
int seer_web_rank(seer_role role, seer_text text);

/* Whether a size of this name is that of the whole object, even in a 206 or a 304. */
bool seer_names_whole_size(seer_text name);

/* Whether the name has one of `words`, which are in lower case with spaces between. */
bool seer_name_has_word(seer_text name, const char *words);

#endif
