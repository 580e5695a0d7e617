//! Telling the caller how far a fit has got, and letting them stop it.

use std::ops::ControlFlow;

use crate::{Error, ErrorKind, Result};

/// How far a fit has got.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// What is being done, in a few words for a person.
    pub stage: &'static str,
    /// An estimate of the share of the work done, from 0 to 1. It never falls.
    pub done: f64,
}

pub(super) struct Monitor<'a> {
    listener: &'a mut dyn FnMut(Progress) -> ControlFlow<()>,
    done: f64,
}

impl<'a> Monitor<'a> {
    pub fn new(listener: &'a mut dyn FnMut(Progress) -> ControlFlow<()>) -> Self {
        Self { listener, done: 0.0 }
    }

    /// Announces a step that will take `share` of the work that is left; so the number of steps
    /// need not be known. Fails if the caller cancels.
    pub fn step(&mut self, stage: &'static str, share: f64) -> Result<()> {
        let progress = Progress { stage, done: self.done };
        self.done += share * (1.0 - self.done);
        match (self.listener)(progress) {
            ControlFlow::Continue(()) => Ok(()),
            ControlFlow::Break(()) => {
                Err(Error::new(ErrorKind::Cancelled, "the fit was cancelled"))
            }
        }
    }
}
