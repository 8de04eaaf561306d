"""The rules of docs/architecture.md that the compiler cannot keep."""

import collections
import re
import unittest

from support import ROOT

EMU = ROOT / "emu"
SOURCES = {path.relative_to(EMU).as_posix(): path.read_text() for path in EMU.rglob("*.[ch]")}
STATEFUL = ("mcu/", "parts/", "bus/", "board/kinds/")


def documented_map():
    """From each folder in the page's table to those that it may include, directly or through another."""
    table = (ROOT / "docs/architecture.md").read_text().split("| Folder in `emu/`")[1].split("\n\n")[0]
    allowed = {}
    for row in table.splitlines()[2:]:
        folders, _, includes = (re.findall(r"`([\w/]+)`", cell) for cell in row.split("|")[1:4])
        for folder in folders:
            allowed[folder] = set(includes).union(*(allowed.get(other, ()) for other in includes))
    return allowed


class Structure(unittest.TestCase):
    def test_includes_follow_the_documented_map(self):
        allowed = documented_map()
        inside = {"mcu/cpu", "mcu/fast", "mcu/units", "mcu/avre", "mcu/avrxt", "mcu/avrxm", "mcu/devices"}
        self.assertEqual({path.name for path in (EMU / "mcu").iterdir() if path.is_dir()}, {f[4:] for f in inside})
        self.assertEqual(set(allowed), {path.name for path in EMU.iterdir() if path.is_dir()} | inside)

        def folder_of(name):
            return max((folder for folder in allowed if name.startswith(folder + "/")), key=len)

        for name, text in SOURCES.items():
            used = {folder_of(other) for other in re.findall(r'#include "(\S+)"', text) if other in SOURCES}
            self.assertEqual(used - allowed[folder_of(name)] - {folder_of(name)}, set(), name)
            self.assertTrue(name.startswith("mcu/cpu/") or "<sim_" not in text, name)

    def test_models_keep_no_state_outside_the_machine(self):
        from_heap = r"\b(?:allocate|malloc|calloc|realloc|reserve|duplicate|strdup|LIST_PUSH)\("
        variable = r"^\s*static (?!const|inline)(?![^=;(]*\bconst\b)[^(=;]*[=;]"
        for name, text in SOURCES.items():
            if name.startswith(STATEFUL):
                self.assertEqual(re.findall(f"{from_heap}|{variable}", text, re.M), [], name)

    def test_a_name_is_one_type(self):
        names = [name for text in SOURCES.values() for name in re.findall(r"^struct (\w+) \{", text, re.M)]
        self.assertGreater(len(names), 100)
        self.assertEqual([name for name, count in collections.Counter(names).items() if count > 1], [])

    def test_allow_knows_every_kind_of_diagnostic(self):
        raised = set(re.findall(r'sim_(?:warn|fault)\(\s*[^",]+,\s*"([\w-]+)"', "".join(SOURCES.values())))
        for part in (ROOT / "parts").glob("*.lua"):
            raised.update(re.findall(r'\b(?:warn|fault)\("([\w-]+)"', part.read_text()))
        table = re.search(r"own_kinds\[\] = \{(.*?)\}", SOURCES["cli/diagnostic_kinds.c"], re.S)[1]
        self.assertEqual(set(re.findall(r'"(.*?)"', table)), raised, "own_kinds in emu/cli/diagnostic_kinds.c")
