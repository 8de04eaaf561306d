-- Two columns of three comm MCUs, wired as in the arena. The last MCU of the second has no select.
board { format = 1, name = "columns" }
local extra = option("extra", { default = "none", about = "a pin of c0r1 that is also on the net named by `on`" })
local on = option("on", { default = "c0.RESET", about = "see `extra`" })
if extra == "led" then
    part("led", { kind = "led", display = "none" })
    connect(on, "led.A")
elseif extra ~= "none" then
    connect(on, "c0r1." .. extra)
end
display("none", { width = 1, height = 1 })

for column = 0, 1 do
    local bus = "c" .. column
    host(bus, { kind = "spi-master", selects = 3 })
    for row = 0, 2 do
        local name = bus .. "r" .. row
        mcu(name, { device = "atmega328p", clock = 20000000, fuses = { 0xE6, 0xDF, 0xFF } })
        for i, line in ipairs({ "MOSI", "MISO", "SCK", "RESET" }) do
            net(bus .. "." .. line, name .. (i < 4 and ".PB" .. i + 2 or ".PC6"))
        end
        if column + row < 3 then
            net(bus .. ".CS" .. row, name .. ".PB2")
        end
    end
end
