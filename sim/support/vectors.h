/* Walking and sorting a VECTOR. */
#ifndef SIM_SUPPORT_VECTORS_H
#define SIM_SUPPORT_VECTORS_H

#include "support/alloc.h"

/* `item` points at each in turn, so nothing may be added to the vector meanwhile. */
#define VECTOR_EACH(type, item, vector)                                                            \
    for (type *item = (vector)->items; /* NOLINT(bugprone-macro-parentheses): a declaration */     \
         (vector)->count > 0 && (item) < (vector)->items + (vector)->count; (item)++)

/* qsort() must not be given the NULL of an empty vector. */
#define VECTOR_SORT(vector, order)                                                                 \
    ((vector)->count > 1                                                                           \
         ? qsort((vector)->items, (vector)->count, VECTOR_ITEM_SIZE(vector), order)                \
         : (void)0)

/* -1, 0 or 1, as a sort wants it. */
#define ORDER_OF(a, b) (((a) > (b)) - ((a) < (b)))

#endif
