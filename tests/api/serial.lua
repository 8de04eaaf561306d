scene { format = 1, board = "_bench.lua" }
local check = include("_check.lua")
local MEGABAUD = 1000000

step("opening the port rests its line high and pulses DTR", function()
    expect.equal(check.edges("DTR", function()
        expect.equal(serial.open(), { reset = true })
        wait("2ms")
    end), "0:0 1000000:1")
    expect.equal({ net.get("RXD"), net.get("A") }, { { level = 1 }, {} })
    serial.open("A")
    expect.equal(net.get("A"), { level = 1 })
end)

step("a bit of rest comes first, then the frames", function()
    local start = now()
    expect.equal(check.edges("RXD", function()
        expect.near(serial.write("\xF0").ns - start, 11e9 / 9600, "2ps")
    end), "104167:0 625000:1")
    expect.equal(check.edges("A", function()
        start = now()
        expect.near(serial.write({ 1, 0 }, MEGABAUD, "A", "5O2").ns - start, 19000, 0.001)
    end), "1000:0 2000:1 3000:0 8000:1 10000:0 16000:1")
end)

step("a net is heard from the first call, and keeps its rate and format", function()
    local function sent(data, ...)
        serial.write(data, ...)
        local got = serial.read { net = "RXD" }
        return { got.data, got.errors }
    end
    expect.equal(serial.read { net = "RXD" }, { data = {}, text = "", exact = "", errors = 0 })
    expect.equal(sent("\x81b"), { { 0x81, 0x62 }, 0 })
    serial.read { net = "RXD", format = "7E1" }
    expect.equal(sent("ab", { format = "7O1" }), { { 0x61, 0x62 }, 2 })
    serial.read { net = "RXD", baud = MEGABAUD }
    expect.equal(sent("ab", MEGABAUD, { format = "7E1" }), { { 0x61, 0x62 }, 0 })
    expect.equal(sent("\0", MEGABAUD, { format = "8E1" }), { { 0 }, 1 }, "a low stop bit")
    serial.read { net = "RXD", format = "8N1" }
    expect.equal(serial.read { net = "A" }.data, {})
end)

step("text is made safe, and the exact text only valid", function()
    serial.write("a\u{1F600}\r\t\0\xC3z\xE2\x82", MEGABAUD)
    local got = serial.read { net = "RXD" }
    expect.equal(got.text, "a\u{1F600}\t\\xc3z\\xe2\\x82")
    expect.equal(got.exact, "a\u{1F600}\r\t\0\u{FFFD}z\u{FFFD}\u{FFFD}")
end)

step("64 KiB can be sent at once, and as much is kept", function()
    local fastest, text = 10 * MEGABAUD, "abcd" .. ("."):rep(65531) .. "w"
    serial.read { net = "RXD", baud = fastest }
    serial.write(text, fastest)
    serial.write("xyz", fastest)
    expect.that(serial.read { net = "RXD" }.text == text:sub(4) .. "xyz")
    check.refused("serial.write: 'data' may have 65536 bytes at most", serial.write, text .. "x")
end)

step("mistakes", function()
    check.range("serial.write", "baud", 1, 10 * MEGABAUD, function(baud) serial.write("", baud) end)
    check.refused("serial.write: 'data' must be a string or a list of bytes", serial.write, 65)
    check.refused("serial.write: item 2 of 'data' is not a byte from 0 to 255", serial.write, { 255, 256 })
    check.refused("serial.write: 'format' must be like 8N1: 5 to 8 bits, parity N, E or O, and 1 or 2 stop bits",
        serial.write, "", { format = "9N1" })
    check.refused("serial.read: give 'mcu' or 'net', not both", serial.read, "mcu", "RXD")
    check.refused("serial.read: there is no pin or net 'TXD'; did you mean 'RXD'?", serial.read, { net = "TXD" })
end)
