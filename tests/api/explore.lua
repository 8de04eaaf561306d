scene { format = 1, board = "_bench.lua" }
local check = include("_check.lua")
wait("1ms")

local function delays(over, interval)
    local list, start = {}, now()
    explore(over, interval, function(delay)
        list[#list + 1] = delay
        expect.near(now(), start + delay, 1e-6)
        expect.equal(net.get("A"), {})
        net.drive("A", 1)
        wait("1ms")
    end)
    expect.equal({ now(), net.get("A") }, { start, {} })
    return list
end

step("the delays are the multiples of the step below the span, to the nearest picosecond", function()
    expect.equal(delays("3us", "1us"), { 0, 1000, 2000 })
    expect.equal(delays("3.001us", 1000), { 0, 1000, 2000, 3000 })
    expect.equal(delays(1, 1 / 3), { 0, 0.333, 0.667 })
    expect.equal(delays("1ps", "2400h"), { 0 })
    expect.equal(delays("200us", "30us"), { 0, 30e3, 60e3, 90e3, 120e3, 150e3, 180e3 })
    for _, length in ipairs { 0.0009, 864e13 + 1, {} } do
        check.refused('explore: the step must be a duration above 0, such as "1.5ms" or "8 cycles"',
            explore, 1, length, now)
    end
end)

step("no snapshot is left behind", function()
    for id = 1, snapshot.take().id - 1 do
        check.refused("snapshot.drop: there is no snapshot " .. id, snapshot.drop, id)
    end
end)

step("each trial weighs the same, and the first extreme is named", function()
    local samples = {
        { min = 4, mean = 5, max = 8, unit = "V", subject = ("s"):rep(201) },
        { min = -2, max = 6, unit = "V", subject = "other" },
        { min = -2, mean = 8, max = 9, unit = "V" },
        { min = 9, max = 9, unit = "V" },
    }
    local result = explore(50, 10, function(delay) return samples[delay / 10 + 1] end)
    expect.equal(result, { trials = 5, count = 4, min = -2, min_ns = 10, max = 9, max_ns = 20, jitter = 11, mean = 6,
        unit = "V", subject = ("s"):rep(200), diagnostics = {} })
    local blamed = select(2, pcall(expect.between, result, -2, 8))
    expect.equal(blamed.trial, { explore = 6, delay = 20000, ended = now() + 20 })
    expect.that(blamed.message:find("(at 1.00002 ms)", 1, true), blamed.message)
    expect.equal(select(2, pcall(expect.between, result, 0, 9)).trial.delay, 10000)
    expect.equal(explore(2, 1, function() end), { trials = 2, count = 0, diagnostics = {} })
    for _, value in ipairs { false, "1", { min = 1 }, { max = 1 }, { min = 1, max = 1, mean = 0 / 0 } } do
        check.refused("explore: the body must return a finite number, a measurement or nothing", explore, 1, 1,
            function() return value end)
    end
end)

step("random numbers go on afresh, however many a trial has drawn", function()
    local function after(draws)
        local inside
        math.randomseed(5)
        explore(2, 1, function()
            inside = math.random(0)
            for _ = 1, draws do
                math.random()
            end
        end)
        local later = math.random(0)
        expect.that(later ~= inside)
        return later
    end
    expect.equal(after(0), after(3))
end)

step("a diagnostic that the board did not have is kept with its first trial", function()
    local start = now()
    input.set("puppet.trouble", 1)
    local result = explore(40, 10, function(delay)
        input.set("puppet.trouble", 1)
        for _ = 1, delay > 0 and 2 or 0 do
            input.set("puppet.trouble", -1)
        end
        wait("5ns")
        input.set("puppet.trouble", delay == 30 and -2 or 1)
    end)
    expect.equal(result.diagnostics, {
        { kind = "too-cold", severity = "warning", message = "puppet: trouble -1", ns = start + 10, count = 2,
            trials = 3, trial = { explore = 15, delay = 10000, ended = start + 15 } },
        { kind = "too-cold", severity = "warning", message = "puppet: trouble -2", ns = start + 35, count = 1,
            trials = 1, trial = { explore = 15, delay = 30000, ended = start + 35 } },
    })
    expect.equal(#diagnostics.list().diagnostics, 1)
    expect.equal(select(2, pcall(expect.no_diagnostics, "too-hot")).trial, result.diagnostics[1].trial)
    pcall(explore, 1, 1, function()
        input.set("puppet.trouble", -3)
        error("cut short")
    end)
    for _, text in ipairs { "-1", "-2", "-3" } do
        expect.diagnostic("too-cold", text)
    end
    expect.diagnostic("too-hot")
end)
