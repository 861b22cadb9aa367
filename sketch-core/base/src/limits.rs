//! Bounds on the size of a sketch and on the work of building it.

use crate::diagnostic::{Code, Diagnostic};
use std::cell::Cell;

/// Bounds that stop a mistaken or hostile input before it takes the machine's memory or time.
///
/// ```
/// # use sketch_base::limits::Limits;
/// let mut limits = Limits::default();
/// limits.curves = 10_000_000;
/// limits.apply(|| assert_eq!(Limits::current().curves, 10_000_000));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Curves in a sketch, counting each moved or trimmed state, and each span of a spline. The
    /// default is 2,000,000.
    pub curves: usize,
    /// Depth of brackets, blocks, lists and references. The default is 128; more needs a larger
    /// stack.
    pub nesting: usize,
    /// Bytes in a file that is read. The default is 1 GiB.
    pub file_bytes: u64,
    /// What each stage of a build may do, in units of about one expression evaluated. The default
    /// of 20,000,000 is some seconds.
    pub work: usize,
    /// Threads that one build may use. By default it is as many as there are cores. Results never
    /// depend on it.
    pub threads: usize,
}

const DEFAULT: Limits = Limits {
    curves: 2_000_000,
    nesting: 128,
    file_bytes: 1 << 30,
    work: 20_000_000,
    threads: usize::MAX,
};

thread_local!(static CURRENT: Cell<Limits> = const { Cell::new(DEFAULT) });

impl Default for Limits {
    fn default() -> Self {
        DEFAULT
    }
}

impl Limits {
    /// The limits in force on this thread.
    #[inline]
    pub fn current() -> Self {
        CURRENT.get()
    }

    /// Runs `work` on this thread with these limits in force.
    pub fn apply<T>(self, work: impl FnOnce() -> T) -> T {
        struct Restore(Limits);
        impl Drop for Restore {
            fn drop(&mut self) {
                CURRENT.set(self.0);
            }
        }
        let _restore = Restore(CURRENT.replace(self));
        work()
    }

    /// How many operations one expression may stack up, across `let`s too.
    #[doc(hidden)]
    #[inline]
    pub fn expression_depth(self) -> usize {
        4 * self.nesting
    }

    /// The error for `what`, which is more than the `limit` in the field `name`.
    #[doc(hidden)]
    pub fn passed(what: &str, name: &str, limit: impl std::fmt::Display) -> Diagnostic {
        Diagnostic::new(Code::Limit, format!("{what}; the limit is {limit}")).help(format!(
            "if this is meant, raise `Limits::{name}`, or pass `--limit {name}=N` to the command"
        ))
    }

    #[doc(hidden)]
    pub fn too_deep(self, what: &str) -> Diagnostic {
        Self::passed(&format!("{what} too deeply"), "nesting", self.nesting)
    }

    #[doc(hidden)]
    pub fn too_many_curves(self, count: f64) -> Diagnostic {
        let what = format!(
            "this brings the sketch to {} curves",
            crate::number::exact(count)
        );
        Self::passed(&what, "curves", self.curves)
    }

    #[doc(hidden)]
    pub fn too_much_work(self, what: &str) -> Diagnostic {
        Self::passed(&format!("{what} takes too much work"), "work", self.work)
    }
}
