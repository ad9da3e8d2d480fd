#include "server/protocol/session.h"

enum { BINARY_MAGIC = 0x80 };

/* The binary protocol authenticates only by SASL, so with accounts every client speaks text. */
seer_session seer_session_start(seer_server *server, seer_counters *counters, seer_output *output) {
  const bool has_accounts = server->accounts.count > 0;
  return (seer_session){.server = server,
                        .counters = counters,
                        .output = output,
                        .protocol = has_accounts ? SEER_PROTOCOL_TEXT : server->options->protocol,
                        .is_authenticated = !has_accounts};
}

size_t seer_session_serve(seer_session *session, const char *input, size_t size) {
  if (session->protocol == SEER_PROTOCOL_EITHER && size > 0)
    session->protocol =
        (unsigned char)input[0] == BINARY_MAGIC ? SEER_PROTOCOL_BINARY : SEER_PROTOCOL_TEXT;
  seer_server_flush_if_due(session->server);
  size_t done = 0;
  while (done < size && !session->is_over && !seer_output_is_full(session->output)) {
    size_t length = (size_t)SEER_MIN(session->skip, size - done);
    session->skip -= length;
    if (length == 0 && size - done >= session->wanted)
      length = session->protocol == SEER_PROTOCOL_TEXT
                   ? seer_text_serve(session, input + done, size - done)
                   : seer_binary_serve(session, input + done, size - done);
    if (length == 0)
      break;
    done += length;
    session->wanted = session->searched = 0;
  }
  return done;
}

size_t seer_session_serve_frugally(seer_session *session, const char *input, size_t size) {
  session->is_put_off = false;
  session->is_frugal = true;
  seer_output_set_frugal(session->output, true);
  const size_t done = seer_session_serve(session, input, size);
  seer_output_set_frugal(session->output, false);
  session->is_frugal = false;
  return done;
}
