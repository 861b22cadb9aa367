//! Runs the kernel so that it can neither panic nor go on for ever.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;
use std::sync::atomic::{AtomicUsize, Ordering};

use arris::Control;
use sketch_geometry::Budget;

use super::effort;
use crate::fault::{Fault, REFUSED};

thread_local! {
    static IS_IN_KERNEL: Cell<bool> = const { Cell::new(false) };
}

/// A debug build of the kernel panics where its own check fails. Another attempt may well succeed,
/// so that is no news for the user. Every other panic is reported as before.
fn silence_panics() {
    static SILENCED: Once = Once::new();
    if !std::thread::panicking() {
        SILENCED.call_once(|| {
            let report = panic::take_hook();
            panic::set_hook(Box::new(move |info| {
                if !IS_IN_KERNEL.get() {
                    report(info);
                }
            }));
        });
    }
}

/// Does `work`, and charges `budget` for the steps that it takes under its control.
pub(super) fn guarded<R>(
    budget: &mut Budget,
    work: impl FnOnce(&Control) -> Result<R, Fault>,
) -> Result<R, Fault> {
    guarded_at(effort::of_steps, budget, work)
}

/// As [`guarded`], where so many steps have this `cost`.
pub(super) fn guarded_at<R>(
    cost: fn(usize) -> usize,
    budget: &mut Budget,
    work: impl FnOnce(&Control) -> Result<R, Fault>,
) -> Result<R, Fault> {
    let allowed = budget.left();
    let steps = AtomicUsize::new(0);
    let is_spent = || cost(steps.fetch_add(1, Ordering::Relaxed) + 1) > allowed;
    silence_panics();
    let was_in_kernel = IS_IN_KERNEL.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(|| work(&Control::poll(&is_spent))));
    IS_IN_KERNEL.set(was_in_kernel);
    budget.spend(cost(steps.into_inner()))?;
    outcome.unwrap_or_else(|_| Err(REFUSED.into()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_refusal() {
        let outcome: Result<(), _> = guarded(&mut Budget::new(100), |_| panic!("in the kernel"));
        assert!(matches!(
            outcome.unwrap_err().flaw,
            crate::Flaw::Refused { .. }
        ));
    }

    #[test]
    fn an_endless_run_is_stopped() {
        let outcome = guarded(&mut Budget::new(100), |control| {
            let mut meter = arris::math::Meter::new(control);
            while meter.tick().is_ok() {}
            Ok(())
        });
        assert!(outcome.unwrap_err().is_final());
    }
}
