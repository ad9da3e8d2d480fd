#include "report/html/figure.h"

static const char style[] =
    "svg{font:13px system-ui,sans-serif;color:#1f2328}.paper{fill:#fff}.grid{stroke:#d8dde3}"
    "text{fill:currentColor;stroke:none}.title{font-weight:700;font-size:14px}"
    ".remark{fill:inherit}"
    ".mark{stroke:#fff;stroke-width:4;stroke-dasharray:none;paint-order:stroke}"
    "@media(prefers-color-scheme:dark){svg{color:#e6edf3}.paper{fill:#0d1117}"
    ".grid{stroke:#30363d}.mark{stroke:#0d1117}}";

void seer_figure_open(seer_page *page, const char *kind, size_t height, size_t legend_height) {
  fprintf(page->out,
          "<figure style=\"--height:%zupx\">\n"
          "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%zu\" role=\"img\" "
          "data-chart=\"%s\"",
          height, SEER_FIGURE_WIDTH, height + legend_height, kind);
}

void seer_figure_title(seer_page *page, const char *title) {
  seer_page_element(page, " aria-label=\"", title, "\">\n");
  fprintf(page->out, "<style>%s</style><rect class=\"paper\" width=\"100%%\" height=\"100%%\"/>\n",
          style);
  seer_page_element(page, "<text class=\"title\" x=\"1%\" y=\"18\">", title, "</text>\n");
}
