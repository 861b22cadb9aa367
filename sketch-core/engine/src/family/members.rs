//! Builds members of a family, and keeps a log of them.

use super::conditions::Assumptions;
use crate::built::Built;
use crate::model::{Model, Value};
use crate::replay::COMPILE_TIME_CURVES;
use sketch_base::diagnostic::{Code, Diagnostic, Error};
use sketch_solids::HAS_KERNEL;
use std::sync::Arc;

/// What any member costs, however small it is.
const MEMBER_WORK: usize = 30;

/// Runs a program with these settings as the compiler would, and gives the work of lowering it too.
pub type Lowering<'a> = &'a (dyn Fn(&[(&str, Value)]) -> (Built, usize) + Sync);

#[derive(Clone, Debug)]
pub(super) enum Outcome {
    Sound,
    /// It is no member, since it breaks an assumption or a sketch without a program refuses it.
    Outside,
    Faulty(Box<Diagnostic>),
}

#[derive(Clone, Debug)]
pub(super) struct Trial {
    pub values: Vec<f64>,
    pub outcome: Outcome,
}

impl Trial {
    pub fn fault(&self) -> Option<&Diagnostic> {
        match &self.outcome {
            Outcome::Faulty(fault) => Some(fault),
            Outcome::Sound | Outcome::Outside => None,
        }
    }
}

/// What has been tried, in an order that does not depend on threads.
#[derive(Debug, Default)]
pub(super) struct Log {
    pub trials: Vec<Trial>,
    /// How many of them were members, and how many of those failed.
    pub tried: usize,
    pub failures: usize,
    pub work: usize,
    /// Whether some part of a member was left unchecked.
    pub is_partial: bool,
}

impl Log {
    pub fn append(&mut self, mut later: Self) {
        self.trials.append(&mut later.trials);
        self.tried += later.tried;
        self.failures += later.failures;
        self.work += later.work;
        self.is_partial |= later.is_partial;
    }

    fn note(&mut self, values: &[f64], outcome: Outcome) {
        self.tried += usize::from(!matches!(outcome, Outcome::Outside));
        self.failures += usize::from(matches!(outcome, Outcome::Faulty(_)));
        self.trials.push(Trial {
            values: values.into(),
            outcome,
        });
    }

    pub fn first_failure(&self) -> Option<&Trial> {
        self.trials.iter().find(|trial| trial.fault().is_some())
    }
}

/// A sketch with all the values that its parameters may take.
pub struct Family<'a> {
    /// A member that builds.
    pub(super) base: Arc<Built>,
    /// Without it, the parameters that decide the sketch's structure cannot change.
    pub(super) lowering: Option<Lowering<'a>>,
    /// Without the kernel, a member that needs it fails.
    has_kernel: bool,
    pub(super) is_in_compiler: bool,
}

impl<'a> Family<'a> {
    /// `model` is that of a sketch which builds.
    pub fn new(model: &Model, lowering: Option<Lowering<'a>>) -> Self {
        let base = Arc::new(Built::within(
            model.clone(),
            Vec::new(),
            Some(COMPILE_TIME_CURVES),
        ));
        Self {
            base,
            lowering,
            has_kernel: HAS_KERNEL,
            is_in_compiler: false,
        }
    }

    /// `base` is what the compiler has built, for a program that `has_kernel` or not.
    pub fn in_compiler(base: Arc<Built>, lowering: Lowering<'a>, has_kernel: bool) -> Self {
        Self {
            base,
            lowering: Some(lowering),
            has_kernel,
            is_in_compiler: true,
        }
    }

    pub(super) fn model(&self) -> &Model {
        &self.base.model
    }

    fn made(&self, values: &[f64], near: &Built, log: &mut Log) -> Built {
        let mut model = near.model.clone();
        for (parameter, &value) in model.parameters.iter_mut().zip(values) {
            parameter.value = value;
        }
        let Some(lower) = self.lowering else {
            return near.changed(model, Vec::new());
        };
        near.reused(model, Vec::new()).unwrap_or_else(|| {
            let parameters = near.model.parameters.iter().zip(values);
            let (built, work) = lower(&Vec::from_iter(
                parameters.map(|(own, &value)| (own.name(), own.show(value))),
            ));
            log.work += work + near.work();
            built
        })
    }

    fn judged(&self, built: &Built, log: &mut Log) -> Outcome {
        if built.solved.broken_assumption(&built.model).is_some() {
            return Outcome::Outside;
        }
        let lacking = built
            .solved
            .replay
            .kernel_need
            .clone()
            .filter(|_| !self.has_kernel);
        match Error::check(
            built
                .solved
                .diagnostics
                .iter()
                .cloned()
                .chain(lacking)
                .collect(),
        ) {
            Ok(_) => {
                log.is_partial |= built.is_partial();
                Outcome::Sound
            }
            Err(error) if self.lowering.is_none() && error.code() == Code::Domain => {
                log.is_partial = true;
                Outcome::Outside
            }
            Err(error) => Outcome::Faulty(error.into_diagnostics().swap_remove(0).into()),
        }
    }

    /// The member that has `values`, if it is one and builds. What `near` has worked out is used again.
    pub(super) fn build(&self, values: &[f64], near: &Built, log: &mut Log) -> Option<Arc<Built>> {
        log.work += MEMBER_WORK;
        let parameters = near.model.parameters.iter().zip(values);
        if parameters
            .clone()
            .any(|(own, &value)| own.refuse(value).is_some())
            || Assumptions::of(&near.model).rule_out(values)
        {
            log.note(values, Outcome::Outside);
            return None;
        }
        let built = self.made(values, near, log);
        log.work += built.work();
        let outcome = self.judged(&built, log);
        let is_sound = matches!(outcome, Outcome::Sound);
        log.note(values, outcome);
        is_sound.then(|| Arc::new(built))
    }

    pub(super) fn outcome(&self, values: &[f64], log: &mut Log) -> Outcome {
        self.build(values, &self.base, log);
        log.trials[log.trials.len() - 1].outcome.clone()
    }

    pub(super) fn fails(&self, values: &[f64], log: &mut Log) -> bool {
        matches!(self.outcome(values, log), Outcome::Faulty(_))
    }

    /// Whether `values` meet every assumption.
    pub fn admits(&self, values: &[f64]) -> bool {
        !matches!(self.outcome(values, &mut Log::default()), Outcome::Outside)
    }
}

/// Whether `values` meet every assumption of `model`, if that can be told without building them.
pub fn quickly_admitted(model: &Model, values: &[f64]) -> Option<bool> {
    Assumptions::of(model).hold_at(values)
}
