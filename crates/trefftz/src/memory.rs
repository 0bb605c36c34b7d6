//! Refusing a model before it exhausts the memory.

use sysinfo::{MemoryRefreshKind, RefreshKind, System};
use trefftz_assembly::ranks;

use crate::analysis::shared::agree;
use crate::error::{Error, ErrorKind, Result};

/// Less than this is not worth asking the system about.
const TRIFLE: f64 = 64e6;

/// A mesh with its topology and search tree, as measured on grids.
pub(crate) const BYTES_PER_MESH_CELL: f64 = 600.0;

pub(crate) fn fits(bytes: f64) -> bool {
    bytes < TRIFLE || bytes <= available()
}

/// As [`require`], for what each rank is about to allocate. If one has no room, all fail.
pub(crate) fn require_on_each_rank(bytes: f64, what: impl FnOnce() -> String) -> Result<()> {
    agree(require(bytes, what))
}

/// Errs unless `bytes` more can be allocated. `what` names the model's size.
pub(crate) fn require(bytes: f64, what: impl FnOnce() -> String) -> Result<()> {
    if fits(bytes) {
        return Ok(());
    }
    let message = format!(
        "the model is too large for the memory: {} need about {}, and {} are free",
        what(),
        show(bytes),
        show(available())
    );
    Err(Error::new(ErrorKind::TooLarge, message).help("use fewer cells or a lower order; a coarse mesh at a high order is usually the more accurate"))
}

fn available() -> f64 {
    let system = System::new_with_specifics(
        RefreshKind::nothing().with_memory(MemoryRefreshKind::nothing().with_ram()),
    );
    let system = system.ok().filter(|system| system.total_memory() > 0);
    // A system that reports nothing still has no more than this.
    let machine = system.as_ref().map_or(1 << 40, System::available_memory);
    let container = system
        .and_then(|system| system.cgroup_limits())
        .map(|limits| limits.total_memory.saturating_sub(limits.rss));
    let share = container.unwrap_or(machine).min(machine) / ranks::place().on_machine as u64;
    address_space().unwrap_or(share).min(share) as f64
}

/// What is left under `ulimit -v`, which batch systems set. Linux only.
fn address_space() -> Option<u64> {
    let number_after = |file: &str, label: &str| -> Option<u64> {
        std::fs::read_to_string(file)
            .ok()?
            .split_once(label)?
            .1
            .split_whitespace()
            .next()?
            .parse()
            .ok()
    };
    Some(
        number_after("/proc/self/limits", "Max address space")?
            .saturating_sub(1024 * number_after("/proc/self/status", "VmSize:")?),
    )
}

fn show(bytes: f64) -> String {
    let gigabytes = bytes / 1e9;
    if gigabytes < 1e4 { format!("{gigabytes:.1} GB") } else { format!("{gigabytes:.0e} GB") }
}
