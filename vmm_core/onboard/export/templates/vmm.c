/* $title: the blocks in their order. Written by `vmm export`. */
#include "vmm.h"

#include <stddef.h>

#include "vmm_runtime.h"

$declarations

const char *const vmm_input_names[VMM_INPUT_COUNT] = {
  $input_names};

const char *const vmm_output_names[VMM_OUTPUT_COUNT] = {
  $output_names};

/* Where each input goes among the first block's values, and by which factor. */
static const int input_places[VMM_INPUT_COUNT] = {$input_places};
$input_factors
/* Where each output lies among the signals; -1 if no block gives it. */
static const int output_places[VMM_OUTPUT_COUNT] = {$output_places};

/* A signal that no block sends. */
$absent
/* For each of the supervisor's codes, what its values from 1 on mean. */
static const char *const fault_texts[][$fault_kinds] = {
  $fault_texts};

void vmm_init(vmm_controller *controller) {
  controller->tick = 0;
  for (size_t i = 0; i < sizeof controller->signals / sizeof(double); i++) controller->signals[i] = (double)NAN;
$starts
}

void vmm_clear_inputs(double inputs[VMM_INPUT_COUNT]) {
  for (int i = 0; i < VMM_INPUT_COUNT; i++) inputs[i] = (double)NAN;
}

void vmm_step(vmm_controller *controller, const double inputs[VMM_INPUT_COUNT], double outputs[VMM_OUTPUT_COUNT]) {
  double *signals = controller->signals, *values = controller->memory + $values_at;
  const double tick = controller->tick++, now_s = tick * VMM_TICK_S;
  (void)absent;
  for (int i = 0; i < $value_count; i++) values[i] = (double)NAN;
  for (int i = 0; i < VMM_INPUT_COUNT; i++)
    if (!is_nan(inputs[i])) values[input_places[i]] = input_factors[i] * inputs[i];

$steps

  for (int i = 0; i < VMM_OUTPUT_COUNT; i++) outputs[i] = output_places[i] < 0 ? 0 : signals[output_places[i]];
}

const char *vmm_fault(const vmm_controller *controller, int number) {
  const double *codes = controller->signals + $faults_at;
  for (size_t i = 0; i < sizeof fault_texts / sizeof fault_texts[0]; i++)
    if (codes[i] > 0 && number-- == 0) return fault_texts[i][(int)codes[i] - 1];
  return NULL;
}
