/* Telling a text's encoding from its bytes. Encodings are named as iconv names them. */
#ifndef SIM_SUPPORT_ENCODING_H
#define SIM_SUPPORT_ENCODING_H

#include "base/span.h"

/* UTF-16 or UTF-32, by a byte-order mark or the zero bytes at the start of a file; else NULL. */
const char *encoding_of_wide_text(rmq_span start);

/*
 * UTF-8, GB18030 (which contains GBK) or CP1252, whichever fits best; NULL when the bytes are
 * flawless UTF-8 and need no conversion.
 */
const char *encoding_of_narrow_text(rmq_span bytes);

#endif
