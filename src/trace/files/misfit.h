/* Refusing files that do not make one trace, with a pattern for those that would. */
#ifndef SEER_TRACE_FILES_MISFIT_H
#define SEER_TRACE_FILES_MISFIT_H

#include "trace/files/parts.h"

/* Fails if the parts' columns differ, or with `failure` unless that is SEER_OK. `cause` is then the
 * message of the first part that is unreadable. */
seer_status seer_refuse_misfits(const seer_parts *parts, seer_status failure,
                                const seer_error *cause, seer_error *error);

#endif
