/* A DISCON library with no controller in it: each call is a frame to a device and its answer.
 *
 * The watchdog and the way back are those of the built-in bench (hil/_authority.py), for one turbine.
 */
#include "bridge.h"

#include <math.h>
#include <string.h>

#include "platform.h"
#include "swap.h"

static const int MEASUREMENT_RECORDS[] = BENCH_MEASUREMENT_RECORDS;
static const int DEMAND_RECORDS[] = BENCH_DEMAND_RECORDS;
static const float GRID_FREQUENCY = 50; /* Hz; OpenFAST has no grid */

static struct {
    bool running, safe, invited;
    BridgeSettings settings;
    DeviceLink link;
    double step, origin, worst_lateness;
    long calls, overruns, missed, safe_stops, blend_left;
    bool told_of_blades;
    float applied[BENCH_ACTUATORS], offset[BENCH_ACTUATORS];
} bridge;

static void measure(const float *swap) {
    MeasurementFrame *frame = &bridge.link.frame;
    bool extended =
        swap[SWAP_SWAP_LENGTH] >= SWAP_EXTENSION_END && swap[SWAP_EXTENSION] == SWAP_EXTENSION_MARK;
    for (int signal = 0; signal < BENCH_GRID_FREQUENCY; signal++) {
        int record = MEASUREMENT_RECORDS[signal];
        frame->values[signal] = record < SWAP_EXTENSION || extended ? swap[record] : 0;
    }
    frame->values[BENCH_GRID_FREQUENCY] = GRID_FREQUENCY;
    frame->header[BENCH_SEQUENCE] = (uint32_t)bridge.calls;
}

/* Deadlines count from the first call, so lateness never adds up. */
static void keep_time(Message *message) {
    double deadline = bridge.origin + (double)bridge.calls * bridge.step;
    for (double left; (left = deadline - clock_seconds()) > 0;) sleep_seconds(left);
    double lateness = clock_seconds() - deadline;
    if (lateness > 1 && bridge.worst_lateness <= 1)
        notify(message, "the simulation is a second behind the clock. Lengthen DT, or use lockstep.");
    bridge.worst_lateness = fmax(bridge.worst_lateness, lateness);
    bridge.overruns += lateness >= bridge.step;
}

static long blend_steps(void) { return lround(bridge.settings.blend / bridge.step); }

/* A device that answers again is invited by a new epoch, at which it starts afresh. */
static void watch(Message *message) {
    DeviceLink *link = &bridge.link;
    double age = (double)(bridge.calls - link->answered) * bridge.step;
    if (age > bridge.settings.watchdog * (1 + 1e-6)) {
        if (!bridge.safe)
            notify(message, "the device is silent%s%s; the watchdog stops the turbine.",
                   *link->fault ? ", as its last answer " : "", link->fault);
        bridge.safe_stops += !bridge.safe;
        bridge.safe = true;
    } else if (bridge.safe && !bridge.invited) {
        link->frame.header[BENCH_EPOCH]++;
        bridge.invited = true;
    } else if (bridge.safe && link->answer.header[BENCH_EPOCH] == link->frame.header[BENCH_EPOCH]) {
        notify(message, "the device has rejoined.");
        bridge.safe = bridge.invited = false;
        bridge.blend_left = blend_steps();
        for (int signal = 0; signal < BENCH_ACTUATORS; signal++)
            bridge.offset[signal] = bridge.applied[signal] - link->answer.values[signal];
    }
}

static void stop_safely(double speed) {
    const BridgeSettings *settings = &bridge.settings;
    float *applied = bridge.applied;
    for (int signal = BENCH_PITCH; signal < BENCH_ACTUATORS; signal++)
        applied[signal] = (float)fmin(applied[signal] + settings->safe_pitch_rate * bridge.step,
                                      settings->safe_pitch);
    if (!(speed > settings->safe_speed))
        applied[BENCH_TORQUE] =
            (float)fmax(applied[BENCH_TORQUE] - settings->safe_torque_rate * bridge.step, 0);
}

static void follow_device(void) {
    memcpy(bridge.applied, bridge.link.answer.values, sizeof bridge.applied);
    if (!bridge.blend_left) return;
    float share = (float)bridge.blend_left-- / (float)blend_steps();
    for (int signal = 0; signal < BENCH_ACTUATORS; signal++)
        bridge.applied[signal] += share * bridge.offset[signal];
    bridge.applied[BENCH_TORQUE] = fmaxf(bridge.applied[BENCH_TORQUE], 0);
}

static void demand(float *swap) {
    if (bridge.safe) stop_safely(swap[SWAP_GENERATOR_SPEED]);
    else follow_device();
    for (int signal = 0; signal < BENCH_ACTUATORS; signal++)
        swap[DEMAND_RECORDS[signal]] = bridge.applied[signal];
    swap[SWAP_YAW_RATE_DEMAND] = bridge.safe ? 0 : bridge.link.answer.values[BENCH_YAW_RATE];
    swap[SWAP_CONTACTOR] = 1;
    swap[SWAP_LOADS_REQUEST] = SWAP_ALL_LOADS;
    swap[SWAP_BRAKE] = swap[SWAP_LOGGED_COUNT] = 0;
    swap[SWAP_PITCH_OVERRIDE] = swap[SWAP_TORQUE_OVERRIDE] = 0;
}

static void check_blades(const float *swap, Message *message) {
    bool apart = swap[SWAP_PITCH_DEMAND_1] != swap[SWAP_PITCH_DEMAND_2];
    if (!apart || swap[SWAP_INDIVIDUAL_PITCH] == 1 || bridge.safe || bridge.told_of_blades) return;
    bridge.told_of_blades = true;
    notify(message, "the device pitches each blade, which has no effect. Set Ptch_Cntrl to 1.");
}

static void step(float *swap, Message *message) {
    const BridgeSettings *settings = &bridge.settings;
    bool must_answer = settings->lockstep || bridge.calls == 0;
    if (!must_answer) keep_time(message);
    measure(swap);
    /* Against the clock the device gets half a step, and the simulation the other half. */
    bool answered = device_exchange(&bridge.link, must_answer ? settings->wait : bridge.step / 2);
    if (must_answer && !answered) {
        const char *fault = bridge.link.fault;
        fail(message, "the device at %s:%g did not answer within %g s. %s%s.", settings->host,
             settings->port, settings->wait, *fault ? "Its last answer " : "Check that it runs",
             fault);
        return;
    }
    if (bridge.calls == 0) bridge.origin = clock_seconds();
    bridge.missed += !answered;
    watch(message);
    demand(swap);
    check_blades(swap, message);
    bridge.calls++;
}

static bool start(const float *swap, const char *infile, const char *outname, Message *message) {
    if (bridge.running)
        return fail(message, "the bridge carries one turbine. Give each its own copy and port.");
    if (!takes_pitch_angles(swap[SWAP_PITCH_ACTUATOR], message)) return false;
    memset(&bridge, 0, sizeof bridge);
    bridge.step = swap[SWAP_STEP];
    if (!(bridge.step > 0)) return fail(message, "the host gives no time step in record 3.");
    char recording[4096];
    size_t root = strlen(outname);
    if (root >= 5 && strcmp(outname + root - 5, ".SrvD") == 0) root -= 5;
    snprintf(recording, sizeof recording, "%.*s.frames.bin", (int)root, outname);
    bridge.running = read_bridge_settings(infile, &bridge.settings, message) &&
                     device_open(&bridge.link, &bridge.settings, recording, message);
    return bridge.running;
}

static void finish(void) {
    bridge.running = false;
    if (!device_close(&bridge.link)) puts("rtctrl bridge: the recording is cut; the disk is full.");
    printf("rtctrl bridge: %ld calls, %ld missed answers, %ld safe stops", bridge.calls,
           bridge.missed, bridge.safe_stops);
    if (!bridge.settings.lockstep)
        printf(", %ld overruns, worst lateness %.3f ms", bridge.overruns, 1e3 * bridge.worst_lateness);
    puts(".");
    fflush(stdout);
}

EXPORT void DISCON(float *swap, int *level, const char *infile, char *outname, char *text) {
    float capacity = swap[SWAP_MESSAGE_CAPACITY], status = swap[SWAP_STATUS];
    Message message = {text, capacity > 0 && capacity < 1e6f ? (size_t)capacity : 0, 0};
    if (status == SWAP_FIRST_CALL) {
        if (start(swap, infile, outname, &message)) step(swap, &message);
    } else if (status == SWAP_LAST_CALL) {
        if (bridge.running) finish();
    } else if (!bridge.running) {
        fail(&message, "the bridge must begin at time zero: a device cannot follow a checkpoint.");
    } else if (status > SWAP_FIRST_CALL) {
        step(swap, &message);
    }
    *level = message.level;
}
