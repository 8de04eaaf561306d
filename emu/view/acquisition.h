/* Gets the analyser its edges. While the board moves, the lanes record what it does. While it stands they
 * hear nothing, and a stretch that they lack, as after adding a net, is filled by replaying the history. */
#pragma once

#include "view/lanes.h"
#include "view/travel.h"

#define LONGEST_RECORD (10 * SECOND)
#define LONGEST_FILL SECOND

struct acquisition {
    struct travel *travel;
    struct lanes lanes;
    bool is_listening;
    uint64_t jumps;
    struct time_range tried; /* the last to be filled, so that one that is too much is tried only once */
};

/* After every slice, before anything moves the board: takes in what it has done, and stops listening. */
void acquisition_pause(struct acquisition *acquisition);
/* Between pausing and resuming. `shown` is what the user is looking at. */
void acquisition_fill(struct acquisition *acquisition, struct time_range shown);
/* Before the next slice. */
void acquisition_resume(struct acquisition *acquisition);
/* Takes the taps off the nets, and forgets the edges. Resuming starts again. */
void acquisition_stop(struct acquisition *acquisition);
