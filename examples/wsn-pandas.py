#!/usr/bin/env python3
"""Runs three transports on one overloaded grid, and compares their flows in pandas."""

import json

import pandas as pd
import wsn_transport  # noqa: F401 (it adds ns.wsn)
from ns import ns


def simulate(transport: str) -> pd.DataFrame:
    """One run, as a table with a row for each flow."""
    topology = ns.wsn.TopologyHelper()
    nodes = topology.Load("grid:9")
    devices = topology.InstallDevices()

    wsn = ns.wsn.TransportHelper()
    wsn.SetTopology(topology)
    wsn.SetTransport(transport)
    wsn.Install(devices, nodes.Get(0))
    # So that this run's random numbers do not depend on the runs before it.
    wsn.AssignStreams(0)
    traffic = ns.wsn.Traffic()
    traffic.rate = 30
    traffic.packets = 200
    wsn.AddFlows(traffic)

    ns.Simulator.Run()
    result = json.loads(wsn.GetResultsJson())
    ns.Simulator.Destroy()
    return pd.DataFrame(result["flows"]).assign(transport=transport)


flows = pd.concat([simulate(transport) for transport in ("rcrt", "tcp", "udp")])
table = flows.groupby("transport").agg(
    generated=("generated", "sum"),
    delivered=("delivered", "sum"),
    least_goodput=("goodput", "min"),
    most_goodput=("goodput", "max"),
)
print(table.round(2))
