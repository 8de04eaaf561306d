-- A turning spiral in 16 levels, whose centre wanders.
local g4 = include("_g4.lua")
local atan, cos, sqrt = math.atan, math.cos, math.sqrt

g4.start()
g4.play(300, 10, function(phase)
    local angle = 2 * math.pi * phase
    local centre_x, centre_y = 7.5 + 2.5 * math.sin(angle), 7.5 + 2.5 * math.sin(2 * angle)
    local function spiral(x, y)
        x, y = x - centre_x, y - centre_y
        return g4.level(0.5 + 0.55 * cos(2 * atan(y, x) + 0.8 * sqrt(x * x + y * y) - 6 * angle))
    end
    return { g4.packed(g4.message(spiral, 16)) }
end)
