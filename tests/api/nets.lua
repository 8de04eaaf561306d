scene { format = 1, board = "_bench.lua" }
local check = include("_check.lua")

step("the board describes itself", function()
    local info = board.info()
    expect.equal(table.move(info.nets, 1, 3, 1, {}), { "A", "B", "RXD" })
    info.nets = nil
    expect.equal(info, {
        name = "bench", title = "A bench", options = { size = 3 }, mcus = {}, displays = { "unused", "leds" },
        inputs = { "puppet.glow", "puppet.picture", "puppet.trouble", "key" },
    })
    check.refused("mcu.status: the board has no MCU", mcu.status)
end)

step("an input keeps its type and its range", function()
    local function after(name, value)
        input.set(name, value)
        return tostring(input.get(name).value)
    end
    expect.equal(input.get("puppet.trouble"), { value = 2 })
    expect.equal({ after("key", true), after("key", 0), after("key", 1), after("key", false) },
        { "true", "false", "true", "false" })
    expect.equal({ after("puppet.glow", 1), after("puppet.glow", 0.25), after("puppet.glow", 0) },
        { "1.0", "0.25", "0.0" })
    expect.equal(after("puppet.trouble", 7.0), "7")
    for _, value in ipairs { -0.001, 1.001, true } do
        check.refused("input.set: 'value' must be a number from 0 to 1", input.set, "puppet.glow", value)
    end
    check.refused("input.set: 'value' must be a whole number from 0 to 1", input.set, "key", 2)
    check.refused("input.set: 'value' must be true or false", input.set, "key", "on")
    check.refused("input.set: 'value' must be a whole number from -3 to 999", input.set, "puppet.trouble", true)
    check.refused("input.set: 'value' is required", input.set, "key")
    check.refused("input.get: the board has no input 'kay'; did you mean 'key'?", input.get, "kay")
    check.refused("input.get: 'input' must be a string", input.get, 1)
end)

step("diagnostics come in order, with the time of the first and a count", function()
    wait("1.5ns")
    input.set("puppet.trouble", -3)
    wait("1us")
    input.set("puppet.trouble", 7)
    expect.equal(diagnostics.list().diagnostics, {
        { kind = "too-hot", severity = "warning", ns = 0, count = 2, message = "puppet: trouble 7" },
        { kind = "too-cold", severity = "warning", ns = 1.5, count = 1, message = "puppet: trouble -3" },
    })
    check.range("input.set", "value", -3, 999, function(value) input.set("puppet.trouble", value) end)
    wait("0.5ns")
end)

step("a drive has one of three strengths", function()
    local function levels(name, level)
        local seen = {}
        for i, strength in ipairs { "pull", "series", "strong", false } do
            net.drive(name, level, strength or nil)
            seen[i] = net.get(name).level or "z"
        end
        net.drive(name)
        return table.concat(seen)
    end
    expect.equal({ levels("A", 0), levels("A", 1), net.get("A") }, { "0000", "1111", {} })
    expect.equal(levels("DTR", 0), "z000", "against a pull")
    serial.open()
    expect.equal(levels("DTR", 1), "0z11", "against a resistor")
    wait("1ms")
    check.range("net.drive", "level", 0, 1, function(level) net.drive("A", level) end)
    check.refused("net.drive: 'strength' cannot be 'x'; choose from pull, series, strong", net.drive, "A", 1, "x")
    check.refused("net.get: the name of a net must be a string", net.get, 1)
end)

step("a voltage reads against half the supply", function()
    for volts, level in pairs { [0] = 0, [2.49] = 0, [2.51] = 1, [50] = 1 } do
        net.drive("A", { volts = volts })
        expect.equal(net.get("A"), { level = level, volts = volts })
    end
    for _, volts in ipairs { -0.01, 50.01 } do
        check.refused("net.drive: 'volts' must be a number from 0 to 50", net.drive, "A", { volts = volts })
    end
    check.refused("net.drive: give 'level' or 'volts', not both", net.drive, "A", 0, { volts = 0 })
    net.drive("A", 0)
    expect.equal(net.get("A"), { level = 0 })
    net.drive("A", { volts = 1 })
    net.drive("A")
    expect.equal(net.get("A"), {})
end)

step("a line of the header keeps its pull, which is faint", function()
    for i, case in ipairs {
        { {}, nil }, { { pull = "up" }, 1 }, { { level = 0 }, 0 }, { {}, 1 }, { { pull = "down" }, 0 },
        { { level = 1 }, 1 }, { {}, 0 }, { { pull = "none" }, nil },
    } do
        gpio.drive(53, case[1].level, case[1].pull)
        expect.equal(net.get("B").level, case[2], "case " .. i)
    end
    for level, opposed in pairs { [0] = "up", "down" } do
        gpio.drive(53, { pull = opposed })
        net.drive("B", level, "pull")
        expect.equal(net.get("B").level, level)
    end
    net.drive("B", 1)
    check.range("gpio.drive", "line", 0, 53, gpio.drive)
    check.range("gpio.drive", "level", 0, 1, function(level) gpio.drive(0, level) end)
end)

step("edges are kept by net, over any length of time", function()
    local start = now()
    local edges = net.edges({ "A", "B", "SCL" }, function()
        net.drive("A", 1)
        wait("25ms")
        net.drive("A", 0) -- undone in the same instant
        net.drive("A", 1)
        net.drive("B", 0)
        wait("1.25ns")
        net.drive("A")
    end).edges
    expect.equal(edges, { A = { { start, 1 }, { start + 25000001.25 } }, B = { { start + 25e6, 0 } }, SCL = {} })
    for _, length in ipairs { "0s", "1ps", "10ms", "35.5ms" } do
        start = now()
        expect.equal(net.edges(check.repeated("A", 1024), length), { edges = { A = {} } })
        expect.near(now() - start, length, 1e-6)
    end
    check.refused("net.edges: 'nets' may name 1024 nets at most", net.edges, check.repeated("A", 1025), "0s")
    check.refused("net.edges: there is no pin or net 'SDAA'; did you mean 'SDA'?", net.edges, { "A", "SDAA" }, "0s")
end)

step("too many edges in all are refused", function()
    check.fails("too-many-edges", "net.edges: more than 2000000 edges; ask for less time or fewer nets", net.edges,
        check.repeated("SCK", 1000), function()
            spi.transfer(("00"):rep(126))
        end)
end)

step("a measurement names its subject, and the first of equal extremes", function()
    local function pulses()
        for _, length in ipairs { "3.5ns", "1ns", "3.5ns", "1ns" } do
            net.drive("A", 0)
            net.drive("B", 0)
            wait("10ns")
            net.drive("A", 1)
            wait(length)
            net.drive("B", 1)
        end
    end
    wait("0.749ns")
    local start, delay = now(), measure.delay("A", "B", pulses)
    expect.equal(delay, { subject = "A to B", unit = "ns", count = 4, min = 1, mean = 2.25, max = 3.5, jitter = 2.5,
        min_ns = start + 23.5, max_ns = start + 10 })
    expect.equal({ math.type(delay.min), math.type(delay.max_ns) }, { "integer", "integer" })
    expect.equal(measure.period("A", pulses).subject, "A")
    check.range("measure.width", "level", 0, 1, function(level) measure.width("A", pulses, level) end)
    check.refused("measure.width: the board has no MCU", measure.width, "A", error, { unit = "cycles" })
end)

step("a snapshot lasts until it is dropped", function()
    local taken = {}
    for i = 1, 3 do
        wait("1us")
        taken[i] = snapshot.take()
        expect.equal(taken[i], { id = i, ns = now() })
    end
    snapshot.drop(1)
    for _, id in ipairs { 2, 3, 2 } do
        expect.equal(snapshot.restore(id), {})
        expect.equal(now(), taken[id].ns)
    end
    check.refused("snapshot.drop: there is no snapshot 1", snapshot.drop, 1)
    check.refused("snapshot.drop: 'id' must be a whole number from 0 to 9007199254740991",
        snapshot.drop, math.maxinteger)
    expect.equal(snapshot.take().id, 4)
    check.fails("cannot-rewind", "time.rewind: no history is kept; start with --history DURATION", time.rewind, "0s")
end)
