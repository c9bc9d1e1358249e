/* One second in which the driver brakes in a turn, and then the command that vmm gives. */
#include <stdio.h>

#include "vmm.h"

int main(void) {
  static vmm_controller controller;
  double inputs[VMM_INPUT_COUNT], outputs[VMM_OUTPUT_COUNT];
  vmm_init(&controller);
  vmm_clear_inputs(inputs);
  for (int tick = 0; tick < 100; tick++) {
    inputs[VMM_IN_SPEED_MPS] = 12 - 0.5 * tick * VMM_TICK_S;
    inputs[VMM_IN_STEER_RAD] = 0.05;
    inputs[VMM_IN_UNIT0_YAW_RATE_RADPS] = 0.16;
    inputs[VMM_IN_ASKED_FORCE_N] = -20000;
    inputs[VMM_IN_GEAR] = 1;
    vmm_step(&controller, inputs, outputs);
  }
  for (int i = 0; i < VMM_OUTPUT_COUNT; i++) printf("%-40s %g\n", vmm_output_names[i], outputs[i]);
  for (int i = 0; vmm_fault(&controller, i); i++) printf("%s\n", vmm_fault(&controller, i));
  return 0;
}
