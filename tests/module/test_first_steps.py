"""Follows docs/first-steps.md as its reader would, and checks what the page says of the outcome."""

import importlib.util
import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PAGE = (ROOT / "docs/first-steps.md").read_text()


def commands(home: str) -> str:
    """The page's commands, with the saving of each file in its place among them."""
    steps = []
    for name, language, text in re.findall(r"(?s)(?:as `([^`]+)`:\n\n)?```(\w+)\n(.*?)```", PAGE):
        if name:
            steps.append(f"cat >{name} <<'END'\n{text}END\n")
        elif language == "sh":
            steps.append(text.replace("~/", f"{home}/"))
    return "".join(steps)


class FirstSteps(unittest.TestCase):
    def test_the_page_leads_to_its_comparison_and_figure(self) -> None:
        if not importlib.util.find_spec("matplotlib") and not os.environ.get("WSN_NO_SKIPS"):
            self.skipTest("matplotlib is not installed")
        with tempfile.TemporaryDirectory() as home:
            command = ["bash", "-eu", "-c", commands(home)]
            done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
            self.assertEqual(done.returncode, 0, done.stderr)
            figure = (Path(home) / "first-steps/goodput.svg").read_text()
        # The page announces one warning, for each run of the two transports that hold sources back.
        warnings = [line for line in done.stderr.splitlines() if "warning" in line]
        self.assertEqual(["never got into the transport" in line for line in warnings], [True] * 6)
        self.assertRegex(done.stdout, r"Delivered +300 +packets")
        self.assertIn("Goodput, packets/s", figure)

        rows = re.findall(r"(\w+) goodput_total=(\S+) jain=(\S+) delivery_ratio=(\S+)", done.stdout)
        self.assertEqual([row[0] for row in rows], ["udp", "tcp", "rcrt"])
        total, jain, delivery = ({row[0]: float(row[n]) for row in rows} for n in (1, 2, 3))
        self.assertGreater(total["udp"], max(total["tcp"], total["rcrt"]))
        self.assertAlmostEqual(delivery["udp"], 0.55, delta=0.1)
        self.assertEqual((delivery["tcp"], delivery["rcrt"]), (1, 1))
        of_offered = map(float, re.findall(r"delivery_of_offered=(\S+)", done.stdout))
        for transport, share in zip(total, of_offered, strict=True):
            # Five sources offer 150 packets/s, and the window is the second half of the run. RCRT
            # is still climbing in the first half, where the others carry as much as in the second.
            steady = total[transport] / 150
            if transport == "rcrt":
                self.assertTrue(steady / 2 < share < steady, share)
            else:
                self.assertAlmostEqual(share, steady, delta=0.05)
        self.assertLess(max(jain["udp"], jain["tcp"]), 0.85)
        self.assertGreater(jain["rcrt"], 0.98)


if __name__ == "__main__":
    unittest.main(verbosity=2)
