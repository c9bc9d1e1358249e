/* $title: FMI 2 co-simulation around vmm_step. Written by `vmm export`.
 *
 * The types are spelt as FMI's headers define them, so that this builds without those.
 */
#include <stdlib.h>
#include <string.h>

#include "vmm.h"

#ifdef FMI2_FUNCTION_PREFIX
#define JOINED(prefix, name) prefix##name
#define PREFIXED(prefix, name) JOINED(prefix, name)
#define FMI2(name) PREFIXED(FMI2_FUNCTION_PREFIX, fmi2##name)
#else
#define FMI2(name) fmi2##name
#endif
#if defined(_WIN32)
#define EXPORT __declspec(dllexport)
#elif defined(__GNUC__)
#define EXPORT __attribute__((visibility("default")))
#else
#define EXPORT
#endif

enum { STATUS_OK = 0, STATUS_DISCARD = 2, STATUS_ERROR = 3 };
enum { CO_SIMULATION = 1 };
#define ROUNDING_S 1e-6

/* A variable's reference is its place among the inputs and then the outputs. */
typedef struct {
  vmm_controller controller;
  double start_s, values[VMM_INPUT_COUNT + VMM_OUTPUT_COUNT];
} instance;

static int are_within(const unsigned *references, size_t count, unsigned end) {
  for (size_t i = 0; i < count; i++)
    if (references[i] >= end) return 0;
  return 1;
}

EXPORT const char *FMI2(GetTypesPlatform)(void) { return "default"; }
EXPORT const char *FMI2(GetVersion)(void) { return "2.0"; }

EXPORT int FMI2(Reset)(instance *self) {
  memset(self, 0, sizeof *self);
  vmm_init(&self->controller);
  vmm_clear_inputs(self->values);
  return STATUS_OK;
}

EXPORT instance *FMI2(Instantiate)(const char *name, int type, const char *guid, const char *resources,
                                   const void *callbacks, int visible, int logging) {
  (void)name, (void)resources, (void)callbacks, (void)visible, (void)logging;
  instance *self = type == CO_SIMULATION && guid && strcmp(guid, "$guid") == 0 ? malloc(sizeof *self) : NULL;
  if (self) FMI2(Reset)(self);
  return self;
}

EXPORT void FMI2(FreeInstance)(instance *self) { free(self); }

EXPORT int FMI2(SetupExperiment)(instance *self, int has_tolerance, double tolerance, double start_s, int has_stop,
                                 double stop_s) {
  (void)has_tolerance, (void)tolerance, (void)has_stop, (void)stop_s;
  self->start_s = start_s;
  return STATUS_OK;
}

/* Every tick that begins within the step is taken, on the inputs as they stand. So a step may have any length. */
EXPORT int FMI2(DoStep)(instance *self, double from_s, double step_s, int final) {
  (void)final;
  while (self->start_s + self->controller.tick * VMM_TICK_S < from_s + step_s - ROUNDING_S)
    vmm_step(&self->controller, self->values, self->values + VMM_INPUT_COUNT);
  return STATUS_OK;
}

EXPORT int FMI2(SetReal)(instance *self, const unsigned *references, size_t count, const double *values) {
  if (!are_within(references, count, VMM_INPUT_COUNT)) return STATUS_ERROR;
  for (size_t i = 0; i < count; i++) self->values[references[i]] = values[i];
  return STATUS_OK;
}

EXPORT int FMI2(GetReal)(instance *self, const unsigned *references, size_t count, double *values) {
  if (!are_within(references, count, VMM_INPUT_COUNT + VMM_OUTPUT_COUNT)) return STATUS_ERROR;
  for (size_t i = 0; i < count; i++) values[i] = self->values[references[i]];
  return STATUS_OK;
}

EXPORT int FMI2(GetInteger)(instance *self, const unsigned *references, size_t count, int *values) {
  for (size_t i = 0; i < count; i++) {
    if (references[i] < VMM_INPUT_COUNT || references[i] > VMM_INPUT_COUNT + VMM_OUT_FAULT) return STATUS_ERROR;
    values[i] = (int)self->values[references[i]];
  }
  return STATUS_OK;
}

EXPORT int FMI2(GetBoolean)(instance *self, const unsigned *references, size_t count, int *values) {
  return FMI2(GetInteger)(self, references, count, values);
}

/* There is no such variable, so only a call for none of them succeeds. */
#define NO_VARIABLES(name)                                                                            \
  EXPORT int FMI2(name)(instance *self, const unsigned *references, size_t count, const void *values) { \
    (void)self, (void)references, (void)values;                                                       \
    return count ? STATUS_ERROR : STATUS_OK;                                                          \
  }
NO_VARIABLES(GetString)
NO_VARIABLES(SetInteger)
NO_VARIABLES(SetBoolean)
NO_VARIABLES(SetString)

/* These have nothing to do, or belong to abilities that the FMU does not declare. They read no further argument. */
#define ANSWERS(name, status)             \
  EXPORT int FMI2(name)(instance *self) { \
    (void)self;                           \
    return status;                        \
  }
ANSWERS(SetDebugLogging, STATUS_OK)
ANSWERS(EnterInitializationMode, STATUS_OK)
ANSWERS(ExitInitializationMode, STATUS_OK)
ANSWERS(Terminate, STATUS_OK)
ANSWERS(GetFMUstate, STATUS_ERROR)
ANSWERS(SetFMUstate, STATUS_ERROR)
ANSWERS(FreeFMUstate, STATUS_ERROR)
ANSWERS(SerializedFMUstateSize, STATUS_ERROR)
ANSWERS(SerializeFMUstate, STATUS_ERROR)
ANSWERS(DeSerializeFMUstate, STATUS_ERROR)
ANSWERS(GetDirectionalDerivative, STATUS_ERROR)
ANSWERS(SetRealInputDerivatives, STATUS_ERROR)
ANSWERS(GetRealOutputDerivatives, STATUS_ERROR)
ANSWERS(CancelStep, STATUS_ERROR)
ANSWERS(GetStatus, STATUS_DISCARD)
ANSWERS(GetRealStatus, STATUS_DISCARD)
ANSWERS(GetIntegerStatus, STATUS_DISCARD)
ANSWERS(GetBooleanStatus, STATUS_DISCARD)
ANSWERS(GetStringStatus, STATUS_DISCARD)
