"""The order in which ns-3 is looked for, on made-up installations and with no network."""

import os
import sys
import tempfile
import unittest
from pathlib import Path
from unittest import mock

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "scripts"))
import find_ns3  # noqa: E402


class Find(unittest.TestCase):
    def setUp(self):
        work = tempfile.TemporaryDirectory()
        self.addCleanup(work.cleanup)
        self.work = Path(work.name).resolve()
        (self.work / "wheels").mkdir()
        offline = {
            "XDG_CACHE_HOME": work.name,
            "PIP_NO_INDEX": "1",
            "PIP_FIND_LINKS": f"{work.name}/wheels",
            "NS3_PREFIX": "",
        }
        for patch in (
            mock.patch.dict(os.environ, offline),
            mock.patch.object(find_ns3, "SYSTEM_PREFIXES", (f"{work.name}/system",)),
        ):
            patch.start()
            self.addCleanup(patch.stop)

    def install(self, folder, version):
        prefix = self.work / folder
        for file in (
            "include/ns3/simulator.h",
            *(f"lib/libns{version}-{name}.so" for name in find_ns3.MODULES),
        ):
            (prefix / file).parent.mkdir(parents=True, exist_ok=True)
            (prefix / file).touch()
        return prefix

    def test_the_prefix_comes_before_the_wheel_and_that_before_the_system(self):
        self.install("system", "3.37")
        self.assertEqual((find_ns3.find().version(), find_ns3.find().standard()), ("3.37", 17))
        self.install(f"wsn-transport/ns-{find_ns3.WHEEL_VERSION}", "3.44")
        self.assertEqual((find_ns3.find().version(), find_ns3.find().standard()), ("3.44", 20))
        os.environ["NS3_PREFIX"] = str(self.install("own", "3.48"))
        self.assertEqual((find_ns3.find().version(), find_ns3.find().standard()), ("3.48", 23))

    def test_a_script_gets_every_module_and_no_other_library(self):
        prefix = self.install("system", "3.48")
        for name in ("olsr", "visualizer", "wsn-transport", "olsr-test", "olsr-debug", "monolib"):
            (prefix / f"lib/libns3.48-{name}.so").touch()
        for name in ("core", "olsr", "visualizer", "wsn-transport", "unbuilt"):
            (prefix / f"include/ns3/{name}-module.h").touch()
        self.assertEqual(find_ns3.find().script_modules(), ["olsr", *find_ns3.MODULES])

    def test_a_bad_prefix_is_not_passed_over(self):
        self.install("system", "3.37")
        os.environ["NS3_PREFIX"] = str(self.work)
        self.assertRaisesRegex(find_ns3.NotFoundError, "NS3_PREFIX is set", find_ns3.find)
        os.environ["NS3_PREFIX"] = str(self.install("old", "3.35"))
        self.assertRaisesRegex(find_ns3.NotFoundError, "3.37 or later", find_ns3.find)

    def test_without_any_each_place_is_named(self):
        self.assertRaisesRegex(find_ns3.NotFoundError, "wheel|pip could not fetch", find_ns3.find)
        self.assertRaisesRegex(find_ns3.NotFoundError, "system has no include", find_ns3.find)

    def test_a_wheel_with_another_hash_is_not_kept(self):
        def download(command, **_):
            folder = next(word for word in command if word.startswith("--dest=")).removeprefix(
                "--dest="
            )
            (Path(folder) / "ns3.whl").write_bytes(b"not the official one")
            return mock.Mock(returncode=0)

        with (
            mock.patch("subprocess.run", download),
            mock.patch("platform.machine", lambda: "x86_64"),
        ):
            self.assertRaisesRegex(find_ns3.NotFoundError, "SHA-256", find_ns3.find)
        self.assertEqual(list((self.work / "wsn-transport").iterdir()), [])


if __name__ == "__main__":
    unittest.main(verbosity=2)
