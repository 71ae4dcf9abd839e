//! The numbers of a node's connections.

use crate::transport::Context;

/// They count up from a random start, which a node that restarts will hardly hit again.
#[derive(Clone, Copy, Debug, Default)]
pub struct ConnectionNumbers {
    last: Option<u16>,
}

impl ConnectionNumbers {
    pub fn draw(&mut self, cx: &mut Context) -> u16 {
        let last = self.last.unwrap_or_else(|| cx.rng.u16());
        *self.last.insert(last.wrapping_add(1))
    }
}
