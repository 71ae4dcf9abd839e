"""Congestion control for wireless sensor networks, in ns-3's Python bindings.

After `import wsn_transport`, the module's classes are in `ns.wsn`, as they are in `ns3::wsn` in
C++. A mistake in what they are given raises `wsn_transport.Mistake`.
"""

from importlib.metadata import version as _version

from . import _bindings, _library

__all__ = ["Mistake"]
__version__ = _version("wsn-transport")

_ns = _library.load()
_bindings.adapt(_ns)

Mistake: type[Exception] = _ns.wsn.Mistake
