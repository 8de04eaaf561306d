scene { format = 1, board = "_bench.lua" }
local check = include("_check.lua")
local LEDS = { display = "leds" }

--- Gives the pixel at (2, 1) these duties in turn, for 1 ms each. They are green's; red has a quarter and blue half.
local function glow(...)
    local duties = { ... }
    return function()
        for _, duty in ipairs(duties) do
            input.set("puppet.glow", duty)
            wait("1ms")
        end
        input.set("puppet.glow", 0)
    end
end

step("a picture is flat, row by row", function()
    local picture = display.measure(glow(1, 0), "leds")
    local duty = table.move({ 0.125, 0.5, 0.25 }, 1, 3, 16, check.repeated(0, 15))
    expect.equal(picture, { width = 3, height = 2, channels = 3, duty = duty })
    expect.equal({ display.pixel(picture, 2, 1) }, { 0.125, 0.5, 0.25 })
    expect.equal({ display.pixel(picture, 0, 0) }, { 0, 0, 0 })
    for _, place in ipairs { { -1, 0 }, { 3, 0 }, { 0, -1 }, { 0, 2 } } do
        local x, y = table.unpack(place)
        check.refused(("(%d, %d) is outside the 3 x 2 picture"):format(x, y), display.pixel, picture, x, y)
    end
    expect.equal(display.measure(now), { width = 1, height = 1, channels = 1, duty = { 0 } }, "in no time at all")
    check.refused("display.measure: 'for' must be longer than 0", display.measure, "0s")
    check.refused("display.measure: the board has no display 'led'; did you mean 'leds'?", display.measure, "1s", "led")
end)

step("only whole windows are samples of a duty", function()
    local start = now()
    expect.equal(measure.duty(2, 1, glow(0.5, 0.5, 1, 0.75, 0, 0.25, 1), nil, "2ms", "leds"), {
        subject = "LED (2, 1)", unit = "duty", count = 3, min = 0.125, mean = 0.5, max = 0.875, jitter = 0.75,
        min_ns = start + 4e6, max_ns = start + 2e6,
    })
    for channel, duty in pairs { [0] = 0.25, 1, 0.5 } do
        expect.equal(measure.duty(2, 1, glow(1), channel, LEDS).max, duty)
    end
    start = now()
    expect.equal(measure.duty(2, 1, "5ms", nil, "2ms", LEDS).count, 2)
    expect.equal(measure.duty(2, 1, "5ms", LEDS).count, 1)
    expect.equal(now() - start, 10e6)
    check.fails("no-samples", "measure.duty saw nothing to measure on LED (2, 1)", measure.duty, 2, 1, now, LEDS)
    check.range("measure.duty", "x", 0, 2, function(x) measure.duty(x, 0, "1us", LEDS) end)
    check.range("measure.duty", "y", 0, 1, function(y) measure.duty(0, y, "1us", LEDS) end)
    check.range("measure.duty", "channel", 0, 2, function(channel) measure.duty(0, 0, "1us", channel, LEDS) end)
end)

step("light is seen at the end of the first interval that has any", function()
    local start = now()
    local latency = measure.light_latency(2, 1, glow(0, 0.001, 1), nil, "300us", LEDS)
    expect.equal({ latency.count, latency.max, latency.unit, latency.max_ns }, { 1, 1200000, "ns", start })
    expect.equal(measure.light_latency(2, 1, glow(0, 1), LEDS).max, 1001000)
    start = now()
    expect.failure("no-samples", function() measure.light_latency(2, 1, "10.5us", LEDS) end)
    input.set("puppet.glow", 1)
    expect.failure("no-samples", function() measure.light_latency(2, 1, now, LEDS) end)
    measure.light_latency(2, 1, "1s", LEDS)
    expect.equal(now() - start, 11500, "it does not wait on once it has seen light")
end)

step("a rate needs two pictures within the measurement", function()
    local function pictures(...)
        for _, gap in ipairs { ... } do
            wait(gap)
            input.set("puppet.picture", true)
        end
    end
    pictures("1ms", "1ms")
    local start = now()
    expect.equal(measure.refresh(function() pictures("1s", "250ms", "0s", "125ms") end, "leds"), {
        subject = "leds", unit = "Hz", count = 2, min = 4, mean = 6, max = 8, jitter = 4,
        min_ns = start + 1.25e9, max_ns = start + 1.375e9,
    })
    pictures("1ms")
    check.refused("measure.refresh: no part shows on display unused", measure.refresh, "1ms")
    check.refused("measure.refresh: 'unit' is not known here; choose from for, display", measure.refresh, "1ms",
        { unit = "ns", display = "leds" })
end)
