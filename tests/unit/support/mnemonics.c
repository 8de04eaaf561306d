#include "mnemonics.h"

#include "assembler.h"
#include "bench.h"
#include "mcu/core.h"
#include "mcu/register_names.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

/* As the instruction set manual has them. `a` is an I/O address; `v` and `w` are pairs of registers. */
/* clang-format off */
static const struct form {
    const char *syntax, *bits;
} forms[] = {
    {"add d,r",   "000011rdddddrrrr"}, {"adc d,r",   "000111rdddddrrrr"}, {"sub d,r",   "000110rdddddrrrr"},
    {"sbc d,r",   "000010rdddddrrrr"}, {"and d,r",   "001000rdddddrrrr"}, {"or d,r",    "001010rdddddrrrr"},
    {"eor d,r",   "001001rdddddrrrr"}, {"mov d,r",   "001011rdddddrrrr"}, {"mul d,r",   "100111rdddddrrrr"},
    {"cp d,r",    "000101rdddddrrrr"}, {"cpc d,r",   "000001rdddddrrrr"}, {"cpse d,r",  "000100rdddddrrrr"},
    {"ldi d,k",   "1110kkkkddddkkkk"}, {"cpi d,k",   "0011kkkkddddkkkk"}, {"subi d,k",  "0101kkkkddddkkkk"},
    {"ori d,k",   "0110kkkkddddkkkk"}, {"andi d,k",  "0111kkkkddddkkkk"}, {"movw w,v",  "00000001wwwwvvvv"},
    {"adiw w,k",  "10010110kkwwkkkk"}, {"sbiw w,k",  "10010111kkwwkkkk"}, {"inc d",     "1001010ddddd0011"},
    {"bld d,b",   "1111100ddddd0bbb"}, {"bst d,b",   "1111101ddddd0bbb"}, {"fmulsu d,r", "000000111ddd1rrr"},
    {"sbrc d,b",  "1111110ddddd0bbb"}, {"sbrs d,b",  "1111111ddddd0bbb"}, {"breq k",    "111100kkkkkkk001"},
    {"brne k",    "111101kkkkkkk001"}, {"brcs k",    "111100kkkkkkk000"}, {"rjmp k",    "1100kkkkkkkkkkkk"},
    {"rcall k",   "1101kkkkkkkkkkkk"}, {"ijmp",      "1001010000001001"}, {"icall",     "1001010100001001"},
    {"ret",       "1001010100001000"}, {"reti",      "1001010100011000"}, {"push d",    "1001001ddddd1111"},
    {"pop d",     "1001000ddddd1111"}, {"in d,a",    "10110aadddddaaaa"}, {"out a,d",   "10111aadddddaaaa"},
    {"cbi a,b",   "10011000aaaaabbb"}, {"sbic a,b",  "10011001aaaaabbb"}, {"sbi a,b",   "10011010aaaaabbb"},
    {"sbis a,b",  "10011011aaaaabbb"}, {"ld d,X",    "1001000ddddd1100"}, {"ld d,X+",   "1001000ddddd1101"},
    {"ld d,-X",   "1001000ddddd1110"}, {"ldd d,Y+q", "10q0qq0ddddd1qqq"}, {"st X,d",    "1001001ddddd1100"},
    {"st X+,d",   "1001001ddddd1101"}, {"st -X,d",   "1001001ddddd1110"}, {"std Y+q,d", "10q0qq1ddddd1qqq"},
    {"lpm d,Z",   "1001000ddddd0100"}, {"lpm d,Z+",  "1001000ddddd0101"}, {"spm",       "1001010111101000"},
    {"xch Z,d",   "1001001ddddd0100"}, {"las Z,d",   "1001001ddddd0101"}, {"lac Z,d",   "1001001ddddd0110"},
    {"lat Z,d",   "1001001ddddd0111"}, {"sei",       "1001010001111000"}, {"cli",       "1001010011111000"},
    {"nop",       "0000000000000000"}, {"sleep",     "1001010110001000"}, {"break",     "1001010110011000"},
    {"wdr",       "1001010110101000"}, {".word k",   "kkkkkkkkkkkkkkkk"},
    {"lds d,k",   "1001000ddddd0000kkkkkkkkkkkkkkkk"}, {"sts k,d", "1001001ddddd0000kkkkkkkkkkkkkkkk"},
    {"jmp k",     "1001010000001100kkkkkkkkkkkkkkkk"}, {"call k",  "1001010000001110kkkkkkkkkkkkkkkk"},
};
/* clang-format on */

unsigned address_by_name(const struct device *device, const struct image *image, const char *name)
{
    const struct symbol *variable = image_symbol(image, name);
    if (variable)
        return variable->address - SPACE_DATA;
    const struct named_register *named = device_register(device, &(struct suggestion){.wanted = name});
    if (!named)
        ck_abort_msg("the %s has no %s", device->target.name, name);
    return named->address;
}

static unsigned read_operand(const struct device *device, const struct image *image, char letter, char **text)
{
    char name[32] = "";
    *text += **text == 'r' && isdigit((*text)[1]);
    for (size_t i = 0; isalpha(**text) || (i && (isdigit(**text) || **text == '_')); i++)
        name[i] = *(*text)++;
    unsigned value = (unsigned)strtol(*text, text, 0);
    if (*name)
        value += address_by_name(device, image, name) - (letter == 'a' ? device->family->io_offset : 0);
    return letter == 'v' || letter == 'w' ? value / 2 : value;
}

/* False if the text has another form. */
static bool emit_form(const struct device *device, const struct image *image, const struct form *form,
                      char *text)
{
    unsigned operands['z' + 1] = {['1'] = ~0U};
    size_t length = strcspn(form->syntax, " "), width = strlen(form->bits);
    if (strcspn(text, " ") != length || strncmp(text, form->syntax, length) != 0)
        return false;
    text += length;
    for (const char *letter = form->syntax + length; *letter; letter++) {
        text += strspn(text, " ");
        if (islower(*letter))
            operands[(int)*letter] = read_operand(device, image, *letter, &text);
        else if (*letter != ' ' && *text++ != *letter)
            return false;
    }
    if (*text)
        return false;
    uint32_t code = 0;
    for (size_t bit = 0; bit < width; bit++) {
        unsigned *operand = &operands[(int)form->bits[width - 1 - bit]];
        code |= (*operand & 1) << bit;
        *operand >>= 1;
    }
    if (width > 16)
        emit(code >> 16);
    emit(code & UINT16_MAX);
    return true;
}

void emit_text(const struct device *device, const struct image *image, const char *text)
{
    for (; *(text += strspn(text, "; ")); text += strcspn(text, ";")) {
        char line[64], *rest = line;
        snprintf(line, sizeof line, "%.*s", (int)strcspn(text, ";"), text);
        for (long times = isdigit(*line) ? strtol(line, &rest, 10) : 1; times > 0; times--) {
            const struct form *form = forms;
            while (!emit_form(device, image, form, rest + (*rest == '*')))
                if (++form == forms + COUNT_OF(forms))
                    ck_abort_msg("cannot assemble '%s'", line);
        }
    }
}
