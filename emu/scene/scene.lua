-- What a scene can call: every command as a function, expectations, and a few conveniences. Returns the
-- function that runs the scene.
local native, path, commands, add_explore, trial_natives = ...
local fail = native.fail

local api = {}
local declared = false

---@class Failure an expectation that was not met, or a command that failed on the board
---@field message string
---@field kind string
---@field trial Trial? that is to blame, if the explore is over

local failure_type = {
    __tostring = function(failure)
        return failure.message
    end,
}

---@param kind string
---@param message string
---@param ns number? when it went wrong, if not now
---@param trial Trial?
local function throw(kind, message, ns, trial)
    local time = native.format_time(ns or declared and api.now() or 0)
    message = ("%s: %s (at %s)"):format(native.where(), message, time)
    error(setmetatable({ kind = kind, message = message, trial = trial }, failure_type))
end

--- Positional arguments follow the command's signature. A last table with named values adds to them.
---@param method string
---@param names string[]
---@return table
local function parameters_of(method, names, ...)
    local arguments, parameters = table.pack(...), {}
    local last = arguments[arguments.n]
    if type(last) == "table" and type(next(last)) == "string" and last[1] == nil then
        arguments.n = arguments.n - 1
        for name, value in pairs(last) do
            parameters[name == "during" and "for" or name] = value -- `for` is a keyword
        end
    end
    if arguments.n > #names then
        fail("%s takes %d arguments at most", method, #names)
    end
    for i = 1, arguments.n do
        if arguments[i] ~= nil then
            parameters[names[i]] = arguments[i]
        end
    end
    return parameters
end

--- With a function in place of a duration, the command watches for as long as that function runs.
---@param method string
---@param parameters table
---@return table? result, string? kind, string? message
local function call(method, parameters)
    local body = parameters["for"]
    if type(body) ~= "function" then
        return native.call(method, parameters)
    end
    parameters["for"] = "2400h"
    local succeeded, failure = true, nil
    if native.begin(method, parameters) then
        succeeded, failure = pcall(body)
    end
    local result, kind, message = native.finish()
    if not succeeded then
        error(failure, 0)
    end
    return result, kind, message
end

for method, signature in pairs(commands) do
    local group, name = method:match("^(.*)%.(.*)$")
    local names = {}
    for parameter in signature:gmatch("[%w_]+") do
        names[#names + 1] = parameter
    end
    api[group] = api[group] or {}
    api[group][name] = function(...)
        if not declared then
            fail("scene { board = ... } must come before %s", method)
        end
        local result, kind, message = call(method, parameters_of(method, names, ...))
        if kind == "bad-parameters" then
            fail("%s", message)
        end
        return result or throw(kind, message)
    end
end

local explorer = add_explore(native, trial_natives, api)

---@param header table
function api.scene(header)
    if declared or type(header) ~= "table" then
        fail("a file needs exactly one scene { board = ... } statement")
    end
    native.check_format("scene", header.format)
    declared = true
    native.declare(header)
end

---@return number ns
function api.now()
    return api.time.now().ns
end

api.ns = native.nanoseconds

---@param ns number
---@return string
function api.duration(ns)
    return ("%.3fns"):format(ns)
end

---@param duration string
function api.wait(duration)
    api.time.advance(duration)
end

---@param condition fun(): any
---@param timeout string
---@param interval string? a hundredth of the timeout by default
---@return any # what the condition gave
function api.wait_until(condition, timeout, interval)
    local deadline = api.now() + api.ns(timeout)
    local value = condition()
    while not value do
        if api.now() >= deadline then
            throw("expectation", "still waiting after " .. timeout)
        end
        api.wait(interval or api.duration(api.ns(timeout) / 100))
        value = condition()
    end
    return value
end

local current_step

---@param name string?
local function enter_step(name)
    native.step(name)
    current_step = name
end

---@param name string
---@param body fun()
function api.step(name, body)
    local outer = current_step
    enter_step(name)
    body()
    enter_step(outer)
end

---@param address integer
---@param bytes integer[]
---@param hz integer?
---@return table
function api.i2c.write(address, bytes, hz)
    return api.i2c.transfer({ { addr = address, write = bytes } }, hz)
end

---@param address integer
---@param count integer
---@param hz integer?
---@return integer[]
function api.i2c.read(address, count, hz)
    return api.i2c.transfer({ { addr = address, read = count } }, hz).reads[1]
end

--- Writes, then reads after a repeated START.
---@param address integer
---@param bytes integer[]
---@param count integer
---@param hz integer?
---@return integer[]
function api.i2c.query(address, bytes, count, hz)
    return api.i2c.transfer({ { addr = address, write = bytes }, { addr = address, read = count } }, hz).reads[1]
end

---@param picture table from display.measure
---@param x integer from 0
---@param y integer from 0
---@return number ... the duty of each channel
function api.display.pixel(picture, x, y)
    if x < 0 or x >= picture.width or y < 0 or y >= picture.height then
        fail("(%s, %s) is outside the %d x %d picture", x, y, picture.width, picture.height)
    end
    local first = (y * picture.width + x) * picture.channels
    return table.unpack(picture.duty, first + 1, first + picture.channels)
end

---@param value any
---@param depth integer?
---@return string
local function show(value, depth)
    if type(value) ~= "table" or depth == 3 then
        return type(value) == "string" and ("%q"):format(value) or tostring(value)
    end
    local items = {}
    for i = 1, math.min(#value, 16) do
        items[i] = show(value[i], (depth or 0) + 1)
    end
    items[#items + 1] = #value > 16 and ("... %d in all"):format(#value) or nil
    for _, key in ipairs(native.keys(value)) do
        items[#items + 1] = key .. " = " .. show(value[key], (depth or 0) + 1)
    end
    return "{" .. table.concat(items, ", ") .. "}"
end

local print_words = print

--- Tables show their contents: an address would differ from run to run.
---@param ... any
function api.print(...)
    local words = table.pack(...)
    for i = 1, words.n do
        if type(words[i]) == "table" and not getmetatable(words[i]) then
            words[i] = show(words[i])
        end
    end
    print_words(table.unpack(words, 1, words.n))
end

---@return any? key the first at which they differ; true if they differ as a whole
local function difference(a, b)
    if type(a) ~= "table" or type(b) ~= "table" then
        return a ~= b or nil
    end
    for _, map in ipairs({ a, b }) do
        for key in pairs(map) do
            if difference(a[key], b[key]) then
                return key or true
            end
        end
    end
end

local expect = {}
api.expect = expect

---@param what string?
---@param message string
---@param ns number?
---@param trial Trial?
local function unmet(what, message, ns, trial)
    throw("expectation", (what and what .. ": " or "") .. message, ns, trial)
end

---@param condition any
---@param what string?
function expect.that(condition, what)
    if type(condition) == "function" then
        fail("expect.that needs a value, not a function; call it, or use wait_until")
    end
    return condition or unmet(what, "expected it to hold")
end

---@param actual any
---@param expected any tables are compared by content
---@param what string?
function expect.equal(actual, expected, what)
    local key = difference(actual, expected)
    if key then
        local detail = key ~= true and ("; [%s] is %s, not %s"):format(key, show(actual[key]), show(expected[key]))
        if math.type(actual) and show(actual) == show(expected) then
            detail = ("; they differ by %g, so use expect.near"):format(actual - expected)
        end
        unmet(what, ("expected %s, got %s%s"):format(show(expected), show(actual), detail or ""))
    end
end

--- Durations may stand for numbers of nanoseconds.
---@param value number|string
---@param measurement table
---@return number
local function amount(value, measurement)
    if type(value) == "string" and (measurement.unit or "ns") == "ns" then
        return api.ns(value)
    end
    return math.type(value) and value
        or fail("%s is not a number%s", show(value), measurement.unit and " of " .. measurement.unit or "")
end

---@param actual number|table
---@return table
local function as_measurement(actual)
    if type(actual) == "table" and actual.min and actual.max then
        return actual
    end
    return { min = amount(actual, {}), max = amount(actual, {}) }
end

---@param measurement table
---@param lowest number
---@param highest number
---@param wanted string
---@param what string?
local function check_range(measurement, lowest, highest, wanted, what)
    for _, extreme in ipairs({ "max", "min" }) do
        local value = measurement[extreme]
        local within = value >= lowest and value <= highest -- false if any of them is NaN
        if not within then
            local unit = measurement.unit and " " .. measurement.unit or ""
            local message = ("expected %s%s, measured %.10g%s"):format(wanted, unit, value, unit)
            local trial = explorer.extremes[measurement] and explorer.extremes[measurement][extreme]
            unmet(what or measurement.subject, message, trial and trial.ended or measurement[extreme .. "_ns"], trial)
        end
    end
end

---@param actual number|table of a measurement, every sample counts
---@param lowest number|string
---@param highest number|string
---@param what string?
function expect.between(actual, lowest, highest, what)
    local measurement = as_measurement(actual)
    lowest, highest = amount(lowest, measurement), amount(highest, measurement)
    check_range(measurement, lowest, highest, ("%.10g to %.10g"):format(lowest, highest), what)
end

---@param tolerance number|string absolute, or like "1%"
---@param measurement table
---@return number absolute, number percent
local function tolerance_of(tolerance, measurement)
    local percent = type(tolerance) == "string" and tonumber(tolerance:match("^(.-)%s*%%$") or "")
    return percent and 0 or amount(tolerance, measurement), percent or 0
end

---@param actual number|table
---@param expected number|string
---@param tolerance number|string|nil absolute, or like "1%"; 0 by default
---@param what string?
function expect.near(actual, expected, tolerance, what)
    local measurement = as_measurement(actual)
    local absolute, percent = tolerance_of(tolerance or 0, measurement)
    expected = amount(expected, measurement)
    tolerance = absolute + math.abs(expected) * percent / 100
    local wanted = (tolerance == 0 and "%.10g" or "%.10g +/- %.4g"):format(expected, tolerance)
    check_range(measurement, expected - tolerance, expected + tolerance, wanted, what)
end

---@param kind string such as "address-nack"
---@param body fun()
---@return string message
function expect.failure(kind, body)
    local outer = current_step
    local succeeded, failure = pcall(body)
    if succeeded then
        unmet(nil, ("expected a failure of kind %s, but there was none"):format(kind))
    elseif type(failure) ~= "table" or failure.kind ~= kind then
        error(failure, 0)
    end
    enter_step(outer)
    return failure.message
end

---@param kind string
---@param text string? must occur in its message
---@return table diagnostic
function expect.diagnostic(kind, text)
    local messages = {}
    for i, diagnostic in ipairs(explorer.all_diagnostics()) do
        if diagnostic.kind == kind and diagnostic.message:find(text or "", 1, true) then
            return diagnostic
        end
        messages[i] = diagnostic.message
    end
    local wanted = text and ("%s with %q"):format(kind, text) or kind
    unmet(nil, ("expected a diagnostic of kind %s, got %s"):format(wanted, show(messages)))
end

---@param ... string kinds to let pass
function expect.no_diagnostics(...)
    local allowed = {}
    for _, kind in ipairs({ ... }) do
        allowed[kind] = true
    end
    for _, diagnostic in ipairs(explorer.all_diagnostics()) do
        if not allowed[diagnostic.kind] then
            local message = ("unexpected %s: %s"):format(diagnostic.severity, diagnostic.message)
            unmet(nil, message, diagnostic.ns, diagnostic.trial)
        end
    end
end

local MOST_RECORDS = 1000
local recorded, record_count = {}, 0

---@param key string
---@param entry table
---@param tolerance number|string
local function record(key, entry, tolerance)
    if explorer.is_busy then
        fail("%s cannot be recorded in every trial; record what explore gives", key)
    end
    record_count = record_count + 1
    if recorded[key] or record_count > MOST_RECORDS then
        fail("%s", recorded[key] and key .. " is recorded twice" or "a scene may record 1000 things at most")
    end
    recorded[key] = true
    entry.where = native.where()
    entry.tolerance, entry.percent = tolerance_of(tolerance, entry)
    native.record(entry, entry.duty)
end

--- Compared with the scene's baseline file when the scene ends.
---@param name string
---@param value number|table a measurement
---@param tolerance number|string|nil
---@return number|table value
function api.baseline(name, value, tolerance)
    if type(name) ~= "string" or not name:match("^[^%c%s#][^%c]*$") then
        fail("a baseline needs a name on one line, starting with neither a space nor #")
    end
    local measurement = as_measurement(value)
    local entry = { name = name, min = measurement.min, mean = measurement.mean or measurement.min }
    entry.max, entry.unit = measurement.max, measurement.unit and tostring(measurement.unit):match("%w+")
    record(("baseline '%s'"):format(name), entry, tolerance or 0)
    return value
end

--- Compared with the PNG file of that name beside the scene when the scene ends.
---@param name string
---@param picture table from display.measure
---@param tolerance number|string|nil a duty, or a share of the brightest LED; "1%" by default
function api.golden(name, picture, tolerance)
    if type(name) ~= "string" or not name:match("^[%w_-]+$") then
        fail("a golden picture needs a name of letters, digits, _ and -")
    end
    local entry = { name = name, duty = type(picture) == "table" and picture.duty }
    for _, size in ipairs({ "width", "height", "channels" }) do
        entry[size] = entry.duty and math.tointeger(picture[size]) or 0
        if entry[size] < 1 or entry[size] > 65536 or size == "channels" and entry[size] ~= 1 and entry[size] ~= 3 then
            fail("golden needs a picture from display.measure")
        end
    end
    if #entry.duty ~= entry.width * entry.height * entry.channels then
        fail("the picture's duties do not match its size")
    end
    record(("picture '%s'"):format(name), entry, tolerance or "1%")
end

--- Lua's own would count as a mistake in the scene.
function api.assert(condition, message, ...)
    if not condition then
        throw("expectation", tostring(message or "assertion failed"))
    end
    return condition, message, ...
end

--- Runs a Lua file that lies beside the caller's, and gives what it returns.
---@param name string
function api.include(name, ...)
    if type(name) ~= "string" or not name:match("%.lua$") then
        fail("include needs the name of a .lua file")
    end
    return native.load(native.beside(native.where():match("^(.*):"), name), api)(...)
end

for name, group in pairs(api) do
    if type(group) == "table" then
        native.guard(group, name .. ".")
    end
end
return native.load(path, native.environment(api))
