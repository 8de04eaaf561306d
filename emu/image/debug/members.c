/* Members and elements of variables, by their DWARF types. */
#include "image/debug/readers.h"

#include <stdlib.h>
#include <string.h>

enum { POINTER_BYTES = 2, DEEPEST = 32, MOST_VISITS = 1 << 20 };

/* A type, of which an array's first dimensions may have been indexed already. */
struct walk {
    const struct dwarf_entry *first, *end, *type;
    unsigned indexed, visits;
    struct place *place;
};

static int compare_offset(const void *offset, const void *entry)
{
    uint32_t a = *(const uint32_t *)offset, b = ((const struct dwarf_entry *)entry)->offset;
    return (a > b) - (a < b);
}

static const struct dwarf_entry *entry_at(const struct walk *walk, uint32_t offset)
{
    return bsearch(&offset, walk->first, (size_t)(walk->end - walk->first), sizeof *walk->first,
                   compare_offset);
}

static bool is_alias(const struct dwarf_entry *entry)
{
    return entry->tag == TAG_TYPEDEF || entry->tag == TAG_CONST || entry->tag == TAG_VOLATILE ||
           entry->tag == TAG_RESTRICT || entry->tag == TAG_ATOMIC || entry->tag == TAG_VARIABLE;
}

static const struct dwarf_entry *type_of(const struct walk *walk, const struct dwarf_entry *entry)
{
    for (unsigned depth = 0; entry && depth < DEEPEST; depth++) {
        entry = entry_at(walk, entry->type ? entry->type : entry->origin);
        if (entry && !is_alias(entry))
            return entry;
    }
    return NULL;
}

/* The next child of `parent` after `entry`, which at first is the parent itself. */
static const struct dwarf_entry *next_child(struct walk *walk, const struct dwarf_entry *parent,
                                            const struct dwarf_entry *entry)
{
    while (++entry < walk->end && entry->depth > parent->depth && ++walk->visits < MOST_VISITS)
        if (entry->depth == parent->depth + 1)
            return entry;
    return NULL;
}

static const struct dwarf_entry *dimension(struct walk *walk, const struct dwarf_entry *type, unsigned index)
{
    if (!type || type->tag != TAG_ARRAY)
        return NULL;
    for (const struct dwarf_entry *child = type; (child = next_child(walk, type, child));)
        if (child->tag == TAG_SUBRANGE && index-- == 0)
            return child;
    return NULL;
}

static uint32_t size_of(struct walk *walk, const struct dwarf_entry *type, unsigned indexed)
{
    uint32_t elements = 1;
    for (unsigned depth = 0; type && type->tag == TAG_ARRAY && depth < DEEPEST; depth++, indexed = 0) {
        for (const struct dwarf_entry *range; (range = dimension(walk, type, indexed++));)
            elements *= range->count;
        type = type_of(walk, type);
    }
    if (!type)
        return 0;
    return elements * (!type->size && (type->tag == TAG_POINTER || type->tag == TAG_REFERENCE) ? POINTER_BYTES
                                                                                               : type->size);
}

/* clang's addresses have 16 bits, and so do not say in which memory they are. */
static const struct dwarf_entry *type_of_symbol(struct walk *walk, const struct image *image,
                                                const struct symbol *symbol)
{
    for (const struct dwarf_entry *entry = walk->first; entry < walk->end; entry++) {
        bool is_here = image_unmap(image->target, entry->location) == symbol->address ||
                       entry->location == (symbol->address & UINT16_MAX);
        if (entry->tag == TAG_VARIABLE && entry->has_location && is_here &&
            size_of(walk, type_of(walk, entry), 0) == symbol->size)
            return type_of(walk, entry);
    }
    return NULL;
}

static struct walk start_walk(const struct image *image, const struct symbol *symbol)
{
    struct walk walk = {image->debug.entries.items, image->debug.entries.items};
    if (walk.first)
        walk.end += image->debug.entries.count;
    walk.type = type_of_symbol(&walk, image, symbol);
    return walk;
}

static void enter_member(struct walk *walk, const struct dwarf_entry *member, uint32_t offset)
{
    struct place *place = walk->place;
    walk->type = type_of(walk, member);
    place->size = size_of(walk, walk->type, 0);
    uint32_t bit = member->counts_bits_from_top ? 8 * (member->size ? member->size : place->size) -
                                                      member->bit_offset - member->bit_count
                                                : member->bit_offset;
    place->address += offset + bit / 8;
    if (member->bit_count)
        *place =
            (struct place){place->address, (member->bit_count + 7) / 8, false, bit % 8, member->bit_count};
}

/* Whether the child has a fixed place in an object of the type. A static member or a virtual base has none.
 */
static bool is_inside(const struct dwarf_entry *type, const struct dwarf_entry *child)
{
    return (child->tag == TAG_MEMBER || child->tag == TAG_INHERITANCE) &&
           (child->has_location || type->tag == TAG_UNION);
}

/* Also looks in base classes and in members that have no name. */
static bool take_member(struct walk *walk, const struct dwarf_entry *type, uint32_t offset, unsigned depth,
                        struct suggestion *name)
{
    for (const struct dwarf_entry *child = type;
         type && depth < DEEPEST && (child = next_child(walk, type, child));) {
        if (!is_inside(type, child) || !child->name)
            continue;
        if (strcmp(child->name, name->wanted) == 0) {
            enter_member(walk, child, offset + child->location);
            return true;
        }
        suggestion_offer(name, child->name);
    }
    for (const struct dwarf_entry *child = type;
         type && depth < DEEPEST && (child = next_child(walk, type, child));)
        if (is_inside(type, child) && !child->name &&
            take_member(walk, type_of(walk, child), offset + child->location, depth + 1, name))
            return true;
    return false;
}

static bool take_element(struct walk *walk, const char *text, size_t length, struct error *error)
{
    const struct dwarf_entry *range = dimension(walk, walk->type, walk->indexed);
    char *end;
    unsigned long index = strtoul(text, &end, text[0] == '0' && text[1] == 'x' ? 16 : 10);
    if (!range)
        return fail(error, "is not an array");
    if (end == text || *end != ']' || end + 1 != text + length || index >= range->count)
        return fail(error, "needs an index from [0] to [%ld]", (long)range->count - 1);
    walk->place->size = size_of(walk, walk->type, ++walk->indexed);
    walk->place->address += (uint32_t)index * walk->place->size;
    if (!dimension(walk, walk->type, walk->indexed)) {
        walk->type = type_of(walk, walk->type);
        walk->indexed = 0;
    }
    return true;
}

/* A step is "." or "[", and `length` more characters. */
static bool take_step(struct walk *walk, const char *step, size_t length, struct error *error)
{
    struct short_text member = text_format("%.*s", (int)length, step + 1);
    struct suggestion name = {.wanted = member.text};
    if (walk->type && (walk->type->tag == TAG_POINTER || walk->type->tag == TAG_REFERENCE))
        return fail(error, "is a pointer, which is not followed; read it, and then that address");
    if (*step == '[')
        return take_element(walk, step + 1, length, error);
    return take_member(walk, walk->type, 0, 0, &name) ||
           fail(error, "has no member '%.80s'%s", member.text, suggestion_hint(&name));
}

bool find_member(const struct image *image, const struct symbol *symbol, const char *path,
                 struct place *place, struct error *error)
{
    struct walk walk = start_walk(image, symbol);
    walk.place = place;
    if (!walk.type)
        return fail(error, "the type of '%s' is not in the image; compile with -gdwarf-2",
                    symbol->plain_name);
    for (const char *step = path; *step;) {
        size_t length = strcspn(step + 1, ".[");
        struct error cause;
        if (!take_step(&walk, step, length, &cause))
            return fail(error, "'%s%.*s' %s", symbol->plain_name, (int)(step - path), path, cause.text);
        step += 1 + length;
    }
    return place->bit_count <= 32 || fail(error, "a bit field may have 32 bits at most");
}

static void narrow(struct walk *walk, const struct dwarf_entry *type, uint32_t address, unsigned depth,
                   struct scalar *scalar);

/* Of a union's members, the widest number counts. A bit field counts as single bytes, and so does padding. */
static void narrow_to_member(struct walk *walk, const struct dwarf_entry *type, uint32_t address,
                             unsigned depth, struct scalar *scalar)
{
    const struct scalar whole = *scalar;
    scalar->address = address;
    scalar->size = 0;
    for (const struct dwarf_entry *child = type; (child = next_child(walk, type, child));) {
        struct scalar member = whole;
        if (!is_inside(type, child) || child->bit_count)
            continue;
        member.address += child->location;
        member.size = size_of(walk, type_of(walk, child), 0);
        if (address - member.address >= member.size)
            continue;
        if (child->name)
            text_append(member.name, sizeof member.name, ".%s", child->name);
        narrow(walk, type_of(walk, child), address, depth + 1, &member);
        *scalar = member.size > scalar->size ? member : *scalar;
    }
    scalar->size += !scalar->size;
}

static void narrow(struct walk *walk, const struct dwarf_entry *type, uint32_t address, unsigned depth,
                   struct scalar *scalar)
{
    if (!type || depth == DEEPEST)
        return;
    if (dwarf_has_members(type))
        narrow_to_member(walk, type, address, depth, scalar);
    if (type->tag != TAG_ARRAY)
        return;
    for (unsigned indexed = 0; dimension(walk, type, indexed);) {
        uint32_t size = size_of(walk, type, ++indexed);
        if (!size)
            return;
        uint32_t index = (address - scalar->address) / size;
        text_append(scalar->name, sizeof scalar->name, "[%u]", index);
        scalar->address += index * size;
        scalar->size = size;
    }
    narrow(walk, type_of(walk, type), address, depth + 1, scalar);
}

bool image_scalar_at(const struct image *image, uint32_t address, struct scalar *scalar)
{
    const struct symbol *symbol = image_variable_at(image, address);
    if (!symbol)
        return false;
    struct walk walk = start_walk(image, symbol);
    *scalar = (struct scalar){"", symbol->address, symbol->size, walk.type};
    text_append(scalar->name, sizeof scalar->name, "%s", symbol->plain_name);
    narrow(&walk, walk.type, address, 0, scalar);
    return true;
}
