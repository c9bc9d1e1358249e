// A rigid truck as a linear single-track model, behind the few functions of FMI 2 and FMI 3 that a run calls.
// A value reference is a place in `v`. The model descriptions, in fmus.py, each show some of these places.
#include <math.h>
#include <stdbool.h>
#include <stdlib.h>

enum {
    MASS, FAILS_AT_S, QUITS, START_KMH,
    STEER, STEER_DEG, DRIVE, BRAKE = DRIVE + 2,
    SPEED = BRAKE + 4, SIDEWAYS, X, Y, HEADING, YAW_RATE, SPEED_KMH, RIGHT_YAW_RATE_DEGPS, COUNT
};
enum { OK = 0, ERROR = 3, PARTS = 10 };
static const double FRONT_M = 2, REAR_M = 3, FRONT_N_PER_RAD = 3e5, REAR_N_PER_RAD = 4e5, INERTIA = 5e4, RADIUS_M = 0.5;
static const double DEGREE = M_PI / 180;

typedef void Log2(void *, const char *, int, const char *, const char *, ...);
typedef void Log3(void *, int, const char *, const char *);
typedef struct { double v[COUNT]; Log2 *log2; Log3 *log3; } Truck;

static Truck *make(Log2 *log2, Log3 *log3) {
    Truck *truck = malloc(sizeof *truck);
    *truck = (Truck){{[MASS] = 10000, [FAILS_AT_S] = INFINITY}, log2, log3};
    return truck;
}

static int show(double *v) {
    v[SPEED_KMH] = 3.6 * v[SPEED];
    v[RIGHT_YAW_RATE_DEGPS] = -v[YAW_RATE] / DEGREE;
    return OK;
}

static int begin(Truck *truck) {
    truck->v[SPEED] += truck->v[START_KMH] / 3.6;
    return show(truck->v);
}

static int step(Truck *truck, double now_s, double step_s) {
    double *v = truck->v, h = step_s / PARTS;
    if (now_s > v[FAILS_AT_S] && !v[QUITS]) {
        if (truck->log2) truck->log2(NULL, "truck", ERROR, "error", "A tyre has burst.");
        else truck->log3(NULL, ERROR, "error", "A tyre has burst.");
        return ERROR;
    }
    double torque = v[DRIVE] + v[DRIVE + 1] - v[BRAKE] - v[BRAKE + 1] - v[BRAKE + 2] - v[BRAKE + 3];
    for (int part = 0; part < PARTS; part++) {
        double u = v[SPEED], w = v[SIDEWAYS], r = v[YAW_RATE];
        double front = FRONT_N_PER_RAD * (v[STEER] + v[STEER_DEG] * DEGREE - (w + FRONT_M * r) / u);
        double rear = -REAR_N_PER_RAD * (w - REAR_M * r) / u;
        v[X] += h * (u * cos(v[HEADING]) - w * sin(v[HEADING]));
        v[Y] += h * (u * sin(v[HEADING]) + w * cos(v[HEADING]));
        v[HEADING] += h * r;
        v[SPEED] += h * torque / RADIUS_M / v[MASS];
        v[SIDEWAYS] += h * ((front + rear) / v[MASS] - u * r);
        v[YAW_RATE] += h * (FRONT_M * front - REAR_M * rear) / INERTIA;
    }
    return show(v);
}

// An array takes the values that the references leave over, so a description may have only one.
static int copy(Truck *truck, const unsigned *references, size_t count, double *values, size_t value_count, bool set) {
    for (size_t i = 0; i < count; i++) {
        size_t size = references[i] == BRAKE ? 1 + value_count - count : 1;
        for (double *own = truck->v + references[i]; size--; own++, values++)
            if (set) *own = *values; else *values = *own;
    }
    return OK;
}

void *fmi2Instantiate(char *name, int type, char *guid, char *resources, Log2 **callbacks) { return make(*callbacks, NULL); }
int fmi2SetupExperiment(void) { return OK; }
int fmi2EnterInitializationMode(void) { return OK; }
int fmi2ExitInitializationMode(Truck *truck) { return begin(truck); }
int fmi2SetReal(Truck *truck, unsigned *at, size_t count, double *values) { return copy(truck, at, count, values, count, true); }
int fmi2GetReal(Truck *truck, unsigned *at, size_t count, double *values) { return copy(truck, at, count, values, count, false); }
int fmi2DoStep(Truck *truck, double now_s, double step_s) { return step(truck, now_s, step_s); }
int fmi2Terminate(void) { return OK; }
void fmi2FreeInstance(Truck *truck) { free(truck); }

void *fmi3InstantiateCoSimulation(
    char *name, char *token, char *resources, bool visible, bool logging, bool events, bool early, void *required,
    size_t count, void *environment, Log3 *log
) { return make(NULL, log); }
int fmi3EnterInitializationMode(void) { return OK; }
int fmi3ExitInitializationMode(Truck *truck) { return begin(truck); }
int fmi3SetFloat64(Truck *truck, unsigned *at, size_t count, double *values, size_t all) { return copy(truck, at, count, values, all, true); }
int fmi3GetFloat64(Truck *truck, unsigned *at, size_t count, double *values, size_t all) { return copy(truck, at, count, values, all, false); }
int fmi3SetBoolean(Truck *truck, unsigned *at, size_t count, bool *values) { truck->v[*at] = *values; return OK; }
int fmi3DoStep(Truck *truck, double now_s, double step_s, bool no_going_back, bool *event, bool *terminate) {
    *terminate = now_s > truck->v[FAILS_AT_S] && truck->v[QUITS];
    return step(truck, now_s, step_s);
}
int fmi3Terminate(void) { return OK; }
void fmi3FreeInstance(Truck *truck) { free(truck); }
