"""Adapts the C++ to Python, where cppyy alone would lose a mistake, a callback or some output."""

import atexit
import sys
from collections.abc import Callable
from numbers import Real
from typing import Any

Method = Callable[..., Any]


def adapt(ns: Any) -> None:
    ns.wsn.ThrowMistakes()
    # Without the C++ signature that cppyy puts before it.
    ns.wsn.Mistake.__str__ = lambda mistake: str(mistake.what())
    # The helpers that hold a callback, until their simulation is destroyed.
    in_use: list[Any] = []
    adapt_simulator(ns, in_use)
    adapt_helper(ns, in_use)
    adapt_traffic(ns)
    adapt_endpoint(ns)
    atexit.register(ns.wsn.FlushOutput)


def override(owner: Any, name: str) -> Callable[[Method], None]:
    """Replaces a method by a function, which is given the original before its arguments."""
    original = getattr(owner, name)

    def install(replacement: Method) -> None:
        def method(*arguments: Any, **named: Any) -> Any:
            return replacement(original, *arguments, **named)

        method.__name__, method.__doc__ = name, original.__doc__
        setattr(owner, name, method)

    return install


def adapt_simulator(ns: Any, in_use: list[Any]) -> None:
    @override(ns.Simulator, "Run")
    def run(original: Method) -> None:
        try:
            original()
        except BaseException:
            # It left an event half done, so whatever the run gave from here on could be wrong.
            ns.Simulator.Destroy()
            raise

    @override(ns.Simulator, "Destroy")
    def destroy(original: Method) -> None:
        original()
        # A capture stays open for as long as some variable leads to its device.
        ns.wsn.FlushOutput()
        in_use.clear()


def adapt_helper(ns: Any, in_use: list[Any]) -> None:
    helper_type = ns.wsn.TransportHelper

    def kept(helper: Any, callback: Method) -> Method:
        """cppyy holds a function only weakly, so a lambda would be gone before the run."""
        vars(helper).setdefault("_callbacks", []).append(callback)
        in_use.append(helper)
        return callback

    @override(helper_type, "SetProgressCallback")
    def set_progress_callback(original: Method, helper: Any, callback: Method) -> None:
        original(helper, kept(helper, callback))

    @override(helper_type, "SetPolicy")
    def set_policy(original: Method, helper: Any, sink: Any, policy: Method | None) -> None:
        if not callable(policy):
            original(helper, sink, ns.wsn.Policy())  # which it refuses
            return

        def allocate(total: float, claims: Any) -> list[float]:
            # Copies, since the policy may keep them.
            copies = [ns.wsn.Claim(claim) for claim in claims]
            return [float(rate) for rate in policy(total, copies)]

        original(helper, sink, ns.wsn.python.ToPolicy(kept(helper, allocate)))

    @override(helper_type, "AddFlow")
    def add_flow(original: Method, helper: Any, source: Any, sink: Any, traffic: Any) -> None:
        """None is the null pointer, for the nearest sink."""
        original(helper, source, ns.Ptr[ns.Node]() if sink is None else sink, traffic)

    @override(helper_type, "GetResultsJson")
    def get_results_json(original: Method, helper: Any) -> str:
        """The module json takes no std::string."""
        return str(original(helper))

    @override(helper_type, "PrintResults")
    def print_results(original: Method, helper: Any, os: Any = None) -> None:
        """Through sys.stdout, to keep its place among what the script prints."""
        stream = ns.cppyy.gbl.std.ostringstream() if os is None else os
        try:
            original(helper, stream)
        finally:
            if os is None:
                sys.stdout.write(str(stream.str()))


def adapt_traffic(ns: Any) -> None:
    @override(ns.wsn.Traffic, "__setattr__")
    def set_field(original: Method, traffic: Any, name: str, value: Any) -> None:
        """cppyy would take a misspelt field for a new one, and -1 packets for 2**64 - 1."""
        if not hasattr(traffic, name):
            fields = ", ".join(field for field in dir(traffic) if not field.startswith("_"))
            raise AttributeError(f"Traffic has no field '{name}'; it has {fields}")
        if name == "packets" and isinstance(value, Real) and (value < 0 or value % 1 != 0):
            raise ValueError(f"Traffic.packets cannot be {value}; give a whole number, or None")
        original(traffic, name, ns.cppyy.gbl.std.nullopt if value is None else value)


def adapt_endpoint(ns: Any) -> None:
    @override(ns.wsn.CpccEndpoint, "SendControl")
    def send_control(original: Method, endpoint: Any, to: Any, port: int, message: Any) -> Any:
        return original(endpoint, to, port, ns.cppyy.gbl.std.vector["uint8_t"](list(message)))

    @override(ns.wsn.CpccEndpoint, "__setattr__")
    def set_field(original: Method, endpoint: Any, name: str, value: Any) -> None:
        if name != "controlReceived" or not callable(value):
            original(endpoint, name, value)
            return

        def receive(source: int, port: int, message: Any) -> None:
            value(source, port, bytes(map(ord, message)))

        vars(endpoint)["_receive"] = receive
        original(endpoint, name, ns.wsn.python.ToControlCallback(receive))
