"""Loads the module's library and headers into ns-3's bindings."""

import ctypes
import os
import re
from importlib.metadata import requires
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent


def require_our_ns3() -> None:
    """Beside another ns-3, the library would fail to load or bring in a second simulator."""
    pin = next(pin for pin in requires("wsn-transport") or [] if pin.startswith("ns3=="))
    release = re.findall(r"3\.\d+", pin)[0]
    try:
        ctypes.CDLL(f"libns{release}-core.so", mode=os.RTLD_NOLOAD)
    except OSError:
        raise ImportError(
            f"wsn_transport is built for ns-{release}, and `from ns import ns` loaded another "
            f"ns-3; run `pip install {pin}`, and take any other ns-3 off PYTHONPATH"
        ) from None


def load() -> Any:
    """Return the namespace `ns`, with `wsn` in it."""
    from ns import ns

    require_our_ns3()
    ns.cppyy.add_include_path(str(HERE / "include"))
    ns.cppyy.load_library(str(HERE / "lib/libwsn-transport.so"))
    ns.cppyy.include("ns3/wsn-transport-module.h")
    ns.cppyy.include("ns3/wsn-mistake.h")
    ns.cppyy.include(str(HERE / "callbacks.h"))
    return ns
