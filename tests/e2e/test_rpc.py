"""JSON-RPC 2.0 on the socket, line by line, and the life of the socket and its clients."""

import json
import os
import socket

from support import Case

BOARD = 'board {} net("A")'
MIB = 1 << 20


def request(id, method="time.now", rest=""):
    return f'{{"jsonrpc":"2.0","method":"{method}"{rest}' + ("}" if id is None else f',"id":{id}}}')


def now(id, ns=0):
    return f'{{"jsonrpc":"2.0","id":{id},"result":{{"ns":{ns}}}}}'


def error(id, message, code=-32600, kind="invalid-request"):
    body = json.dumps({"code": code, "message": message, "data": {"kind": kind}}, separators=(",", ":"))
    return f'{{"jsonrpc":"2.0","id":{id},"error":{body}}}'


def batch(*items):
    return "[" + ",".join(items) + "]"


class Served(Case):
    def serve(self, *words, **options):
        self.client = self.board(self.write("board.lua", BOARD), *words, **options)

    def answer(self, line):
        self.client.socket.sendall(line.encode() + b"\n")
        return self.client.lines.readline().decode().removesuffix("\n")

    def talk(self, *dialogue):
        for line, reply in dialogue:
            self.assertEqual(self.answer(line), reply, line[:80])


class Lines(Served):
    def test_what_is_no_request_is_told_why(self):
        self.serve()
        no_object, no_version = "a request must be a JSON object", 'a request needs "jsonrpc": "2.0"'
        self.talk(("7", error("null", no_object)), ("[]", error("null", no_object)),
                  (batch("1", batch(request(2)), request(3)), batch(*[error("null", no_object)] * 2, now(3))),
                  ('{"id":1,"method":"time.now"}', error(1, no_version)),
                  ('{"id":2,"method":"time.now","jsonrpc":"1.0"}', error(2, no_version)),
                  ('{"id":"a","method":5,"jsonrpc":"2.0"}', error('"a"', 'a request needs a "method" string')),
                  *((request(id), error("null", '"id" must be a string, a number or null')) for id in ("true", "[1]", "{}")),
                  (request(4, "zzz"), error(4, "unknown method 'zzz'", -32601, "unknown-method")),
                  (request(5, rest=',"params":null'), now(5)), (request("null"), now("null")),
                  (" \t\r\n\n" + request(None) + "\n" + batch(request(None)) + "\n" + request(6) + " \t\r", now(6)))
        for line, cause in (('{"id":123456,?', "at column 14: "), ('{"id":1,"id":2}', "duplicate"), ('{"id":"\\', "at column"),
                            ('{"id"', "at column 5: "), ('{"id":', "at column 6: "), ('{"id":-}', "at column 7: ")):
            reply = json.loads(self.answer(line))
            self.assertEqual((reply["id"], reply["error"]["code"], reply["error"]["data"]),
                             (None, -32700, {"kind": "parse-error"}))
            self.assertRegex(reply["error"]["message"], "^not JSON, .*" + cause)

    def test_an_id_is_found_among_its_look_alikes(self):
        self.serve()
        for id in "1.50", "-2E+3", "4e-1", r'"\\"', r'"\u0041\""':
            decoys = ',"ix":8,"idea":9,"x":{"id":1,"y":[{"id":2},3]},"z":"id","w":"],[{"'
            first = f'{{"id"\t:\r {id},"jsonrpc":"2.0","method":"time.now"{decoys}}}'
            self.talk((first, now(id)), (request(id, rest=decoys), now(id)),
                      (" " + batch(first, request(None), request("7.0"), first), batch(now(id), now("7.0"), now(id))))
        self.talk((batch(request(1), request('"b"').replace('"id"', r'"i\u0064"')), batch(now(1), now('"b"'))))

    def test_the_limits_of_a_line(self):
        self.serve()
        ids = [f"{n}.0" for n in range(1025)]
        too_long = error("null", "a request may be 4 MiB long at most", kind="too-large")
        self.talk((batch(*map(request, ids[1:])), batch(*map(now, ids[1:]))),
                  (batch(*map(request, ids)), error("null", "a batch may hold 1024 requests at most", kind="too-large")),
                  (request(1).ljust(4 * MIB), now(1)), (request(2).ljust(4 * MIB + 1), too_long),
                  (request(3).rjust(5 * MIB), too_long), (request(4), now(4)))

    def test_requests_run_in_turn_and_times_keep_their_picoseconds(self):
        self.serve()
        wait = request(1, "time.advance", ',"params":{"for":"1000000000001ps"}')
        self.client.socket.sendall(f"{wait}\n{request(2)}\n{request(3)[:9]}".encode())
        self.assertEqual([self.client.lines.readline().decode() for _ in range(2)],
                         [now(id, "1000000000.001") + "\n" for id in (1, 2)])
        self.talk((request(3)[9:], now(3, "1000000000.001")))

    def test_a_request_without_parameters_is_recorded_so_that_it_replays(self):
        self.client = self.board("sense-hat", "--record=r.rec")
        self.talk((request(1, "mcu.reset"), '{"jsonrpc":"2.0","id":1,"result":{}}'))
        self.stop(self.process)
        self.assertIn('"method":"mcu.reset","params":{}}', (self.folder / "r.rec").read_text())
        self.lumavr("run", "sense-hat", "--headless", "--replay=r.rec")


class Clients(Served):
    def test_replies_wait_whole_for_a_slow_reader(self):
        self.serve()
        ids = [f'"{str(n) * 400000}"' for n in range(4)]
        self.client.socket.sendall("".join(request(id) + "\n" for id in ids).encode())
        self.client.socket.shutdown(socket.SHUT_WR)
        self.assertTrue(self.client.lines.read().decode() == "".join(now(id) + "\n" for id in ids))

    def test_a_client_that_leaves_makes_room_for_one_more(self):
        self.serve()
        others = [self.connect() for _ in range(63)]
        others[-1].call("time.now")
        refusal = error("null", "too many clients", -32000, "too-many-clients")
        self.assertEqual(self.connect().lines.read().decode(), refusal + "\n")
        others.pop(20).close()
        self.client.call("time.now")
        for number, client in enumerate([*others, self.connect()]):
            client.send("time.now", id=number)
            self.assertEqual(client.receive(), json.loads(now(number)))

    def test_a_wait_fails_when_the_board_stops(self):
        self.serve(speed="1")
        self.client.send("time.advance", {"for": "1h"}, id=8)
        self.connect().call("time.now")
        self.stop(self.process)
        self.assertEqual(self.client.lines.read().decode(),
                         error(8, "the board has stopped or restarted", -32000, "stopped") + "\n")


class Paths(Served):
    def test_the_limits_of_a_path(self):
        run = ["run", self.write("board.lua", BOARD), "--headless", "--for=1us", "--socket"]
        self.lumavr(*run, "x" * 107, "--vcd=t.vcd", umask=0o027)
        self.assertEqual((self.folder / "t.vcd").stat().st_mode & 0o777, 0o640)  # only the socket is private
        self.refused([*run, "x" * 108], "a socket's path must be 1 to 107 bytes long")
        self.refused([*run, "absent/s"], "absent/s: cannot listen: No such file")
        self.refused(["call", "--socket=s", "time.now"], "s: No such file", "'lumavr run BOARD --socket s'")

    def test_a_file_that_has_taken_the_sockets_place_stays(self):
        self.serve()
        self.client.call("time.now")
        os.replace(self.write("precious", "keep"), self.folder / "board.sock")
        self.stop(self.process)
        self.assertEqual((self.folder / "board.sock").read_text(), "keep")
