"""The module in Python, from an installed wheel. scripts/test-python runs this."""

import contextlib
import gc
import io
import json
import struct
import subprocess
import sys
import tempfile
import unittest
from collections.abc import Iterator
from pathlib import Path
from typing import Any

# The example imports these two the other way round.
from ns import ns  # isort: split

import wsn_transport

WSN = Path(sys.executable).with_name("wsn")


def wsn_run(*flags: str) -> subprocess.CompletedProcess[str]:
    command = [str(WSN), "run", "--json", "--topology=line:3", *flags]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def packets(count: int) -> Any:
    traffic = ns.wsn.Traffic()
    traffic.rate = 5
    traffic.packets = count
    return traffic


def frames_in(capture: Path) -> int:
    """Fails on a capture that ends within a frame."""
    data, offset, frames = capture.read_bytes(), 24, 0
    while offset != len(data):
        offset += 16 + struct.unpack_from("=I", data, offset + 8)[0]
        frames += 1
    return frames


class Line:
    """Three nodes, and a helper that is not yet installed on them."""

    def __init__(self, radio: str = "lr-wpan") -> None:
        self.topology = ns.wsn.TopologyHelper()
        self.topology.SetRadio(radio)
        self.nodes = self.topology.Load("line:3")
        self.devices = self.topology.InstallDevices()
        self.sink = self.nodes.Get(0)
        self.wsn = ns.wsn.TransportHelper()
        self.wsn.SetTopology(self.topology)

    def install(self) -> Any:
        self.wsn.Install(self.devices, self.sink)
        self.wsn.AssignStreams(0)
        return self.wsn

    def deliver(self, count: int = 10) -> float:
        self.wsn.AddFlows(packets(count))
        ns.Simulator.Run()
        return float(self.wsn.GetResult("delivered"))


class SimulationTest(unittest.TestCase):
    def setUp(self) -> None:
        folder = tempfile.TemporaryDirectory()
        self.folder = Path(folder.name)
        self.addCleanup(folder.cleanup)
        self.addCleanup(ns.Simulator.Destroy)

    @contextlib.contextmanager
    def refused(self, words: str) -> Iterator[None]:
        with self.assertRaises(wsn_transport.Mistake) as caught:
            yield
        self.assertIn(words, str(caught.exception))

    def assert_the_next_simulation_works(self) -> None:
        line = Line()
        self.assertEqual(line.sink.GetId(), 0)
        line.install()
        self.assertEqual(line.deliver(), 20)


class Scripts(SimulationTest):
    def test_each_simulation_of_several_gives_the_result_of_wsn_run(self) -> None:
        for transport, radio, routing in 2 * (
            ("rcrt", "lr-wpan", "tree"),
            ("tcp", "lr-wpan", "tree"),
            ("udp", "wifi", "aodv"),
        ):
            with self.subTest(transport):
                line = Line(radio)
                line.wsn.SetTransport(transport)
                line.wsn.SetRouting(routing)
                line.install()
                line.deliver()
                ours = json.loads(line.wsn.GetResultsJson())
                ns.Simulator.Destroy()
                flags = f"--transport={transport} --radio={radio} --routing={routing}".split()
                theirs = json.loads(wsn_run(*flags, "--rate=5", "--packets=10").stdout)
                self.assertGreater(ours["summary"]["delivered"], 0)
                self.assertEqual(ours["summary"], theirs["summary"])

    def test_an_ordinary_script_with_a_command_line(self) -> None:
        cmd = ns.CommandLine()
        wsn = ns.wsn.TransportHelper()
        wsn.AddToCommandLine(cmd)
        with self.refused("--wsn-packets cannot be 'many'"):
            cmd.Parse(["script", "--wsn-packets=many"])
        cmd.Parse(["script", "--transport=reliable", "--wsn-rate=5", "--wsn-packets=7"])
        nodes = ns.NodeContainer(3)
        mobility = ns.MobilityHelper()
        mobility.SetPositionAllocator("ns3::GridPositionAllocator", "DeltaX", ns.DoubleValue(70))
        mobility.Install(nodes)
        lr_wpan = ns.LrWpanHelper()
        wsn.Install(lr_wpan.Install(nodes), nodes.Get(0))
        wsn.AddFlows()
        ns.Simulator.Run()
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            wsn.PrintResults()
        self.assertRegex(printed.getvalue(), r"(?s)^reliable.*Delivered +14 ")

    def test_optional_arguments(self) -> None:
        line = Line()
        line.wsn.SetTransport("best-effort")
        wsn = line.install()
        traffic = packets(10)
        traffic.packets = None
        traffic.stop = ns.Seconds(4)
        wsn.AddFlow(line.nodes.Get(1), None, traffic)
        wsn.Fail(line.nodes.Get(2), ns.Seconds(1), ns.Seconds(2))
        ns.Simulator.Run()
        scenario = json.loads(wsn.GetResultsJson())["scenario"]
        self.assertEqual(scenario["failures"], [{"node": 2, "start": 1, "end": 2}])
        self.assertEqual(wsn.GetResult("generated"), 4 * 5)

    def test_a_policy_and_a_progress_callback_that_nothing_else_holds(self) -> None:
        line = Line()
        wsn = line.install()
        shares: list[float] = []
        seen: list[Any] = []

        def policy(total: float, claims: list[Any]) -> list[float]:
            seen.extend(claims)
            return [total * claim.source / sum(c.source for c in claims) for claim in claims]

        wsn.SetProgressCallback(lambda share: shares.append(share))
        wsn.SetPolicy(line.sink, lambda *arguments: policy(*arguments))
        gc.collect()
        traffic = ns.wsn.Traffic()
        traffic.stop = ns.Seconds(60)
        traffic.weight = 4
        wsn.AddFlows(traffic)
        ns.Simulator.Run()
        self.assertEqual(shares[-1], 1)
        self.assertEqual({(claim.source, claim.weight) for claim in seen}, {(1, 4), (2, 4)})
        first, second = (flow["goodput"] for flow in json.loads(wsn.GetResultsJson())["flows"])
        self.assertAlmostEqual(second / first, 2, delta=0.3)

    def test_stock_applications_use_its_sockets(self) -> None:
        line = Line()
        line.install()
        address = ns.wsn.TransportHelper.GetAddress(line.sink, 9)
        sink = ns.PacketSinkHelper("ns3::wsn::SocketFactory", address).Install(line.sink)
        bulk = ns.BulkSendHelper("ns3::wsn::SocketFactory", address)
        bulk.SetAttribute("MaxBytes", ns.UintegerValue(500))
        bulk.Install(line.nodes.Get(2))
        ns.Simulator.Stop(ns.Seconds(100))
        ns.Simulator.Run()
        self.assertEqual(sink.Get(0).GetTotalRx(), 500)

    def test_cpcc_endpoints(self) -> None:
        line = Line()
        line.wsn.SetTransport("cpcc")
        line.install()
        base, sensor = ns.wsn.CpccEndpoint(line.sink), ns.wsn.CpccEndpoint(line.nodes.Get(2))
        with self.refused("while the simulation was not running"):
            base.Listen(7)
        sensor.connected = lambda _, port: sensor.SendData(line.sink, port, 21.5)
        messages: list[tuple[int, int, bytes]] = []
        base.controlReceived = lambda *message: messages.append(message)
        gc.collect()
        ns.Simulator.Stop(ns.Seconds(40))
        ns.Simulator.Run()
        base.Listen(7)
        sensor.Connect(line.sink, 7)
        sensor.SendControl(line.sink, 7, b"\x00on\xff")
        ns.Simulator.Stop(ns.Seconds(20))
        ns.Simulator.Run()
        self.assertEqual(base.Receive(7)[2], 21.5)
        self.assertEqual(messages, [(2, 7, b"\x00on\xff")])

    def test_captures_are_whole_after_destroy(self) -> None:
        line = Line()
        line.install().EnablePcap(f"{self.folder}/node")
        line.deliver()
        ns.Simulator.Destroy()
        self.assertGreater(frames_in(self.folder / "node-2-0.pcap"), 10)


class Mistakes(SimulationTest):
    def test_the_message_is_the_one_that_wsn_prints(self) -> None:
        with self.assertRaises(wsn_transport.Mistake) as caught:
            ns.wsn.TransportHelper().SetTransport("rcrp")
        self.assertEqual(f"error: {caught.exception}\n", wsn_run("--transport=rcrp").stderr)

    def test_refused_calls_leave_no_mark_on_the_result(self) -> None:
        line = Line()
        line.install()
        line.deliver()
        untroubled = line.wsn.GetResultsJson()
        ns.Simulator.Destroy()

        line = Line()
        with self.refused("did you mean 'rcrt.policy'"):
            line.wsn.Set("rcrt.polcy", "fair")
        with self.refused("did you mean 'fair'"):
            line.wsn.Set(line.sink, "rcrt.policy", "fare")
        with self.refused("call it after Install"):
            line.wsn.AddFlows()
        with self.refused("the topology has no node '9'"):
            line.topology.GetNode("9")
        with self.refused("sink 0 is not in the network"):
            others = ns.NetDeviceContainer(line.devices.Get(1))
            others.Add(line.devices.Get(2))
            line.wsn.Install(others, line.sink)
        line.install()
        with self.refused("has the transport cpcc"):
            ns.wsn.CpccEndpoint(line.sink)
        with self.refused("was given no function"):
            line.wsn.SetPolicy(line.sink, None)
        with self.refused("the flow from node 0"):
            line.wsn.AddFlow(line.sink, line.sink, packets(10))
        line.deliver()
        with self.refused("did you mean 'jain'"):
            line.wsn.GetResult("jian")
        self.assertEqual(line.wsn.GetResultsJson(), untroubled)

    def test_install_can_be_tried_again_on_fewer_nodes(self) -> None:
        line = Line()
        line.wsn.SetPayload(200)
        with self.refused("holds 1 to"):
            line.install()
        line.wsn.SetPayload(20)
        fewer = ns.NetDeviceContainer(line.devices.Get(0))
        fewer.Add(line.devices.Get(1))
        line.wsn.Install(fewer, line.sink)
        with self.refused("node 2 is not in the network"):
            line.wsn.Fail(line.nodes.Get(2), ns.Seconds(1))
        self.assertEqual(line.deliver(), 10)

    def test_install_can_be_tried_again_after_a_clash_with_the_scripts_own_models(self) -> None:
        line = Line("wifi")
        stack = ns.InternetStackHelper()
        stack.SetIpv4StackInstall(False)
        stack.Install(line.nodes.Get(1))
        line.wsn.SetTransport("udp")
        with self.refused("an Internet stack without IPv4"):
            line.install()
        line.wsn.SetTransport("rcrt")
        ns.InternetStackHelper().Install(line.sink)
        line.wsn.SetRouting("aodv")
        with self.refused("not all have AODV"):
            line.install()
        line.wsn.SetRouting("tree")
        errors = ns.CreateObject[ns.ListErrorModel]()
        line.devices.Get(2).GetPhy().SetPostReceptionErrorModel(errors)
        line.wsn.SetLinkLoss(0.9)
        with self.refused("PostReceptionErrorModel"):
            line.install()
        line.wsn.SetLinkLoss(0)
        line.install()
        self.assertEqual(line.deliver(), 20)

    def test_traffic_takes_only_its_own_fields_and_whole_packets(self) -> None:
        traffic = ns.wsn.Traffic()
        with self.assertRaisesRegex(AttributeError, "packets, rate, start, stop, weight"):
            traffic.pakets = 10
        for count in (-1, 1.5):
            with self.assertRaisesRegex(ValueError, "whole number"):
                traffic.packets = count

    def test_one_found_as_the_run_starts_raises_from_run(self) -> None:
        line = Line()
        line.install().EnableOutput("/dev/null/traces")
        with self.refused("choose another folder"):
            line.deliver()
        self.assert_the_next_simulation_works()

    def test_one_found_within_the_core_raises_from_run_and_leaves_traces_but_no_result(
        self,
    ) -> None:
        line = Line()
        wsn = line.install()
        wsn.EnableOutput(str(self.folder))
        wsn.EnablePcap(f"{self.folder}/node")

        def policy(total: float, claims: Any) -> list[float]:
            late = ns.Simulator.Now().GetSeconds() > 40
            return [0.0 if late else total / len(claims)] * len(claims)

        wsn.SetPolicy(line.sink, policy)
        with self.refused("the allocation policy returned a rate that is not above zero"):
            line.deliver(1000)
        deliveries = len((self.folder / "delivery.csv").read_text().splitlines()) - 1
        self.assertGreater(deliveries, 0)
        self.assertGreater(frames_in(self.folder / "node-0-0.pcap"), deliveries)
        with self.refused("there are no results"):
            wsn.GetResult("delivered")
        self.assert_the_next_simulation_works()

    def test_a_policys_own_exception_raises_from_run(self) -> None:
        line = Line()
        line.install().SetPolicy(line.sink, lambda total, claims: [total / 0])
        with self.assertRaises(ZeroDivisionError):
            line.deliver(1000)
        self.assert_the_next_simulation_works()

    def test_a_mistake_within_a_policy_raises_from_run(self) -> None:
        line = Line()
        line.install().SetPolicy(line.sink, lambda total, claims: line.wsn.SetPayload(8))
        with self.refused("SetPayload was called after Install"):
            line.deliver(1000)
        self.assert_the_next_simulation_works()

    def test_a_policy_that_returns_no_list_raises_from_run(self) -> None:
        line = Line()
        line.install().SetPolicy(line.sink, lambda total, claims: None)
        with self.assertRaises(TypeError):
            line.deliver(1000)
        self.assert_the_next_simulation_works()


if __name__ == "__main__":
    unittest.main(verbosity=2)
