"""An installed wheel needs neither Rust nor the checkout. scripts/test-python runs this."""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import unittest
from importlib.metadata import distribution
from pathlib import Path

PACKAGE = distribution("wsn-transport")
BINARIES = [
    Path(str(PACKAGE.locate_file(f"wsn_transport/{name}")))
    for name in ("bin/wsn", "lib/libwsn-transport.so")
]


def run(*command: str | Path) -> subprocess.CompletedProcess[str]:
    with tempfile.TemporaryDirectory() as folder:
        return subprocess.run(command, capture_output=True, text=True, cwd=folder, check=False)


class Wheel(unittest.TestCase):
    def output(self, *command: str | Path) -> str:
        done = run(*command)
        self.assertEqual(done.returncode, 0, done.stderr)
        return done.stdout

    def test_there_is_no_rust_here(self) -> None:
        if shutil.which("cargo") and not os.environ.get("WSN_NO_SKIPS"):
            self.skipTest("cargo is among the system's own programs")
        self.assertIsNone(shutil.which("cargo"))

    def test_ns3_is_looked_for_in_its_package_alone(self) -> None:
        for binary in BINARIES:
            paths = re.findall(r"PATH\).*\[(.*)\]", self.output("readelf", "--dynamic", binary))
            self.assertEqual(paths, ["$ORIGIN/../../ns3/lib64"])
            libraries = re.findall(r"libns3\S* => (\S+)", self.output("ldd", binary))
            folders = {Path(library).resolve().parent for library in libraries}
            self.assertEqual(folders, {Path(str(PACKAGE.locate_file("ns3/lib64"))).resolve()})

    def test_the_tag_asks_for_the_c_library_that_the_binaries_need(self) -> None:
        wheel = PACKAGE.read_text("WHEEL") or ""
        self.assertIn("Root-Is-Purelib: false", wheel)
        (tagged,) = re.findall(r"Tag: py3-none-manylinux_2_(\d+)_x86_64", wheel)
        needed = re.findall(r"GLIBC_2\.(\d+)", self.output("readelf", "--version-info", *BINARIES))
        self.assertLessEqual(max(map(int, needed)), int(tagged))

    def test_wsn_run(self) -> None:
        printed = self.output("wsn", "run", "--topology=line:3", "--packets=20", "--json")
        self.assertEqual(json.loads(printed)["summary"]["delivered"], 40)
        self.assertEqual(self.output("wsn", "--version"), f"wsn {PACKAGE.version}\n")
        self.assertEqual(run("wsn", "run", "--transport=rcrp").returncode, 2)

    def test_wsn_compare_starts_its_runs(self) -> None:
        with tempfile.TemporaryDirectory() as folder:
            flags = ("--topology=line:3", "--packets=20", "--runs=2", f"--out={folder}")
            self.output("wsn", "compare", "--transport=rcrt,tcp", *flags)
            results = [json.loads(path.read_text()) for path in Path(folder).rglob("result.json")]
        self.assertEqual([result["summary"]["delivered"] for result in results], [40] * 4)

    def test_the_example_tabulates_its_flows(self) -> None:
        printed = self.output(sys.executable, os.environ["WSN_EXAMPLE"])
        rows = re.findall(r"(?m)^(\w+) +(\d+) +(\d+) ", printed)
        counts = {name: (int(generated), int(delivered)) for name, generated, delivered in rows}
        # Eight sources of 200 packets, and more than the grid carries without recovery.
        self.assertEqual((counts["rcrt"], counts["tcp"]), ((1600, 1600), (1600, 1600)))
        self.assertLess(counts["udp"][1], counts["udp"][0])


if __name__ == "__main__":
    unittest.main(verbosity=2)
