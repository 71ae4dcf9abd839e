"""Runs the module's examples and test suites, from WSN_PROGRAMS, and checks their outcome."""

import json
import os
import re
import shutil
import subprocess
import tempfile
import unittest
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

PROGRAMS = Path(os.environ["WSN_PROGRAMS"])
RELIABLE = ("rcrt", "reliable", "tcp", "weir")


def run(program, *arguments, under=(), **environment):
    command = [*under, PROGRAMS / program, *arguments]
    env = {**os.environ, **environment}
    return subprocess.run(command, capture_output=True, text=True, env=env, timeout=900)


def transports():
    return (
        re.search(r"--transport: +One of ([^[]*)", run("wsn-minimal", "--PrintHelp").stdout)[1]
        .strip()
        .split(", ")
    )


class ProgramTest(unittest.TestCase):
    def result(self, program, *arguments):
        done = run(program, "--wsn-json", *arguments)
        self.assertEqual(done.returncode, 0, done.stderr)
        return {**json.loads(done.stdout), "stderr": done.stderr}

    def assert_perfect(self, result):
        summary = result["summary"]
        self.assertGreater(summary["generated"], 0)
        self.assertEqual(summary["delivered"], summary["generated"])
        self.assertEqual(
            [summary[key] for key in ("duplicates", "out_of_order", "corrupted")], [0] * 3
        )

    def assert_refused(self, program, argument, words):
        done = run(program, argument)
        self.assertEqual((done.returncode, done.stdout), (2, ""), done.stderr)
        self.assertIn(words, done.stderr)


class Suites(ProgramTest):
    def test_each_suite_passes(self):
        suites = re.findall(r"wsn-[\w-]+", run("test-runner", "--print-test-name-list").stdout)
        self.assertGreaterEqual(len(suites), 3)
        for suite in suites:
            with self.subTest(suite), tempfile.TemporaryDirectory() as folder:
                done = run("test-runner", f"--suite={suite}", "--verbose", f"--tempdir={folder}")
                self.assertEqual(done.returncode, 0, done.stdout + done.stderr)


class Examples(ProgramTest):
    def test_the_minimal_script_prints_a_table(self):
        self.assertRegex(run("wsn-minimal").stdout, r"Delivered +400 +packets")

    def test_every_transport_works_through_the_helper_on_both_radios(self):
        for program in ("wsn-minimal", "wsn-wifi-aodv"):
            for transport in transports():
                with self.subTest(program=program, transport=transport):
                    result = self.result(
                        program, f"--transport={transport}", "--wsn-rate=2", "--wsn-packets=20"
                    )
                    self.assertEqual(result["scenario"]["transport"], transport)
                    self.assertEqual(result["summary"]["generated"], 80)
                    self.assertGreaterEqual(result["summary"]["delivered"], 72)
                    if transport in RELIABLE:
                        self.assert_perfect(result)

    def test_the_scripts_own_mobility_moves_the_walker_to_another_parent(self):
        for channel in ("--cached=false", "--cached=true"):
            result = self.result("wsn-lr-wpan", channel)
            self.assert_perfect(result)
            parents = re.findall(r"parent is (\d+)", result["stderr"])
            self.assertEqual(parents[0], "0")
            self.assertIn(parents[-1], ("1", "2"))

    def test_aodv_leads_over_four_hops(self):
        result = self.result("wsn-wifi-aodv")
        self.assert_perfect(result)
        self.assertGreaterEqual(result["summary"]["tx_per_delivered"], (1 + 2 + 3 + 4) / 4)

    def test_stock_applications_get_every_byte(self):
        for transport in RELIABLE:
            result = self.result("wsn-sockets", f"--transport={transport}")
            self.assert_perfect(result)
            # Two samples of 40 bytes a second for a minute.
            self.assertIn("Samples: 4800 bytes\nFile: 10000 bytes", result["stderr"])

    def test_every_transport_delivers_writes_whole_through_loss(self):
        for transport in transports():
            with self.subTest(transport):
                arguments = ("--wsn-link-loss=0.4", "--wsn-set=link.retries=0")
                result = self.result("wsn-sockets", f"--transport={transport}", *arguments)
                received = int(re.search(r"File: (\d+) bytes", result["stderr"])[1])
                self.assertGreater(received, 0)
                # The file of 10,000 bytes is 19 writes of 512, and one of 272.
                self.assertIn(received % 512, (0, 272))

    def test_the_scripts_policy_gives_the_camera_three_times_the_rate_of_the_others(self):
        result = self.result("wsn-custom-policy")
        self.assert_perfect(result)
        camera, *others = (flow["goodput"] for flow in result["flows"])
        for other in others:
            self.assertAlmostEqual(camera / other, 3, delta=0.3)

    def test_the_energy_model_needs_no_transport(self) -> None:
        lines = run("wsn-energy").stdout.splitlines()
        self.assertEqual([line.split(": ")[1] for line in lines[:2]], ["empty", "recharged"])
        # It counts as empty with a tenth of its 2 J left, and takes 56.4 mW while it gains 20.
        self.assertAlmostEqual(float(lines[0].split()[0]), 1.8 / 0.0364, delta=1)

    def test_options_make_radios_sleep_and_run_out(self) -> None:
        options = ("--wsn-wake-interval=250ms", "--wsn-rate=0.2", "--wsn-duration=60")
        result = self.result("wsn-minimal", *options, "--wsn-battery=100", "--wsn-battery=4=0.1")
        self.assertLess(result["summary"]["duty_cycle"], 0.5)
        self.assertEqual([node["node"] for node in result["nodes"] if node["outages"]], [4])
        self.assert_refused("wsn-wifi-aodv", "--wsn-wake-interval=1", "needs 802.15.4")
        self.assert_refused("wsn-minimal", "--wsn-wake-interval=1e-12", "twice sleep.check")
        self.assert_refused("wsn-minimal", "--wsn-battery=0", "a battery cannot be 0")

    def test_repeated_readings_are_all_read_and_a_wake_interval_may_be_a_frequency(self):
        logs = Path(__file__).parents[1] / "cli/inputs/readings"
        options = [f"--wsn-readings={logs}/node-{node}.csv" for node in (1, 2)]
        result = self.result("wsn-minimal", *options, "--wsn-wake-interval=8Hz")
        self.assertEqual([flow["offered"] for flow in result["flows"]], [3, 3])
        self.assertEqual(result["scenario"]["parameters"]["sleep.interval"], 0.125)

    def test_a_file_gives_the_nodes_their_places_and_names(self):
        with tempfile.NamedTemporaryFile("w") as file:
            file.write("name;x;y\ngate;0;0\nbarn;70,5;0\nwell;141;0\n")
            file.flush()
            result = self.result("wsn-from-file", f"--topology={file.name}", "--sink=gate")
        self.assert_perfect(result)
        flows = [(flow["source"], flow["sink"], flow["hops"]) for flow in result["flows"]]
        self.assertEqual(flows, [("barn", "gate", 1), ("well", "gate", 2)])
        self.assert_refused("wsn-from-file", "--topology=nowhere.csv", "cannot read nowhere.csv")
        self.assert_refused("wsn-from-file", "--sink=99", "99")


@unittest.skipIf(os.environ.get("WSN_UNOPTIMISED"), "the source tree has only our own dependencies")
class OtherModules(ProgramTest):
    def animate(self, *arguments):
        with tempfile.NamedTemporaryFile() as file:
            traffic = ("--wsn-rate=2", "--wsn-packets=20")
            result = self.result("other-modules", f"--animation={file.name}", *traffic, *arguments)
            return result, ElementTree.parse(file.name).getroot()

    def test_olsr_ping_and_flow_monitor_work_beside_a_transport(self):
        result, _ = self.animate()
        self.assert_perfect(result)
        self.assertIn("A reply to the ping", result["stderr"])
        self.assertEqual(re.findall("FlowMonitor.*", result["stderr"]), ["FlowMonitor: 10 of 10"])

    def test_flow_monitor_on_our_udp_and_tcp_draws_one_warning(self):
        for arguments in (("--wifi=1", "--transport=udp"), ("--wifi=0", "--transport=tcp")):
            result, _ = self.animate(*arguments)
            self.assert_perfect(result)
            self.assertEqual(result["stderr"].count("warning: FlowMonitor cannot follow"), 1)

    def test_netanim_shows_each_hop_of_each_packet(self):
        for radio in ("--wifi=1", "--wifi=0"):
            _, animation = self.animate(radio)
            self.assertEqual(len(animation.findall("node")), 3)
            senders = {frame.get("uId"): frame.get("fId") for frame in animation.iter("pr")}
            hops = Counter(
                (senders.get(rx.get("uId")), rx.get("tId")) for rx in animation.iter("wpr")
            )
            self.assertGreaterEqual(hops["2", "1"], 20)
            self.assertGreaterEqual(hops["1", "0"], 2 * 20)


@unittest.skipIf(os.environ.get("WSN_UNOPTIMISED"), "the source tree builds only the examples")
class Exit(ProgramTest):
    def files(self, program):
        with tempfile.TemporaryDirectory() as folder:
            done = run(program, "--wsn-packets=5", f"--wsn-out={folder}", "--wsn-pcap")
            self.assertEqual(done.returncode, 0, done.stderr)
            return {path.name: path.read_bytes() for path in Path(folder).iterdir()}

    def test_a_script_that_never_calls_destroy_has_its_whole_captures_and_traces(self):
        expected = self.files("wsn-minimal")
        del expected["result.json"]
        self.assertIn("node-4-0.pcap", expected)
        self.assertEqual(self.files("no-destroy"), expected)


class Conventions(ProgramTest):
    def test_each_default_in_the_help_may_be_passed_back_as_sem_does(self):
        options = run("wsn-minimal", "--PrintHelp").stdout.split("General Arguments:")[0]
        defaults = dict(re.findall(r"(?m)^ +--([\w-]+):.*\[(.*)\]$", options))
        self.assertEqual(len(defaults), options.count("    --"))
        del defaults["wsn-json"]
        arguments = (f"--{name}={value}" for name, value in defaults.items())
        self.assertEqual(self.result("wsn-minimal", *arguments), self.result("wsn-minimal"))

    def test_parameters_are_attributes(self):
        self.assertIn(
            "ns3::wsn::Rcrt::InitialRate=[0.5]",
            run("wsn-minimal", "--PrintAttributes=ns3::wsn::Rcrt").stdout,
        )
        arguments = ("--ns3::wsn::Rcrt::Increase=1.23456789", "--ns3::wsn::Routing::Formation=12s")
        result = self.result("wsn-minimal", *arguments)
        self.assertEqual(result["scenario"]["parameters"]["rcrt.increase"], 1.23456789)
        self.assertEqual(result["summary"]["formation_time"], 12)

    def test_rng_run_decides_the_result(self):
        first, again, other = (self.result("wsn-minimal", f"--RngRun={n}") for n in (1, 1, 2))
        self.assertEqual(first, again)
        self.assertNotEqual(first["summary"], other["summary"])

    def test_the_result_records_settings_from_the_environment_and_the_command_line(self):
        def settings(*arguments, **environment):
            done = run("wsn-minimal", "--wsn-json", "--wsn-packets=1", *arguments, **environment)
            self.assertEqual(done.returncode, 0, done.stderr)
            return json.loads(done.stdout)["ns3_settings"]

        count = "ns3::TcpSocket::DelAckCount"
        self.assertEqual(settings("--RngRun=2"), {})
        self.assertEqual(settings("--RngSeed=7", f"--{count}=1"), {"RngSeed": "7", count: "1"})
        self.assertEqual(
            settings(
                NS_GLOBAL_VALUE="RngSeed=7;RngRun=2;Nothing=1",
                NS_ATTRIBUTE_DEFAULT=f"{count}=1;{count}=3;ns3::Nothing::Here=1",
            ),
            {"RngSeed": "7", count: "1"},
        )
        # The command line wins for a global value, and the environment for an attribute.
        self.assertEqual(
            settings(
                "--RngSeed=8",
                f"--{count}=4",
                NS_GLOBAL_VALUE="RngSeed=7",
                NS_ATTRIBUTE_DEFAULT=f"{count}=1",
            ),
            {"RngSeed": "8", count: "1"},
        )

    def test_a_run_takes_an_earlier_report_out_of_its_folder_and_leaves_the_users_files(self):
        with tempfile.TemporaryDirectory() as name:
            folder, figure = Path(name), '<svg width="1"></svg>'
            policy = "content=\"default-src 'none'; style-src 'unsafe-inline'\""
            ours = {
                "report.html": f"<meta {policy}>{figure}",
                "figures/rate.svg": figure,
                "figures/rate.csv": "x,y",
                "checksums.txt": "00  result.json",
            }
            theirs = {"figures/own.svg": '<svg width="2"></svg>', "figures/own.csv": "x,y"}
            (folder / "figures").mkdir()
            for path, text in {**ours, **theirs}.items():
                (folder / path).write_text(text)
            self.result("wsn-minimal", "--wsn-packets=1", f"--wsn-out={folder}")
            left = [path for path in (*ours, *theirs) if (folder / path).exists()]
            self.assertEqual(left, list(theirs))

    def test_output_and_captures_change_no_result(self):
        for program in ("wsn-minimal", "wsn-wifi-aodv"):
            with tempfile.TemporaryDirectory() as folder:
                captured = self.result(program, f"--wsn-out={folder}", "--wsn-pcap")
                self.assertEqual(captured, self.result(program))
                self.assertEqual(len(list(Path(folder).glob("*.pcap"))), 5)
                stored = json.loads((Path(folder) / "result.json").read_text())
                self.assertEqual(stored["summary"], captured["summary"])

    def test_the_cores_log_shows_through_ns_log(self):
        logged = run("wsn-minimal", NS_LOG="WsnTransport=level_debug|prefix_node").stderr
        self.assertRegex(logged, r"(?m)^0 .*rcrt.*up to")
        self.assertEqual(run("wsn-minimal").stderr, "")

    def test_mistakes_are_explained_without_an_abort(self):
        for argument, words in (
            ("--transport=rcrp", "did you mean 'rcrt'"),
            ("--ns3::wsn::Link::Queue=0", "ns3::wsn::Link::Queue: link.queue cannot be 0"),
            ("--ns3::wsn::Rcrt::Policy=fare", "did you mean 'fair'"),
            ("--wsn-set=rcrt.polcy=fair", "did you mean 'rcrt.policy'"),
            ("--wsn-variant=papre", "did you mean 'paper'"),
            ("--wsn-rate=0", "demand cannot be 0"),
            ("--wsn-packets=many", "cannot be 'many'"),
            ("--wsn-duration=10m", "a time with its unit"),
            ("--wsn-link-loss=150%", "link loss cannot be 1.5"),
            ("--wsn-payload=200", "holds 1 to 95"),
            ("--wsn-routing=aodv", "Wi-Fi only"),
            ("--wsn-routing=static", "has no parents"),
            ("--wsn-fail=9@1", "node 9 is not in the network"),
            ("--wsn-out=/dev/null/x", "choose another folder"),
        ):
            with self.subTest(argument):
                self.assert_refused("wsn-minimal", argument, words)
        self.assert_refused("wsn-custom-policy", "--cameraShare=1", "not above zero")
        self.assert_refused("wsn-custom-policy", "--transport=udp", "would ignore the policy")

    def test_disposal_is_clean(self):
        if os.environ.get("WSN_UNOPTIMISED"):
            self.skipTest("valgrind is too slow on an unoptimised ns-3")
        if not shutil.which("valgrind") and not os.environ.get("WSN_NO_SKIPS"):
            self.skipTest("valgrind is not installed")
        valgrind = (
            "valgrind",
            "-q",
            "--error-exitcode=9",
            "--leak-check=full",
            "--errors-for-leak-kinds=definite,indirect",
        )
        for program, *arguments in (
            ("wsn-minimal", "--wsn-packets=5", "--wsn-fail=2@1-2"),
            ("wsn-wifi-aodv", "--wsn-packets=5", "--transport=udp"),
            ("wsn-sockets", "--transport=tcp"),
            ("wsn-minimal", "--wsn-packets=2", "--wsn-wake-interval=0.05", "--wsn-battery=1"),
            ("wsn-wifi-aodv", "--wsn-packets=5", "--wsn-battery=1", "--transport=best-effort"),
            ("wsn-energy",),
        ):
            with self.subTest(program):
                done = run(program, *arguments, under=valgrind)
                self.assertEqual(done.returncode, 0, done.stderr)


if __name__ == "__main__":
    unittest.main(verbosity=2)
