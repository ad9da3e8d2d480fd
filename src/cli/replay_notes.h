/* What every command that replays a trace through simulated caches says before its result. */
#ifndef SEER_CLI_REPLAY_NOTES_H
#define SEER_CLI_REPLAY_NOTES_H

#include "report/notes.h"

typedef struct cli_replay_notes {
  const seer_source *source;
  const seer_lineup *lineup;
  const seer_capacities *capacities;
  const seer_tally *tally;
  const seer_comparison *comparison; /* or NULL, if there are no engines */
  bool as_flags;                     /* as in seer_note_replay */
} cli_replay_notes;

cli_replay_notes cli_notes_on(const seer_source *source, const seer_plan *plan,
                              const seer_comparison *comparison);

/* Those on the replay alone, in lines that start with `opening`. */
void cli_note_replay(FILE *out, const char *opening, const cli_replay_notes *notes);

/* Says on stderr how the trace was read and replayed. */
void cli_replay_tell(const cli_replay_notes *notes);

#endif
