//! Whether a node is near the sources or near the sink (IV-A).

/// A node starts as near-source, and keeps its role through an interval with no passing packet.
#[derive(Default)]
pub struct Role {
    near_sink: bool,
    labelled: u32,
    passing: u32,
}

impl Role {
    pub fn is_near_source(&self) -> bool {
        !self.near_sink
    }

    /// A packet passes, with this label on arrival.
    pub fn count(&mut self, label: u8) {
        self.labelled += u32::from(label > 0);
        self.passing += 1;
    }

    /// Ends an interval: compares R_p of equation 1 with T_p.
    pub fn decide(&mut self, threshold: f64) {
        if self.passing > 0 {
            self.near_sink = f64::from(self.labelled) / f64::from(self.passing) < threshold;
        }
        (self.labelled, self.passing) = (0, 0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nine_labelled_packets_in_ten_make_a_node_near_source_and_eight_do_not() {
        let mut role = Role::default();
        for (labelled, near_source) in [(8, false), (9, true), (0, false)] {
            (0..10).for_each(|packet| role.count(u8::from(packet < labelled)));
            role.decide(0.9);
            assert_eq!(role.is_near_source(), near_source);
            role.decide(0.9);
            assert_eq!(role.is_near_source(), near_source, "silence changes nothing");
        }
    }
}
