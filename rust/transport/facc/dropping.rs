//! Dropping by hit frequency, which needs no state but the queue (IV-C1).

use super::wire::FlowName;
use crate::base::Rng;
use std::collections::BTreeMap;

#[derive(Clone, Copy)]
pub struct Dropper {
    /// Q_l, in packets.
    pub low: f64,
    /// Q_h, in packets.
    pub high: f64,
    /// M.
    pub samples: u32,
    /// Whether weights enter as equation 10 is printed.
    pub literal: bool,
}

impl Dropper {
    /// p_d of equations 7 and 10, for a packet that meets a queue of `length`. `queued` gives the
    /// flow and the weight of each data packet there.
    pub fn probability(
        &self,
        rng: &mut Rng,
        (flow, weight): (FlowName, f64),
        length: usize,
        queued: impl Iterator<Item = (FlowName, f64)>,
    ) -> f64 {
        if length as f64 >= self.high {
            return 1.0;
        }
        if (length as f64) < self.low {
            return 0.0;
        }
        let queued: Vec<_> = queued.collect();
        let draws = (0..self.samples).map(|_| (rng.unit() * queued.len() as f64) as usize);
        let hits = draws.filter(|&at| queued.get(at).is_some_and(|other| other.0 == flow)).count();
        let weights: BTreeMap<_, _> = queued.into_iter().chain([(flow, weight)]).collect();
        let sum: f64 = weights.values().sum();
        // A flow with twice the weight is due twice the packets in the queue, and so twice the hits.
        let scale = if self.literal { weight / sum } else { sum / weights.len() as f64 / weight };
        (hits as f64 / f64::from(self.samples) * scale).min(1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::NodeId;
    use std::collections::VecDeque;

    const DROPPER: Dropper = Dropper { low: 4.0, high: 12.0, samples: 4, literal: false };

    fn flow(source: u16, weight: f64) -> (FlowName, f64) {
        (FlowName { source: NodeId(source), sink: NodeId(0), port: 1 }, weight)
    }

    fn mean(dropper: Dropper, arriving: (FlowName, f64), queue: &[(FlowName, f64)]) -> f64 {
        let mut rng = Rng::new(1);
        let draw = |_| dropper.probability(&mut rng, arriving, queue.len(), queue.iter().copied());
        (0..4000).map(draw).sum::<f64>() / 4000.0
    }

    #[test]
    fn nothing_is_dropped_under_the_low_mark_and_everything_from_the_high_one() {
        let (a, b) = (flow(1, 1.0), flow(2, 1.0));
        assert_eq!(mean(DROPPER, a, &[a; 3]), 0.0);
        assert_eq!(mean(DROPPER, a, &[a; 4]), 1.0);
        assert_eq!(mean(DROPPER, b, &[a; 11]), 0.0);
        assert_eq!(mean(DROPPER, b, &[a; 12]), 1.0);
        assert!((mean(DROPPER, b, &[a, a, a, b]) - 0.25).abs() < 0.01);
    }

    #[test]
    fn flows_that_fill_the_queue_by_their_weights_lose_alike() {
        let (light, heavy) = (flow(1, 1.0), flow(2, 2.0));
        let queue = [light, light, heavy, heavy, heavy, heavy];
        let ratio = |dropper| mean(dropper, heavy, &queue) / mean(dropper, light, &queue);
        assert!((ratio(DROPPER) - 1.0).abs() < 0.08);
        assert!((ratio(Dropper { literal: true, ..DROPPER }) - 4.0).abs() < 0.2);
    }

    /// IV-C3: Poisson arrivals, exponential service, and one comparison, with the head.
    #[test]
    fn a_flow_heads_the_queue_for_lambda_over_mu_plus_lambda_of_the_time() {
        let dropper = Dropper { low: 0.0, high: f64::INFINITY, samples: 1, literal: false };
        // With mu = 1, these give 1/3 and 2/3, which add up to 1 as the paper's argument assumes.
        let (lambdas, steps) = ([0.5, 2.0], 200_000);
        let (mut rng, mut queue, mut heads) = (Rng::new(1), VecDeque::new(), [0.0; 2]);
        for _ in 0..steps {
            let head: Option<(FlowName, f64)> = queue.front().copied();
            head.inspect(|head| heads[head.0.source.index()] += 1.0 / f64::from(steps));
            let event = rng.unit() * (1.0 + lambdas[0] + lambdas[1]);
            if event < 1.0 {
                queue.pop_front();
                continue;
            }
            let arriving = flow(u16::from(event >= 1.0 + lambdas[0]), 1.0);
            if dropper.probability(&mut rng, arriving, queue.len(), head.into_iter()) == 0.0 {
                queue.push_back(arriving);
            }
        }
        for (share, lambda) in heads.into_iter().zip(lambdas) {
            assert!((share - lambda / (1.0 + lambda)).abs() < 0.02, "{share} for {lambda}");
        }
    }
}
