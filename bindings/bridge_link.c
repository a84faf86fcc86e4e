#include <errno.h>
#include <math.h>
#include <string.h>

#ifdef _WIN32
#include <winsock2.h>
#else
#include <sys/socket.h>
#endif

#include "bridge.h"
#include "platform.h"

static const double REPEAT = 0.2; /* s between copies of a frame that must be answered */
enum { MOST_LATE_READS = 64 };    /* so that a flood of datagrams cannot hold the plant up */

/* Connected, so that the system lets no other sender through. */
static Socket open_udp(const Address *address) {
#ifdef _WIN32
    Socket made = (Socket)socket(AF_INET, SOCK_DGRAM, 0);
    if (made != NO_SOCKET) ioctlsocket(made, FIONBIO, &(u_long){1});
#else
    Socket made = socket(AF_INET, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
#endif
    if (made == NO_SOCKET) return NO_SOCKET;
    if (connect(made, (const struct sockaddr *)address->bytes, address->size) == 0) return made;
    socket_close(made);
    return NO_SOCKET;
}

bool device_open(DeviceLink *link, const BridgeSettings *settings, const char *recording,
                 Message *message) {
    *link = (DeviceLink){.socket = NO_SOCKET, .answered = -1};
    Address address;
    if (socket_resolve(settings->host, (int)settings->port, &address))
        link->socket = open_udp(&address);
    if (link->socket == NO_SOCKET)
        return fail(message, "there is no route to the device at %s.", settings->host);
    if (!(link->recording = fopen(recording, "wb"))) {
        fail(message, "%s: cannot be written: %s.", recording, strerror(errno));
        socket_close(link->socket);
        return false;
    }
    fputs(RECORDING_START, link->recording);
    uint32_t *header = link->frame.header;
    header[BENCH_MAGIC] = BENCH_MAGIC_WORD;
    header[BENCH_VERSION] = BENCH_FRAME_VERSION;
    header[BENCH_TURBINES] = 1;
    header[BENCH_RUN] = (uint32_t)(uint64_t)(1e6 * clock_seconds());
    return true;
}

static void record(DeviceLink *link, uint32_t kind, const void *frame, uint32_t size) {
    struct {
        double clock;
        uint32_t kind, size;
    } entry = {clock_seconds(), kind, size};
    fwrite(&entry, sizeof entry, 1, link->recording);
    fwrite(frame, size, 1, link->recording);
}

/* A demand that is not finite counts as silence. */
static bool is_sound_and_new(DeviceLink *link, const DemandFrame *answer, int size) {
#define REJECT(...) (snprintf(link->fault, sizeof link->fault, __VA_ARGS__), false)
    const uint32_t *theirs = answer->header, *ours = link->frame.header;
    int whole = sizeof *answer;
    if (size >= 4 && theirs[BENCH_MAGIC] == __builtin_bswap32(BENCH_MAGIC_WORD))
        return REJECT("is big-endian. The link is little-endian");
    if (size > whole) return REJECT("had more than the %d bytes of a demand frame", whole);
    if (size < whole) return REJECT("had %d bytes, and a demand frame has %d", size, whole);
    for (int word = BENCH_MAGIC; word <= BENCH_SEQUENCE; word++)
        if (word == BENCH_SEQUENCE ? theirs[word] > ours[word] : theirs[word] != ours[word])
            return REJECT("had another word %d in its header. Copy the header", word);
    for (int signal = 0; signal < BENCH_DEMANDS; signal++)
        if (!isfinite(answer->values[signal]))
            return REJECT("had a word %d that is not finite", BENCH_HEADER_WORDS + signal);
    *link->fault = 0;
    return theirs[BENCH_SEQUENCE] > link->answered;
}

static void accept_answer(DeviceLink *link, const DemandFrame *answer) {
    record(link, RECORDED_ANSWER, answer, sizeof *answer);
    link->answer = *answer;
    link->answered = answer->header[BENCH_SEQUENCE];
    float *blades = link->answer.values + BENCH_FIRST_BLADE;
    if (blades[0] == 0 && blades[1] == 0 && blades[2] == 0)
        blades[0] = blades[1] = blades[2] = answer->values[BENCH_PITCH];
}

static bool listen_until(DeviceLink *link, double end) {
    struct {
        DemandFrame frame;
        char excess; /* shows a datagram that is too long */
    } inbox;
    for (int late_reads = 0; late_reads < MOST_LATE_READS;) {
        double left = end - clock_seconds();
        /* The system waits in whole milliseconds, so the last one is spent looking. */
        int size = socket_receive(link->socket, &inbox, sizeof inbox, left - 1e-3);
        if (size > 0 && is_sound_and_new(link, &inbox.frame, size))
            accept_answer(link, &inbox.frame);
        if (link->answered == link->frame.header[BENCH_SEQUENCE]) return true;
        if (left <= 0 && size <= 0) break;
        late_reads += left <= 0;
    }
    return false;
}

bool device_exchange(DeviceLink *link, double wait) {
    record(link, RECORDED_MEASUREMENT, &link->frame, sizeof link->frame);
    double end = clock_seconds() + wait;
    do {
        socket_send(link->socket, &link->frame, sizeof link->frame);
        if (listen_until(link, fmin(end, clock_seconds() + REPEAT))) return true;
    } while (clock_seconds() < end);
    return false;
}

bool device_close(DeviceLink *link) {
    socket_close(link->socket);
    bool whole = !ferror(link->recording);
    return fclose(link->recording) == 0 && whole;
}
