-- No MCU: whatever happens here, the scene has caused.
board { format = 1, name = "bench", title = "A bench" }
option("size", { default = 3 })

for _, name in ipairs { "A", "B", "RXD", "DTR", "SCL", "SDA", "SCK", "DATA", "CS0", "CS1" } do
    net(name)
end
pull("DTR", "up")
host("i2c", { kind = "i2c-master", pins = { SCL = "SCL", SDA = "SDA" } })
local looped = { SCK = "SCK", MOSI = "DATA", MISO = "DATA", CS0 = "CS0", CS1 = "CS1" }
host("spi", { kind = "spi-master", selects = 2, pins = looped })

display("unused", { width = 1 })
display("leds", { width = 3, height = 2, channels = 3 })
part("puppet", { kind = "_puppet_part.lua", display = "leds", pins = { SCL = "SCL", SDA = "SDA" } })
part("key", { kind = "button", pins = { A = "B" } })
host("header", { kind = "gpio-header", lines = { GPIO53 = "B" } })
