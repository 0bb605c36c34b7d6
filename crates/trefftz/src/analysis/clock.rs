//! The phases of a solve: their times, and who is told of them.

use std::time::{Duration, Instant};

/// How far a [solve](crate::Model::solve_with) has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// What it starts on now, such as `elements` or `factorisation`. The names may change in any release.
    pub phase: &'static str,
    /// The number of the pass, from 1. A tolerance takes two or more.
    pub pass: usize,
    /// Those of the latest pass that has counted them, or zero.
    pub unknowns: usize,
    /// The estimated error so far, once two passes have been compared.
    pub error_estimate: Option<f64>,
}

/// Sums the time of each phase over the passes.
pub(crate) struct Clock<'a> {
    started: Instant,
    phases: Vec<(&'static str, Duration)>,
    progress: Progress,
    watch: Box<dyn FnMut(Progress) + 'a>,
}

impl<'a> Clock<'a> {
    /// It starts in the phase `mesh`.
    pub(crate) fn new(mut watch: impl FnMut(Progress) + 'a) -> Self {
        let progress = Progress { phase: "mesh", pass: 1, unknowns: 0, error_estimate: None };
        watch(progress);
        Self { started: Instant::now(), phases: Vec::new(), progress, watch: Box::new(watch) }
    }

    fn end_phase(&mut self) {
        let started = std::mem::replace(&mut self.started, Instant::now());
        match self.phases.iter_mut().find(|known| known.0 == self.progress.phase) {
            Some(known) => known.1 += self.started - started,
            None => self.phases.push((self.progress.phase, self.started - started)),
        }
    }

    pub(crate) fn begin(&mut self, phase: &'static str) {
        self.end_phase();
        self.progress.phase = phase;
        (self.watch)(self.progress);
    }

    pub(crate) fn count(&mut self, unknowns: usize) {
        self.progress.unknowns = unknowns;
    }

    pub(crate) fn next_pass(&mut self, error_estimate: Option<f64>) {
        self.progress = Progress { pass: self.progress.pass + 1, error_estimate, ..self.progress };
    }

    pub(crate) fn finish(mut self) -> Vec<(&'static str, Duration)> {
        self.end_phase();
        self.phases
    }
}
