/* How a policy is drawn. That depends on its label alone, so it is the same on every page. */
#ifndef SEER_REPORT_HTML_LOOK_H
#define SEER_REPORT_HTML_LOOK_H

#include <stdio.h>

/* Writes the SVG attributes for the colour and the dashes, each after a space. */
void seer_write_look(FILE *out, const char *label);

#endif
