//! What a run must have for a parameter to bear on it.

/// Parameters declare these beside themselves, and `experiment` judges them for each node.
#[derive(Clone, Copy, Debug)]
pub enum Condition {
    /// Another parameter has this value.
    Is(&'static str, &'static str),
    /// Not all of these parameters have this value.
    NotAll(&'static [&'static str], &'static str),
    /// Routes are learnt from beacons.
    Beacons,
    Wifi,
    /// Either kind of 802.15.4 radio.
    LrWpan,
    FastMedium,
    /// Sensors sample the generated field.
    Field,
    /// A file of readings has dates whose day and month could be swapped.
    DatesWithYearLast,
    /// Some flow has no rate.
    Backlog,
    /// Some flow has one.
    Demand,
    /// The node is a sink.
    AtSink,
    /// The node is a source.
    AtSource,
}
