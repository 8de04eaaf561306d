scene { format = 1, board = "_pair.lua" }
local check = include("_check.lua")
net.drive("slow.PD2", 0)
wait("1ms")

local function descend(calls, name)
    mcu.write("depth", { calls }, name)
    wait("200us")
end

local function request()
    net.drive("slow.PD2", 1)
    wait("50us")
    net.drive("slow.PD2", 0)
end

step("a function that calls itself is one run, from its first instruction", function()
    local runs
    local toggles = net.edges({ "slow.PB0" }, function()
        runs = measure.cycles("descend", function()
            descend(4)
            descend(1)
            descend(9, "fast")
        end)
    end).edges["slow.PB0"]
    local rcall = 3000
    expect.equal(runs, { subject = "descend", unit = "cycles", count = 2, min = 7, mean = 20.5, max = 34, jitter = 27,
        max_ns = toggles[1][1] + rcall, min_ns = toggles[2][1] + rcall })
    local in_time = measure.cycles("descend", function() descend(2, "fast") end, "ns", "fast")
    expect.equal({ in_time.unit, in_time.max }, { "ns", 16 * 250 })
end)

step("a run counts as soon as it has returned", function()
    local start = snapshot.take()
    local first = measure.cycles("descend", function() descend(3) end)
    local ended = first.max_ns + first.max * 1000 - start.ns
    for _, late in ipairs { -5000, 1000, 2000, 5000, 20000 } do
        snapshot.restore(start.id)
        mcu.write("depth", { 3 })
        expect.equal(pcall(measure.cycles, "descend", duration(ended + late)), late > 0, late .. " ns later")
    end
end)

step("interrupts do not count, and a reset ends no run", function()
    local runs = measure.cycles("descend", function()
        descend(100)
        mcu.reset()
        wait("1ms")
        descend(100)
        request()
        wait("10us")
        request()
        wait("1ms")
    end)
    expect.equal({ runs.count, runs.max }, { 1, 99 * 9 + 7 })
end)

step("a request counts from when it is made, if that is within the measurement", function()
    local function mask(is_masked)
        mcu.write("masked", { is_masked and 1 or 0 })
        wait("100us")
    end
    mask(true)
    request()
    check.fails("no-samples", "measure.interrupt_latency saw nothing to measure on INT0", measure.interrupt_latency,
        "INT0", mask)
    mask(true)
    local start, handler = now(), nil
    local latency = measure.interrupt_latency("INT0", function()
        request()
        handler = measure.cycles("INT0", mask)
    end, "ns")
    expect.between(latency.max_ns - start, 0, "3us", "the pin's synchroniser")
    expect.near(latency.max_ns + latency.max, handler.max_ns, "1us")
    expect.equal({ latency.count, handler.count, handler.max }, { 1, 1, 4 + 3 + 4 })
    for _, measurement in ipairs { measure.interrupt_latency, measure.cycles } do
        expect.failure("no-samples", function() measurement("INT1", request) end)
    end
end)

step("the stack is deepest in the innermost call", function()
    local depth
    local toggle = net.edges({ "fast.PB0" }, function()
        depth = measure.stack(function() descend(3, "fast") end, "fast")
    end).edges["fast.PB0"][1][1]
    expect.equal({ depth.subject, depth.unit, depth.min, depth.max }, { "fast", "bytes", 2, 8 })
    expect.equal(depth.max_ns - toggle, (3 + 5 + 5) * 250)
end)

step("cycles are those of the MCU that is named", function()
    local function pulse()
        net.drive("A", 1)
        wait("6us")
        net.drive("A", 0)
    end
    for _, case in ipairs { { 6000, "ns", { mcu = "fast" } }, { 6, "cycles", { unit = "cycles" } },
        { 24, "cycles", { unit = "cycles", mcu = "fast" } } } do
        local width = measure.width("A", pulse, case[3])
        expect.equal({ width.max, width.unit }, { case[1], case[2] })
    end
    check.refused("measure.cycles: 'depth' is data, not a function", measure.cycles, "depth", "1ms")
    check.refused("measure.cycles: the board has no MCU 'slew'; did you mean 'slow'?", measure.cycles, "main", "1ms",
        { mcu = "slew" })
end)
