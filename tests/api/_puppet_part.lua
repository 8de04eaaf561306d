-- Does what the scene says.
part { format = 1 }

-- A byte that is written stretches the clock for that many microseconds, and 0xFF is refused. Reads count from 2.
local DATA_SETUP_NS = 250 -- which the slave adds before it lets go
local bus, count
bus = i2c {
    address = 0x2A,
    start = function()
        count = 1
    end,
    write = function(byte)
        if byte > 0 and byte < 0xFF then
            bus.stretch(byte * 1000 - DATA_SETUP_NS)
        end
        return byte ~= 0xFF
    end,
    read = function()
        count = count + 1
        return count
    end,
}

local leds = pixels { width = 3, height = 2, channels = 3 }
input("glow", { default = 0.0, min = 0, max = 1 }, function(duty)
    leds.set(2, 1, duty / 4, duty, duty / 2)
end)
input("picture", { default = false }, leds.refresh)
input("trouble", { default = 2, min = -3, max = 999 }, function(number)
    warn(number < 0 and "too-cold" or "too-hot", ("trouble %d"):format(number))
end)
