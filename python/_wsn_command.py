"""The command `wsn`. It stands outside the package, whose import takes seconds to load ns-3."""

import os
import sys
from importlib.util import find_spec
from pathlib import Path

HERE = Path(__file__).resolve().parent


def main() -> None:
    """Become the real program, so that signals and the exit status are its own."""
    # The program finds an ns3 package beside ours. pip may have found one installed elsewhere.
    if not (HERE / "ns3/lib64").is_dir():
        spec = find_spec("ns3")
        folders = (spec and spec.submodule_search_locations) or []
        libraries = [f"{folder}/lib64" for folder in folders if Path(folder, "lib64").is_dir()]
        if not libraries:
            sys.exit("error: the package ns3 is missing; install wsn-transport without --no-deps")
        paths = [libraries[0], os.environ.get("LD_LIBRARY_PATH")]
        os.environ["LD_LIBRARY_PATH"] = os.pathsep.join(filter(None, paths))
    program = str(HERE / "wsn_transport/bin/wsn")
    os.execv(program, [program, *sys.argv[1:]])
