//! The line that a long solve shows on a terminal.

use std::io::IsTerminal;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use trefftz::Progress;

/// A shorter run shows nothing.
const DELAY: Duration = Duration::from_secs(1);

/// It is cleared when this is dropped.
pub(crate) struct Line(Option<ProgressBar>);

impl Line {
    pub(crate) fn new() -> Self {
        if !std::io::stderr().is_terminal() {
            return Self(None);
        }
        let style = ProgressStyle::with_template("{spinner} {elapsed}, {wide_msg}");
        let bar = ProgressBar::hidden()
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()));
        let later = bar.downgrade();
        // Without a thread there is no line, and the solve goes on.
        let _ = std::thread::Builder::new().spawn(move || {
            std::thread::sleep(DELAY);
            if let Some(bar) = later.upgrade() {
                bar.set_draw_target(ProgressDrawTarget::stderr());
                bar.enable_steady_tick(Duration::from_millis(200));
            }
        });
        Self(Some(bar))
    }

    pub(crate) fn say(&self, message: impl FnOnce() -> String) {
        if let Some(bar) = &self.0 {
            bar.set_message(message());
        }
    }

    pub(crate) fn show(&self, Progress { phase, pass, unknowns, error_estimate, .. }: Progress) {
        self.say(|| {
            let size = if unknowns > 0 { format!(", {unknowns} unknowns") } else { String::new() };
            let error =
                error_estimate.map_or(String::new(), |own| format!(", error so far {own:.1e}"));
            format!("pass {pass}{size}{error}: {phase}")
        });
    }
}

impl Drop for Line {
    fn drop(&mut self) {
        self.0.iter().for_each(ProgressBar::finish_and_clear);
    }
}
