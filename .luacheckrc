std = "lua54"
max_line_length = 120
exclude_files = { "build*" }

stds.board = {
    read_globals = { "board", "option", "mcu", "part", "host", "net", "connect", "pull", "display", "include" },
}
stds.part = {
    read_globals = {
        "part", "name", "supply", "setting", "input", "pin", "timer", "after", "now", "ns", "pixels", "i2c", "spi",
        "uart", "warn", "fault", "include",
    },
}
stds.scene = {
    read_globals = {
        "scene", "step", "include", "wait", "wait_until", "now", "ns", "duration", "expect", "baseline", "golden",
        "board", "time", "input", "net", "display", "mcu", "serial", "diagnostics", "measure", "i2c", "spi",
        "explore", "snapshot", "gpio",
    },
}
files["boards"] = { std = "+board" }
files["bench"] = { std = "+board" }
files["parts"] = { std = "+part" }
files["scenes"] = { std = "+scene" }
files["tests"] = { std = "+scene+board" }
files["tests/*/_*_part.lua"] = { std = "+part" }
files["fuzz"] = { std = "+scene+board" }
files["examples"] = { std = "+scene+board" }
