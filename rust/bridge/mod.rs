//! What C++ calls. It only translates: times are nanoseconds, and 0xffff stands for no node.

#![allow(unsafe_code)]

mod abi;
mod callbacks;
pub mod deployment;
mod earlier_run;
mod experiment;
#[cfg(all(test, feature = "bindings"))]
mod freshness;
mod host;
mod tag;
mod waiting;

use crate::metrics::transmit_share;
use callbacks::set_logger;
use deployment::{Loader, new_loader};
#[cfg(feature = "cli")]
pub use experiment::hand_over;
use experiment::{Experiment, figure, in_unit, new_experiment, parameters, transports};
use host::Host;

#[cxx::bridge(namespace = "ns3::wsn::ffi")]
pub mod ffi {
    #[namespace = ""]
    unsafe extern "C++" {
        include!("wsn-abi.h");
        type WsnPolicy = super::abi::WsnPolicy;
        type WsnLogger = super::abi::WsnLogger;
    }

    enum ValueKind {
        Number,
        Seconds,
        Integer,
        Flag,
        Name,
    }

    struct Parameter {
        key: String,
        help: String,
        kind: ValueKind,
        initial: String,
    }

    /// NaN stands for no stop and no demand.
    struct Flow {
        source: u16,
        sink: u16,
        start: f64,
        stop: f64,
        has_packets: bool,
        packets: u64,
        demand: f64,
        weight: f64,
    }

    /// NaN stands for no end.
    struct Failure {
        node: u16,
        start: f64,
        end: f64,
    }

    enum Radio {
        LrWpan,
        Tmote,
        Wifi,
    }

    struct Point {
        x: f64,
        y: f64,
        z: f64,
    }

    /// The time is for a change alone.
    struct Link {
        time: f64,
        from: u32,
        to: u32,
        snr_db: f64,
        ratio: f64,
        /// The sender's frames and any that they overlap here are lost, whatever their power.
        interferes: bool,
    }

    struct Leg {
        time: f64,
        node: u32,
        from: Point,
        velocity: Point,
    }

    /// A network to be built. Nodes are indices into its names, and times are seconds.
    struct Deployment {
        radio: Radio,
        names: Vec<String>,
        positions: Vec<Point>,
        /// Its links are given, and do not follow from the positions.
        listed: bool,
        links: Vec<Link>,
        changes: Vec<Link>,
        legs: Vec<Leg>,
        gain_db: f64,
        /// What each node adds to that, as 0 dB or less. Empty if all are alike.
        powers_db: Vec<f64>,
        notes: Vec<String>,
        warnings: Vec<String>,
        fast: bool,
        cutoff_db: f64,
        mac_retries: u8,
        preparation: f64,
        min_be: u8,
        max_be: u8,
        max_backoffs: u8,
        wifi_rate: String,
        wifi_rts: bool,
    }

    /// A node that a transport is installed on. It has no name if that is empty.
    struct Member {
        id: u16,
        name: String,
        x: f64,
        y: f64,
    }

    /// What the host has to provide for the plan.
    struct Needs {
        overhearing: bool,
        /// Who sent the frames that were for other nodes.
        overheard_senders: bool,
        channel_busy_time: bool,
        ip: bool,
        readings: bool,
        tcp: bool,
        aodv: bool,
        /// Radios are switched off and on, and frames repeated.
        sleep: bool,
        link_loss: f64,
        payload: usize,
    }

    /// What powers a node's radio, and what that draws. Units are J, W, V, A and dBm.
    struct Supply {
        /// 0 for mains power.
        battery: f64,
        harvest: f64,
        voltage: f64,
        /// On Wi-Fi, 0 if it follows the power by the amplifier's efficiency.
        transmit: f64,
        receive: f64,
        listen: f64,
        sleep: f64,
        efficiency: f64,
        power: f64,
    }

    /// All that a radio has done since the simulation began.
    struct Usage {
        node: u16,
        wifi: bool,
        transmitting: u64,
        receiving: u64,
        listening: u64,
        sleeping: u64,
        busy: u64,
        frames: u64,
        radiated: f64,
        /// From its energy source. NaN without one.
        drawn: f64,
        /// NaN too if the source's model does not count in joules.
        left: f64,
        /// What is left when it counts as empty. NaN unless `left` falls by just what is drawn.
        reserve: f64,
    }

    /// The kinds that the C++ can give.
    enum WarningKind {
        InputFile,
        StuckRadio,
        FlowMonitor,
        UncountedSignal,
        UnboundPort,
        BatteryModel,
    }

    struct Warning {
        kind: WarningKind,
        message: String,
    }

    /// One of ns-3's global values or attribute defaults.
    struct Ns3Setting {
        name: String,
        value: String,
    }

    struct Report {
        json: String,
        table: String,
        /// Those that have not been printed yet.
        warnings: Vec<String>,
    }

    enum TxStatus {
        Sent,
        NoAck,
        ChannelBusy,
    }

    enum Cause {
        Queue,
        Link,
        NoRoute,
        Policy,
        NodeDown,
    }

    /// Each kind names the fields of [`Step`] that it uses.
    enum StepKind {
        /// There is nothing more to do until the deadline.
        Idle,
        /// peer, stamp, the further stamps and the bytes.
        Transmit,
        /// Transmit the last frame again.
        Repeat,
        Wake,
        Sleep,
        /// Call handle_sensed.
        Sense,
        /// peer, stamp and the bytes.
        Backhaul,
        /// peer, and as count 1 if a discovery may start.
        FindRoute,
        /// The destination as peer, and the origin as count.
        RouteInput,
        /// The destination as peer, and the next hop as count.
        RouteError,
        /// peer and port.
        IpOpen,
        /// peer, port, stamp and the bytes.
        IpSend,
        /// peer and port.
        IpClose,
        /// stamp and the bytes.
        IpReceive,
        /// peer, port, flow, the bytes, their place in the flow as count, and the latency in seconds as value.
        Deliver,
        /// flow. One of its packets has arrived, and is held back.
        Held,
        /// peer, port and value.
        Estimate,
        /// peer, port and the bytes.
        Message,
        /// peer and port.
        Connected,
        /// peer and port.
        Acknowledged,
        /// peer, port, and the size as count.
        Generated,
        /// peer, port, and as count 0 if the flow was lost and 1 if it ended.
        Closed,
        /// peer, port and value.
        Rate,
        /// peer and value.
        Congestion,
        /// count.
        Queue,
        /// The sink as peer, and the parent as count.
        Parent,
        /// cause.
        Drop,
        /// Call read_meters, in as many seconds as value says.
        ReadMeters,
    }

    struct Step {
        kind: StepKind,
        cause: Cause,
        peer: u16,
        port: u16,
        /// As add_socket numbers them. The largest value if there is none.
        flow: u32,
        count: u32,
        value: f64,
        stamp: [u8; 32],
    }

    extern "Rust" {
        fn parameters() -> Vec<Parameter>;
        fn transports() -> String;
        /// One value of a JSON result's summary, NaN if it is null.
        fn figure(json: &str, key: &CxxString) -> Result<f64>;
        /// A value such as 10min, in the unit that a bare number would have.
        fn in_unit(text: &CxxString, unit: &str) -> Result<f64>;
        /// A CC2420's transmit current at a power in dBm, as a share of that at 0 dBm.
        fn transmit_share(power: f64) -> f64;
        fn set_logger(logger: &WsnLogger);

        type Loader;
        fn new_loader() -> Box<Loader>;
        fn set_radio(self: &mut Loader, name: &CxxString) -> Result<()>;
        fn set_channel(self: &mut Loader, channel: u32);
        fn set(self: &mut Loader, key: &CxxString, value: &CxxString) -> Result<()>;
        fn load(self: &Loader, spec: &CxxString) -> Result<Deployment>;

        type Experiment;
        fn new_experiment() -> Box<Experiment>;

        // Before the devices are known.
        fn set_transport(self: &mut Experiment, name: &CxxString) -> Result<()>;
        fn set_variant(self: &mut Experiment, name: &CxxString) -> Result<()>;
        fn set_routing(self: &mut Experiment, name: &CxxString) -> Result<()>;
        fn set(self: &mut Experiment, key: &CxxString, value: &CxxString) -> Result<()>;
        fn set_for(
            self: &mut Experiment,
            node: u16,
            key: &CxxString,
            value: &CxxString,
        ) -> Result<()>;
        fn get(self: &Experiment, key: &str) -> String;
        fn set_quantity(self: &mut Experiment, name: &CxxString);
        fn set_payload(self: &mut Experiment, bytes: usize);
        fn set_warmup(self: &mut Experiment, seconds: f64);
        fn set_link_loss(self: &mut Experiment, probability: f64);
        fn add_route(self: &mut Experiment, node: u16, sink: u16, parent: u16);
        fn set_nodes(
            self: &mut Experiment,
            nodes: &[Member],
            sinks: &[u16],
            backhaul: &[u16],
            wifi: bool,
        ) -> Result<()>;
        fn load_readings(self: &mut Experiment, paths: &CxxVector<CxxString>) -> Result<()>;
        /// Lines for standard error: how a file was read, and what was given and is not used.
        fn remarks(self: &Experiment) -> Vec<String>;
        fn can_send(self: &Experiment, node: u16) -> bool;
        fn needs(self: &Experiment) -> Needs;
        /// Gives the largest payload that fits a frame.
        fn check(self: &Experiment) -> Result<usize>;

        // Before the simulation runs.
        fn add_flow(self: &mut Experiment, flow: &Flow) -> Result<()>;
        fn add_failure(self: &mut Experiment, failure: &Failure) -> Result<()>;
        fn add_failure_text(self: &mut Experiment, text: &CxxString) -> Result<()>;
        fn add_battery(self: &mut Experiment, text: &CxxString) -> Result<()>;
        fn supply(self: &Experiment, node: u16) -> Supply;
        fn failures(self: &Experiment) -> Vec<Failure>;
        fn has_flows(self: &Experiment) -> bool;
        fn set_policy(self: &mut Experiment, sink: u16, policy: &WsnPolicy) -> Result<()>;

        // While it runs, and after.
        fn start(self: &mut Experiment, trace_folder: &CxxString) -> Result<()>;
        fn host(self: &Experiment, node: u16, seed: u64) -> Result<Box<Host>>;
        fn is_formed(self: &Experiment, now: u64, unrouted: usize) -> bool;
        fn begin(self: &Experiment, now: u64);
        fn read_meters(self: &Experiment, now: u64, radios: &[Usage]);
        fn is_over(self: &Experiment, now: u64) -> bool;
        fn progress(self: &Experiment, now: u64) -> f64;
        fn finish_traces(self: &Experiment) -> Result<()>;
        fn report(
            self: &Experiment,
            now: u64,
            radios: &[Usage],
            warnings: &[Warning],
            ns3_settings: &[Ns3Setting],
            ns3: &str,
            run: u64,
        ) -> Result<Report>;
        fn write_result(self: &Experiment, folder: &CxxString, json: &str) -> Result<()>;
        fn add_socket(
            self: &Experiment,
            host: &mut Host,
            now: u64,
            flow: &Flow,
            port: u16,
            readings: bool,
        ) -> Result<u32>;

        type Host;
        fn set_up(self: &mut Host, now: u64, up: bool);
        /// Comes before the set_up that follows from it.
        fn set_empty(self: &mut Host, empty: bool);
        fn is_routed(self: &Host) -> bool;
        fn settle(self: &mut Host);
        fn begin(self: &mut Host, now: u64);
        fn set_channel_time(self: &mut Host, busy: u64, transmitting: u64);
        /// Comes first for each frame from a radio that may sleep. False for a further copy.
        fn admit(self: &mut Host, now: u64, from: u16, to: u16, sequence: u8) -> bool;
        fn handle_sensed(self: &mut Host, now: u64, activity: bool, occupied: bool);
        /// In place of handle_frame for another node's frame, if only its sender is needed.
        fn overhear(self: &mut Host, now: u64, from: u16);
        #[allow(clippy::too_many_arguments, reason = "C++ hands over plain values")]
        fn handle_frame(
            self: &mut Host,
            now: u64,
            bytes: &[u8],
            stamp: &[u8; 32],
            further_stamps: &[u8],
            from: u16,
            to: u16,
            quality: u8,
        );
        fn handle_tx_done(self: &mut Host, now: u64, status: TxStatus, transmissions: u8);
        fn handle_timeout(self: &mut Host, now: u64);
        fn set_next_hop(self: &mut Host, now: u64, destination: u16, next_hop: u16);
        fn write(self: &mut Host, now: u64, flow: u32, bytes: &[u8]);
        /// A socket had no room for a write of this many packets.
        fn refuse(self: &mut Host, flow: u32, packets: u64);
        /// The application writes whenever its socket has room, so it offers no set number of packets.
        fn set_backlogged(self: &mut Host, flow: u32);
        fn shut(self: &mut Host, now: u64, flow: u32);
        /// At a flow's sink: keeps its packets from being delivered, or lets them be.
        fn hold(self: &mut Host, flow: u32, hold: bool);
        /// Opens a port to connections and control messages, or closes it.
        fn listen(self: &mut Host, now: u64, port: u16, open: bool);
        fn send_control(self: &mut Host, now: u64, to: u16, port: u16, bytes: &[u8]) -> bool;
        fn poll(self: &mut Host, now: u64) -> Step;
        /// Those of the latest step, valid until the next.
        fn bytes(self: &Host) -> &[u8];
        /// Those of the payloads after the first, in the latest frame to transmit.
        fn further_stamps(self: &Host) -> &[u8];
        /// The largest value if there is none.
        fn deadline(self: &Host, now: u64) -> u64;

        // What ns-3's IP stack did on this node.
        fn ip_writable(self: &mut Host, now: u64, sink: u16, port: u16, writable: bool);
        fn ip_deliver(self: &mut Host, source: u16, port: u16, bytes: &[u8], stamp: &[u8; 32]);
        fn ip_closed(self: &mut Host, sink: u16, port: u16, orderly: bool);
        fn ip_send(self: &mut Host, now: u64, up: bool, to: u16, bytes: &[u8], stamp: &[u8; 32]);
    }
}
