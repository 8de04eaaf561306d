scene { format = 1, board = "_bench.lua" }
local check = include("_check.lua")

local function keys_of(map)
    local keys = {}
    for key in pairs(map) do
        keys[#keys + 1] = key
    end
    return keys
end

step("these are all the names", function()
    expect.equal(table.concat(keys_of(_G), " "), "_G _VERSION assert baseline board diagnostics display duration error "
        .. "expect explore getmetatable golden gpio i2c include input ipairs math mcu measure net next now ns pairs "
        .. "pcall print rawequal rawget rawlen rawset scene select serial setmetatable snapshot spi step string table "
        .. "time tonumber tostring type utf8 wait wait_until")
    check.refused("'wiat' is not defined; did you mean 'wait'?", function() return _G["wiat"] end)
end)

step("random numbers start from the seed 1", function()
    local first = math.random(0)
    math.randomseed(1)
    expect.equal(math.random(0), first)
end)

step("pairs gives the list, other numbers, strings, booleans, and the rest", function()
    local order, map = { 1, 2, 3, -7, 0, 2.5, 5, 40, "", "B", "a", "aa", false, true, print }, {}
    for i = #order, 1, -1 do
        map[order[i]] = false
    end
    expect.equal(keys_of(map), order)
    expect.equal({ keys_of { [true] = 1 }, keys_of { [2] = 1 } }, { { true }, { 2 } })
    local shrinking, seen = { a = 1, b = 2, c = 3 }, {}
    for key, value in pairs(shrinking) do
        seen[#seen + 1], shrinking.b = key .. value, nil
    end
    expect.equal(seen, { "a1", "c3" })
    for _, case in ipairs { { { 1 }, ipairs { 1, x = 2 } }, { {}, next, { a = 1 }, "a" } } do
        expect.equal(keys_of(setmetatable({}, { __pairs = function() return table.unpack(case, 2, 4) end })), case[1])
    end
end)

step("a metatable can be set and taken away", function()
    local object = setmetatable({}, { __index = { size = 3 } })
    expect.equal({ object.size, setmetatable(object).size }, { 3 })
    check.refused("__gc is not available", function() setmetatable({}, { __gc = false }) end)
    expect.that(not pcall(setmetatable, "text", {}) and not pcall(setmetatable, {}, 1))
end)

step("what a command cannot be given", function()
    local function nested(depth)
        return depth == 0 and 1 or { depth % 2 == 0 and { x = nested(depth - 2) } or nested(depth - 1) }
    end
    check.refused("net.get: the name of a net must be a string", net.get, nested(16))
    for _, case in ipairs {
        { "tables are nested too deeply, or one contains itself", nested(17) },
        { "a number is infinite or undefined", math.huge },
        { "a number is infinite or undefined", 0 / 0 },
        { "a function cannot be used as a value here", print },
        { "a table must be a list from index 1 or have only named values", { 1, a = 2 } },
        { "a table must be a list from index 1 or have only named values", { [0] = 0, 1 } },
        { "a table must be a list from index 1 or have only named values", { 1, [9] = 2 } },
        { "a table must be a list from index 1 or have only named values", { [2] = 1 } },
    } do
        check.refused(case[1], net.get, case[2])
    end
end)
