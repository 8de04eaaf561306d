-- Two columns of three comm MCUs, wired as in the arena. The last MCU of the second has no select.
board { format = 1, name = "columns" }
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
