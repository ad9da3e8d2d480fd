/* The style and the script that every page carries. */
#ifndef SEER_REPORT_HTML_ASSETS_H
#define SEER_REPORT_HTML_ASSETS_H

extern const char seer_page_style[];
extern const char seer_page_script[];

/* The browser runs the script only if this is its SHA-256. After a change, test_html.py fails with
 * the new one. */
#define SEER_SCRIPT_HASH "sha256-notxw5FRrZGHDV7jglc12EuHoqq/LMpxxdaOVTbjidc="

#endif
