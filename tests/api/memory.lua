scene { format = 1, board = "_pair.lua" }
local check = include("_check.lua")
wait("1ms")

step("a symbol is read whole, from whichever memory it is in", function()
    for _, case in ipairs { { "in_sram", "data", { 1, 2, 3 } }, { "in_flash", "flash", { 4, 5 } },
        { "in_eeprom", "eeprom", { 6, 7 } } } do
        local name, space, bytes = table.unpack(case)
        local symbol = mcu.symbol(name)
        expect.equal(symbol.size, #bytes)
        expect.equal({ mcu.read(name).data, mcu.read(name, { space = space }).data }, { bytes, bytes })
        expect.equal(mcu.read(name, 1).data, { bytes[1] })
        mcu.write { address = symbol.address + 1, space = space, data = { 9 } }
        expect.equal(mcu.read { address = symbol.address, space = space }.data, { bytes[1] })
        expect.equal(mcu.read(name, 2).data, { bytes[1], 9 })
        expect.equal(mcu.read(name, nil, "fast").data, bytes, "in the other MCU")
        check.refused(("mcu.read: '%s' is in another space; a symbol needs no 'space'"):format(name), mcu.read, name,
            { space = "fuses" })
    end
    expect.equal(mcu.read { address = 0, length = 3, space = "fuses", mcu = "fast" }.data, { 0xF7, 0xDE, 0xFD })
    expect.equal(#mcu.read("__vectors").data, 1, "a label has no size")
end)

step("a bit field is its value, and a write spares its neighbours", function()
    local function fields()
        return { mcu.read("packed.low").data, mcu.read("packed.middle").data, mcu.read("packed.high").data }
    end
    expect.equal(fields(), { { 5 }, { 0xC3, 2 }, { 6 } })
    mcu.write("packed.middle", { 0x3C, 0xFD })
    expect.equal(fields(), { { 5 }, { 0x3C, 1 }, { 6 } })
    mcu.write("packed.high", { 1 })
    expect.equal(fields(), { { 5 }, { 0x3C, 1 }, { 1 } })
end)

step("a register of 16 bits takes one byte or two", function()
    mcu.write("OCR1A", { 0x34, 0x12 })
    expect.equal(mcu.read("OCR1A").data, { 0x34, 0x12 })
    mcu.write("UBRR0", { 0x56 })
    expect.equal(mcu.read("UBRR0").data, { 0x56, 0 })
    mcu.write("UBRR0", { 0 })
    mcu.write("GPIOR1", { 1, 2 })
    expect.equal(mcu.read("GPIOR2").data, { 2 })
end)

step("a write that does not fit changes nothing", function()
    check.refused("mcu.write: fast has no memory at 0x0400", mcu.write,
        { mcu = "fast", space = "eeprom", address = 1023, data = { 1, 2 } })
    check.refused("mcu.write: item 2 of 'data' is not a byte from 0 to 255", mcu.write, "in_sram", { 7, 256 })
    expect.equal(mcu.read { mcu = "fast", space = "eeprom", address = 1023 }.data, { 0xFF })
    expect.equal(mcu.read("in_sram", 1).data, { 1 })
    check.refused("mcu.read: give either 'symbol' or 'address'", mcu.read)
    check.refused("mcu.read: slow has no memory at 0xffff", mcu.read, { address = 65535 })
    check.refused("mcu.read: 'address' must be a whole number from 0 to 65535", mcu.read, { address = 65536 })
    check.refused("mcu.read: slow has no memory at 0x8000", mcu.read, { address = 0, space = "flash", length = 65536 })
    check.refused("mcu.read: 'length' must be a whole number from 0 to 65536", mcu.read, "in_sram", 65537)
    check.refused("mcu.symbol: the firmware of fast has no symbol 'leter'; did you mean 'letter'?", mcu.symbol, "leter",
        "fast")
    check.refused("mcu.symbol: the board has no MCU 'last'; did you mean 'fast'?", mcu.symbol, "letter", "last")
end)

step("each MCU has its own status, and is reset as by its pin", function()
    local main = mcu.symbol("main")
    for name, hz in pairs { slow = 1e6, fast = 4e6 } do
        local status = mcu.status(name)
        expect.between(status.pc, main.address, main.address + main.size)
        expect.equal(status,
            { device = "atmega328p", state = "running", hz = hz, cycles = hz / 1000, pc = status.pc, stack = 2 })
    end
    local PORF, EXTRF = 1, 2
    expect.equal(mcu.reset("fast"), {})
    expect.equal({ mcu.read("MCUSR").data, mcu.read("MCUSR", 1, "fast").data }, { { PORF }, { PORF | EXTRF } })
    wait("1ms")
end)

step("each MCU has its own place in its text, which a snapshot keeps", function()
    local function say(name, letter)
        mcu.write("letter", { letter:byte() }, name)
        wait("300us")
    end
    say("slow", "a")
    expect.equal(serial.read(), { data = { 0x61 }, text = "a", exact = "a", errors = 0 })
    say("slow", "b")
    say("fast", "c")
    local unread = snapshot.take().id
    for _ = 1, 2 do
        expect.equal({ serial.read("fast").text, serial.read("slow").text, serial.read("fast").text }, { "c", "b", "" })
        snapshot.restore(unread)
    end
    for _, setting in ipairs { { baud = 9600 }, { format = "8N1" } } do
        check.refused("serial.read: 'baud' and 'format' are for reading a 'net'", serial.read, setting)
    end
end)

step("what the board lacks is named", function()
    expect.equal(board.info().mcus, { "slow", "fast" })
    expect.equal(serial.open("A"), { reset = false })
    check.refused("i2c.transfer: the board has no I2C bus to the host", i2c.read, 1, 1)
    check.refused("measure.stretch: the board has no I2C bus to the host", measure.stretch, "1ms")
    check.refused("gpio.drive: the board has no GPIO lines to the host", gpio.drive, 0)
    check.refused("measure.duty: the board has no display", measure.duty, 0, 0, "1ms")
    check.refused("spi.transfer: 'select' must be a whole number from 0 to 1", spi.transfer, { {}, {} }, { select = 2 })
end)
