//! The two calls into C++: a policy that the user wrote, and the log.

use super::abi::{WsnClaim, WsnLogger, WsnPolicy};
use crate::transport::{Claim, Policy};
use cxx::{ExternType, kind, type_id};
use log::{LevelFilter, Log, Metadata, Record};
use std::sync::OnceLock;

// SAFETY: bindgen made both types from the header that C++ includes, under these names.
unsafe impl ExternType for WsnPolicy {
    type Id = type_id!("WsnPolicy");
    type Kind = kind::Opaque;
}

// SAFETY: as above.
unsafe impl ExternType for WsnLogger {
    type Id = type_id!("WsnLogger");
    type Kind = kind::Opaque;
}

impl Policy for WsnPolicy {
    fn allocate(&self, total: f64, claims: &[Claim], rates: &mut [f64]) {
        let to_c = |claim: &Claim| WsnClaim {
            source: claim.source.0,
            port: claim.port,
            demand: claim.demand,
            weight: claim.weight,
        };
        let claims: Vec<WsnClaim> = claims.iter().map(to_c).collect();
        if let Some(allocate) = self.allocate {
            // SAFETY: both arrays hold `count` items, and C++ keeps the context for the whole run.
            unsafe {
                allocate(
                    self.context,
                    total,
                    claims.as_ptr(),
                    rates.as_mut_ptr(),
                    claims.len().min(rates.len()),
                )
            };
        }
    }
}

impl Log for WsnLogger {
    fn enabled(&self, _: &Metadata) -> bool {
        true
    }

    fn log(&self, record: &Record) {
        let text =
            format!("{}: {}", record.target().trim_start_matches("wsn_transport::"), record.args());
        if let Some(write) = self.write {
            // SAFETY: the text outlives the call, and its length goes with it.
            unsafe { write(record.level() as u8, text.as_ptr().cast(), text.len()) };
        }
    }

    fn flush(&self) {}
}

/// Sends the log to C++, unless the program has a logger of its own.
pub fn set_logger(logger: &WsnLogger) {
    static OURS: OnceLock<bool> = OnceLock::new();
    if *OURS.get_or_init(|| log::set_logger(Box::leak(Box::new(*logger))).is_ok()) {
        log::set_max_level(
            LevelFilter::iter().nth(logger.level.into()).unwrap_or(LevelFilter::Trace),
        );
    }
}
