//! A column of transmit powers.

use super::titles::has;
use crate::base::{BadInput, bad_input, check_range};
use crate::input::{Row, Table, excerpt, words};

pub struct PowerColumn {
    at: usize,
    /// The milliwatts in its unit. `None` for dBm.
    milliwatts: Option<f64>,
}

impl PowerColumn {
    pub fn is_title(title: &[String]) -> bool {
        has(title, &["txpower", "txpwr", "txp", "ptx", "txdbm"])
            || (has(title, &["power", "pwr"])
                && has(title, &["tx", "transmit", "transmission", "output"]))
    }

    /// Without a unit, only dBm can be 0 or less.
    pub fn new(table: &Table, at: usize) -> Result<PowerColumn, BadInput> {
        let title = &table.titles()[at];
        let unit = words(&title.to_lowercase());
        let is_dbm = |row: Row| {
            row.cell(at).ends_with("dBm")
                || table.number("", &row, at).is_ok_and(|power| power <= 0.0)
        };
        let milliwatts = match () {
            _ if title.to_lowercase().contains("dbm") => None,
            _ if has(&unit, &["mw"]) => Some(1.0),
            _ if has(&unit, &["w", "watt", "watts"]) => Some(1000.0),
            _ if !has(&unit, &["level"]) && table.rows().any(is_dbm) => None,
            _ => {
                return Err(bad_input!(
                    "'{}' could be in dBm, in mW or a radio's own levels; give it as tx_power_dbm or tx_power_mw, or remove it",
                    excerpt(title)
                ));
            }
        };
        Ok(PowerColumn { at, milliwatts })
    }

    /// `None` for an empty cell.
    pub fn dbm(&self, table: &Table, row: &Row) -> Result<Option<f64>, BadInput> {
        if row.cell(self.at).is_empty() {
            return Ok(None);
        }
        let power = table.number("the transmit power", row, self.at)?;
        let dbm = self.milliwatts.map_or(power, |unit| 10.0 * (power.max(0.0) * unit).log10());
        check_range("the transmit power", dbm, -60.0..=40.0, "dBm").map(|()| Some(dbm))
    }
}
