-- Messages for G4 panels and ways to judge their light, for the scenes of the panels and the arena.
local g4 = {}

---@alias Pattern fun(x: integer, y: integer): integer the value of a pixel, from the top left

--- The documented highest frame rates, by the number of levels.
g4.RATES = { [16] = 500, [2] = 1500 }
--- Long enough for a panel to forward a message and show it with no stretch.
g4.SHOT = { [16] = "2.8ms", [2] = "0.8ms" }

---@param pattern Pattern
---@param levels integer 16 or 2
---@param stretch integer|integer[]|nil for all matrices, or for each
---@return integer[] # the message for one panel
function g4.message(pattern, levels, stretch)
    local bytes, bits = {}, levels == 16 and 4 or 1
    local pixels_per_byte = 8 // bits
    for matrix = 0, 3 do
        local left, top = matrix // 2 * 8, matrix % 2 * 8
        local own_stretch = type(stretch) == "table" and stretch[matrix + 1] or stretch or 0
        bytes[#bytes + 1] = own_stretch << 1 | (levels == 16 and 1 or 0)
        for y = top, top + 7 do
            for x = left, left + 7, pixels_per_byte do
                local byte = 0
                for i = 0, pixels_per_byte - 1 do
                    byte = byte | pattern(x + i, y) << bits * i
                end
                bytes[#bytes + 1] = byte
            end
        end
    end
    return bytes
end

--- A message as hexadecimal digits, which spi.transfer takes much more quickly than a list.
---@param message integer[]
---@return string
function g4.packed(message)
    return ("%02x"):rep(#message):format(table.unpack(message))
end

---@param value integer
---@return Pattern
function g4.plain(value)
    return function()
        return value
    end
end

---@param levels integer
---@return Pattern
function g4.noise(levels)
    local values = {}
    return function(x, y)
        local key = y << 16 | x
        values[key] = values[key] or math.random(0, levels - 1)
        return values[key]
    end
end

--- Waits for the panel to start, and sends a dark picture: the original v0.1 drivers lose row 0 of their first.
function g4.start()
    wait("1ms")
    spi.transfer(g4.message(g4.plain(0), 2))
    wait(g4.SHOT[2])
end

--- Queues copies of a message, the first of them now, and returns at once.
---@param message table
---@param count integer
---@param hz number? the frame rate
---@param settings table? more parameters for spi.transfer
function g4.queue(message, count, hz, settings)
    for frame = 0, count - 1 do
        local parameters = { data = message, after = duration(frame * 1e9 / (hz or 1)), wait = false }
        for name, value in pairs(settings or {}) do
            parameters[name] = value
        end
        spi.transfer(parameters)
    end
end

---@param during string
---@return table # as from display.measure, but `duty` holds for how many ns each LED was lit
function g4.light(during)
    local picture, length = display.measure(during), ns(during)
    for i, duty in ipairs(picture.duty) do
        picture.duty[i] = duty * length
    end
    return picture
end

--- Sends one message, and gives all the light that it causes.
---@param pattern Pattern
---@param levels integer
---@param settings table? more parameters for spi.transfer
---@return table
function g4.shoot(pattern, levels, settings)
    g4.queue(g4.message(pattern, levels), 1, nil, settings)
    return g4.light(g4.SHOT[levels])
end

--- Expects light in proportion to the pattern, near enough to tell each level from the next.
---@param light table from g4.light
---@param pattern Pattern
---@return number # the ns of light for each unit of value
function g4.expect_picture(light, pattern)
    local total_light, total_value = 0, 0
    for i, lit in ipairs(light.duty) do
        total_light = total_light + lit
        total_value = total_value + pattern((i - 1) % light.width, (i - 1) // light.width)
    end
    expect.that(total_light > 0 or total_value == 0, "some LED is lit")
    local step = total_light > 0 and total_value > 0 and total_light / total_value or 1
    for i, lit in ipairs(light.duty) do
        local x, y = (i - 1) % light.width, (i - 1) // light.width
        local value = pattern(x, y)
        expect.near(lit / step, value, value == 0 and 0 or 0.4, ("level of LED (%d, %d)"):format(x, y))
    end
    return step
end

--- Whether a run of frames at that rate gives each LED as much light as the same frames sent one by one.
---@param pattern Pattern
---@param levels integer
---@param single table the light of one frame
---@param hz number
---@return boolean
function g4.keeps_up(pattern, levels, single, hz)
    local frames = 4
    g4.queue(g4.message(pattern, levels), frames, hz)
    local light = g4.light(duration((frames - 1) * 1e9 / hz + ns(g4.SHOT[levels])))
    for i, lit in ipairs(light.duty) do
        if math.abs(lit - frames * single.duty[i]) > 0.02 * lit then
            return false
        end
    end
    return true
end

--- Sends frames at 500 Hz for ever, going round a film. Each picture is made once, when it is first due.
---@param pictures integer
---@param hold integer for how many frames each is shown
---@param make fun(phase: number): table[] the data for each select, at a phase from 0 to 1
function g4.play(pictures, hold, make)
    local film, started, period = {}, now(), 1e9 / g4.RATES[16]
    for frame = 0, math.maxinteger do
        local index, due = frame // hold % pictures, started + frame * period
        -- Ten frames are queued at once, so that a large board is emulated in long slices.
        if frame % 10 == 0 then
            wait(duration(math.max(0, due - now())))
        end
        film[index] = film[index] or make(index / pictures)
        local after = duration(math.max(0, due - now()))
        for select, data in ipairs(film[index]) do
            spi.transfer({ data = data, select = select - 1, after = after, wait = false })
        end
    end
end

--- The nearest of 16 levels. Squared, so that even steps of `brightness` look even.
---@param brightness number from 0 to 1
---@return integer
function g4.level(brightness)
    return brightness <= 0 and 0 or brightness >= 1 and 15 or math.floor(15 * brightness ^ 2 + 0.5)
end

return g4
