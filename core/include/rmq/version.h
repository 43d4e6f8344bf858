/*
 * Each version is source compatible with the earlier ones: recompile, for there is no stable ABI.
 * Enumerations and structs may grow at the end, so give a switch a default, and start a struct from
 * an initialiser or from zeros. A struct that sits inside another never grows.
 */
#ifndef RMQ_VERSION_H
#define RMQ_VERSION_H

#include <stddef.h> /* so that this compiles alone: C forbids a file without a declaration */

/* CMake takes the project's version from these three lines. */
#define RMQ_VERSION_MAJOR 0
#define RMQ_VERSION_MINOR 1
#define RMQ_VERSION_PATCH 0

/* For #if RMQ_VERSION_NUMBER >= RMQ_VERSION_OF(0, 1, 0) */
#define RMQ_VERSION_OF(major, minor, patch) (1000000 * (major) + 1000 * (minor) + (patch))
#define RMQ_VERSION_NUMBER RMQ_VERSION_OF(RMQ_VERSION_MAJOR, RMQ_VERSION_MINOR, RMQ_VERSION_PATCH)
#define RMQ_VERSION_STRING RMQ_DOTTED_(RMQ_VERSION_MAJOR, RMQ_VERSION_MINOR, RMQ_VERSION_PATCH)
#define RMQ_DOTTED_(x, y, z) RMQ_QUOTE_(x) "." RMQ_QUOTE_(y) "." RMQ_QUOTE_(z)
#define RMQ_QUOTE_(number) #number

#ifdef __cplusplus
#define RMQ_BEGIN_DECLS extern "C" {
#define RMQ_END_DECLS }
#else
#define RMQ_BEGIN_DECLS
#define RMQ_END_DECLS
#endif

#endif
