//! The bytes that ride beside a frame as an ns-3 packet tag, taking no airtime.
//!
//! They hold the payload's stamp. For `udp` and `tcp` they also hold the network header, whose
//! place on the air the IP header takes: a frame then carries the one header, not both.

use crate::base::Stamp;
use crate::net::{Frame, Kind, ROUTED_HEADER_BYTES};
use std::borrow::Cow;
use std::ops::Range;

pub type Tag = [u8; 32];

const HEADER: Range<usize> = Stamp::BYTES..Stamp::BYTES + ROUTED_HEADER_BYTES;

pub fn pack(stamp: Option<Stamp>) -> Tag {
    let mut tag = Tag::default();
    tag[..Stamp::BYTES].copy_from_slice(&Stamp::pack(stamp));
    tag
}

pub fn stamp(tag: &Tag) -> Option<Stamp> {
    Stamp::unpack(tag.first_chunk()?)
}

/// The stamps of a frame's packets. A packed frame has those after the first beside the tag.
pub fn stamps(tag: &Tag, further: &[u8]) -> Vec<Option<Stamp>> {
    std::iter::once(stamp(tag)).chain(further.as_chunks().0.iter().map(Stamp::unpack)).collect()
}

/// Moves a routed frame's header off the air.
pub fn lift_header(frame: &mut Vec<u8>, tag: &mut Tag) {
    if Frame::parse(frame).is_some_and(|frame| matches!(frame.kind, Kind::Routed(_))) {
        tag[HEADER].copy_from_slice(frame.drain(..ROUTED_HEADER_BYTES).as_slice());
    }
}

/// The frame with its header back in front, if that was lifted.
pub fn restore_header<'a>(frame: &'a [u8], tag: &Tag) -> Cow<'a, [u8]> {
    match tag[HEADER.start] {
        0 => Cow::Borrowed(frame),
        _ => Cow::Owned([&tag[HEADER], frame].concat()),
    }
}
