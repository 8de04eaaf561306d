/* The files that programs have open, and the order in which their requests are served. */
#include "linux/testbed_state.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/param.h>
#include <sys/un.h>
#include <unistd.h>

enum { MOST_OPEN_FILES = 256, MOST_REQUESTS = 256 };
/* The longest of a program's pauses that the board makes up for. Chips' datasheets ask for less. */
static const double longest_pause_seconds = 0.025;

static struct sockaddr_un address_of(const char *path)
{
    struct sockaddr_un address = {AF_UNIX};
    memcpy(address.sun_path, path, strnlen(path, sizeof address.sun_path - 1));
    return address;
}

int listen_at(const char *path)
{
    const struct sockaddr_un address = address_of(path);
    int listener = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (listener < 0 || (bind(listener, (const struct sockaddr *)&address, sizeof address) == 0 &&
                         listen(listener, SOMAXCONN) == 0))
        return listener;
    close(listener);
    return -1;
}

static struct open_file *accept_file(struct testbed *testbed, const struct node *node, int listener)
{
    int socket = accept(listener, NULL, NULL);
    if (socket < 0)
        return NULL;
    if (testbed->files.count >= MOST_OPEN_FILES) {
        close(socket);
        return NULL;
    }
    fcntl(socket, F_SETFD, FD_CLOEXEC);
    fcntl(socket, F_SETFL, O_NONBLOCK);
    struct open_file *file = *LIST_PUSH(testbed->files) = allocate(1, sizeof *file);
    *file =
        (struct open_file){node, socket, O_RDONLY, -1, .state = allocate(1, node->driver->state_size + 1)};
    return file;
}

/* The library knows a device by the name of the socket at the far end, so this one has a name for a moment.
 */
struct open_file *testbed_open(struct testbed *testbed, const struct node *node, int *descriptor)
{
    const struct sockaddr_un address = address_of(text_format("%s/unnamed", testbed->root).text);
    unlink(address.sun_path);
    int listener = listen_at(address.sun_path);
    *descriptor = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0);
    bool connected = connect(*descriptor, (const struct sockaddr *)&address, sizeof address) == 0;
    struct open_file *file = connected ? accept_file(testbed, node, listener) : NULL;
    close(listener);
    if (file)
        file->opened = true;
    else
        close(*descriptor);
    return file;
}

struct open_file *testbed_file(const struct testbed *testbed, const struct node *node, size_t index)
{
    for (size_t i = 0; i < testbed->files.count; i++)
        if (testbed->files.items[i]->node == node && testbed->files.items[i]->opened && index-- == 0)
            return testbed->files.items[i];
    return NULL;
}

/* A program that sleeps between two requests, as a programmer does after a write, counts on the board's
 * having run meanwhile. On a busy host the board lags behind the wall clock, so the request waits for it. */
static ps_t end_of_pause(const struct testbed *testbed, const struct device_call *given)
{
    double pause = MIN(given->seconds - testbed->ended_seconds, longest_pause_seconds);
    double speed = pace_slowdown(&testbed->session->pace);
    return pause > 0 ? testbed->ended_at + (ps_t)(pause * speed * (double)SECOND) : 0;
}

static struct request *add_request(struct testbed *testbed, struct open_file *file, struct device_call given,
                                   int channel)
{
    struct request *request = *LIST_PUSH(testbed->requests) = allocate(1, sizeof *request);
    *request = (struct request){
        given, file, file->node->device, .testbed = testbed, .session = testbed->session, .channel = channel};
    if (file->node->driver->keeps_pauses)
        request->not_before = end_of_pause(testbed, &given);
    return request;
}

/* Takes packets as far as the first call, and returns whether there may be more. */
static bool receive(struct testbed *testbed, struct open_file *file)
{
    for (int channel; testbed->requests.count < MOST_REQUESTS;) {
        ssize_t length = packet_receive(file->socket, testbed->packet, LONGEST_PACKET, &channel);
        struct device_call given = {CALL_WRITE, .size = (uint64_t)length};
        if (length <= 0 && channel < 0)
            return length < 0 && errno == ECONNRESET; /* once, if it was closed with an event unread */
        if (channel >= 0) {
            memcpy(&given, testbed->packet, sizeof given);
            if (length == sizeof given && given.kind < CALL_CLOSE)
                add_request(testbed, file, given, channel);
            else
                close(channel);
            return true;
        }
        uint8_t *bytes = memcpy(allocate(given.size, 1), testbed->packet, given.size);
        given.address = (uintptr_t)bytes;
        add_request(testbed, file, given, -1)->carried = bytes;
    }
    return true;
}

/* A close must come before any call that a program made after it, so this looks afresh. */
static void notice_closes(struct testbed *testbed)
{
    for (size_t i = 0; i < testbed->files.count; i++) {
        struct open_file *file = testbed->files.items[i];
        struct pollfd state = {file->socket};
        if (file->closing || poll(&state, 1, 0) <= 0)
            continue;
        while (!file->closing && testbed->requests.count < MOST_REQUESTS)
            file->closing = !receive(testbed, file);
        if (file->closing)
            add_request(testbed, file, (struct device_call){CALL_CLOSE, .seconds = wall_seconds()}, -1);
    }
}

static void free_file(struct open_file *file)
{
    close(file->socket);
    if (file->stand_in >= 0)
        close(file->stand_in);
    free(file->events.bytes.items);
    free(file->state);
    free(file);
}

static void free_request(struct request *request)
{
    if (request->call)
        call_abandon(request->call);
    if (request->channel >= 0)
        close(request->channel);
    free(request->carried);
    free(request->state);
    free(request);
}

static void retire(struct testbed *testbed, struct request *request)
{
    if (request->file->node->driver->keeps_pauses) {
        testbed->ended_seconds = request->ended_seconds;
        testbed->ended_at = machine_now(testbed->session->machine);
    }
    if (request->given.kind == CALL_CLOSE) {
        size_t kept = 0;
        for (size_t i = 0; i < testbed->files.count; i++)
            if (testbed->files.items[i] != request->file)
                testbed->files.items[kept++] = testbed->files.items[i];
        testbed->files.count = kept;
        free_file(request->file);
    }
    free_request(request);
}

static bool time_flows(const struct session *session)
{
    return session->pace.mode != PACE_STEP && !session->pace.paused && !session->machine->halts;
}

/* Returns whether a request is waiting for the end of a pause. */
static bool advance_requests(struct testbed *testbed)
{
    struct request **requests = testbed->requests.items;
    bool pausing = false;
    size_t kept = 0;
    for (size_t i = 0; i < testbed->requests.count; i++) {
        struct request *request = requests[i];
        bool is_next = true;
        for (size_t earlier = 0; earlier < kept; earlier++)
            is_next &= requests[earlier]->device != request->device;
        bool is_early =
            machine_now(testbed->session->machine) < request->not_before && time_flows(testbed->session);
        pausing |= is_next && is_early;
        if (!request->begun && is_next && !is_early)
            request_begin(request);
        while (request->begun && !request->done && request->call->finished)
            request->resume(request);
        if (request->done)
            retire(testbed, request);
        else
            requests[kept++] = request;
    }
    testbed->requests.count = kept;
    return pausing;
}

void open_files_watch(void *context, struct poll_set *set)
{
    const struct testbed *testbed = context;
    for (size_t i = 0; i < testbed->nodes.count; i++)
        poll_set_add(set, testbed->nodes.items[i]->listener, POLLIN);
    for (size_t i = 0; i < testbed->files.count && testbed->requests.count < MOST_REQUESTS; i++)
        if (!testbed->files.items[i]->closing)
            poll_set_add(set, testbed->files.items[i]->socket, POLLIN);
}

bool open_files_serve(void *context, const struct poll_set *ready)
{
    struct testbed *testbed = context;
    bool heard = false;
    for (size_t i = 0; i < testbed->files.count; i++)
        heard |= poll_set_events(ready, testbed->files.items[i]->socket) != 0;
    if (heard)
        notice_closes(testbed);
    for (size_t i = 0; i < testbed->files.count; i++) {
        struct open_file *file = testbed->files.items[i];
        if (!file->closing && poll_set_events(ready, file->socket))
            receive(testbed, file);
        events_show(file);
    }
    for (size_t i = 0; i < testbed->nodes.count; i++)
        if (poll_set_events(ready, testbed->nodes.items[i]->listener))
            accept_file(testbed, testbed->nodes.items[i], testbed->nodes.items[i]->listener);
    return advance_requests(testbed) || heard;
}

bool testbed_has_unsent_writes(const struct testbed *testbed)
{
    for (size_t i = 0; i < testbed->requests.count; i++)
        if (testbed->requests.items[i]->carried && testbed->requests.items[i]->file->closing)
            return true;
    return false;
}

void testbed_refuse_requests(struct testbed *testbed)
{
    while (testbed->requests.count)
        free_request(testbed->requests.items[--testbed->requests.count]);
    while (testbed->files.count)
        free_file(testbed->files.items[--testbed->files.count]);
    while (testbed->nodes.count)
        close(testbed->nodes.items[--testbed->nodes.count]->listener);
}
