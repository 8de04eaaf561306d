/* Parameters that name things on the board. */
#include "command/command.h"
#include "mcu/register_names.h"

static void *or_mistake(struct call *call, void *found, const struct error *cause)
{
    if (!found)
        fields_fail(&call->parameters, "%s", cause->text);
    return found;
}

struct net *call_net(struct call *call, const json_t *name)
{
    struct error cause = {"the name of a net must be a string"};
    const char *text = json_string_value(name);
    return or_mistake(call, text ? netlist_find(&call->machine->netlist, text, &cause) : NULL, &cause);
}

struct mcu *call_mcu(struct call *call)
{
    struct error cause;
    return or_mistake(call, machine_mcu(call->machine, field_string(&call->parameters, "mcu", NULL), &cause),
                      &cause);
}

bool call_place(struct call *call, const struct mcu *mcu, const char *name, struct place *place)
{
    const struct image *image = mcu_image(mcu);
    struct suggestion suggestion = {.wanted = name};
    struct error cause;
    enum lookup lookup = image_find(image, name, place, &cause);
    if (lookup == LOOKUP_REFUSED)
        fields_fail(&call->parameters, "%s", cause.text);
    if (lookup != LOOKUP_UNKNOWN)
        return lookup == LOOKUP_FOUND;
    const struct named_register *named = device_register(mcu_device(mcu), &suggestion);
    if (named) {
        *place = (struct place){SPACE_DATA + named->address, named->size};
        return true;
    }
    size_t symbols = image ? image->debug.symbols.count : 0;
    for (size_t i = 0; i < symbols; i++)
        suggestion_offer(&suggestion, image->debug.symbols.items[i].plain_name);
    const char *hint = suggestion_hint(&suggestion);
    fields_fail(&call->parameters, "the firmware of %s has no symbol '%.80s'%s", mcu_name(mcu), name,
                symbols || *hint ? hint : "; a HEX or stripped file has none at all");
    return false;
}

struct display *call_display(struct call *call)
{
    struct error cause;
    const char *name = field_string(&call->parameters, "display", NULL);
    return or_mistake(call, machine_display(call->machine, name, &cause), &cause);
}
