"""Every C++ example is known to ns-3's build and to its test.py."""

import re
import runpy
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = {path.stem for path in (ROOT / "examples").glob("*.cc")}


class Lists(unittest.TestCase):
    def test_examples_to_run_has_each_example_and_no_other(self) -> None:
        entries = runpy.run_path(str(ROOT / "test/examples-to-run.py"))["cpp_examples"]
        listed = {command.split()[0] for command, run, _ in entries if run == "True"}
        self.assertEqual(listed, EXAMPLES)

    def test_cmake_builds_each_example(self) -> None:
        words = re.findall(r"[\w-]+", (ROOT / "examples/CMakeLists.txt").read_text())
        self.assertEqual(EXAMPLES - set(words), set())


if __name__ == "__main__":
    unittest.main(verbosity=2)
