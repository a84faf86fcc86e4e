/* The parts of the bridge, which makes a DISCON host the plant of a device on a UDP link. */
#ifndef RTCTRL_BRIDGE_H
#define RTCTRL_BRIDGE_H

#include <stdint.h>
#include <stdio.h>

#include "bench_frames.h"
#include "message.h"
#include "socket.h"

/* BRIDGE.IN explains each of these. */
typedef struct {
    char host[16];
    double version, port, allow_remote, lockstep, wait, watchdog, blend;
    double safe_pitch, safe_pitch_rate, safe_speed, safe_torque_rate;
} BridgeSettings;

bool read_bridge_settings(const char *path, BridgeSettings *settings, Message *message);

/* Every target is little-endian, so these are the frames as they travel. */
typedef struct {
    uint32_t header[BENCH_HEADER_WORDS];
    float values[BENCH_MEASUREMENTS];
} MeasurementFrame;

typedef struct {
    uint32_t header[BENCH_HEADER_WORDS];
    float values[BENCH_DEMANDS];
} DemandFrame;

typedef struct {
    Socket socket;
    FILE *recording;
    MeasurementFrame frame;
    DemandFrame answer; /* the newest sound one */
    int64_t answered;   /* its sequence number, or -1 */
    char fault[96];     /* what was wrong with the last frame, if it was rejected */
} DeviceLink;

bool device_open(DeviceLink *link, const BridgeSettings *settings, const char *recording,
                 Message *message);
/* Sends `frame`, and says whether its answer came within `wait` seconds. */
bool device_exchange(DeviceLink *link, double wait);
/* False if the recording could not be written whole. */
bool device_close(DeviceLink *link);

#endif
