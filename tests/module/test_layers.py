"""The C++ keeps to the layers and rules of docs/architecture.md."""

import graphlib
import re
import unittest
from pathlib import Path, PurePosixPath

ROOT = Path(__file__).resolve().parents[2]
# From the top. A file may include from its own folder and from those after it.
LAYERS = [
    "cpp",
    "cpp/engine",
    "ns3-module/helper",
    "ns3-module/model",
    "ns3-module/model/ip",
    "ns3-module/model/radio",
    "ns3-module/model/channel",
    "ns3-module/model/base",
]

# The text of each file, by its path from the root.
Sources = dict[PurePosixPath, str]


def read(*folders: str) -> Sources:
    return {
        PurePosixPath(path.relative_to(ROOT)): path.read_text()
        for folder in folders
        for path in sorted((ROOT / folder).rglob("*"))
        if path.suffix in (".h", ".cc")
    }


def includes(sources: Sources) -> list[tuple[PurePosixPath, PurePosixPath]]:
    """Each file, paired with each of ours that it includes, however that is spelt."""
    by_name = {path.name: path for path in sources}
    return [
        (path, by_name[name])
        for path, text in sources.items()
        for name in re.findall(r'(?m)^\s*#\s*include\s*["<](?:.*/)?([^/">]+)[">]', text)
        if name in by_name
    ]


def upward(sources: Sources) -> list[str]:
    return [
        f"{path} includes {header}"
        for path, header in includes(sources)
        if LAYERS.index(str(header.parent)) < LAYERS.index(str(path.parent))
    ]


def circle(sources: Sources) -> list[str]:
    """The units on one circle, if there is any. A source and its header are one unit."""
    order: graphlib.TopologicalSorter[str] = graphlib.TopologicalSorter()
    for path, header in includes(sources):
        if path.stem != header.stem:
            order.add(header.stem, path.stem)
    try:
        order.prepare()
    except graphlib.CycleError as error:
        return list(error.args[1])
    return []


def trespassers(sources: Sources) -> list[str]:
    """The files that point to a data member of a class that is not ours, or lift its privacy."""
    ours = set(re.findall(r"(?m)^(?:class|struct) (\w+)[^;\n]*$", "\n".join(sources.values())))
    return [
        path.name
        for path, text in sources.items()
        if set(re.findall(r"&(?:\w+::)*(\w+)::m_", text)) - ours
        or re.search(r"(?m)^template (class|struct) .*&|^#define (private|protected)\b", text)
    ]


class Layers(unittest.TestCase):
    sources = read("cpp", "ns3-module/helper", "ns3-module/model")

    def test_every_folder_is_a_layer(self) -> None:
        self.assertEqual({str(path.parent) for path in self.sources}, set(LAYERS))

    def test_no_two_files_share_a_name(self) -> None:
        names = [path.name for path in self.sources]
        self.assertCountEqual(names, set(names))

    def test_no_include_runs_upwards(self) -> None:
        self.assertEqual(upward(self.sources), [])

    def test_no_includes_run_in_a_circle(self) -> None:
        self.assertEqual(circle(self.sources), [])

    def test_the_channel_does_not_reach_the_rust_core(self) -> None:
        edges = includes(self.sources)
        reached: set[PurePosixPath] = set()
        found = {path for path in self.sources if path.parent.name == "channel"}
        while found:
            reached |= found
            found = {header for path, header in edges if path in found} - reached
        self.assertEqual([path for path in reached if '.rs.h"' in self.sources[path]], [])

    def test_a_public_header_includes_only_public_ones_beside_it(self) -> None:
        lines = (ROOT / "ns3-module/headers.txt").read_text().splitlines()
        public = {PurePosixPath(line) for line in lines if not line.startswith("#")}
        self.assertLessEqual(public, set(self.sources))
        for path, header in includes(self.sources):
            if path in public:
                self.assertIn(header, public, f"{path} includes it")
                self.assertEqual(header.parent, path.parent, f"{path} includes {header}")

    def test_one_file_names_private_members_of_ns3(self) -> None:
        everything = read("cpp", "ns3-module", "examples", "tests")
        self.assertEqual(trespassers(everything), ["wsn-private-members.cc"])

    def test_every_type_is_in_one_group(self) -> None:
        for path, text in self.sources.items():
            groups = re.findall(r'SetGroupName\("(.*?)"\)', text)
            self.assertEqual(groups, ["WsnTransport"] * text.count(".SetParent<"), path)


class Checks(unittest.TestCase):
    """The checks find the faults that they are for."""

    def test_an_upward_include(self) -> None:
        sources = {
            PurePosixPath("ns3-module/model/a.h"): "",
            PurePosixPath("ns3-module/model/ip/b.cc"): '#include "../a.h"',
        }
        self.assertEqual(len(upward(sources)), 1)

    def test_a_circle_through_sources_alone(self) -> None:
        files = {"a.h": "", "b.h": "", "a.cc": '#include "b.h"', "b.cc": '#include "a.h"'}
        sources = {PurePosixPath(name): text for name, text in files.items()}
        self.assertEqual(set(circle(sources)), {"a", "b"})


if __name__ == "__main__":
    unittest.main(verbosity=2)
