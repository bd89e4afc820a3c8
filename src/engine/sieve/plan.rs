//! Choosing each band's sieve, by what the choices would cost on a sample of the text.

use super::kinds::{Plan, Sieve};
use super::workload::Workload;
use super::{gram_plan, vector_plan};
use crate::engine::index::Band;

pub fn plan(bands: &[Band], workload: Workload) -> Plan {
    let (sieves, costs): (Plan, Vec<f64>) = bands
        .iter()
        .map(|band| {
            if band.has_sieve() { vector_plan::cheapest(band, workload) } else { (Sieve::Off, 0.0) }
        })
        .unzip();
    let grams = gram_plan::cheaper_than(&costs, bands, workload);
    sieves.into_iter().zip(grams).map(|(sieve, grams)| grams.map_or(sieve, Sieve::Grams)).collect()
}
