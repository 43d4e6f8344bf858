/* Picking values out of a NUL-terminated line. Every function accepts NULL as "not found". */
#ifndef SIM_TOOLS_IMPORT_EVIDENCE_SCAN_H
#define SIM_TOOLS_IMPORT_EVIDENCE_SCAN_H

#include "base/span.h"

static inline bool is_digit(char byte) {
    return byte >= '0' && byte <= '9';
}

static inline bool is_letter(char byte) {
    return (byte >= 'a' && byte <= 'z') || (byte >= 'A' && byte <= 'Z');
}

static inline bool starts_with(const char *text, const char *prefix) {
    return text && strncmp(text, prefix, strlen(prefix)) == 0;
}

/* What follows the first `label`; NULL without one. */
const char *scan_after(const char *text, const char *label);

const char *scan_past_spaces(const char *text);

/* The integer at the start, held within 18 digits; `otherwise` without one. */
int64_t scan_integer(const char *text, int64_t otherwise);

/* The same, held between 0 and `most`; 0 without one. */
int32_t scan_count(const char *text, int32_t most);

/* The topic, broker or group name at the start. Empty for "null". */
rmq_span scan_name(const char *text);

/* HOST:PORT from "<name/10.0.0.1:10911>", "[addr=10.0.0.1:10911," and the like; else empty. */
rmq_span scan_address(const char *text);

/* 0 when the address shows none. */
int32_t address_port(const char *address);

/* Turns the no-break spaces that a browser copies into plain ones. Returns the new size. */
size_t make_spaces_plain(char *text, size_t size);

uint64_t hash_bytes(rmq_span bytes);

#endif
