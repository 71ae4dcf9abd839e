//! The two baselines of Paek and Govindan 2010, 4.2.2. Both send at the application's own rate.

mod best_effort;

use super::stream::{self, NoControl, RecoveryParams, Stream};
use super::{Hooks, Needs, Protocol, datagram};
use best_effort::BestEffort;

pub static BEST_EFFORT: Protocol = Protocol {
    name: "best-effort",
    number: 2,
    summary: "A fixed rate, with no loss recovery and no congestion control",
    overhead: datagram::HEADER_BYTES,
    needs: Needs { weights: None, ..Needs::NOTHING },
    takes_policy: false,
    parameters: Vec::new,
    hooks: Hooks::NONE,
    build: |_| Box::new(BestEffort::default()),
};

pub static RELIABLE: Protocol = Protocol {
    name: "reliable",
    number: 3,
    summary: "A fixed rate, with RCRT's loss recovery but no congestion control",
    overhead: stream::DATA_HEADER_BYTES,
    needs: Needs { weights: None, ..Needs::NOTHING },
    takes_policy: false,
    parameters: || vec![RecoveryParams::group()],
    hooks: Hooks { defaults: stream::suit_budget, ..Hooks::NONE },
    build: |setup| Box::new(Stream::new(RecoveryParams::read(setup.settings), NoControl)),
};
