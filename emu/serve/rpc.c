#include "serve/rpc.h"

#include "serve/rpc_ids.h"

#include <stdlib.h>
#include <string.h>

enum {
    PARSE_ERROR = -32700,
    INVALID_REQUEST = -32600,
    METHOD_NOT_FOUND = -32601,
    INVALID_PARAMS = -32602,
    BOARD_FAILURE = -32000
};

static void append_output(struct rpc *rpc, const char *text)
{
    size_t size = strlen(text);
    rpc->output.items = reserve(rpc->output.items, &rpc->output.capacity, rpc->output.count + size, 1);
    memcpy(rpc->output.items + rpc->output.count, text, size);
    rpc->output.count += size;
}

/* The text of a reply. It takes over `value`. */
static json_t *make_reply(const char *id, const char *member, json_t *value)
{
    char *text = json_dumps(value, JSON_COMPACT | JSON_REAL_PRECISION(15));
    json_t *reply =
        json_sprintf("{\"jsonrpc\":\"2.0\",\"id\":%s,\"%s\":%s}", id, member, text ? text : "null");
    free(text);
    json_decref(value);
    return reply;
}

static json_t *error_reply(const char *id, int code, const char *kind, const char *message)
{
    return make_reply(
        id, "error",
        json_pack("{si so s{ss}}", "code", code, "message", json_text(message), "data", "kind", kind));
}

static void refuse_line(struct rpc *rpc, int code, const char *kind, struct short_text reason)
{
    json_t *reply = error_reply("null", code, kind, reason.text);
    append_output(rpc, json_string_value(reply));
    append_output(rpc, "\n");
    json_decref(reply);
}

/* Of the present request. */
static const char *id_text(struct rpc *rpc)
{
    const json_t *id = json_object_get(json_array_get(rpc->requests, rpc->position), "id");
    /* One that was not lifted has its name spelt with escapes. */
    if (!json_is_string(json_array_get(rpc->ids, rpc->position)) &&
        (json_is_string(id) || json_is_number(id))) {
        char *text = json_dumps(id, JSON_ENCODE_ANY);
        json_array_set_new(rpc->ids, rpc->position, json_string(text));
        free(text);
    }
    const char *text = json_string_value(json_array_get(rpc->ids, rpc->position));
    return text ? text : "null";
}

static json_t *reply_to(const struct call *call, const char *id)
{
    if (!call->failure)
        return make_reply(id, "result", json_incref(call->result));
    int code = strcmp(call->failure, FAILURE_UNKNOWN_METHOD) == 0   ? METHOD_NOT_FOUND
               : strcmp(call->failure, FAILURE_BAD_PARAMETERS) == 0 ? INVALID_PARAMS
                                                                    : BOARD_FAILURE;
    return error_reply(id, code, call->failure, call->error.text);
}

static void forget_line(struct rpc *rpc)
{
    json_decref(rpc->requests);
    json_decref(rpc->ids);
    json_decref(rpc->replies);
    rpc->requests = rpc->ids = rpc->replies = NULL;
}

static void finish_request(struct rpc *rpc, json_t *reply)
{
    size_t index;
    if (reply)
        json_array_append_new(rpc->replies, reply);
    if (++rpc->position < json_array_size(rpc->requests))
        return;
    json_array_foreach (rpc->replies, index, reply) {
        append_output(rpc, index ? "," : rpc->is_batch ? "[" : "");
        append_output(rpc, json_string_value(reply));
    }
    if (json_array_size(rpc->replies))
        append_output(rpc, rpc->is_batch ? "]\n" : "\n");
    forget_line(rpc);
}

static void start_request(struct rpc *rpc, json_t *request)
{
    json_t *id = json_object_get(request, "id"), *parameters = json_object_get(request, "params");
    const char *version = json_string_value(json_object_get(request, "jsonrpc"));
    const char *method = json_string_value(json_object_get(request, "method")), *complaint = NULL;
    bool valid_id = !id || json_is_null(id) || json_is_string(id) || json_is_number(id);
    if (!json_is_object(request))
        complaint = "a request must be a JSON object";
    else if (!version || strcmp(version, "2.0") != 0)
        complaint = "a request needs \"jsonrpc\": \"2.0\"";
    else if (!method)
        complaint = "a request needs a \"method\" string";
    else if (!valid_id)
        complaint = "\"id\" must be a string, a number or null";
    if (complaint)
        finish_request(rpc, error_reply(id_text(rpc), INVALID_REQUEST, "invalid-request", complaint));
    else
        rpc->call = call_start(rpc->control, method, json_is_null(parameters) ? NULL : parameters);
}

static void parse_line(struct rpc *rpc, char *line, size_t length)
{
    json_error_t cause;
    while (length && strchr(" \t\r", line[length - 1]))
        length--;
    if (!length)
        return;
    json_t *ids = rpc_lift_ids(line, length);
    json_t *message = json_loadb(line, length, JSON_DECODE_ANY | JSON_REJECT_DUPLICATES, &cause);
    if (!message) {
        refuse_line(rpc, PARSE_ERROR, "parse-error",
                    text_format("not JSON, at column %d: %s", cause.column, cause.text));
    } else if (json_array_size(message) > RPC_LONGEST_BATCH) {
        refuse_line(rpc, INVALID_REQUEST, "too-large",
                    text_format("a batch may hold %d requests at most", RPC_LONGEST_BATCH));
        json_decref(message);
    } else {
        rpc->is_batch = json_array_size(message) > 0;
        rpc->requests = rpc->is_batch ? message : json_pack("[o]", message);
        rpc->replies = json_array();
        rpc->ids = json_incref(ids);
        rpc->position = 0;
    }
    json_decref(ids);
}

static bool take_line(struct rpc *rpc)
{
    if (rpc->scanned == rpc->input.count)
        return false;
    char *start = rpc->input.items + rpc->consumed;
    const char *end = memchr(rpc->input.items + rpc->scanned, '\n', rpc->input.count - rpc->scanned);
    rpc->scanned = end ? (size_t)(end + 1 - rpc->input.items) : rpc->input.count;
    size_t length = rpc->scanned - rpc->consumed - (end != NULL);
    if (!rpc->discarding && length > RPC_LONGEST_LINE) {
        refuse_line(rpc, INVALID_REQUEST, "too-large",
                    text_format("a request may be %d MiB long at most", RPC_LONGEST_LINE >> 20));
        rpc->discarding = true;
    }
    if (end && !rpc->discarding)
        parse_line(rpc, start, length);
    if (end || rpc->discarding)
        rpc->consumed = rpc->scanned;
    rpc->discarding &= !end;
    return end;
}

void rpc_receive(struct rpc *rpc, const char *bytes, size_t size)
{
    size_t kept = rpc->input.count - rpc->consumed;
    rpc->input.items = reserve(rpc->input.items, &rpc->input.capacity, kept + size, 1);
    if (rpc->consumed)
        memmove(rpc->input.items, rpc->input.items + rpc->consumed, kept);
    memcpy(rpc->input.items + kept, bytes, size);
    rpc->input.count = kept + size;
    rpc->scanned -= rpc->consumed;
    rpc->consumed = 0;
}

void rpc_answer(struct rpc *rpc)
{
    json_t *id = json_object_get(json_array_get(rpc->requests, rpc->position), "id"), *reply = NULL;
    if (!rpc->call)
        return;
    if (id)
        reply = rpc->call->finished ? reply_to(rpc->call, id_text(rpc))
                                    : error_reply(id_text(rpc), BOARD_FAILURE, "stopped",
                                                  "the board has stopped or restarted");
    call_abandon(rpc->call);
    rpc->call = NULL;
    finish_request(rpc, reply);
}

bool rpc_advance(struct rpc *rpc)
{
    if (!rpc->requests)
        return take_line(rpc);
    if (!rpc->call)
        start_request(rpc, json_array_get(rpc->requests, rpc->position));
    else if (rpc->call->finished)
        rpc_answer(rpc);
    else
        return false;
    return true;
}

void rpc_abandon_call(struct rpc *rpc)
{
    if (!rpc->call)
        return;
    call_abandon(rpc->call);
    rpc->call = NULL;
    finish_request(rpc, NULL);
}

void rpc_free(struct rpc *rpc)
{
    rpc_abandon_call(rpc);
    forget_line(rpc);
    free(rpc->input.items);
    free(rpc->output.items);
}
