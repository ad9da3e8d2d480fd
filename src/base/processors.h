#ifndef SEER_BASE_PROCESSORS_H
#define SEER_BASE_PROCESSORS_H

#include <stddef.h>

/* Those that this process may use, which under taskset or Slurm is not all of the machine's. */
size_t seer_processor_count(void);

#endif
