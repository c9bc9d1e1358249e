/* $title: $name.
 *
 * Written by `vmm export`. Each comment in traced() names the Python function that the lines below it come from.
 */
#include "vmm_runtime.h"

$code
$numbers
void vmm_${name}_init(double *memory) {
  for (int i = 0; i < $memory_count; i++) memory[i] = start[i];
}

$step {
  traced($arguments);
}
