/* What the text of captures has in common. */
#ifndef SEER_TRACE_CAPTURES_TEXT_H
#define SEER_TRACE_CAPTURES_TEXT_H

#include "trace/format.h"

/* Why a capture's last line is left out: whoever captures stops when they have enough. */
#define SEER_CUT_SHORT "cut short at the end of the capture"

/* Each takes something off the front of the text, and returns whether it was there. */
bool seer_take_prefix(seer_text *text, const char *prefix);
bool seer_take_digits(seer_text *text, uint64_t *value);
/* Seconds, with a fraction of up to nine digits, as nanoseconds. */
bool seer_take_seconds(seer_text *text, int64_t *time);

/* Takes off the blanks at the front and then the next word, which is empty at the end. */
seer_text seer_take_word(seer_text *text);

bool seer_is_whole_number(seer_text text, uint64_t *value);

/* The byte that two hexadecimal digits stand for, or a negative number. */
int seer_hex_byte(char high, char low);

/* Whether the line is blank, or is from the tool that made the capture: telnet's banner, an echo of
 * the command, the server's OK, or a word on closing. */
bool seer_is_chatter(seer_text line);

/* A probe: whether one of the first few lines that are not chatter passes the test. */
seer_fit seer_capture_fit(seer_input *head, bool (*is_event)(seer_text line));

/* As seer_lines_next, but passes over chatter, and sets *is_cut if no line end follows. */
seer_status seer_capture_next_line(seer_reader *reader, seer_text *line, bool *is_cut,
                                   seer_error *error);

#endif
