-- What a part's file can call. Running this runs the file.
local native, path, part_name, supply = ...
local fail = native.fail

local MOST_MESSAGES = 32
local api = { name = part_name, supply = supply, now = native.now, ns = native.nanoseconds }
local environment, has_header

--- A misspelt function is an error with a suggestion.
---@param object table
---@return table
local function guarded(object)
    return native.guard(object, "")
end

---@param what string
---@param name any
local function check_name(what, name)
    if type(name) ~= "string" or #name > 32 or not name:match("^[%w_]+$") then
        fail("%s needs a name of up to 32 letters, digits and _", what)
    end
end

---@param header table
function api.part(header)
    native.declare()
    -- A later format may have other settings, and its number says more than they would.
    native.check_format("part", type(header) == "table" and header.format or nil)
    native.check("part", header, { format = "number" })
    has_header = true
end

---@param value any
---@param spec table
---@return any value, string? complaint
local function conform(value, spec)
    if spec.choices then
        local names = {}
        for i, choice in ipairs(spec.choices) do
            if choice == value then
                return choice
            end
            names[i] = tostring(choice)
        end
        return nil, "one of " .. table.concat(names, ", ")
    elseif type(spec.default) ~= "number" then
        return value, type(value) ~= type(spec.default) and "a " .. type(spec.default) or nil
    end
    local whole = math.type(spec.default) == "integer"
    value = type(value) == "number" and (whole and math.tointeger(value) or not whole and value + 0.0)
    if value and value >= (spec.min or value) and value <= (spec.max or value) then
        return value
    end
    local range = (spec.min and " from " .. spec.min or "") .. (spec.max and " up to " .. spec.max or "")
    return nil, (whole and "a whole number" or "a number") .. range
end

---@param name string
---@param spec table
---@return any
function api.setting(name, spec)
    local types = { default = "number or string or boolean or table", min = "number", max = "number" }
    types.choices = "table"
    check_name("setting", name)
    native.check("setting", spec, types)
    if spec.default == nil then
        fail("setting needs a 'default'")
    end
    local given = native.setting(name)
    if given == nil then
        return spec.default
    end
    local value, complaint = conform(given, spec)
    if complaint then
        error(("'%s' must be %s"):format(name, complaint), 0)
    end
    return value
end

local inputs = {}

---@param name string
---@param spec table
---@param handler function?
---@return fun(): number|boolean
function api.input(name, spec, handler)
    check_name("input", name)
    local types = { default = "number or boolean", min = "number", max = "number", unit = "string", key = "string" }
    native.check("input", spec, types)
    local value = spec.default
    local kind = type(value) == "boolean" and "boolean" or value and math.type(value)
    local numbers = kind == "boolean" and { 0, 1, value and 1 or 0 } or { spec.min, spec.max, value }
    if not (numbers[1] and numbers[2] and kind) then
        fail("input needs a 'default', and with a number also 'min' and 'max'")
    elseif inputs[name] then
        fail("there is already an input '%s'", name)
    elseif spec.key and kind ~= "boolean" then
        fail("only an input that is true or false can have a 'key'")
    elseif handler ~= nil and type(handler) ~= "function" then
        fail("an input's handler must be a function")
    end
    inputs[name] = true
    native.input(name, kind, numbers[1], numbers[2], numbers[3], spec.unit, spec.key, function(number)
        value = kind == "integer" and math.tointeger(number) or number
        if kind == "boolean" then
            value = number ~= 0
        end
        if handler then
            handler(value)
        end
    end)
    return function()
        return value
    end
end

local pins = {}

---@param name string
---@return table
function api.pin(name)
    local pin = pins[name] or guarded(native.pin(name))
    pins[name] = pin
    return pin
end

---@param handler function
---@return table
function api.timer(handler)
    return guarded(native.timer(handler))
end

---@param delay string|number
---@param handler function
function api.after(delay, handler)
    native.timer(handler).after(delay)
end

---@param spec table
---@return table
function api.pixels(spec)
    native.check("pixels", spec, { width = "number", height = "number", channels = "number" })
    return guarded(native.pixels(spec.width or 1, spec.height or 1, spec.channels or 1))
end

---@param spec table
---@return table
function api.i2c(spec)
    local types = { address = "number or table", scl = "string", sda = "string" }
    types.start, types.write, types.read, types.stop = "function", "function", "function", "function"
    native.check("i2c", spec, types)
    local addresses = type(spec.address) == "table" and spec.address or { spec.address }
    if #addresses == 0 then
        fail("i2c needs an 'address'")
    end
    local scl, sda = spec.scl or "SCL", spec.sda or "SDA"
    return guarded(native.i2c(scl, sda, spec.start, spec.write, spec.read, spec.stop, table.unpack(addresses)))
end

---@param spec table
function api.spi(spec)
    local types = { sck = "string", mosi = "string", miso = "string", cs = "string" }
    types.mode, types.lsb_first = "number", "boolean"
    types.select, types.receive, types.deselect = "function", "function", "function"
    native.check("spi", spec, types)
    local sck, mosi, miso, cs = spec.sck or "SCK", spec.mosi or "MOSI", spec.miso or "MISO", spec.cs or "CS"
    native.spi(sck, mosi, miso, cs, spec.mode or 0, spec.lsb_first, spec.select, spec.receive, spec.deselect)
end

---@param spec table
---@return table
function api.uart(spec)
    local types = { rx = "string", tx = "string", baud = "number", format = "string", receive = "function" }
    native.check("uart", spec, types)
    return guarded(native.uart(spec.rx or "RX", spec.tx or "TX", spec.baud or 9600, spec.format or "8N1", spec.receive))
end

local details, message_count = {}, 0

--- FNV-1a. A serial number would go to another message after the board has gone back in time.
---@param message string
---@return integer
local function detail_of(message)
    local hash = 0x811C9DC5
    for _, byte in ipairs({ message:byte(1, 1024) }) do
        hash = (hash ~ byte) * 0x01000193 & 0xFFFFFFFF
    end
    return hash
end

--- Messages past the limit are counted together, so that a part cannot crowd out the firmware's diagnostics.
---@param is_fault boolean
---@return fun(kind: string, message: string)
local function reporter(is_fault)
    return function(kind, message)
        if type(kind) ~= "string" or type(message) ~= "string" then
            fail("a diagnostic needs a kind and a message")
        end
        if not details[message] and message_count < MOST_MESSAGES then
            message_count = message_count + 1
            details[message] = detail_of(message)
        end
        native.report(kind, message, details[message] or 0, is_fault)
    end
end

api.warn, api.fault = reporter(false), reporter(true)

---@param file string
function api.include(file, ...)
    native.declare()
    return native.load(native.beside(native.where():match("^(.*):%d+$") or path, file), environment)(...)
end

-- What is left of Lua that could differ from run to run is refused.
---@param map table
function api.pairs(map)
    local iterator, state, first = pairs(map)
    for key in next, map do
        if type(key) == "table" or type(key) == "function" then
            fail("pairs has no fixed order for keys that are tables or functions; keep a list")
        end
    end
    return iterator, state, first
end

local seed = math.randomseed
rawset(math, "randomseed", function(...)
    if ... == nil then
        fail("math.randomseed needs a seed, so that every run is the same")
    end
    return seed(...)
end)

environment = native.environment(api)
environment.next = nil
native.load(path, environment)()
if not has_header then
    error(path .. ": not a part: it has no part { format = 1 } statement", 0)
end
