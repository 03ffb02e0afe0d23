//! Progress on a terminal, and the signals that stop a search.

use crate::error::Result;
use indicatif::{ProgressBar, ProgressFinish, ProgressState, ProgressStyle};
use signal_hook::consts::{SIGINT, SIGTERM};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

/// A flag that SIGINT, SIGTERM and SIGHUP raise.
pub fn interrupt_flag() -> Result<Arc<AtomicBool>> {
    let flag = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, flag.clone())?;
    }
    #[cfg(unix)]
    if !ignores_hangups() {
        signal_hook::flag::register(signal_hook::consts::SIGHUP, flag.clone())?;
    }
    Ok(flag)
}

/// Whether this process was started by `nohup`, and so is to outlive its terminal. A child
/// inherits the ignored signal, so a shell survives sending it to itself just then.
#[cfg(unix)]
fn ignores_hangups() -> bool {
    let status = std::process::Command::new("/bin/sh").args(["-c", "kill -s HUP $$"]).status();
    status.is_ok_and(|status| status.success())
}

pub fn whole_seconds(time: Duration) -> humantime::FormattedDuration {
    humantime::format_duration(Duration::from_secs(time.as_secs()))
}

/// A line with the time left, a prefix and a message. It is hidden unless stderr is a terminal
/// that logs do not write to.
pub fn countdown(time: Duration) -> ProgressBar {
    if tracing::enabled!(tracing::Level::INFO) {
        return ProgressBar::hidden();
    }
    let left = move |state: &ProgressState, out: &mut dyn std::fmt::Write| {
        _ = write!(out, "{}", whole_seconds(time.saturating_sub(state.elapsed())))
    };
    let style = ProgressStyle::with_template("{spinner} {left} left | {prefix} | {wide_msg}")
        .unwrap_or_else(|_| ProgressStyle::default_spinner());
    let bar = ProgressBar::new_spinner()
        .with_style(style.with_key("left", left))
        .with_finish(ProgressFinish::AndClear);
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(150));
    }
    bar
}
