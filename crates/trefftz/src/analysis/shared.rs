//! What the ranks of a shared solve must settle between them.

use std::path::Path;

use trefftz_assembly::ranks;

use crate::error::{Error, ErrorKind, Result};
use crate::fingerprint::{Hasher, Inputs};
use crate::{Model, Physics};

const KINDS: [ErrorKind; 5] = [
    ErrorKind::Input,
    ErrorKind::Mechanism,
    ErrorKind::TooLarge,
    ErrorKind::Numerical,
    ErrorKind::Output,
];

/// Fails on all ranks if it failed on one, so that they go on together.
pub(crate) fn agree<T>(outcome: Result<T>) -> Result<T> {
    if ranks::cluster().is_none() {
        return outcome;
    }
    let encode = |error: &Error| {
        let kind = KINDS.iter().position(|&kind| kind == error.kind()).unwrap_or(0);
        std::iter::once(kind as f64).chain(error.message().bytes().map(f64::from)).collect()
    };
    let faults = ranks::gather(outcome.as_ref().err().map_or(Vec::new(), encode));
    let Some((rank, [kind, text @ ..])) =
        faults.iter().map(Vec::as_slice).enumerate().find(|fault| !fault.1.is_empty())
    else {
        return outcome;
    };
    // A rank's own error has its place in the file too.
    outcome?;
    let text: Vec<u8> = text.iter().map(|&byte| byte as u8).collect();
    Err(Error::new(
        KINDS[*kind as usize],
        format!("on rank {rank}, {}", String::from_utf8_lossy(&text)),
    ))
}

/// A cell that is formed again to be read, as by a rank that does not own it. What worked once cannot fail.
pub(crate) fn formed_again<T>(outcome: Result<T>) -> T {
    outcome.unwrap_or_else(|error| match ranks::cluster() {
        Some(cluster) => cluster.abort(error.message()),
        None => unreachable!("{error}"),
    })
}

/// Ranks that read different files, such as a stale copy on one machine, would mix their elements unnoticed.
pub(crate) fn require_same_input(path: &Path, settings: &[(&str, &str)]) -> Result<()> {
    if ranks::cluster().is_none() {
        return Ok(());
    }
    let (values, mut hasher): (Vec<&str>, _) =
        (settings.iter().map(|own| own.1).collect(), Hasher::new());
    hasher.add(&Inputs::read(path, &values)?.hash.to_le_bytes());
    settings.iter().for_each(|(name, value)| hasher.add(format!("{name}={value}").as_bytes()));
    let all = ranks::gather(hasher.finish().to_le_bytes().map(f64::from).into());
    match all.iter().position(|own| *own != all[0]) {
        Some(rank) => Err(Error::input(format!("the ranks disagree: rank {rank} has read another model than rank 0"))
            .help("give all the same options, and the same copy of the model and of the files that it names")),
        None => Ok(()),
    }
}

/// These use their factor in ways that only one process can, or have none.
pub(crate) fn refuse_what_is_not_shared(model: &Model) -> Result<()> {
    let kinds = [
        (model.inverse.is_some(), "an inverse analysis"),
        (model.physics == Physics::Heat, "heat conduction"),
        (!model.contacts.is_empty(), "contact"),
        (!model.elliptical_cracks.is_empty(), "a cracked solid"),
        (model.collocation.is_some(), "collocation"),
    ];
    match kinds.into_iter().find(|kind| kind.0 && ranks::cluster().is_some()) {
        Some((_, kind)) => Err(Error::input(format!("{kind} is solved on one rank only"))
            .help("run it without `mpirun`; it still uses all cores")),
        None => Ok(()),
    }
}
