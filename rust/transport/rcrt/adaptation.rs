//! The steps of the total rate: AIMD (Paek and Govindan 2010, 3.5), with faster growth up to a
//! rate that the network is known to carry.

use super::RcrtParams;

/// After congestion, fast growth resumes up to this share of the last total that was sustained.
const REGAINED: f64 = 0.9;
/// Once the total is this many times that at the last congestion, that told nothing of the capacity:
/// a link failed, or other traffic has ended.
const DISPROVED: f64 = 1.15;

#[derive(Clone, Copy, Debug)]
pub struct Adaptation {
    /// Growth is fast up to here, and additive above. Infinite until the first congestion.
    ceiling: f64,
    /// The total at which the last congestion began.
    congested: f64,
    /// The total before the latest increase, and whether that was a fast one. `None` once there
    /// has been a decrease since.
    sustained: Option<(f64, bool)>,
}

impl Adaptation {
    pub const START: Adaptation =
        Adaptation { ceiling: f64::INFINITY, congested: f64::INFINITY, sustained: None };

    /// Whether congestion has shown where the capacity lies.
    pub fn knows_capacity(&self) -> bool {
        self.ceiling.is_finite()
    }

    /// R + A, or more under the ceiling.
    pub fn increase(&mut self, params: &RcrtParams, total: f64) -> f64 {
        if total > DISPROVED * self.congested {
            *self = Adaptation::START;
        }
        let (additive, fast) =
            (total + params.increase, (total * params.fast_growth).min(self.ceiling));
        self.sustained = Some((total, fast > additive));
        additive.max(fast)
    }

    /// M R with M = p / (2 - p), which leaves room for the repairs at delivery ratio `p`.
    ///
    /// The paper takes R to have been sustainable. After a fast step it may be far from that, so
    /// the step is taken back first.
    pub fn decrease(&mut self, total: f64, p: f64) -> f64 {
        // Later decreases in a row say more about the backlog of repairs than about the capacity.
        let first = self.sustained.take().or((!self.knows_capacity()).then_some((total, false)));
        if let Some((sustained, _)) = first {
            (self.ceiling, self.congested) = (REGAINED * sustained, total);
        }
        let base =
            first.filter(|&(_, fast)| fast).map_or(total, |(sustained, _)| sustained.min(total));
        base * p / (2.0 - p)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Settings;

    #[test]
    fn the_decrease_is_a_halving_at_a_delivery_ratio_of_two_thirds() {
        let decreased = |p| { Adaptation::START }.decrease(30.0, p);
        assert!((decreased(2.0 / 3.0) - 15.0).abs() < 1e-12);
        assert_eq!(decreased(1.0), 30.0);
    }

    #[test]
    fn after_a_deep_cut_growth_is_fast_up_to_the_ceiling_and_again_far_above_it() {
        let params = RcrtParams {
            fast_growth: 2.0,
            ..RcrtParams::read(&Settings::new(vec![RcrtParams::group()]))
        };
        let mut adaptation = Adaptation::START;
        assert_eq!(adaptation.increase(&params, 100.0), 200.0);
        assert!((adaptation.decrease(200.0, 0.75) - 60.0).abs() < 1e-12);
        adaptation.decrease(60.0, 0.5);
        let steps =
            [25.0, 50.0, 90.0, 220.0, 240.0].map(|total| adaptation.increase(&params, total));
        assert_eq!(steps, [50.0, 90.0, 90.5, 220.5, 480.0]);
    }
}
