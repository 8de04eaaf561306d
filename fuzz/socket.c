/* Requests on the socket, against a board with both host buses. All that comes back must be JSON. */
#include "command/history.h"
#include "fuzz.h"
#include "serve/rpc.h"

enum { MOST_WAITS = 20 };

static void check_replies(struct rpc *rpc)
{
    for (size_t start = 0, end = 0; end < rpc->output.count; end++) {
        if (rpc->output.items[end] != '\n')
            continue;
        /* An id comes back as it was written, and JSON allows numbers that jansson cannot hold. */
        json_error_t cause;
        json_t *reply = json_loadb(rpc->output.items + start, end - start, JSON_DECODE_INT_AS_REAL, &cause);
        if (!reply && json_error_code(&cause) != json_error_numeric_overflow)
            abort();
        json_decref(reply);
        start = end + 1;
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    struct error error;
    struct control control = {machine_create(&(struct machine_options){DATA_FOLDER, BOARD_FILE}, &error)};
    struct rpc rpc = {&control};
    if (!control.machine)
        abort();
    history_open(&control, SECOND);
    rpc_receive(&rpc, (const char *)bytes, size / 2);
    rpc_advance(&rpc);
    rpc_receive(&rpc, (const char *)bytes + size / 2, size - size / 2);
    rpc_receive(&rpc, "\n", 1);
    for (unsigned waits = 0; rpc_advance(&rpc) || rpc.call;) {
        if (!rpc.call || rpc.call->finished)
            continue;
        if (++waits > MOST_WAITS) {
            rpc_abandon_call(&rpc);
            continue;
        }
        control_run(&control, machine_now(control.machine) + 100 * MICROSECOND);
        control_conclude(&control);
    }
    check_replies(&rpc);
    rpc_free(&rpc);
    control_close(&control);
    machine_destroy(control.machine);
    return 0;
}
