scene { format = 1, board = "_bench.lua" }
local check = include("_check.lua")
local PUPPET, NOBODY = 0x2A, 0x0B

local function time_of(body, ...)
    wait("1ms")
    local start = now()
    body(...)
    return now() - start
end

step("an I2C byte takes nine clocks, and START and STOP one and a half", function()
    for hz, period in pairs { [false] = 10000, [10000] = 100000, [1000000] = 1000 } do
        hz = hz or nil
        expect.equal(time_of(i2c.write, PUPPET, { 0 }, hz), 19.5 * period)
        expect.equal(time_of(i2c.read, PUPPET, 2, hz), 28.5 * period)
        expect.equal(time_of(i2c.query, PUPPET, { 0 }, 1, hz), 39 * period)
    end
end)

step("each read has a list, and a counted one its block", function()
    local reply = i2c.transfer {
        messages = {
            { addr = PUPPET, read = 2 },
            { addr = PUPPET, write = { 25, 0 }, counted = true },
            { addr = PUPPET, read = 1, counted = true },
            { addr = PUPPET, read = 1, counted = false },
        },
    }
    expect.equal(reply, { reads = { { 2, 3 }, { 2, 3, 4 }, { 2 } }, ns = now(), stretch_ns = 20000 })
    expect.equal({ i2c.read(PUPPET, 3), i2c.query(PUPPET, {}, 1) }, { { 2, 3, 4 }, { 2 } })
end)

step("a stretch begins when the host lets go, 5 us into the clock", function()
    wait("1ms")
    local start = now()
    expect.equal(measure.stretch(function() i2c.write(PUPPET, { 50, 20 }) end), {
        subject = "the stretching of SCL", unit = "ns", count = 2, min = 15000, mean = 30000, max = 45000,
        jitter = 30000, max_ns = start + 190000, min_ns = start + 190000 + 45000 + 90000,
    })
    local none = measure.stretch(function() i2c.write(PUPPET, { 0 }) end)
    expect.equal({ none.count, none.max, none.max_ns }, { 1, 0, now() - 5000 })
    check.fails("no-samples", "measure.stretch saw nothing to measure on the stretching of SCL", measure.stretch, "1ms")
end)

step("each failure of a transfer has its kind and its words", function()
    local first = { addr = PUPPET, write = { 0 } }
    check.fails("address-nack", "nothing acknowledged address 0x0b", i2c.transfer,
        { first, { addr = NOBODY, read = 1 } })
    check.fails("data-nack", "0x2a refused byte 3 of message 2", i2c.transfer,
        { first, { addr = PUPPET, write = { 0, 0, 0xFF } } })
    wait("1ms")
    i2c.transfer({ first }, { limit = "195us" })
    wait("1ms")
    check.fails("too-long", "the transfer to 0x2a did not end within its limit of 194 us", i2c.transfer, { first },
        { limit = "194us" })
    local held = "the transfer to 0x2a timed out: SCL or SDA is held low (the limit is %s)"
    check.fails("timeout", held:format("30 us"), i2c.transfer, { { addr = PUPPET, write = { 36 } } }, nil, "30us")
    wait("1ms")
    net.drive("SCL", 0)
    check.fails("timeout", held:format("1 s"), i2c.transfer, { first })
    net.drive("SCL")
    i2c.transfer { messages = { first } }
    expect.no_diagnostics()
    pcall(i2c.transfer, { { addr = PUPPET, write = { 6 } } }, { ignore_stretching = true })
    expect.diagnostic("stretch-ignored")
end)

step("the limits of an I2C transfer", function()
    local function unheard(messages, hz)
        expect.failure("address-nack", function() i2c.transfer(messages, hz) end)
    end
    local probe = { addr = NOBODY, write = {} }
    check.range("i2c.transfer", "hz", 10000, 1000000, function(hz) unheard({ probe }, hz) end)
    check.range("i2c.transfer: message 2", "addr", 0, 127, function(addr)
        unheard { probe, { addr = addr, read = 1 } }
    end)
    check.range("i2c.transfer: message 1", "read", 0, 8192, function(read)
        unheard { { addr = NOBODY, read = read } }
    end)
    unheard(check.repeated(probe, 42))
    unheard { { addr = NOBODY, write = check.repeated(255, 8192) } }
    for _, count in ipairs { 0, 43 } do
        check.refused("i2c.transfer: 'messages' must hold 1 to 42 messages", i2c.transfer, check.repeated(probe, count))
    end
    for _, case in ipairs {
        { "a message may have 8192 bytes at most", { addr = 1, write = check.repeated(0, 8193) } },
        { "either 'write' or 'read' is required", { addr = 1 } },
        { "either 'write' or 'read' is required", { addr = 1, write = {}, read = 0 } },
        { "'addr' is required", { read = 1 } },
        { "'adr' is not known here; did you mean 'addr'?", { adr = 1, read = 1 } },
        { "'write' must be a list", { addr = 1, write = "text" } },
        { "'counted' must be true or false", { addr = 1, read = 1, counted = 1 } },
        { "item 2 of 'write' is not a byte from 0 to 255", { addr = 1, write = { 0, -1 } } },
        { "item 1 of 'write' is not a byte from 0 to 255", { addr = 1, write = { 1.5 } } },
        { "expected named values", { 1 } },
    } do
        check.refused("i2c.transfer: message 1: " .. case[1], i2c.transfer, { case[2] })
    end
end)

local function spi_edges(name, data, settings)
    settings.hz = 1000000
    return check.edges(name, function() spi.transfer(data, settings) end)
end

step("the settings of an SPI transfer reach its lines", function()
    expect.equal(spi_edges("CS0", { 0 }, {}), "500:0 9000:1")
    expect.equal(spi_edges("CS0", { 0 }, { select = 1 }), "")
    expect.equal(spi_edges("CS1", { 0 }, { select = 1, after = "2us", delay = "30us" }), "2500:0 41000:1")
    expect.equal(spi_edges("CS0", { 0 }, { selection = "none" }), "")
    expect.equal(spi_edges("CS0", { 0 }, { selection = "keep" }), "500:0")
    expect.equal(spi_edges("CS0", {}, { selection = "pulse" }), "1000:1")
    expect.equal(spi_edges("DATA", { 0x40 }, {}), "1500:1 2500:0")
    expect.equal(spi_edges("DATA", { 0x40 }, { lsb_first = true }), "6500:1 7500:0")
    expect.equal(spi_edges("DATA", { 0x40 }, { mode = 1 }), "2000:1 3000:0")
    expect.equal(spi_edges("SCK", {}, { mode = 2 }), "0:1")
    expect.equal(spi_edges("SCK", {}, {}), "0:0")
end)

step("the limits of an SPI transfer", function()
    check.range("spi.transfer", "hz", 1000, 125000000, function(hz) spi.transfer({}, hz) end)
    check.range("spi.transfer", "select", 0, 1, function(line) spi.transfer({}, { select = line }) end)
    check.range("spi.transfer", "mode", 0, 3, function(mode) spi.transfer({}, { mode = mode }) end)
    check.refused("spi.transfer: 'data' must be a list", spi.transfer, 7)
    check.refused("spi.transfer: 'selection' cannot be 'kept'; did you mean 'keep'?", spi.transfer, {},
        { selection = "kept" })
    expect.equal(spi.transfer("09afAF").data, { 0x09, 0xAF, 0xAF })
    for neighbour in ("/:@G`g"):gmatch(".") do
        for _, byte in ipairs { neighbour .. "0", "0" .. neighbour } do
            check.refused("spi.transfer: byte 3 of 'data' is not two hexadecimal digits", spi.transfer, "0000" .. byte)
        end
    end
    for _ = 1, 16 do
        spi.transfer(("00"):rep(4096), { wait = false })
    end
    check.fails("queue-full", "spi.transfer: at most 256 transfers and 65536 bytes can wait for the bus", spi.transfer,
        { 0 })
end)
