/* A remote object as a file in which a reader may seek. Only the pieces that it reads are fetched.
 */
#ifndef SEER_REMOTE_SEEKABLE_H
#define SEER_REMOTE_SEEKABLE_H

#include "remote/fetch.h"

#include <stdio.h>

/* The stream must have been read from, and must outlive the file. NULL if its server has no ranges
 * or memory is short: the object can still be read in order. */
FILE *seer_stream_seekable(seer_fetch *stream);

#endif
