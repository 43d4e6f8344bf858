/* The rows of a report's outcome that are about requests and transactions. */
#ifndef SIM_VIEWS_REPORT_APPLICATION_ROWS_H
#define SIM_VIEWS_REPORT_APPLICATION_ROWS_H

#include "views/report/tables.h"

/* Nothing unless the scenario has a managed workload. The report may be of the callers' side. */
void add_application_rows(table *rows, const scenario *plan, const cJSON *report);

#endif
