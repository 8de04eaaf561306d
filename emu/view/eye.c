#include "view/eye.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { STAGES = 3 };
#define PERSISTENCE (12 * MILLISECOND)

ps_t eye_persistence(const struct session *session)
{
    return (ps_t)fmax((double)PERSISTENCE * pace_slowdown(&session->pace), 100 * NANOSECOND);
}

static ps_t next_sample(void *context)
{
    const struct eye *eye = context;
    return eye->meter.since +
           eye_persistence(eye->session) / (eye->is_hurried ? 1 : EYE_SAMPLES_PER_PERSISTENCE);
}

void eye_restart(struct eye *eye)
{
    light_meter_free(&eye->meter);
    light_meter_start(&eye->meter, eye->display, machine_now(eye->session->machine));
    memset(eye->stages, 0, STAGES * (display_size(eye->display) + 1) * sizeof *eye->stages);
    eye->jumps = eye->session->control.jumps;
}

void eye_catch_up(struct eye *eye)
{
    if (eye->jumps != eye->session->control.jumps)
        eye_restart(eye);
    ps_t now = machine_now(eye->session->machine);
    size_t count = display_size(eye->display);
    if (now == eye->meter.since)
        return;
    double gain = 1 - exp(-(double)(now - eye->meter.since) / (double)eye_persistence(eye->session));
    light_meter_read(&eye->meter, now, eye->reading);
    eye->reading[count] = 1;
    for (size_t led = 0; led <= count; led++) {
        double *stage = eye->stages + STAGES * led, level = eye->reading[led];
        for (unsigned i = 0; i < STAGES; i++) {
            level = stage[i] + gain * (level - stage[i]);
            stage[i] = level > 1e-30 ? level : 0; /* denormal numbers are slow */
        }
    }
}

static bool serve(void *context, const struct poll_set *ready)
{
    struct eye *eye = context;
    if (machine_now(eye->session->machine) >= next_sample(eye) || eye->jumps != eye->session->control.jumps)
        eye_catch_up(eye);
    return false;
}

static bool close_eye(void *context, struct error *error)
{
    struct eye *eye = context;
    light_meter_free(&eye->meter);
    free(eye->reading);
    free(eye->stages);
    free(eye);
    return true;
}

struct eye *eye_attach(struct session *session)
{
    if (!session->machine->displays.count)
        return NULL;
    const struct display *display = &session->machine->displays.items[session->shown_display];
    size_t count = display_size(display) + 1;
    struct eye *eye = allocate(1, sizeof *eye);
    *eye = (struct eye){session, display, .reading = allocate(count, sizeof(double)),
                        .stages = allocate(STAGES * count, sizeof(double))};
    light_meter_start(&eye->meter, display, machine_now(session->machine));
    session_attach(session,
                   (struct attachment){eye, .serve = serve, .deadline = next_sample, .close = close_eye});
    return eye;
}

double eye_duty(const struct eye *eye, size_t led)
{
    double steady = eye->stages[STAGES * display_size(eye->display) + STAGES - 1];
    return steady > 0 ? eye->stages[STAGES * led + STAGES - 1] / steady : 0;
}

static uint8_t encode(double light)
{
    return light > 1e-6 ? (uint8_t)lround(pow(light, 1 / 2.2) * UINT8_MAX) : 0;
}

struct rgb eye_colour(const struct eye *eye, size_t pixel)
{
    const struct display *display = eye->display;
    double light[3], brightest = 1;
    for (unsigned i = 0; i < display->channels; i++) {
        light[i] = eye_duty(eye, pixel * display->channels + i) / display->exposure;
        brightest = fmax(brightest, light[i]);
    }
    /* Scaling all channels alike keeps the hue of an overexposed pixel. */
    if (display->channels == 3)
        return (struct rgb){encode(light[0] / brightest), encode(light[1] / brightest),
                            encode(light[2] / brightest)};
    unsigned level = encode(eye_duty(eye, pixel) / display->exposure / brightest), tint = display->colour;
    return (struct rgb){(uint8_t)((tint >> 16) * level / 255), (uint8_t)((tint >> 8 & 0xFF) * level / 255),
                        (uint8_t)((tint & 0xFF) * level / 255)};
}

struct grid display_grid(const struct display *display)
{
    if (display->height > 1 || !display->wrap || display->wrap >= display->width)
        return (struct grid){display->width, display->height};
    return (struct grid){display->wrap, (display->width + display->wrap - 1) / display->wrap};
}
