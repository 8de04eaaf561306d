"""lumavr i2c and lumavr call, against a socket that is the test's own: what they send, and what they make of a reply."""

import concurrent.futures
import json
import socket

from support import PATIENCE, Case


class Client(Case):
    def setUp(self):
        super().setUp()
        self.server = self.enterContext(socket.create_server(str(self.folder / "mock.sock"), family=socket.AF_UNIX))
        self.server.settimeout(PATIENCE)

    def exchange(self, command, words, reply, status=0):
        """Gives the request, and what was printed."""
        def serve():
            with self.server.accept()[0] as link, link.makefile("rb") as lines:
                request = json.loads(lines.readline())
                link.sendall(reply.encode())
            return request

        with concurrent.futures.ThreadPoolExecutor() as pool:
            request = pool.submit(serve)
            output = self.lumavr(command, "--socket", "mock.sock", *words, status=status)
        return request.result(), output

    def test_messages_are_spelt_as_for_i2ctransfer(self):
        words = "w3@0x7f 255 010 0x10 r8192 w0@0 r?@8 r0 w2 5+ w9 0p".split()
        request, output = self.exchange("i2c", words, '{"result": {"reads": [[1, 171], []]}}')
        messages = [{"addr": 127, "write": [255, 8, 16]}, {"addr": 127, "read": 8192}, {"addr": 0, "write": []},
                    {"addr": 8, "read": 1, "counted": True}, {"addr": 8, "read": 0}, {"addr": 8, "write": [5, 6]},
                    {"addr": 8, "write": [0x00, 0x50, 0xB0, 0x71, 0xEE, 0x04, 0x58, 0xA0, 0x91]}]
        self.assertEqual(request, {"jsonrpc": "2.0", "id": 1, "method": "i2c.transfer", "params": {
            "hz": 100000, "messages": [{"counted": False, **message} for message in messages]}})
        self.assertEqual(output, "0x01 0xab\n\n")
        self.assertEqual(self.exchange("i2c", ["--hz=12345", "r1@1"], '{"result": {}}')[0]["params"]["hz"], 12345)

    def test_a_wrong_word_is_named_before_anything_is_sent(self):
        for words, cause in (("r8193@1", "'r8193@1' is not a message"), ("r1@128", "not a message"), ("r1", "not a message"),
                             ("r@1", "not a message"), ("r1@+1", "not a message"), ("r1@1x", "not a message"),
                             ("x1@1", "not a message"), ("w3@1 7", "'w3@1' needs 3 bytes and has 1"),
                             ("w3@1 7 256", "'256' is not a byte; the message needs 3 and has 1"),
                             ("w1@1 1++", "not a byte"), ("w1@1 1x", "not a byte"), ("r1@1", "--socket PATH is required")):
            self.refused(["i2c", *words.split()], cause)
        self.refused(["call", "time.now", "bare"], "write NAME=VALUE, not 'bare'")

    def test_a_value_is_json_or_hexadecimal_or_text(self):
        values = {"1.5": 1.5, "true": True, "[1]": [1], '"7"': "7", "0x7FFFFFFF": 2**31 - 1, "0x80000000": "0x80000000",
                  "0x1g": "0x1g", "010": "010", "5ms": "5ms", "a=b": "a=b", "": ""}
        words = ["any.method", *(f"p{i}={text}" for i, text in enumerate(values))]
        request, output = self.exchange("call", words, r'{"result": [0.123456789012345, 0.1, "é\u0000"]} and more')
        self.assertEqual((request["method"], request["params"]),
                         ("any.method", {f"p{i}": value for i, value in enumerate(values.values())}))
        self.assertEqual(output, r'[0.123456789012345, 0.1, "\u00E9\u0000"]' + "\n")

    def test_the_kind_of_failure_gives_the_status(self):
        for kind, status in ("bad-parameters", 2), ("unknown-method", 2), ("timeout", 4), ("data-nack", 1):
            reply = json.dumps({"error": {"message": "no\033", "data": {"kind": kind}}})
            self.assertEqual(self.exchange("call", ["m"], reply, status)[1], f"lumavr: no\\x1b [{kind}]\n")
        self.assertEqual(self.exchange("call", ["m"], "{}", 2)[1], "lumavr: the reply is not JSON-RPC [?]\n")
        self.assertEqual(self.exchange("call", ["m"], "", 2)[1], "lumavr: mock.sock: the board went away without answering\n")
