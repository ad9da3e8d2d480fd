#include "cli/replay_notes.h"

#include "cli/input.h"

cli_replay_notes cli_notes_on(const seer_source *source, const seer_plan *plan,
                              const seer_comparison *comparison) {
  const seer_hierarchy *tiers = comparison->hierarchy;
  return (cli_replay_notes){.source = source,
                            .lineup = tiers ? &tiers->lineup : &plan->lineup,
                            .capacities = tiers ? &tiers->capacities : &plan->capacities,
                            .tally = &comparison->tally,
                            .comparison = comparison};
}

void cli_note_replay(FILE *out, const char *opening, const cli_replay_notes *notes) {
  if (!notes->tally->has_sizes)
    seer_note_byte_units(out, opening, notes->lineup, notes->capacities,
                         seer_source_block_size(notes->source));
  seer_note_replay(out, opening, notes->lineup, notes->tally, notes->source->columns,
                   notes->as_flags);
  if (notes->comparison)
    seer_note_engines(out, opening, notes->comparison, notes->as_flags);
}

void cli_replay_tell(const cli_replay_notes *notes) {
  cli_input_tell(notes->source);
  cli_note_replay(stderr, SEER_NOTE, notes);
}
