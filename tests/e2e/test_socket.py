"""The socket, and the commands that use it."""

import json
import socket
import stat

from support import Case, Failure, wait_for

READ_IDENTITY = [{"addr": 0x46, "write": [0xF0]}, {"addr": 0x46, "read": 1}]


class Contract(Case):
    def setUp(self):
        super().setUp()
        self.client = self.board("sense-hat")

    def failure(self, method, params=None):
        with self.assertRaises(Failure) as caught:
            self.client.call(method, params)
        return caught.exception

    def test_in_step_mode_time_moves_only_inside_commands(self):
        self.assertEqual(self.client.call("time.now"), {"ns": 0})
        self.assertEqual(self.client.advance("1.5ms"), 1500000)
        self.assertEqual(self.client.advance("500ps"), 1500000.5)
        self.assertEqual(self.connect().call("time.now"), {"ns": 1500000.5})
        self.assertEqual(stat.S_IMODE((self.folder / "board.sock").stat().st_mode), 0o600)

    def test_every_method_of_the_contract(self):
        call = self.client.call
        info = call("board.info")
        self.assertEqual((info["name"], info["mcus"], len(info["displays"])), ("sense-hat", ["mcu"], 1))
        self.assertIn("joystick.centre", info["inputs"])
        self.assertLessEqual({"SCL", "SDA", "FRAME_INT", "mcu.PB7", "mcu.PA0"}, set(info["nets"]))
        self.client.advance("20ms")
        reply = call("i2c.transfer", messages=READ_IDENTITY, hz=400000)
        self.assertEqual((reply["reads"], reply["ns"]), ([[0x73]], call("time.now")["ns"]))
        self.assertGreater(reply["stretch_ns"], 0)
        call("i2c.transfer", messages=[{"addr": 0x46, "write": [0] + [0] * 10 + [32] + [0] * 181}])
        self.assertEqual(call("mcu.read", symbol="picture", length=11)["data"], [0] * 10 + [32])
        self.assertEqual(call("mcu.read", address=0xBA, length=1)["data"], [0x8C])  # TWAR
        call("input.set", input="joystick.up", value=True)
        self.client.advance("20ms")
        self.assertEqual([call("net.get", net=net)["level"] for net in ("KEYS_INT", "mcu.PA0")], [1, None])
        picture = call("display.measure", {"for": "1s"})
        self.assertEqual((picture["width"], picture["height"], picture["channels"]), (8, 8, 3))
        self.assertEqual([i for i, duty in enumerate(picture["duty"]) if duty], [2 * 3 + 1])
        self.assertAlmostEqual(picture["duty"][7], 1 / 16, delta=0.004)
        edges = call("net.edges", {"nets": ["FRAME_INT", "mcu.PB7"], "for": "40ms"})["edges"]
        self.assertEqual(edges["FRAME_INT"], edges["mcu.PB7"])
        self.assertEqual([level for _, level in edges["FRAME_INT"][:4]], [1, 0, 1, 0])
        self.assertEqual(call("diagnostics.list"), {"diagnostics": []})

    def test_failed_transfers_say_why(self):
        self.client.advance("5ms")
        self.assertEqual(self.failure("i2c.transfer", {"messages": [{"addr": 0x47, "read": 1}]}).kind, "address-nack")
        self.client.call("net.drive", net="SCL", level=0)
        self.assertEqual(self.failure("i2c.transfer", {"messages": READ_IDENTITY, "timeout": "5ms"}).kind, "timeout")
        self.client.call("net.drive", net="SCL")
        self.assertEqual(self.client.call("i2c.transfer", messages=READ_IDENTITY)["reads"], [[0x73]])

    def test_wrong_requests_get_errors_and_the_board_runs_on(self):
        self.assertEqual(self.failure("time.later").code, -32601)
        wrong = [("time.advance", None), ("time.advance", {"for": 5}), ("time.now", {"x": 1}), ("time.advance", ["1ms"]),
                 ("i2c.transfer", {"messages": []}), ("i2c.transfer", {"messages": [{"addr": 1}]}),
                 ("i2c.transfer", {"messages": [7]}), ("i2c.transfer", {"messages": READ_IDENTITY, "hz": 5}),
                 ("input.set", {"input": "joystick.up", "value": "yes"}), ("display.measure", {"for": "0s"}),
                 ("mcu.read", {"symbol": "picture", "length": 9999}), ("spi.transfer", {"data": [1], "select": 1})]
        for method, params in wrong:
            with self.subTest(method=method, params=params):
                self.client.send(method, params)
                self.assertEqual(self.client.receive()["error"]["code"], -32602)
        for line, code in ((b"{", -32700), (b"\xff\0", -32700), (b"[" * 99999, -32700), (b"7", -32600), (b"[]", -32600),
                           (b'{"method":"time.now"}', -32600), (b" " * (5 << 20) + b"{}", -32600)):
            self.client.socket.sendall(line + b"\n")
            self.assertEqual(self.client.receive()["error"]["code"], code)
        self.assertEqual(self.failure("net.edges", {"nets": ["LED_CLK"], "for": "1h"}).kind, "too-many-edges")
        self.assertEqual(self.client.call("i2c.transfer", messages=READ_IDENTITY)["reads"], [[0x73]])

    def test_batches_notifications_and_a_half_closed_client(self):
        notification = {"jsonrpc": "2.0", "method": "time.advance", "params": {"for": "1ms"}}
        batch = [notification, {"jsonrpc": "2.0", "method": "time.now", "id": "é"}]
        self.client.socket.sendall((json.dumps(notification) + "\r\n\n" + json.dumps(batch)).encode())
        self.client.socket.shutdown(socket.SHUT_WR)
        self.assertEqual(self.client.receive(), [{"jsonrpc": "2.0", "id": "é", "result": {"ns": 2000000}}])
        self.assertEqual(self.client.lines.readline(), b"")

    def test_clients_that_vanish_or_never_read_stall_nobody(self):
        self.client.advance("5ms")
        deaf, vanishing, waiting = self.connect(), self.connect(), self.connect()
        deaf.socket.setblocking(False)
        with self.assertRaises(BlockingIOError):
            while True:
                deaf.send("board.info")
        vanishing.send("i2c.transfer", {"messages": [{"addr": 0x46, "write": [0] + [7] * 192}]})
        vanishing.close()
        waiting.send("time.advance", {"for": "100h"})
        waiting.close()
        wait_for(lambda: self.client.call("mcu.read", symbol="picture")["data"] == [7] * 192)
        wait_for(lambda: self.client.call("time.now") == self.client.call("time.now"))

    def test_transfers_of_several_clients_do_not_mix(self):
        self.client.advance("5ms")
        clients = [self.connect() for _ in range(8)]
        for number, client in enumerate(clients):
            client.send("i2c.transfer", {"messages": [{"addr": 0x46, "write": [24 * number] + [number] * 24},
                                                      {"addr": 0x46, "write": [24 * number]}, {"addr": 0x46, "read": 24}]})
        self.assertEqual([client.receive()["result"]["reads"] for client in clients], [[[n] * 24] for n in range(8)])

    def test_one_client_too_many_is_refused(self):
        for _ in range(63):
            self.connect().call("time.now")
        self.assertEqual(self.connect().receive()["error"]["data"]["kind"], "too-many-clients")

    def test_the_i2c_and_call_commands(self):
        def i2c(*words, **options):
            return self.lumavr("i2c", "--socket", "board.sock", *words, **options)

        self.assertEqual(self.lumavr("call", "--socket", "board.sock", "time.advance", "for=5ms"), '{"ns": 5000000}\n')
        self.assertEqual(i2c("w1@0x46", "0xf0", "r1"), "0x73\n")
        i2c("w4@70", "0", "1", "2+", "w3", "3", "9=", "w4", "5", "0p")
        self.assertEqual(i2c("w1@0x46", "0", "r3", "r5"), "0x01 0x02 0x03\n0x09 0x09 0x00 0x50 0xb0\n")
        self.assertEqual(i2c("w1@0x46", "1", "r?"), "0x02 0x03 0x09\n")
        self.assertEqual(self.lumavr("call", "--socket", "board.sock", "mcu.read", "address=0x1F", "length=0"), '{"data": []}\n')
        self.assertIn("address-nack", i2c("r1@0x47", status=1))
        for words in (["w2@0x46", "1"], ["r1"], ["x1@1"], ["w1@0x46", "256"], ["r1@0x8c"], ["w1@0x46", "1", "2"], [""]):
            i2c(*words, status=2)
        self.refused(["i2c", "--socket", "nothing.sock", "r1@0x46"], "nothing.sock")

    def test_each_memory_ends_at_its_last_byte(self):
        client = self.client
        for space, end in ("data", 0x300), ("eeprom", 64), ("flash", 8192):
            client.call("mcu.read", space=space, address=end - 1)
            with self.assertRaisesRegex(Failure, "no memory"):
                client.call("mcu.read", space=space, address=end)

    def test_i2c_fills_messages_as_i2ctransfer_does_and_tells_failures_apart(self):
        self.client.advance("5ms")
        i2c = ["i2c", "--socket", "board.sock"]
        # The pseudo-random run is the example in i2ctransfer's manual.
        for word, data in ("0xfe+", "fe ff 00"), ("1-", "01 00 ff"), ("7=", "07 07 07"), ("0p", "00 50 b0"):
            self.lumavr(*i2c, "w4@0x46", 0, word)
            self.assertEqual(self.lumavr(*i2c, "w1@0x46", 0, "r3").replace("0x", ""), data + "\n")
        self.lumavr(*i2c, "r1@0x47", status=1)
        self.lumavr(*i2c, "r1@0x80", status=2)
        self.client.call("net.drive", net="SCL", level=0)
        self.lumavr(*i2c, "r1@0x46", status=4)

    def test_a_notification_has_no_reply_even_when_it_fails(self):
        client = self.client
        for method, params in ("no.such", {}), ("time.advance", {}), ("time.advance", {"for": "1us"}):
            client.socket.sendall(json.dumps({"jsonrpc": "2.0", "method": method, "params": params}).encode() + b"\n")
        client.send("time.now", id="last")
        self.assertEqual(client.receive(), {"jsonrpc": "2.0", "id": "last", "result": {"ns": 1000}})


class SocketFile(Case):
    def test_a_stale_file_is_replaced_and_no_other(self):
        run = ["run", "sense-hat", "--headless", "--for", "1ms", "--socket"]
        self.refused([*run, self.write("precious", "keep")], "not a socket")
        self.assertEqual((self.folder / "precious").read_text(), "keep")
        self.refused([*run, "x" * 200], "bytes long")
        with socket.socket(socket.AF_UNIX) as stale:
            stale.bind(str(self.folder / "board.sock"))
        client = self.board("sense-hat")
        self.refused([*run, "board.sock"], "another program is listening")
        self.assertEqual(self.connect().call("time.now"), client.call("time.now"))
        self.stop(self.process)
        self.assertFalse((self.folder / "board.sock").exists())
