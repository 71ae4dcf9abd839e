"""The module's CMakeLists.txt stops a configuration that cannot work, and says why."""

import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def configure(folder="wsn-transport", version="3.37", options=()):
    """Configures a stand-in for ns-3, which has only what the checks look at."""
    with tempfile.TemporaryDirectory() as work:
        tree = Path(work)
        (tree / "contrib" / folder / "ns3-module").mkdir(parents=True)
        for name in ("CMakeLists.txt", "ns3-module/headers.txt"):
            shutil.copy(ROOT / name, tree / "contrib" / folder / name)
        (tree / "VERSION").write_text(f"{version}\n")
        (tree / "CMakeLists.txt").write_text(
            "cmake_minimum_required(VERSION 3.13)\nproject(NS3 NONE)\n"
            f"function(build_lib)\nendfunction()\nadd_subdirectory(contrib/{folder})\n"
        )
        command = ["cmake", "-S", tree, "-B", tree / "build", *options]
        done = subprocess.run(command, capture_output=True, text=True)
        return done.returncode, " ".join(done.stderr.split())


class Configure(unittest.TestCase):
    def assert_stops(self, words, **arguments):
        status, errors = configure(**arguments)
        self.assertNotEqual(status, 0)
        self.assertIn(words, errors)

    def test_supported_versions_pass(self):
        for version in ("3.37", "3.46.1", "3-dev"):
            self.assertEqual(configure(version=version), (0, ""))

    def test_a_wrong_folder_name(self):
        self.assert_stops("Rename contrib/wsn to contrib/wsn-transport", folder="wsn")

    def test_an_old_ns3(self):
        self.assert_stops("does not support ns-3.36.1", version="3.36.1")

    def test_a_missing_cargo(self):
        nowhere = (
            "-DCMAKE_FIND_ROOT_PATH=/nonexistent",
            "-DCMAKE_FIND_ROOT_PATH_MODE_PROGRAM=ONLY",
        )
        self.assert_stops(
            "needs cargo", options=(*nowhere, f"-DCMAKE_MAKE_PROGRAM={shutil.which('make')}")
        )


if __name__ == "__main__":
    unittest.main(verbosity=2)
