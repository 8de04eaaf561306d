"""Every scene gives the same edges with and without the accelerators, and on any number of threads."""

import re

from support import ROOT, Case


class Equivalence(Case):
    def digests(self, folder, *words):
        output = self.lumavr("test", folder, "--digest", "--jobs", "1", *words)
        digests = re.findall(r"digest of [1-9]\d+ edges: \w+", output)
        self.assertEqual(len(digests), len(list(folder.glob("[!_]*.lua"))))
        return digests

    def test_without_accelerators(self):
        for folder in sorted((ROOT / "scenes").iterdir()):
            with self.subTest(folder.name):
                self.assertEqual(self.digests(folder), self.digests(folder, "--reference"))

    def test_on_any_number_of_threads(self):
        arena = ROOT / "scenes/g4-arena"
        self.assertEqual(self.digests(arena, "--threads", "1"), self.digests(arena, "--threads", "5"))

    def test_diagnostics_of_all_islands_are_reported(self):
        image = self.compile('int main(void) { asm(".word 0xFFFF"); }', mcu="atmega328p")
        client = self.board("g4-arena", "--set", "columns=3", "--set", "rows=1", "--firmware", f"c[02]r0.driver1={image}", status=3)
        client.advance("1ms")
        messages = [entry["message"] for entry in client.call("diagnostics.list")["diagnostics"]]
        self.assertEqual([re.search(r"\((\S+),", message)[1] for message in messages], ["c0r0.driver1", "c2r0.driver1"])

    def test_the_digest_tells_time_level_and_net(self):
        def digest(script):
            scene = self.write("s.lua", 'scene { board = "bare-attiny88" } ' + script)
            return re.search("digest.*", self.lumavr("run", "bare-attiny88", "--headless", "--speed", "max", "--digest", "--scene", scene))[0]

        edges = [("1000ps", "PD0", 1), ("1001ps", "PD0", 1), ("1000ps", "PD0", 0), ("1000ps", "PD1", 1), ("1000ps", "PD0", 1)]
        digests = [digest('wait("%s") net.drive("mcu.%s", %d)' % edge) for edge in edges]
        self.assertEqual((len(set(digests)), digests[0]), (4, digests[-1]))
