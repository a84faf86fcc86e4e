/* Feeds the three parsers with damaged copies of good input: fuzz DISCON.IN SEED ROUNDS
 *
 * Built with the sanitizers, which end the program at the first bad access. Each input lies in
 * memory of exactly its size. Prints how many inputs each parser took and refused.
 */
#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "controller.h"
#include "settings.h"
#include "text.h"

typedef struct {
    unsigned char *bytes;
    size_t size;
} Input;

static uint64_t seed;

static size_t below(size_t limit) { /* Marsaglia's xorshift */
    seed ^= seed << 13, seed ^= seed >> 7, seed ^= seed << 17;
    return limit ? seed % limit : 0;
}

static Input spliced(Input old, size_t at, size_t cut, const void *bytes, size_t size) {
    if (cut > old.size - at) cut = old.size - at;
    Input new = {malloc(old.size - cut + size), old.size - cut + size};
    memcpy(new.bytes, old.bytes, at);
    memcpy(new.bytes + at, bytes, size);
    memcpy(new.bytes + at + size, old.bytes + at + cut, old.size - at - cut);
    free(old.bytes);
    return new;
}

static Input damaged(const void *good, size_t size) {
    static const char *const WORDS[] = {"=",
                                        "\n",
                                        "\r",
                                        "\"",
                                        "'",
                                        "#",
                                        ",",
                                        ";",
                                        "*",
                                        " 99999*1 ",
                                        " 0*1 ",
                                        "1e999",
                                        "1d-400",
                                        "-",
                                        "nan",
                                        "\nend\n",
                                        "\xFF\xFE",
                                        "\xEF\xBB\xBF",
                                        "\xE2\x88",
                                        "%s%n",
                                        "1.0+",
                                        "9999999999999999999999",
                                        "\nlaw.function = ",
                                        "\nrotor.tsr = ",
                                        "\nschedule.points = 12\n",
                                        "\xD8\x3D\xDC"};
    Input input = spliced((Input){malloc(1), 0}, 0, 0, good, size);
    for (size_t edits = 1 + below(3); edits--;) {
        /* Keys and headers lie at the front, so that is where most of the damage goes. */
        size_t at = below(below(2) ? input.size : input.size / 8), from = below(size);
        const char *word = WORDS[below(COUNT(WORDS))];
        unsigned char byte = (unsigned char)below(256), flood[3000];
        switch (below(7)) {
        case 0: input = spliced(input, at, 1, &byte, 1); break;
        case 1: input = spliced(input, at, below(3), word, strlen(word)); break;
        case 2: input = spliced(input, at, below(200), "", 0); break;
        case 3: input = spliced(input, at, 0, (char *)good + from, below(size - from) % 500); break;
        case 4: input = spliced(input, below(input.size), input.size, "", 0); break;
        case 5:
            input = spliced(input, at, 0, memset(flood, byte, sizeof flood), below(3000));
            break;
        default: input = spliced(input, 0, 0, word, strlen(word));
        }
    }
    return input;
}

static Controller controller;
static Saved good;

/* Whatever is accepted must be safe to fly with. */
static void fly(Message *message) {
    Saved *saved = &controller.saved;
    assert(settings_are_in_range(&saved->settings));
    saved->measurements =
        (Measurements){.host_step = 0.01, .generator_speed = 120, .blade_pitch = 0.1};
    if (!controller_start(&controller, NULL, message)) return;
    for (int call = 0; call < 20; call++) assert(controller_step(&controller, NULL, message));
    assert(isfinite(saved->demands.pitch) && isfinite(saved->demands.torque));
}

static bool try_parameters(Input text, Message *message) {
    Input input = damaged(text.bytes, text.size);
    bool taken = parse_parameters("IN", input.bytes, input.size, &controller.saved.settings,
                                  &controller.lines, message);
    assert(taken ? message->level == 0 : message->level < 0);
    if (taken) fly(message);
    free(input.bytes);
    return taken;
}

static bool try_checkpoint(Input text, Message *message) {
    /* Half are damaged before the checksum is made, to reach the checks behind it. */
    bool sealed = below(2);
    Saved *saved = memcpy(&controller.saved, &good, sizeof good);
    for (size_t edits = sealed ? 1 + below(4) : 0; edits--;)
        ((unsigned char *)saved)[below(below(2) ? sizeof *saved : 4000)] =
            (unsigned char)below(256);
    Input whole = {malloc(checkpoint_size()), checkpoint_size()};
    pack_checkpoint(saved, whole.bytes);
    Input input = sealed ? whole : damaged(whole.bytes, whole.size);
    if (!sealed) free(whole.bytes);
    bool taken = unpack_checkpoint("CP", input.bytes, input.size, saved, message);
    assert(sealed || !taken || !memcmp(saved, &good, sizeof good));
    if (taken) fly(message);
    free(input.bytes);
    return taken;
}

static bool try_frames(Input text, Message *message) {
    unsigned char stream[4 * sizeof(ServerFrame)];
    uint16_t version = 1 + below(2);
    size_t length = version == 1 ? SERVER_FRAME_1 : sizeof(ServerFrame);
    for (size_t index = 0; index < 4; index++) {
        ServerFrame frame = {FRAME_MAGIC, version, FRAME_WELCOME + below(4), 3, 4 + below(4),
                             below(12), below(2), below(99), 1e6f, 0.1f};
        memcpy(stream + index * length, &frame, length);
    }
    Input input = damaged(stream, 4 * length);
    Progress progress = {.report = {.version = version, .turbine = 3, .round = 6}, .answered = 4};
    Conversation conversation = {.progress = &progress, .patience = 1};
    bool open = true;
    for (size_t at = 0, size; open && at < input.size; at += size)
        open =
            conversation_hear(&conversation, input.bytes + at, size = 1 + below(input.size - at));
    assert(open || *conversation.trouble);
    assert(progress.answered >= 4 && progress.answered <= 6);
    assert(isfinite(conversation.set_point.power) && isfinite(conversation.set_point.yaw) &&
           conversation.set_point.code <= REQUEST_ABSOLUTE);
    free(input.bytes);
    return open;
}

int main(int count, char **words) {
    static const struct {
        const char *name;
        bool (*attempt)(Input, Message *);
        long share; /* frames are cheap */
    } PARSERS[] = {{"parameters", try_parameters, 1},
                   {"checkpoint", try_checkpoint, 1},
                   {"frames", try_frames, 50}};
    assert(count == 4);
    Input text;
    text.bytes = read_file(words[1], 1 << 20, &text.size);
    seed = 88172645463325252u + strtoull(words[2], NULL, 10);
    assert(parse_parameters("IN", text.bytes, text.size, &good.settings, &controller.lines,
                            &(Message){0}));
    for (size_t parser = 0; parser < COUNT(PARSERS); parser++) {
        long rounds = atol(words[3]) * PARSERS[parser].share, taken = 0;
        for (long round = 0; round < rounds; round++) {
            size_t capacity = below(300);
            Message message = {malloc(capacity), capacity, 0};
            taken += PARSERS[parser].attempt(text, &message);
            assert(!message.level || !capacity || memchr(message.text, 0, capacity));
            free(message.text);
        }
        printf("%s %ld %ld\n", PARSERS[parser].name, taken, rounds - taken);
    }
    free(text.bytes);
}
