scene { format = 1, board = "_bench.lua" }
local check = include("_check.lua")

local function unmet(message, ...)
    check.fails("expectation", message, ...)
end

local function time_of_failure(...)
    return select(2, pcall(...)).message:match("%(at (.*)%)$")
end

step("a failure shows both values", function()
    unmet('key: expected "1", got 1', expect.equal, 1, "1", "key")
    unmet("expected {1, a = {}, b = true}, got nil", expect.equal, nil, { 1, b = true, a = {} })
    unmet("expected {a = {2}}, got {a = {1}}; [a] is {1}, not {2}", expect.equal, { a = { 1 } }, { a = { 2 } })
    unmet("expected 1.0, got 1.0; they differ by -1.11022e-16, so use expect.near", expect.equal, 1 - 2 ^ -53, 1.0)
    local sixteen = ("0, "):rep(15) .. "0"
    unmet(("expected 0, got {%s}"):format(sixteen), expect.equal, check.repeated(0, 16), 0)
    unmet(("expected 0, got {%s, ... 17 in all}"):format(sixteen), expect.equal, check.repeated(0, 17), 0)
    local innermost = {}
    unmet(("expected 0, got {{a = {%s}}}"):format(innermost), expect.equal, { { a = { innermost } } }, 0)
    unmet("lit: expected it to hold", expect.that, false, "lit")
    unmet("assertion failed", assert, nil)
    unmet("7", assert, false, 7)
    expect.equal({ expect.that(5), assert(1, 2, 3) }, { 5, 1, 2, 3 })
end)

step("a measurement fails at the time of its extreme, the highest first", function()
    wait("1ms")
    local measured = { subject = "SCL", unit = "cycles", min = 2, max = 8.123456789, min_ns = 20, max_ns = 8000 }
    unmet("SCL: expected 3 to 7 cycles, measured 8.123456789 cycles", expect.between, measured, 3, 7)
    unmet("mine: expected 6 +/- 3 cycles, measured 2 cycles", expect.near, measured, 6, "50 %", "mine")
    unmet("mine: expected 1 to 2, measured 3", expect.between, 3, 1, 2, "mine")
    unmet("expected 1000, measured 2000", expect.near, "2us", "1us")
    expect.equal(time_of_failure(expect.between, measured, 3, 7), "8 us")
    expect.equal(time_of_failure(expect.between, measured, 3, 9), "20 ns")
    expect.equal(time_of_failure(expect.between, 0, 3, 9), "1 ms")
    check.refused('"1us" is not a number of cycles', expect.near, measured, "1us")
    check.refused("{min = 1} is not a number", expect.near, { min = 1 }, 1)
    check.refused("{max = 1} is not a number", expect.near, { max = 1 }, 1)
    check.refused("nil is not a number", expect.between, 1, 1)
end)

step("an expected failure gives its message, and lets any other through", function()
    local message = expect.failure("address-nack", function() i2c.read(1, 1) end)
    expect.that(message:find("expectations.lua:%d+: nothing acknowledged address 0x01 %(at 1.105 ms%)$"), message)
    unmet("expected a failure of kind busy, but there was none", expect.failure, "busy", now)
    unmet("assertion failed", expect.failure, "busy", assert)
    check.refused("time.advance: 'for' is required", expect.failure, "bad-parameters", wait)
end)

step("diagnostics are found by kind and text", function()
    input.set("puppet.trouble", 1)
    wait("1ms")
    input.set("puppet.trouble", -1)
    expect.equal(expect.diagnostic("too-cold", "-1"), diagnostics.list().diagnostics[2])
    local got = ', got {"puppet: trouble 1", "puppet: trouble -1"}'
    unmet("expected a diagnostic of kind contention" .. got, expect.diagnostic, "contention")
    unmet('expected a diagnostic of kind too-hot with "-1"' .. got, expect.diagnostic, "too-hot", "-1")
    unmet("unexpected warning: puppet: trouble -1", expect.no_diagnostics, "too-hot")
    expect.equal(time_of_failure(expect.no_diagnostics), "1.105 ms")
end)

step("wait_until looks at once, and then a hundred times", function()
    local function looks(wanted, ...)
        local start, times = now(), {}
        local _, value = pcall(wait_until, function()
            times[#times + 1] = now() - start
            return #times == wanted and "found"
        end, ...)
        return { #times, times[#times], value == "found" }
    end
    expect.equal(looks(1, "1ms"), { 1, 0, true })
    expect.equal(looks(3, "1ms"), { 3, 20000, true })
    expect.equal(looks(0, "1ms"), { 101, 1000000, false })
    expect.equal(looks(0, "1ms", "300us"), { 5, 1200000, false })
    unmet("still waiting after 2us", wait_until, function() end, "2us")
    expect.equal(duration(1.2344), "1.234ns")
end)

step("arguments go by position, then by name", function()
    local start = now()
    expect.equal(time.advance("1us", { during = "5us" }).ns - start, 1000)
    expect.equal(time.advance(nil, { ["for"] = "2us" }).ns - start, 3000)
    expect.equal(time.advance(function() wait("4us") end).ns - start, 7000)
    check.refused("time.advance takes 1 arguments at most", time.advance, "1us", "1us")
    check.refused("time.advance: 'fur' is not known here; did you mean 'for'?", time.advance, { fur = "1us" })
    check.refused("time.advance: 'for' must be a duration with its unit, such as \"40ms\"", time.advance, 1, { x = 1 })
    check.refused("time.advance: 'for': '2401h' is longer than the limit of 100 days", wait, "2401h")
    check.refused("'time.later' is not defined; choose from advance, now, rewind", function() return time.later end)
end)

step("up to 32 commands watch one function, whose error comes through", function()
    local function nest(depth)
        return depth == 0 or time.advance(function() nest(depth - 1) end)
    end
    check.refused("measurements are nested too deeply", nest, 33)
    nest(32)
    unmet("assertion failed", measure.period, "A", assert)
end)

step("what cannot be recorded", function()
    for _, name in ipairs { "", " a", "#a", "a\nb", "\ta", 1 } do
        check.refused("a baseline needs a name on one line, starting with neither a space nor #", baseline, name, 1)
    end
    for _, name in ipairs { "", "../a", "a.b", "a b", 1 } do
        check.refused("a golden picture needs a name of letters, digits, _ and -", golden, name, {})
    end
    for _, size in ipairs { { 0, 1, 1 }, { 1, 65537, 1 }, { 1.5, 1, 1 }, { 1, 1, 2 }, { 1, 1, 4 } } do
        check.refused("golden needs a picture from display.measure", golden, "a",
            { width = size[1], height = size[2], channels = size[3], duty = {} })
    end
    check.refused("golden needs a picture from display.measure", golden, "a", 1)
    for _, width in ipairs { 1, 3, 65536 } do
        check.refused("the picture's duties do not match its size", golden, "A-z_9",
            { width = width, height = 1, channels = 1, duty = { 0, 0 } })
    end
end)
