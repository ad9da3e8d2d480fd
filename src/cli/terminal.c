#include "cli/terminal.h"

#include "base/stopwatch.h"
#include "base/units.h"
#include "report/text.h"

#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum { MOST_CELLS = 30, FEWEST_CELLS = 10, LINE_SIZE = 2 * SEER_LINE_WIDTH };
static const double seconds_before_bar = 0.5;
static const double seconds_between_draws = 0.1;

static bool is_capable_terminal(FILE *stream) {
  const char *term = getenv("TERM");
  return isatty(fileno(stream)) && !(term && strcmp(term, "dumb") == 0);
}

bool cli_wants_colour(FILE *stream) {
  const char *no_colour = getenv("NO_COLOR");
  return is_capable_terminal(stream) && !(no_colour && *no_colour);
}

/* A line that reached the last column would wrap, and could not be drawn over. */
static int usable_columns(void) {
  struct winsize size = {0};
  const bool is_known = ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0;
  return (is_known ? size.ws_col : SEER_LINE_WIDTH) - 1;
}

/* A narrow terminal loses the count first, then the gauge, then the stage. */
static void describe_share(char line[LINE_SIZE], int columns, const char *stage, const char *count,
                           double share) {
  const int percent = (int)(share * 100);
  const int room = columns - (int)strlen(stage) - (int)strlen(" [] 100%");
  const int room_beside_count = room - 2 - (int)strlen(count);
  const bool has_count = room_beside_count >= FEWEST_CELLS;
  const int cells = SEER_MIN(has_count ? room_beside_count : room, MOST_CELLS);
  if (cells < FEWEST_CELLS) {
    const bool has_stage = (int)(strlen(stage) + strlen(" 100%")) <= columns;
    snprintf(line, LINE_SIZE, "%.32s%4d%%", has_stage ? stage : "", percent);
    return;
  }
  char filled[MOST_CELLS + 1] = "";
  memset(filled, '#', (size_t)(share * cells));
  snprintf(line, LINE_SIZE, "%.32s [%-*s] %3d%%%s%s", stage, cells, filled, percent,
           has_count ? "  " : "", has_count ? count : "");
}

static void draw(void *context, const char *stage, uint64_t requests, double share) {
  cli_bar *bar = context;
  const double now = seer_seconds_on(CLOCK_MONOTONIC);
  if (now < bar->next_draw)
    return;
  bar->next_draw = now + seconds_between_draws;

  const int columns = usable_columns();
  char count[64] = "";
  if (requests > 0)
    snprintf(count, sizeof count, "%s requests", seer_format_count(requests).text);
  char line[LINE_SIZE];
  if (share >= 0)
    describe_share(line, columns, stage, count, SEER_MIN(share, 1));
  else if (snprintf(line, sizeof line, "%.32s  %s", stage, count) > columns)
    snprintf(line, sizeof line, "%s", count);
  bar->width = SEER_MIN(SEER_MAX(bar->width, (int)strlen(line)), columns);
  fprintf(stderr, "\r%-*.*s", bar->width, bar->width, line);
  fflush(stderr);
}

seer_progress cli_bar_start(cli_bar *bar) {
  *bar = (cli_bar){.next_draw = seer_seconds_on(CLOCK_MONOTONIC) + seconds_before_bar};
  return (seer_progress){is_capable_terminal(stderr) ? draw : NULL, bar};
}

static void draw_download(void *bar, double share) {
  draw(bar, "downloading", 0, share);
}

seer_fetch_progress cli_bar_start_download(cli_bar *bar) {
  return (seer_fetch_progress){cli_bar_start(bar).report ? draw_download : NULL, bar};
}

void cli_bar_erase(cli_bar *bar) {
  if (bar->width == 0)
    return;
  fprintf(stderr, "\r%*s\r", bar->width, "");
  fflush(stderr);
  bar->width = 0;
}
