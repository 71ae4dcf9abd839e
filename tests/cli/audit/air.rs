//! What the 802.15.4 captures of a line of nodes show: frames, and the packets that they carried.

use std::path::Path;

/// Every reading of the audit's file starts with these bytes, which tells data from control under
/// any transport.
pub const READING: [u8; 3] = [0x44, 0x80, 0x00];
const MAC_HEADER: usize = 9;
const BROADCAST: usize = 0xffff;
const BEACON: u8 = 0x10;
const ONE_HOP: u8 = 0x13;
const UP: u8 = 0x11;
const PACKED: u8 = 0x14;
const WEIR: u8 = 13;
const HOP_HEADER: u8 = 0x08;

/// A frame is stamped when it starts if the node sent it, and when it ends if the node heard it.
pub struct Frame {
    pub time: f64,
    bytes: Vec<u8>,
}

impl Frame {
    /// With the check sequence and the PHY's 6 bytes, at 250 kb/s.
    pub fn airtime(&self) -> f64 {
        (self.bytes.len() + 2 + 6) as f64 * 32e-6
    }

    pub fn is_ack(&self) -> bool {
        self.bytes.len() == 3
    }

    /// A node's address is its id plus one.
    fn node_at(&self, offset: usize) -> Option<usize> {
        let address = u16::from_le_bytes(*self.bytes.get(offset..)?.first_chunk()?).into();
        Some(if address == BROADCAST { address } else { address - 1 })
    }

    pub fn sender(&self) -> Option<usize> {
        self.node_at(7)
    }

    pub fn addressee(&self) -> Option<usize> {
        self.node_at(5)
    }

    fn payload(&self) -> &[u8] {
        &self.bytes[MAC_HEADER..]
    }

    fn kind(&self) -> u8 {
        self.payload()[0] & !HOP_HEADER
    }

    /// 6LoWPAN's first byte is above those of our own header.
    fn is_ip(&self) -> bool {
        self.payload()[0] >= 0x40
    }

    /// Each packet's identity, its bytes above the network header, and whether it is data.
    fn packets(&self) -> Vec<(Vec<u8>, usize, bool)> {
        let payload = self.payload();
        let is_data = |bytes: &[u8]| bytes.windows(READING.len()).any(|bytes| bytes == READING);
        let length_byte = usize::from(payload[0] & HOP_HEADER != 0);
        let (header, identity) = match self.kind() {
            _ if self.is_ip() => (0, payload),
            PACKED => return unpack(payload, is_data),
            ONE_HOP => (2 + length_byte, payload),
            _ => (11 + length_byte, &payload[3..9]),
        };
        vec![(identity.into(), payload.len() - header, is_data(payload))]
    }

    /// Weir gives a frame on its way up three rounds of tries.
    fn rounds(&self) -> usize {
        let payload = self.payload();
        let goes_up = self.kind() == UP || (self.kind() == PACKED && payload[6] & 0x40 == 0);
        if goes_up && payload[1] == WEIR { 3 } else { 1 }
    }

    fn acknowledges(&self, frame: &Frame, within: f64) -> bool {
        self.is_ack() && self.bytes[2] == frame.bytes[2] && self.time - frame.time < within
    }
}

/// The packets of a packed frame. The hop header counts for the first, and each has its 4-byte counter.
fn unpack(payload: &[u8], is_data: impl Fn(&[u8]) -> bool) -> Vec<(Vec<u8>, usize, bool)> {
    let mut hop_header = usize::from(payload[2]);
    let (mut rest, mut packets) = (&payload[3 + hop_header..], Vec::new());
    while let [first, after @ ..] = rest {
        let word = |bytes: &[u8]| u16::from_be_bytes([bytes[0], bytes[1]]);
        let count = u16::from(first & 0x3f);
        let (length, run) = match first & 0x80 {
            0 => ((after.len() - 13) / usize::from(count), after),
            _ => (word(after).into(), &after[2..]),
        };
        rest = &run[13..];
        for step in 0..count {
            let identity = [&run[1..5], &word(&run[5..]).wrapping_add(step).to_be_bytes()].concat();
            packets.push((
                identity,
                std::mem::take(&mut hop_header) + 4 + length,
                is_data(&rest[..length]),
            ));
            rest = &rest[length..];
        }
    }
    packets
}

/// One packet's tries on one link.
pub struct Hop {
    pub time: f64,
    pub to: usize,
    pub is_routed: bool,
    pub is_data: bool,
    /// Above the network header.
    pub bytes: usize,
    /// The same on every link: the origin and its sequence number, or all of an IP packet.
    pub identity: Vec<u8>,
    /// When the next node first decoded it.
    pub arrival: Option<f64>,
}

pub struct Air {
    captures: Vec<Vec<Frame>>,
}

fn read_capture(path: &Path) -> Vec<Frame> {
    let file = std::fs::read(path).unwrap();
    let (mut rest, mut frames) = (&file[24..], Vec::new());
    while let Some((header, after)) = rest.split_at_checked(16) {
        let word = |at: usize| u32::from_le_bytes(*header[at..].first_chunk().unwrap());
        let (bytes, next) = after.split_at(word(8) as usize);
        let time = f64::from(word(0)) + f64::from(word(4)) / 1e6;
        frames.push(Frame { time, bytes: bytes.into() });
        rest = next;
    }
    frames
}

impl Air {
    pub fn read(folder: &Path) -> Air {
        let paths = (0..).map(|node| folder.join(format!("node-{node}-0.pcap")));
        Air { captures: paths.take_while(|path| path.exists()).map(|p| read_capture(&p)).collect() }
    }

    pub fn nodes(&self) -> usize {
        self.captures.len()
    }

    /// All that a node transmitted or decoded.
    pub fn capture(&self, node: usize) -> &[Frame] {
        &self.captures[node]
    }

    /// All that a node transmitted. An ACK names no sender, but follows its frame after 192 µs.
    pub fn sent(&self, node: usize) -> impl Iterator<Item = &Frame> {
        let capture = &self.captures[node];
        let is_own = move |&(index, frame): &(usize, &Frame)| match frame.is_ack() {
            false => frame.node_at(7) == Some(node),
            true => {
                let before = &capture[index - 1];
                before.node_at(5) == Some(node) && frame.acknowledges(before, 200e-6)
            }
        };
        capture.iter().enumerate().filter(is_own).map(|(_, frame)| frame)
    }

    /// When a node first sent its `own` beacon with a route in it, or else heard another's.
    pub fn first_advert(&self, node: usize, own: bool) -> f64 {
        let beacons = self.capture(node).iter().filter(|f| !f.is_ack() && f.kind() == BEACON);
        let mut adverts = beacons.filter(|beacon| beacon.payload()[3] & 0x7f > 0);
        adverts.find(|beacon| (beacon.sender() == Some(node)) == own).unwrap().time
    }

    /// When `frame` ended, if its addressee decoded it.
    fn arrival(&self, frame: &Frame) -> Option<f64> {
        let capture = self.captures.get(frame.node_at(5)?)?;
        let later = &capture[capture.partition_point(|other| other.time < frame.time)..];
        let mut during = later.iter().take_while(|other| other.time < frame.time + 0.005);
        during.find(|other| other.bytes == frame.bytes).map(|other| other.time)
    }

    fn was_acknowledged(&self, node: usize, frame: &Frame) -> bool {
        let capture = &self.captures[node];
        let next = capture.get(capture.partition_point(|other| other.time <= frame.time));
        next.is_some_and(|next| next.acknowledges(frame, frame.airtime() + 864e-6))
    }

    /// The transport's packets that a node sent, each given at most `tries` transmissions.
    pub fn hops(&self, node: usize, tries: usize) -> Vec<Hop> {
        let mut hops: Vec<Hop> = Vec::new();
        // One-hop messages wait apart from routed packets, so each kind has its own in progress.
        let mut in_progress: [(Vec<usize>, usize); 2] = Default::default();
        for frame in self.sent(node).filter(|frame| !frame.is_ack() && frame.kind() != BEACON) {
            let (to, is_routed) = (frame.node_at(5).unwrap(), frame.kind() != ONE_HOP);
            let (indices, tried) = &mut in_progress[usize::from(is_routed)];
            // More packets can join a frame between its tries.
            for (identity, bytes, is_data) in frame.packets().into_iter().skip(indices.len()) {
                indices.push(hops.len());
                hops.push(Hop {
                    time: frame.time,
                    to,
                    is_routed,
                    is_data,
                    bytes,
                    identity,
                    arrival: None,
                });
            }
            for &index in indices.iter() {
                hops[index].arrival = hops[index].arrival.or(self.arrival(frame));
            }
            *tried += 1;
            if to == BROADCAST
                || *tried == tries * frame.rounds()
                || self.was_acknowledged(node, frame)
            {
                (*indices, *tried) = (Vec::new(), 0);
            }
        }
        hops
    }
}
