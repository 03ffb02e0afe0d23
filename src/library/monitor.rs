//! Searches that report their progress and can be cancelled.

use crate::array::isomorphism::Class;
use crate::error::Result;
use crate::parameters::Quadruple;
use crate::search::exhaustive::{Census, census};
use crate::search::{Context, Find, Outcome, SearchOptions, Statistics, search_in};
use std::sync::atomic::{AtomicBool, Ordering};

/// Follows and stops a search from outside. Its functions are called from the search's threads.
///
/// ```
/// use basic_oa::{Monitor, Outcome, Quadruple, SearchOptions, Statistics};
/// use std::sync::atomic::{AtomicBool, Ordering};
///
/// let cancel = AtomicBool::new(false);
/// let enough = |so_far: &Statistics| cancel.store(so_far.groups > 0, Ordering::Relaxed);
/// let monitor = Monitor::default().cancel_on(&cancel).on_progress(&enough);
/// let outcome = monitor.search(Quadruple::basic(43, 3)?, &SearchOptions::default())?;
/// assert!(matches!(outcome, Outcome::Cancelled));
/// # Ok::<(), basic_oa::Error>(())
/// ```
#[derive(Clone, Copy, Default)]
pub struct Monitor<'a> {
    cancel: Option<&'a AtomicBool>,
    on_progress: Option<&'a (dyn Fn(&Statistics) + Sync)>,
    on_find: Option<&'a (dyn Fn(&Find) + Sync)>,
}

impl<'a> Monitor<'a> {
    /// The search ends soon after this flag is raised.
    pub fn cancel_on(self, flag: &'a AtomicBool) -> Monitor<'a> {
        Monitor { cancel: Some(flag), ..self }
    }

    /// This is called after each step of the schedule. The other threads wait for it.
    pub fn on_progress(self, listener: &'a (dyn Fn(&Statistics) + Sync)) -> Monitor<'a> {
        Monitor { on_progress: Some(listener), ..self }
    }

    /// This is called with each find whose λ is below all before it.
    pub fn on_find(self, listener: &'a (dyn Fn(&Find) + Sync)) -> Monitor<'a> {
        Monitor { on_find: Some(listener), ..self }
    }

    /// As [`search`](crate::search()).
    pub fn search(self, quadruple: Quadruple, options: &SearchOptions) -> Result<Outcome> {
        self.run(quadruple, options, None)
    }

    /// Seeks the optimal array with the least multiple of the basic λ, until the time is up or no
    /// smaller one is possible. The outcome has the best that it found.
    ///
    /// ```
    /// use basic_oa::{Monitor, Outcome, SearchOptions};
    ///
    /// // There is no plane of order 6, but there is an array with twice its index.
    /// let outcome = Monitor::default().search_least(7, 6, &SearchOptions::default())?;
    /// assert!(matches!(outcome, Outcome::Found(find) if find.array.quadruple().multiple() == Some(2)));
    /// # Ok::<(), basic_oa::Error>(())
    /// ```
    pub fn search_least(self, k: u64, n: u64, options: &SearchOptions) -> Result<Outcome> {
        self.run(Quadruple::basic(k, n)?, options, Some(u64::MAX))
    }

    /// Tells `on_class` of one array for each isomorphism class with the symmetry that the options
    /// name. Of this monitor it uses only the flag.
    ///
    /// ```
    /// use basic_oa::{Monitor, Quadruple, SearchOptions};
    ///
    /// let mut options = SearchOptions::default();
    /// options.symmetry = Some("none".into());
    /// let census = Monitor::default().search_all(Quadruple::basic(5, 2)?, &options, |_, _| {})?;
    /// assert!(census.classes == 1 && census.is_complete);
    /// # Ok::<(), basic_oa::Error>(())
    /// ```
    pub fn search_all(
        self,
        quadruple: Quadruple,
        options: &SearchOptions,
        mut on_class: impl FnMut(&Find, &Class),
    ) -> Result<Census> {
        census(quadruple, options, self.cancel, &mut |find, class| {
            on_class(find, class);
            Ok(())
        })
    }

    fn run(
        self,
        quadruple: Quadruple,
        options: &SearchOptions,
        greatest_multiple: Option<u64>,
    ) -> Result<Outcome> {
        let on_progress = |statistics: &Statistics, _| {
            self.on_progress.inspect(|listener| listener(statistics));
            true
        };
        let on_improvement = self.on_find.unwrap_or(&|_| {});
        let context = Context {
            interrupt: self.cancel,
            greatest_multiple,
            on_improvement,
            on_progress: &on_progress,
            ..Context::default()
        };
        Ok(match search_in(quadruple, options, &context)?.outcome {
            Outcome::OutOfTime if self.cancel.is_some_and(|flag| flag.load(Ordering::Relaxed)) => {
                Outcome::Cancelled
            }
            outcome => outcome,
        })
    }
}
