/* What marks a public declaration. The shared library exports nothing else. */
#ifndef CACHESEER_EXPORT_H
#define CACHESEER_EXPORT_H

#if defined(__GNUC__)
#define SEER_API __attribute__((visibility("default")))
#else
#define SEER_API
#endif

#ifdef __cplusplus
#define SEER_BEGIN_DECLS extern "C" {
#define SEER_END_DECLS }
#else
#define SEER_BEGIN_DECLS
#define SEER_END_DECLS
#endif

#endif
