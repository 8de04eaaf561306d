/* The pre-decoded path: threaded code on simavr's own registers and SRAM. It runs to the next deadline and
 * leaves anything unusual to step.c, whose results it must match exactly. */
#include "mcu/fast/access.h"
#include "mcu/fast/alu.h"
#include "mcu/fast/threading.h"
#include "mcu/fast/waiting.h"

#ifndef TRACED
#define TRACED false
#define FAST_RUN fast_run_plain
#endif

enum { SHORTEST_SKIP = 24 }; /* cycles; fewer are quicker to run */

/* NOLINTNEXTLINE(readability-function-size): threaded code has to be one function */
enum fast_stop FAST_RUN(struct cpu *cpu, uint64_t last_cycle, enum fast_mode mode)
{
    /* clang-format off */
    static const void *const handlers[HANDLER_COUNT] = {
        [OP_ILLEGAL] = &&unusual, [OP_NOP] = &&nop, [OP_MOV] = &&mov, [OP_MOVW] = &&movw, [OP_LDI] = &&ldi,
        [OP_ADD] = &&add, [OP_ADC] = &&adc, [OP_SUB] = &&sub, [OP_SBC] = &&sbc, [OP_CP] = &&cp,
        [OP_CPC] = &&cpc, [OP_AND] = &&and_, [OP_OR] = &&or_, [OP_EOR] = &&eor, [OP_SUBI] = &&subi,
        [OP_SBCI] = &&sbci, [OP_CPI] = &&cpi, [OP_ANDI] = &&andi, [OP_ORI] = &&ori, [OP_COM] = &&com,
        [OP_NEG] = &&neg, [OP_SWAP] = &&swap, [OP_INC] = &&inc, [OP_DEC] = &&dec, [OP_ASR] = &&asr,
        [OP_LSR] = &&lsr, [OP_ROR] = &&ror, [OP_ADIW] = &&adiw, [OP_SBIW] = &&sbiw, [OP_MUL] = &&mul,
        [OP_MULS] = &&muls, [OP_MULSU] = &&mulsu, [OP_FMUL] = &&fmul, [OP_FMULS] = &&fmuls,
        [OP_FMULSU] = &&fmulsu, [OP_BLD] = &&bld, [OP_BST] = &&bst, [OP_BSET] = &&bset, [OP_BCLR] = &&bclr,
        [OP_RJMP] = &&jump, [OP_JMP] = &&jump, [OP_IJMP] = &&ijmp, [OP_BRBS] = &&brbs, [OP_BRBC] = &&brbc,
        [OP_CPSE] = &&cpse, [OP_SBRC] = &&sbrc, [OP_SBRS] = &&sbrs, [OP_RCALL] = &&call, [OP_CALL] = &&call,
        [OP_ICALL] = &&call, [OP_RET] = &&ret, [OP_RETI] = &&unusual, [OP_PUSH] = &&push, [OP_POP] = &&pop,
        [OP_LD] = &&ldd, [OP_LDD] = &&ldd, [OP_LD_INC] = &&ld_inc, [OP_LD_DEC] = &&ld_dec, [OP_LDS] = &&lds,
        [OP_IN] = &&in_, [OP_SBIC] = &&skip_io, [OP_SBIS] = &&skip_io,
        [OP_ST] = &&std, [OP_STD] = &&std, [OP_ST_INC] = &&st_inc, [OP_ST_DEC] = &&st_dec, [OP_STS] = &&sts,
        [OP_OUT] = &&out, [OP_SBI] = &&sbi, [OP_CBI] = &&cbi, [OP_XCH] = &&unusual,
        [OP_LAS] = &&unusual, [OP_LAC] = &&unusual, [OP_LAT] = &&unusual, [OP_LPM] = &&lpm,
        [OP_LPM_INC] = &&lpm, [OP_SPM] = &&unusual, [OP_SEI] = &&sei, [OP_SLEEP] = &&unusual,
        [OP_WDR] = &&unusual, [HANDLER_COUNTING] = &&count, [HANDLER_BREQ] = &&breq,
        [HANDLER_BRNE] = &&brne, [HANDLER_BRCS] = &&brcs, [HANDLER_BRCC] = &&brcc, [HANDLER_BRLT] = &&brlt,
        [HANDLER_BRGE] = &&brge, [HANDLER_CLI] = &&cli, [HANDLER_TIMED_WAIT] = &&timed_wait,
        [HANDLER_EXIT] = &&unusual,
    };
    /* clang-format on */
    static const void *const checked_first[HANDLER_COUNT] = {[0 ... HANDLER_COUNT - 1] = &&check};
    const void *const *const dispatch =
        mode == FAST_ONE_LAP || (TRACED && cpu->trace->mark_count) ? checked_first : handlers;
    uint8_t *const data = cpu->data;
    struct flags *const flags = &cpu->flags;
    struct ahead *const ahead = &cpu->ahead;
    const struct instruction *const code = cpu->code, *in = cpu_next_instruction(cpu);
    int64_t left = (int64_t)(last_cycle - cpu->avr->cycle);
    struct trace_run *run = TRACED ? trace_resume(cpu->trace, in, CYCLE, mode == FAST_ONE_LAP) : NULL;
    const struct instruction *read;
    const struct io_register *io;
    enum fast_stop stop;
    unsigned address, cycles, return_to;
    struct gpio *port;
    uint8_t value, mask;
    bool may_wait;
    goto begin;

check:
    if (mode == FAST_ONE_LAP && in == ahead->mark->next)
        goto done;
begin:
    if (TRACED && cpu->trace->marks[in - code])
        goto done;
    goto *handlers[in->handler];

    /* clang-format off */
nop:    if (TRACED && read_word(cpu->avr->flash + 2 * (in - code)) == BREAK_OPCODE) goto unusual; NEXT(1);
mov:    RD = RR; NEXT(1);
movw:   write_word(&RD, read_pair(&RR)); NEXT(1);
ldi:    RD = (uint8_t)in->k; NEXT(1);
add:    RD = alu_add(flags, RD, RR, false); NEXT(1);
adc:    RD = alu_add(flags, RD, RR, flag_c(flags)); NEXT(1);
sub:    RD = alu_subtract(flags, RD, RR); NEXT(1);
subi:   RD = alu_subtract(flags, RD, in->k); NEXT(1);
sbc:    RD = alu_subtract_carry(flags, RD, RR); NEXT(1);
sbci:   RD = alu_subtract_carry(flags, RD, in->k); NEXT(1);
cp:     alu_subtract(flags, RD, RR); NEXT(1);
cpi:    alu_subtract(flags, RD, in->k); NEXT(1);
cpc:    alu_subtract_carry(flags, RD, RR); NEXT(1);
and_:   RD = alu_logic(flags, RD & RR); NEXT(1);
andi:   RD = alu_logic(flags, RD & in->k); NEXT(1);
or_:    RD = alu_logic(flags, RD | RR); NEXT(1);
ori:    RD = alu_logic(flags, RD | in->k); NEXT(1);
eor:    RD = alu_logic(flags, RD ^ RR); NEXT(1);
com:    flags->carries |= CARRY_OUT; RD = alu_logic(flags, RD ^ 0xFFU); NEXT(1);
neg:    RD = alu_subtract(flags, 0, RD); NEXT(1);
swap:   RD = (uint8_t)(RD << 4 | RD >> 4); NEXT(1);
inc:    RD = alu_step(flags, RD, RD + 1U); NEXT(1);
dec:    RD = alu_step(flags, RD, RD - 1U); NEXT(1);
asr:    RD = alu_shift_right(flags, RD, RD >> 7U); NEXT(1);
lsr:    RD = alu_shift_right(flags, RD, 0); NEXT(1);
ror:    RD = alu_shift_right(flags, RD, flag_c(flags)); NEXT(1);
adiw:   alu_word(flags, &RD, in->k); NEXT(2);
sbiw:   alu_word(flags, &RD, 0U - in->k); NEXT(2);
mul:    alu_product(flags, data, RD * RR, 0); NEXT(2);
muls:   alu_product(flags, data, (int8_t)RD * (int8_t)RR, 0); NEXT(2);
mulsu:  alu_product(flags, data, (int8_t)RD * RR, 0); NEXT(2);
fmul:   alu_product(flags, data, RD * RR, 1); NEXT(2);
fmuls:  alu_product(flags, data, (int8_t)RD * (int8_t)RR, 1); NEXT(2);
fmulsu: alu_product(flags, data, (int8_t)RD * RR, 1); NEXT(2);
bld:    RD = with_bits(RD, in->r, flags->t); NEXT(1);
bst:    flags->t = (RD & in->r) != 0; NEXT(1);
bset:   *flags = flags_unpack(flags_pack(flags) | 1U << in->r); NEXT(1);
bclr:   *flags = flags_unpack(flags_pack(flags) & ~(1U << in->r)); NEXT(1);
cli:    flags->i = false; NEXT(1);
jump:   GO(code + in->k, in->cycles);
ijmp:   GO(code + (read_pair(data + POINTER_Z) & cpu->word_mask), 2);
brbs:   BRANCH_IF(flags_pack(flags) >> in->r & 1);
brbc:   BRANCH_IF(!(flags_pack(flags) >> in->r & 1));
breq:   BRANCH_IF(flag_z(flags));
brne:   BRANCH_IF(!flag_z(flags));
brcs:   BRANCH_IF(flag_c(flags));
brcc:   BRANCH_IF(!flag_c(flags));
brlt:   BRANCH_IF(flag_s(flags));
brge:   BRANCH_IF(!flag_s(flags));
cpse:   SKIP_IF(RD == RR);
sbrc:   SKIP_IF(!(RD & in->r));
sbrs:   SKIP_IF(RD & in->r);
    /* clang-format on */

    /* Leaving the part of the stack that has been used so far is step.c's, which checks it and moves the
     * mark. */
call:
    address = cpu_stack_pointer(cpu);
    if (address <= cpu->stacks.now.lowest || OUTSIDE_SRAM(address))
        goto unusual;
    return_to = (unsigned)(in - code) + in->words;
    STORE(address, return_to);
    STORE(address - 1, return_to >> 8);
    write_word(data + R_SPL, address - 2);
    NOTE(address - 2);
    GO(code + (in->op == OP_ICALL ? read_pair(data + POINTER_Z) & cpu->word_mask : in->k), in->cycles);
push:
    address = cpu_stack_pointer(cpu);
    if (address < cpu->stacks.now.lowest || OUTSIDE_SRAM(address))
        goto unusual;
    STORE(address, RD);
    write_word(data + R_SPL, address - 1);
    NEXT(in->cycles);
ret:
    address = cpu_stack_pointer(cpu) + 2U;
    if (OUTSIDE_SRAM(address - 1) || address > cpu->stacks.now.top)
        goto unusual;
    write_word(data + R_SPL, address);
    NOTE(address);
    GO(code + (((unsigned)data[address - 1] << 8 | data[address]) & cpu->word_mask), 4);
pop:
    address = cpu_stack_pointer(cpu) + 1U;
    if (address < cpu->sram_start || address > cpu->stacks.now.top)
        goto unusual;
    write_word(data + R_SPL, address);
    RD = data[address];
    NEXT(2);

ldd:
    address = (unsigned)read_pair(&RR) + in->k;
    if (OUTSIDE_SRAM(address))
        goto load_register;
    RD = data[address];
    NEXT(in->cycles);
ld_inc:
    address = read_pair(&RR);
    if (OUTSIDE_SRAM(address))
        goto unusual;
    write_word(&RR, address + 1);
    RD = data[address];
    NEXT(2);
ld_dec:
    address = read_pair(&RR) - 1U;
    if (OUTSIDE_SRAM(address))
        goto unusual;
    write_word(&RR, address);
    RD = data[address];
    NEXT(in->cycles);
lds:
    address = in->k;
    if (OUTSIDE_SRAM(address))
        goto load_register;
    RD = data[address];
    NEXT_AFTER(2, in->cycles);
lpm:
    if (cpu->mcu.read_program)
        goto unusual;
    address = read_pair(&RR);
    write_word(&RR, address + (in->op == OP_LPM_INC));
    RD = cpu->avr->flash[address & cpu->avr->flashend];
    NEXT(3);

std:
    address = (unsigned)read_pair(&RR) + in->k;
    if (OUTSIDE_SRAM(address))
        goto store_register;
    STORE(address, RD);
    NEXT(in->cycles);
st_inc:
    address = read_pair(&RR);
    if (OUTSIDE_SRAM(address))
        goto unusual;
    STORE(address, RD);
    write_word(&RR, address + 1);
    NEXT(in->cycles);
st_dec:
    address = read_pair(&RR) - 1U;
    if (OUTSIDE_SRAM(address))
        goto unusual;
    STORE(address, RD);
    write_word(&RR, address);
    NEXT(in->cycles);
sts:
    address = in->k;
    if (OUTSIDE_SRAM(address))
        goto store_register;
    STORE(address, RD);
    NEXT_AFTER(2, in->cycles);

timed_wait:
    if (mode == FAST_PRIVATE && !flag_z(flags) && !(TRACED && trace_marks_loop(cpu, (uint32_t)(in - code))) &&
        counting_wait(cpu, in, CYCLE))
        goto done;
count:
    if (flag_z(flags))
        NEXT(1);
    if (left <= SHORTEST_SKIP || (TRACED && trace_marks_loop(cpu, (uint32_t)(in - code))))
        GO(code + in->k, 2);
    NOTE(true);
    GO(code + in->k, 2 + (int64_t)counting_skip(cpu, in, (uint64_t)left - 2, mode));

    /* With a request waiting, the next instruction has to be step.c's too. */
sei:
    if (cpu->requests)
        goto unusual;
    flags->i = ahead->interruptible = true;
    cpu->enabled_at = CYCLE + 1;
    NEXT(1);
store_private:
    cycles = in->cycles;
    if (io->id == R_SREG && (flags->i || !cpu->requests || !(RD >> S_I))) {
        cycles += flags->i != RD >> S_I ? cpu->mcu.device->family->i_write_wait : 0;
        cpu->enabled_at = !flags->i && RD >> S_I ? CYCLE + cycles : cpu->enabled_at;
        ahead->interruptible |= RD >> S_I;
        *flags = flags_unpack(RD);
    } else if (io->id != R_SREG && !cpu->mcu.device->family->stack_write_hold &&
               keeps_to_stack(cpu, io->id, RD)) {
        data[io->id] = RD;
    } else {
        goto unusual;
    }
    GO(in + in->words, cycles);

load_register:
    if (address >= cpu->io_size)
        goto unusual;
    cycles = in->cycles - cpu->io_load_saving;
    goto read_byte;
in_:
    address = in->k;
    cycles = 1;
read_byte:
    io = &cpu->mcu.io[address];
    /* The commonest read of all, in short. What is known of it cannot differ from its value. */
    if (mode == FAST_PRIVATE && io->value && !((value = *io->value) & io->noticed)) {
        RD = value;
        read = in;
        JUMP(in + in->words, cycles);
        if (ahead->known[address].era == ahead->era)
            goto read_again;
        ahead_know_early(cpu, io, address);
        goto read_first;
    }
    if (io->output && in->op == OP_IN) {
        RD = LATCH(io->output);
        NEXT(1);
    }
    mask = 0xFF;
    goto read;
skip_io:
    address = in->k;
    io = &cpu->mcu.io[address];
    cycles = in->cycles;
    mask = in->r;
read:
    if (io->flags & REGISTER_PRIVATE) {
        FINISH_READ(io->id == R_SREG ? flags_pack(flags) : data[io->id]);
        GO_ON();
    }
    if (left < cycles - 1) {
        if (mode == FAST_SHARED && io->flags & REGISTER_READS_EARLY)
            goto done;
        WAIT_FOR_ACCESS(cycles - 1);
    }
    if (io->output) {
        FINISH_READ(LATCH(io->output));
        GO_ON();
    }
    if (mode == FAST_SHARED)
        goto read_now;
    read = in;
    if (ahead_find_known(ahead, address, mask)) {
        FINISH_READ(ahead->known[address].value);
        goto read_again;
    }
    if (mode == FAST_AGAIN || !ahead_read_early(cpu, address, mask))
        WAIT_FOR_ACCESS(cycles - 1);
    FINISH_READ(ahead->known[address].value);
read_first:
    ahead->used_known = true;
    if (mode == FAST_PRIVATE)
        waiting_after_first_read(cpu, read, in, CYCLE);
    GO_ON();
read_again:
    ahead->used_known = true;
    if (mode == FAST_PRIVATE && waiting_after_read(cpu, read, in, CYCLE))
        goto done;
    GO_ON();
read_now:
    cpu->avr->cycle = CYCLE;
    publish(cpu, in, CYCLE + cycles - 1);
    value = register_peek_bits(io, mask);
    if (io->ops->after_read)
        io->ops->after_read(io->unit, io->id);
    may_wait =
        !(value & io->noticed) && may_be_polling(cpu, io, in) && ahead_learn(cpu, address, value, mask);
    cycles += (unsigned)(cpu->avr->cycle - CYCLE); /* a stall */
    FINISH_READ(value);
    if (may_wait)
        STOP(FAST_POLLING);
    if (cpu->mcu.sim->disturbed)
        goto done;
    GO_ON();

sbi:
    io = &cpu->mcu.io[in->k];
    if (!(port = io->output))
        goto write;
    mask = in->r & (uint8_t)~LATCH(port);
    goto reverse;
cbi:
    io = &cpu->mcu.io[in->k];
    if (!(port = io->output))
        goto write;
    mask = in->r & LATCH(port);
    goto reverse;
out:
    address = in->k;
store_register:
    if (address >= cpu->io_size)
        goto unusual;
    io = &cpu->mcu.io[address];
    if ((port = io->output)) {
        mask = RD ^ LATCH(port);
        goto reverse;
    }
    if (io->flags & REGISTER_PRIVATE)
        goto store_private;
    if (!(io->flags & REGISTER_TOGGLES))
        goto write;
    port = io->input;
    mask = RD;
reverse: /* the bits of `mask` in the port's latch */
    mask &= port->writable;
    if (left < in->cycles) {
        if (mode == FAST_SHARED && lights_may_hear(port, mask))
            goto done;
        WAIT_FOR_ACCESS(in->cycles);
    }
    if (!mask || (mode != FAST_SHARED && lights_defer(cpu, port, mask, CYCLE + in->cycles)))
        NEXT_AFTER(in->words, in->cycles);
    if (mode != FAST_SHARED || mask & ~port->direct)
        goto write;
    begin_write(cpu, in, CYCLE + in->cycles);
    gpio_reverse(port, mask, cpu->mcu.sim->now);
    goto written;
write:
    if (mode != FAST_SHARED || left < in->cycles)
        WAIT_FOR_ACCESS(in->cycles);
    begin_write(cpu, in, CYCLE + in->cycles);
    if (in->op == OP_SBI || in->op == OP_CBI)
        register_write_bit(io, in->r, in->op == OP_SBI);
    else
        register_write(io, RD);
written:
    if (!cpu->mcu.sim->disturbed)
        NEXT_AFTER(in->words, in->cycles);
    JUMP(in + in->words, (int64_t)(cpu->avr->cycle - CYCLE));
    step_count_held(cpu);
    goto done;

    /* The entries after the end of the flash are illegal, so that the PC wraps here. */
unusual:
    STOP(FAST_UNUSUAL);
done:
    stop = FAST_DEADLINE;
leave:
    cpu->avr->cycle = CYCLE;
    cpu->avr->pc = 2 * ((uint32_t)(in - code) & cpu->word_mask);
    if (TRACED) {
        trace_end_run(run, in, CYCLE);
        cpu->trace->latest = run;
        if (LOG_IS_FULL)
            trace_flush(cpu, 0);
    }
    return stop;
}
