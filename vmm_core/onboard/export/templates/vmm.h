/* $title.
 *
 * Written by `vmm export`. It is not certified for public roads.
 *
 * Call vmm_init once, and then vmm_step every 10 ms. Nothing takes memory from the heap, and nothing but the
 * vmm_controller changes, so several may run side by side. Units are SI, and axes those of ISO 8855: x forward, y left.
 *
 * A vmm_controller takes $state_bytes bytes, the constants $constant_bytes, and a step at most $stack_bytes of stack.
 */
#ifndef VMM_H
#define VMM_H

#ifdef __cplusplus
extern "C" {
#endif

#define VMM_TICK_S $tick_s

/* What the truck tells. NaN is a value that is missing. To engage, vmm needs the speed, the steering, the first unit's
 * yaw rate and the driver's demand. Each further value improves its estimates. */
enum vmm_input {
$inputs
  VMM_INPUT_COUNT
};

/* Obey the command only while it is engaged, and otherwise follow the pedals. A flag is 0 or 1. */
enum vmm_output {
$outputs
  VMM_OUTPUT_COUNT
};

enum vmm_mode { VMM_MODE_NORMAL, VMM_MODE_DEGRADED, VMM_MODE_FALLBACK };

extern const char *const vmm_input_names[VMM_INPUT_COUNT];
extern const char *const vmm_output_names[VMM_OUTPUT_COUNT];

typedef struct {
  double tick;
  double memory[$memory_count];
  double signals[$signal_count];
} vmm_controller;

/* Forget the past, as at the start of a drive. */
void vmm_init(vmm_controller *controller);

/* Make every input missing. Do so before filling in those that the truck has. */
void vmm_clear_inputs(double inputs[VMM_INPUT_COUNT]);

void vmm_step(vmm_controller *controller, const double inputs[VMM_INPUT_COUNT], double outputs[VMM_OUTPUT_COUNT]);

/* The faults of the last step in words, counted from 0. NULL after the last. */
const char *vmm_fault(const vmm_controller *controller, int number);

#ifdef __cplusplus
}
#endif

#endif
