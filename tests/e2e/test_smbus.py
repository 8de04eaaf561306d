"""Each SMBus operation of /dev/i2c-1 as it goes over the wire (SMBus 3.1, section 6.5), and the limits of i2c-dev."""

import re

from test_exec import Programs

# The numbers and structures are those of linux/i2c.h and linux/i2c-dev.h.
WRITE, READ = 0, 1
QUICK, BYTE, BYTE_DATA, WORD, CALL, BLOCK, OLD_I2C_BLOCK, BLOCK_CALL, I2C_BLOCK = range(9)
BUS = """
import ctypes
RETRIES, TIMEOUT, SLAVE, TENBIT, FUNCS, RDWR, PEC, SMBUS = 0x701, 0x702, 0x703, 0x704, 0x705, 0x707, 0x708, 0x720
bus = os.open("/dev/i2c-1", os.O_RDWR)
fcntl.ioctl(bus, SLAVE, 0x46)
def smbus(direction, size, data, command=0x10):
    room = ctypes.create_string_buffer(bytes(data or []).ljust(35, b"?"), 35)
    fcntl.ioctl(bus, SMBUS, struct.pack("BBIP", direction, command, size, 0 if data is None else ctypes.addressof(room)))
    return list(room.raw.rstrip(b"?"))
def combined(*messages):
    rooms = [ctypes.create_string_buffer(data, len(data)) for _, _, data in messages]
    listed = ctypes.create_string_buffer(b"".join(struct.pack("HHHP", address, flags, len(room), ctypes.addressof(room))
                                                  for (address, flags, _), room in zip(messages, rooms)))
    result = fcntl.ioctl(bus, RDWR, bytearray(struct.pack("PI4x", ctypes.addressof(listed), len(messages))))
    return result, rooms[-1].raw
"""


def pec(*data):
    remainder = int.from_bytes(bytes(data), "big") << 8
    while remainder > 0xFF:
        remainder ^= 0x107 << remainder.bit_length() - 9
    return remainder


def wire(written, read):
    parts = [] if written is None else ["46w+" + "".join(f" {byte:02x}+" for byte in written)]
    if read is not None:
        parts.append(re.sub(r"(?<!r)\+$", "-", "46r+" + "".join(f" {byte:02x}+" for byte in read)))
    return "S " + " Sr ".join(parts) + " P"


class Smbus(Programs):
    def test_each_operation_with_and_without_pec(self):
        """The Sense HAT reads on from where it was last written, so its picture can hold any reply."""
        full = list(range(101, 133))
        # Direction, size and data; the bytes written and read; and the data afterwards, if it changes.
        operations = [(WRITE, QUICK, None, [], None, None), (READ, QUICK, None, None, [], None),
                      (WRITE, BYTE, None, [16], None, None), (READ, BYTE, [], None, [7], [7]),
                      (WRITE, BYTE_DATA, [5, 6], [16, 5], None, None), (READ, BYTE_DATA, [], [16], [7], [7]),
                      (WRITE, WORD, [5, 6, 7], [16, 5, 6], None, None), (READ, WORD, [], [16], [7, 8], [7, 8]),
                      (WRITE, CALL, [5, 6], [16, 5, 6], [7, 8], [7, 8]), (READ, CALL, [5, 6], [16, 5, 6], [7, 8], [7, 8]),
                      (WRITE, BLOCK, [32, *full], [16, 32, *full], None, None),
                      (READ, BLOCK, [], [16], [32, *full], [32, *full]), (READ, BLOCK, [], [16], [1, 9], [1, 9]),
                      (WRITE, BLOCK_CALL, [1, 5], [16, 1, 5], [2, 8, 9], [2, 8, 9]),
                      (WRITE, I2C_BLOCK, [32, *full], [16, *full], None, None), (READ, I2C_BLOCK, [2], [16], [8, 9], [2, 8, 9]),
                      (WRITE, OLD_I2C_BLOCK, [1, 5], [16, 5], None, None), (READ, OLD_I2C_BLOCK, [1], [16], full, [32, *full])]
        program, expected = BUS, []
        for uses_pec in False, True:
            for direction, size, data, written, read, result in operations:
                if uses_pec and size not in (QUICK, I2C_BLOCK, OLD_I2C_BLOCK):
                    sent = [0x8C, *written] if written else []
                    if read:
                        read = [*read, pec(*sent, 0x8D, *read)]
                    else:
                        written = [*written, pec(*sent)]
                register = 15 + len(written or [16])
                stored = [register, *(read or [0xFF])]  # a leading 1 lets the host stop a quick read
                program += f"""
os.write(bus, bytes({stored}))
os.write(bus, bytes([{register}]))
fcntl.ioctl(bus, PEC, {int(uses_pec)})
check.assertEqual(smbus({direction}, {size}, {data}), {result or data or []})"""
                expected += [wire(stored, None), wire([register], None), wire(written, read)]
        self.python("sense-hat", program, "--speed=step", "--bus-log=bus.txt")
        self.assertEqual(re.findall("i2c (.*)", (self.folder / "bus.txt").read_text())[1:], expected)

    def test_the_limits_of_a_request(self):
        self.python("sense-hat", BUS + f"""
for wrong in {[(2, BYTE, []), (READ, 9, []), (READ, BYTE, None), (WRITE, WORD, None), (WRITE, BLOCK, [33]),
               (READ, BLOCK_CALL, [33]), (WRITE, I2C_BLOCK, [33]), (READ, I2C_BLOCK, [33]), (WRITE, OLD_I2C_BLOCK, [33])]}:
    fails("EINVAL", smbus, *wrong)
for count in 0, 33:
    os.write(bus, bytes([16, count]))
    fails("EPROTO", smbus, {READ}, {BLOCK}, [])
READS, IGNORES_NAK, COUNTED = 1, 0x1000, 0x400
check.assertEqual(combined(*[(0x46, 0, b"\\xf0")] * 41, (0x46, READS, b"??")), (42, b"ss"))
check.assertEqual(combined((0x46, 0, b"\\x10\\1ab"), (0x46, 0, b"\\x10"), (0x46, READS | COUNTED, b"\\2" + b"?" * 33)),
                  (3, b"\\1ab" + b"?" * 31))
check.assertEqual(combined((0x46, IGNORES_NAK, b""), (0x46, 0, b""), (0x47, 0, b"x")), (3, b"x"))
fails("EREMOTEIO", combined, (0x47, 0, bytes(8192)))
for flags, data in (COUNTED, b"\\1" * 33), (READS | COUNTED, bytes(33)), (READS | COUNTED, b"\\2" * 33):
    fails("EINVAL", combined, (0x46, flags, data), (0x46, 0, b""))
fails("EINVAL", combined)
fails("EINVAL", fcntl.ioctl, bus, RDWR, struct.pack("PI4x", 0, 1))
wild = ctypes.create_string_buffer(struct.pack("HHHP", 0x46, 0, 1, 8))
for code, given in ((RDWR, 8), (SMBUS, 8), (RDWR, struct.pack("PI4x", ctypes.addressof(wild), 1)),
                    (SMBUS, struct.pack("BBIP", {WRITE}, 0, {WORD}, 8))):
    fails("EFAULT", fcntl.ioctl, bus, code, given)
check.assertEqual(fcntl.ioctl(bus, FUNCS, b"?" * 9), struct.pack("Qc", 0x0EFF000D, b"?"))

def now():
    return board.call("time.now")["ns"]
start = now()
check.assertEqual(len(os.read(bus, 1090)), 1090)
check.assertAlmostEqual(now() - start, 1091 * 9 * 100e3, delta=5e6)
fails("ETIMEDOUT", os.read, bus, 1120)  # over 1 s
fcntl.ioctl(bus, TIMEOUT, 1)
check.assertEqual(len(os.read(bus, 9)), 9)
fails("ETIMEDOUT", os.read, bus, 12)
fcntl.ioctl(bus, TIMEOUT, 0)
fails("ETIMEDOUT", os.read, bus, 3)
for code in RETRIES, TIMEOUT:
    fcntl.ioctl(bus, code, 2**31 - 1)
    check.assertEqual(ctypes.CDLL(None).ioctl(bus, code, ctypes.c_ulong(2**31)), -1)
check.assertEqual(len(os.read(bus, 3)), 3)
fcntl.ioctl(bus, TENBIT, 1)
fcntl.ioctl(bus, TENBIT, 0)
fcntl.ioctl(bus, SLAVE, 0x7F)
fails("EINVAL", fcntl.ioctl, bus, SLAVE, 0x80)
""", "--speed=step", "--hz=10000")
