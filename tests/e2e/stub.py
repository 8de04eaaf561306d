"""Speaks GDB's remote protocol to lumavr."""

import re
import socket

from support import PATIENCE


class Stub:
    """The debugger's end of the protocol."""

    def __init__(self, port):
        self.socket = socket.create_connection(("127.0.0.1", port), PATIENCE)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.unread = b""

    def send(self, packet):
        self.socket.sendall(b"$%s#%02x" % (packet.encode(), sum(packet.encode()) % 256))

    def receive(self):
        while not (found := re.search(rb"\$([^#]*)#..", self.unread)):
            self.unread += (more := self.socket.recv(4096))
            assert more, "the server has gone"
        self.unread = self.unread[found.end():]
        return found[1].decode()

    def ask(self, packet):
        self.send(packet)
        return self.receive()

    def step(self, backwards):
        return self.ask("bs" if backwards else "s")

    def run_to(self, address, backwards):
        """As GDB does, it steps off the breakpoint before it inserts it."""
        self.step(backwards)
        return [self.ask(packet) for packet in (f"Z0,{address:x},2", "bc" if backwards else "c", f"z0,{address:x},2")]

    def state(self, *addresses):
        """The time, the cycle count, the registers and some bytes, asked for at once."""
        packets = ["qRcmd," + b"time".hex(), "qRcmd," + b"cycles".hex(), "g", *(f"m{at:x},1" for at in addresses)]
        for packet in packets:
            self.send(packet)
        time, _, _, cycles, _, _, *rest = (self.receive() for _ in range(len(packets) + 4))
        return bytes.fromhex(time[1:]).decode(), bytes.fromhex(cycles[1:]).decode(), *rest
