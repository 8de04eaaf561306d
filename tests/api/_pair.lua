-- Two MCUs whose cycles take 1,000 ns and 250 ns.
board { format = 1, name = "pair" }
mcu("slow", { device = "atmega328p", clock = 1000000, fuses = { 0xFF, 0xDE, 0xFD } })
mcu("fast", { device = "atmega328p", clock = 4000000, fuses = { 0xF7, 0xDE, 0xFD } })
net("A", "slow.PC0", "fast.PC0")
host("wide", { kind = "spi-master", selects = 3 })
host("narrow", { kind = "spi-master", selects = 2 })
