#include "view/window/serial_pane.h"

#include "view/controls.h"

enum { TEXT_LINE_POINTS = 16, TAB_STOP = 8, LINES_IN_A_NOTCH = 3 };

static void keep_frame(void *context, const struct uart_frame *frame)
{
    struct serial_pane *pane = context;
    if (pane->frames.count == 2 * (size_t)SERIAL_PANE_BYTES) {
        pane->frames.count = SERIAL_PANE_BYTES;
        memcpy(pane->frames.items, pane->frames.items + SERIAL_PANE_BYTES, SERIAL_PANE_BYTES * sizeof *frame);
    }
    *LIST_PUSH(pane->frames) = *frame;
}

void serial_pane_start(struct serial_pane *pane, struct session *session, struct uart_format format)
{
    struct error absent;
    struct net *txd = netlist_find(&session->machine->netlist, "TXD", &absent);
    *pane = (struct serial_pane){session, netlist_find(&session->machine->netlist, "RXD", &absent), format};
    if (format.baud && txd)
        uart_reader_start(&pane->reader, txd, format, keep_frame, pane);
}

void serial_pane_stop(struct serial_pane *pane)
{
    if (pane->reader.on_frame)
        uart_reader_stop(&pane->reader);
    free(pane->frames.items);
}

static size_t frames_by_now(const struct serial_pane *pane)
{
    size_t count = pane->frames.count;
    while (count && pane->frames.items[count - 1].end > machine_now(pane->session->machine))
        count--;
    return count;
}

void serial_pane_rewind(struct serial_pane *pane)
{
    pane->frames.count = frames_by_now(pane);
}

bool serial_pane_type(struct serial_pane *pane, const char *text)
{
    size_t length = strlen(text);
    if (length > SERIAL_MOST_TYPED - pane->typed_count)
        return false;
    for (; *text; text++)
        pane->typed[pane->typed_count++] = (uint8_t)*text;
    pane->lines_back = 0;
    return true;
}

static bool find_format(const struct serial_pane *pane, struct uart_format *format)
{
    const struct machine *machine = pane->session->machine;
    *format = pane->format;
    for (size_t i = 0; !format->baud && i < machine->mcus.count; i++)
        mcu_uart_format(machine->mcus.items[i], pane->rxd, format);
    return pane->rxd && format->baud;
}

static struct short_text frame_text(const struct uart_format *format)
{
    return text_format("%u%c%u", format->data_bits, format->parity, format->stop_bits);
}

void serial_pane_serve(struct serial_pane *pane)
{
    struct uart_format format;
    if (pane->reader.on_frame && !sim_is_replaying(pane->session->machine->sim))
        uart_reader_catch_up(&pane->reader);
    if (pane->typed_count && find_format(pane, &format) &&
        user_command(pane->session, "serial.write",
                     json_pack("{so sI ss}", "data", json_bytes(pane->typed, pane->typed_count), "baud",
                               (json_int_t)SDL_min(format.baud, UART_HIGHEST_BAUD), "format",
                               frame_text(&format).text)))
        pane->typed_count = 0;
}

/* The latest text, with backspaces and tabs carried out and other controls spelt out. Free it. */
static char *read_text(const struct serial_pane *pane, const struct mcu *mcu)
{
    uint8_t *bytes = allocate(CONSOLE_BYTES, 1);
    char *text = allocate(SERIAL_PANE_BYTES, TAB_STOP);
    size_t count = frames_by_now(pane), length = 0, line = 0;
    for (size_t i = 0; i < count; i++)
        bytes[i] = pane->frames.items[i].data;
    if (mcu && !pane->reader.on_frame)
        count = mcu_console_read(mcu, &(uint64_t){0}, bytes, CONSOLE_BYTES);
    for (size_t i = count > SERIAL_PANE_BYTES ? count - SERIAL_PANE_BYTES : 0; i < count; i++) {
        if (bytes[i] == '\b') {
            length -= length > line;
        } else if (bytes[i] == '\t') {
            do
                text[length++] = ' ';
            while ((length - line) % TAB_STOP);
        } else if (bytes[i] != '\r') {
            text[length++] = (char)bytes[i];
            line = bytes[i] == '\n' ? length : line;
        }
    }
    char *safe = text_printable(text, length);
    free(text);
    free(bytes);
    return safe;
}

/* The length of the first line on the screen, without its newline. */
static int line_length(const char *text, int columns)
{
    int length = 0;
    for (; text[length] && text[length] != '\n'; length++)
        if (starts_character(text[length]) && columns-- == 0)
            break;
    return length;
}

static void draw_lines(struct serial_pane *pane, const struct window *window, SDL_Rect area, const char *text,
                       bool has_focus)
{
    int letter = SDL_max(1, text_width(window, FONT_MONO, "0")), height = points(window, TEXT_LINE_POINTS);
    int columns = SDL_clamp(area.w / letter - 1, 1, 200), rows = area.h / height;
    LIST_OF(const char *) lines = {0};
    const char *next = text;
    do {
        const char *end = next + line_length(next, columns);
        *LIST_PUSH(lines) = next;
        next = *end ? end + (*end == '\n') : NULL;
    } while (next);
    int hidden = SDL_max((int)lines.count - rows, 0);
    pane->lines_back = SDL_clamp(pane->lines_back, 0, hidden);
    for (size_t i = (size_t)(hidden - pane->lines_back); i < lines.count && area.h >= height; i++) {
        struct short_text line = text_format("%.*s", line_length(lines.items[i], columns), lines.items[i]);
        SDL_Rect row = take_top(&area, height);
        draw_text(window, FONT_MONO, take_left(&row, text_width(window, FONT_MONO, line.text)), ink,
                  line.text);
        if (i + 1 == lines.count && pane->rxd)
            draw_box(window, inset(take_left(&row, letter), 0, points(window, 1)),
                     has_focus ? accent : outline);
    }
    free(lines.items);
}

static void turn_wheel(void *context, const struct touch *touch)
{
    ((struct serial_pane *)context)->lines_back += LINES_IN_A_NOTCH * touch->notches;
}

void serial_pane_draw(struct serial_pane *pane, struct window *window, SDL_Rect area, const struct mcu *mcu,
                      bool has_focus)
{
    struct uart_format format;
    bool listens = find_format(pane, &format);
    offer_key(window, area, SDLK_TAB);
    window_offer(window, (struct offer){area, TOUCH_WHEEL, turn_wheel, pane});
    area = inset(area, points(window, 10), 0);
    SDL_Rect bar = take_top(&area, points(window, 28));
    put_left(window, FONT_SMALL, &bar, faint_ink, "SERIAL");
    if (listens || (mcu && mcu_uart_sending_format(mcu, &format)))
        put_left(window, FONT_BODY, &bar, ink,
                 text_format("%llu %s", (unsigned long long)format.baud, frame_text(&format).text).text);
    if (pane->typed_count && !listens)
        put_left(window, FONT_SMALL, &bar, warning_ink, "No USART listens on RXD; see --baud");
    else if (pane->rxd)
        put_fitting(window, FONT_SMALL, &bar, has_focus ? accent : faint_ink,
                    has_focus ? "Esc leaves" : "Click to type");
    take_bottom(&area, points(window, 8));
    draw_box(window, area, has_focus ? accent : outline);
    draw_box(window, inset(area, points(window, 1), points(window, 1)), backdrop);
    char *text = read_text(pane, mcu);
    draw_lines(pane, window, inset(area, points(window, 6), points(window, 4)), text, has_focus);
    free(text);
}
