//! Each figure of the summary, worked out again from the captures and the traces by the manual's
//! definitions. Nothing here comes from rust/metrics, or from the result that it checks.

mod air;
mod sleep;

use super::*;
use air::{Air, Hop};
use std::collections::BTreeMap;

const SOURCES: usize = 3;
const INTERVAL: f64 = 0.25;
const WARMUP: f64 = 20.0;
const STOP: f64 = 60.0;
const TRIES: usize = 2;
/// Far from the listening current, so that the time spent transmitting shows in the energy.
const TRANSMIT_AMPERES: f64 = 1.0;

/// Each figure's value, and by how much the result may differ from it.
type Figures = BTreeMap<String, (f64, f64)>;

/// Exact as a float, with the leading bytes of [`air::READING`].
fn reading(node: usize, step: usize) -> f64 {
    1024.0 + ((step + 17 * node) % 200) as f64 / 8192.0
}

fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let values: Vec<_> = values.into_iter().collect();
    values.iter().sum::<f64>() / values.len() as f64
}

fn most(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(f64::MIN, f64::max)
}

pub fn jain(values: &[f64]) -> f64 {
    mean(values.iter().copied()).powi(2) / mean(values.iter().map(|value| value * value))
}

fn percentile(mut values: Vec<f64>, percent: usize) -> f64 {
    values.sort_by(f64::total_cmp);
    values[(values.len() * percent).div_ceil(100) - 1]
}

#[derive(Clone, Copy)]
struct Delivery {
    time: f64,
    flow: usize,
    sequence: f64,
    latency: f64,
}

impl Delivery {
    fn sent(&self) -> f64 {
        self.time - self.latency
    }
}

/// A routed packet, from the queue of its origin to the node that took it or failed to.
struct Journey {
    began: f64,
    ended: f64,
    links: usize,
    bytes: usize,
    is_data: bool,
    arrived: bool,
}

struct Audit {
    folder: PathBuf,
    air: Air,
    deliveries: Vec<Delivery>,
    /// Packets generated, by second.
    generated: Vec<f64>,
    /// When sources started, by the captures' clock.
    epoch: f64,
    /// Each source sends this many packets, or else until the stop.
    packets: Option<usize>,
    end: f64,
    figures: Figures,
}

impl Audit {
    fn new(folder: &Path, packets: Option<usize>) -> Audit {
        let air = Air::read(folder);
        let delivery = |row: &Vec<f64>| Delivery {
            time: row[0],
            flow: row[1] as usize,
            sequence: row[4],
            latency: row[5],
        };
        let deliveries: Vec<_> = rows(folder.join("delivery.csv")).iter().map(delivery).collect();
        // The captures' clock is ahead of the traces' by the time that routes took to form.
        let first = air.hops(1, TRIES).into_iter().find(|hop| hop.is_routed).unwrap().time;
        let queued = rows(folder.join("queue.csv")).into_iter().find(|row| row[1] == 1.0).unwrap();
        Audit {
            generated: rows(folder.join("totals.csv")).iter().map(|row| row[1]).collect(),
            epoch: (first - queued[0]).round(),
            end: packets.map_or(STOP, |_| deliveries.last().unwrap().time),
            folder: folder.into(),
            figures: Figures::new(),
            air,
            deliveries,
            packets,
        }
    }

    /// To within the rounding of the traces.
    fn put(&mut self, key: &str, value: f64) {
        self.put_near(key, value, 1e-5 * value);
    }

    fn put_near(&mut self, key: &str, value: f64, slack: f64) {
        self.figures.insert(key.into(), (value, slack));
    }

    fn is_within(&self, time: f64) -> bool {
        (WARMUP..=self.end).contains(&time)
    }

    fn of_flow(&self, flow: usize) -> Vec<Delivery> {
        self.deliveries.iter().copied().filter(|delivery| delivery.flow == flow).collect()
    }

    fn count_within(&self, deliveries: &[Delivery]) -> f64 {
        deliveries.iter().filter(|delivery| self.is_within(delivery.time)).count() as f64
    }

    fn generated_by(&self, time: f64) -> f64 {
        *self.generated.get(time.ceil() as usize).or(self.generated.last()).unwrap()
    }

    fn account(&mut self) {
        let generated =
            self.packets.map_or(self.generated_by(STOP + 1.0), |n| (n * SOURCES) as f64);
        let delivered = self.deliveries.len() as f64;
        let overtaken = |flow| {
            let own = self.of_flow(flow);
            (0..own.len())
                .filter(|&at| own[..at].iter().any(|d| d.sequence > own[at].sequence))
                .count()
        };
        self.put("out_of_order", (0..SOURCES).map(overtaken).sum::<usize>() as f64);
        self.put("generated", generated);
        self.put("delivered", delivered);
        self.put("delivery_ratio", delivered / generated);
        // The file of readings has no gaps, so each source has a packet at every turn.
        let each = self.packets.map_or(STOP / INTERVAL, |n| n as f64);
        let offered = each * SOURCES as f64;
        self.put("offered", offered);
        self.put("refused", offered - generated);
        self.put("delivery_of_offered", delivered / offered);
        let shares: Vec<_> =
            (0..SOURCES).map(|flow| self.of_flow(flow).len() as f64 / each).collect();
        for (flow, &share) in shares.iter().enumerate() {
            self.put(&format!("flows/{flow}/offered"), each);
            self.put(&format!("flows/{flow}/delivery_of_offered"), share);
        }
        // With a file of readings, a flow's demand is what it offered.
        self.put("jain_of_demand", jain(&shares));
        // A node gains its route between hearing of one and telling of its own.
        let [heard, told] = [false, true]
            .map(|own| most((1..=SOURCES).map(|node| self.air.first_advert(node, own))));
        self.put_near("routes_complete_time", (heard + told) / 2.0, (told - heard) / 2.0 + 2e-6);
        self.put("nodes", self.air.nodes() as f64);
        self.put("sources", most(self.deliveries.iter().map(|d| d.flow as f64 + 1.0)));
        self.put("queue_max", most(rows(self.folder.join("queue.csv")).iter().map(|row| row[2])));
        self.put("formation_time", self.epoch);
        self.put("window_start", WARMUP);
        self.put("window_end", self.end);
        // A run ends within two seconds of the last that anything did.
        self.put_near("elapsed", self.generated.len() as f64, 2.0);
    }

    fn latencies(&mut self, prefix: &str, deliveries: &[Delivery]) -> Vec<f64> {
        let measured = deliveries.iter().filter(|delivery| delivery.sent() >= WARMUP);
        let latencies: Vec<_> = measured.map(|delivery| delivery.latency).collect();
        for percent in [50, 95] {
            let latency = percentile(latencies.clone(), percent);
            self.put_near(&format!("{prefix}latency_p{percent}"), latency, 1e-3 * latency + 2e-6);
        }
        latencies
    }

    fn flows(&mut self) {
        let mut goodputs = Vec::new();
        for flow in 0..SOURCES {
            let (own, prefix) = (self.of_flow(flow), format!("flows/{flow}/"));
            let last = own.last().unwrap();
            // A transfer that lost its last packets went on sending them for a turn each.
            let lost = self.packets.map(|packets| packets as f64 - 1.0 - last.sequence);
            let end = lost.map_or(STOP, |lost| last.time.max(last.sent() + lost * INTERVAL));
            let end = end.max(self.packets.unwrap_or(0) as f64 * INTERVAL);
            goodputs.push(self.count_within(&own) / (end - WARMUP));
            self.end = self.end.max(end);
            let latencies = self.latencies(&prefix, &own);
            let jitter = mean(latencies.windows(2).map(|pair| (pair[1] - pair[0]).abs()));
            self.put_near(&format!("{prefix}jitter"), jitter, 2e-6);
            let completed = if self.packets == Some(own.len()) { last.time } else { f64::NAN };
            self.put(&format!("{prefix}completion_time"), completed);
            self.put(&format!("{prefix}goodput"), goodputs[flow]);
        }
        let all = self.deliveries.clone();
        self.latencies("", &all);
        let total = self.count_within(&all) / (self.end - WARMUP);
        self.put("goodput_total", total);
        self.put("goodput_mean", total / SOURCES as f64);
        self.put("goodput_min", -most(goodputs.iter().map(|goodput| -goodput)));
        self.put("goodput_max", most(goodputs.clone()));
        self.put("jain", jain(&goodputs));
    }

    fn radios(&mut self) {
        let sent = (0..self.air.nodes()).flat_map(|node| self.air.sent(node));
        let sent: Vec<_> = sent.filter(|frame| self.is_within(frame.time - self.epoch)).collect();
        let frames = sent.iter().filter(|frame| !frame.is_ack()).count() as f64;
        let transmitting: f64 = sent.iter().map(|frame| frame.airtime()).sum();
        let listening = self.air.nodes() as f64 * (self.end - WARMUP) - transmitting;
        let energy = 3.0 * (transmitting * TRANSMIT_AMPERES + listening * 0.0188);
        // A frame may straddle an end of the window.
        let slack = 3.0 * 0.004 * TRANSMIT_AMPERES;
        let delivered = self.count_within(&self.deliveries);
        self.put("frames_sent", frames);
        self.put("tx_per_delivered", frames / delivered);
        self.put_near("energy", energy, slack);
        self.put_near("energy_per_delivered", energy / delivered, slack / delivered);
        // These radios stay on, and have no batteries. `sleep` works out the rest.
        self.put("duty_cycle", 1.0);
        for key in ["lifetime", "projected_lifetime", "cut_off_time"] {
            self.put(key, f64::NAN);
        }
    }

    /// Follows each routed packet from node to node. Queues are first in, first out, so a node's
    /// n-th packet is the one that lengthened its queue for the n-th time.
    fn journeys(&self, hops: &[Vec<Hop>]) -> Vec<Journey> {
        let mut lengths = vec![0.0; hops.len()];
        let mut waiting: Vec<_> =
            hops.iter().map(|own| own.iter().filter(|hop| hop.is_routed)).collect();
        let mut on_their_way: Vec<(&Hop, Journey)> = Vec::new();
        for row in rows(self.folder.join("queue.csv")) {
            let (time, node) = (row[0], row[1] as usize);
            if row[2] < std::mem::replace(&mut lengths[node], row[2]) {
                continue;
            }
            let hop = waiting[node].next().unwrap();
            let is_relayed = |(before, journey): &(&Hop, Journey)| {
                (before.to, &before.identity) == (node, &hop.identity)
                    && (journey.ended - time).abs() < 3e-6
            };
            let earlier =
                on_their_way.iter().rposition(is_relayed).map(|at| on_their_way.remove(at).1);
            let (began, links, bytes) =
                earlier.map_or((time, 0, 0), |j| (j.began, j.links, j.bytes));
            let journey = Journey {
                began,
                ended: hop.arrival.unwrap_or(hop.time) - self.epoch,
                links: links + 1,
                bytes: bytes + hop.bytes,
                is_data: hop.is_data,
                arrived: hop.arrival.is_some(),
            };
            on_their_way.push((hop, journey));
        }
        on_their_way.into_iter().map(|(_, journey)| journey).collect()
    }

    fn packets(&mut self, merges_readings: bool) {
        let hops: Vec<_> = (0..self.air.nodes()).map(|node| self.air.hops(node, TRIES)).collect();
        let (data, control): (Vec<_>, Vec<_>) =
            self.journeys(&hops).into_iter().partition(|journey| journey.is_data);
        let sent = hops.iter().flatten().filter(|hop| self.is_within(hop.time - self.epoch));
        let sent: Vec<_> = sent.filter(|hop| !hop.is_data).collect();
        // What a transfer's last delivery sets off at that very instant is in the window.
        let is_counted =
            |journey: &&Journey| self.is_within(journey.began) && journey.began != STOP;
        let originated = control.iter().filter(is_counted).count()
            + sent.iter().filter(|hop| !hop.is_routed).count();
        let control_bytes = sent.iter().map(|hop| hop.bytes).sum::<usize>() as f64;
        let lost: Vec<_> = data.iter().filter(|journey| !journey.arrived).collect();
        let lost_within = lost.iter().filter(|journey| self.is_within(journey.ended));
        let dropped_bytes = lost_within.map(|journey| journey.bytes).sum::<usize>() as f64;
        // A packet reaches the air a little after it is counted, so it may cross an end of the window.
        let is_on_edge = |hop: &&Hop| {
            [WARMUP, self.end]
                .iter()
                .any(|edge| (0.0..0.04).contains(&(hop.time - self.epoch - edge)))
        };
        let on_edge = hops.iter().flatten().filter(is_on_edge).filter(|hop| !hop.is_data);
        let slack = [
            on_edge.map(|hop| hop.bytes).sum::<usize>() as f64,
            most(lost.iter().map(|journey| journey.bytes as f64)).max(0.0),
        ];
        let generated = self.generated_by(self.end) - self.generated_by(WARMUP);
        // Each source's closing message starts at the very instant of the stop.
        let at_stop = control.iter().filter(|journey| journey.began == STOP).count();
        let leeway = (1.01 + at_stop as f64) / generated;
        self.put_near("control_overhead", originated as f64 / generated, leeway);
        self.put_near("control_bytes", control_bytes, slack[0]);
        self.put_near("dropped_bytes", dropped_bytes, slack[1]);
        self.put_near("wasted_bytes", control_bytes + dropped_bytes, slack[0] + slack[1]);

        let arrived = data.iter().filter(|journey| journey.arrived && journey.began >= WARMUP);
        let delays = arrived.map(|journey| (journey.ended - journey.began) / journey.links as f64);
        self.put_near("hop_delay", mean(delays), 2e-6);

        // The queues never fill, every node has a route and stays up, and the run drains.
        for key in ["queue", "no_route", "node_down", "policy", "link"] {
            self.put(&format!("drops/{key}"), 0.0);
        }
        ["in_transit", "duplicates", "corrupted"].into_iter().for_each(|key| self.put(key, 0.0));
        if merges_readings {
            let overwritten = |flow| most(self.of_flow(flow).iter().map(|d| d.sequence + 1.0));
            let passed: f64 = (0..SOURCES).map(overwritten).sum();
            self.put("drops/policy", passed - self.deliveries.len() as f64);
            self.put("in_transit", self.figures["generated"].0 - passed);
        } else {
            self.put("drops/link", lost.len() as f64);
        }
    }

    /// For one packet from each source, the most transmissions that touch the ends of one link.
    fn contention(&mut self) {
        let rows = rows(self.folder.join("parent.csv"));
        let parents: BTreeMap<_, _> = rows.iter().map(|row| (row[1] as u8, row[3] as u8)).collect();
        let link = |node: u8| Some([node, *parents.get(&node)?]);
        let path = |&source: &u8| std::iter::successors(link(source), |last| link(last[1]));
        let all: Vec<_> = parents.keys().flat_map(path).collect();
        let around = |link: &[u8; 2]| {
            all.iter().filter(|other| other.iter().any(|end| link.contains(end))).count() as f64
        };
        self.put("contention_factor", most(all.iter().map(around)));
    }

    fn estimation(&mut self, phases: &[f64]) {
        let (mut errors, mut unheard) = (Vec::new(), 0.0);
        for (flow, phase) in phases.iter().enumerate() {
            let own = self.of_flow(flow);
            let step_at = |time: f64| ((time - phase + 1e-5) / INTERVAL) as usize;
            let last = own.last().unwrap();
            let lost = |packets: usize| packets - 1 - last.sequence as usize;
            let end = self.packets.map_or(step_at(STOP), |n| step_at(last.sent()) + lost(n));
            for step in step_at(WARMUP) + 1..=end {
                let judged = phase + (step + 1) as f64 * INTERVAL;
                match own.iter().rfind(|delivery| delivery.time <= judged) {
                    Some(newest) => errors.push(
                        (reading(flow + 1, step) - reading(flow + 1, step_at(newest.sent())))
                            .powi(2),
                    ),
                    None => unheard += 1.0,
                }
            }
        }
        self.put("unheard_ratio", unheard / errors.len() as f64);
        self.put("estimation_error", mean(errors));
        // No transport is set to summarise.
        self.put("summary_error", 0.0);
    }
}

/// When each sensor first samples, which the run number alone decides. `best-effort` sends at once.
fn phases() -> Vec<f64> {
    let out = folder(&[]);
    let flags = "--topology line:4 --transport best-effort --rate 4 --packets 1";
    parse(&wsn_in(out.path(), &format!("run --json --out . {flags}")));
    let mut deliveries = rows(out.path().join("delivery.csv"));
    deliveries.sort_by_key(|row| row[1] as usize);
    deliveries.iter().map(|row| row[0] - row[5]).collect()
}

fn faults(transport: &str, packets: Option<usize>, phases: &[f64]) -> Vec<String> {
    let step = |step| {
        let values: Vec<_> = (1..=SOURCES).map(|node| reading(node, step).to_string()).collect();
        format!("{step},{}\n", values.join(","))
    };
    let readings = format!("time,1,2,3\n{}", (0..2000).map(step).collect::<String>());
    let out = folder(&[("readings.csv", &readings)]);
    let limit = packets.map_or(format!("--duration {STOP}"), |count| format!("--packets {count}"));
    let result = parse(&wsn_in(
        out.path(),
        &format!(
            "run --json --out . --pcap --topology line:4 --transport {transport} {limit} \
             --warmup {WARMUP} --rate 4 --readings readings.csv --payload 32 --link-loss 0.1 \
             --set lr-wpan.mac_retries=0 --set link.retries=1 --set link.busy_retries=100 \
             --set link.queue=200 --set energy.lr_wpan_transmit=1000 --set cpcc.buffer=10000"
        ),
    ));

    let mut audit = Audit::new(out.path(), packets);
    audit.flows();
    audit.account();
    audit.radios();
    audit.packets(transport == "cpcc");
    audit.contention();
    audit.estimation(phases);

    let keys = result["summary"].as_object().unwrap().keys();
    let unchecked = keys.filter(|&key| key != "drops" && !audit.figures.contains_key(key));
    let differs = |(key, &(expected, slack)): (&String, &(f64, f64))| {
        let path =
            if key.starts_with("flows/") { format!("/{key}") } else { format!("/summary/{key}") };
        let given = result.pointer(&path).unwrap().as_f64();
        let agrees = given.map_or(expected.is_nan(), |given| (given - expected).abs() <= slack);
        (!agrees).then(|| format!("{key} is {given:?}, not {expected}"))
    };
    (audit.figures.iter().filter_map(differs))
        .chain(unchecked.map(|key| format!("{key} is not checked")))
        .map(|fault| format!("{transport} {limit}: {fault}"))
        .collect()
}

#[test]
fn every_figure_follows_from_the_captures_and_traces_for_every_transport() {
    let phases = phases();
    let both = |transport: &String| {
        [None, Some(200)].map(|packets| faults(transport, packets, &phases)).concat()
    };
    let found: Vec<_> = transports().iter().flat_map(both).collect();
    assert!(found.is_empty(), "{}", found.join("\n"));
}
