//! Where each part of a model was written.

use super::Scalar;
use sketch_base::diagnostic::{Place, Span};

/// So many places are remembered, so that each turn of a loop finds those of the turn before.
const RECENT: usize = 251;

/// An index into [`Sources`], from 1. Zero is for what has no source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Origin(u32);

/// Where each part of a model was written. Files do not keep this.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    places: Vec<Place>,
    /// Named arguments, rising by their call's origin.
    arguments: Vec<(Origin, &'static str, Span)>,
    /// The origin of each expression.
    pub expressions: Vec<Origin>,
    /// The latest origins, by a hash of their places. It is made once there are many.
    recent: Vec<Origin>,
}

impl Sources {
    pub fn add(&mut self, place: Place) -> Origin {
        if self.places.last() == Some(&place) {
            return Origin(self.places.len() as u32);
        }
        let new = Origin(self.places.len() as u32 + 1);
        if self.places.len() >= RECENT / 8 {
            self.recent.resize(RECENT, Origin::default());
            let known = &mut self.recent[(16 * place.bytes.start + place.bytes.end) % RECENT];
            if self.places.get((known.0 as usize).wrapping_sub(1)) == Some(&place) {
                return *known;
            }
            *known = new;
        }
        self.places.push(place);
        new
    }

    /// Notes where a named argument of the call at `origin` stands.
    pub fn add_argument(&mut self, origin: Origin, name: &'static str, span: Span) {
        let end = self
            .arguments
            .partition_point(|argument| argument.0.0 <= origin.0);
        let mut own = self.arguments[..end]
            .iter()
            .rev()
            .take_while(|argument| argument.0 == origin);
        if !own.any(|argument| argument.1 == name) {
            self.arguments.insert(end, (origin, name, span));
        }
    }

    pub fn place(&self, origin: Origin) -> Option<Place> {
        self.places
            .get((origin.0 as usize).checked_sub(1)?)
            .cloned()
    }

    /// The place of the first of `names` that the call has, or else of the call.
    pub fn argument(&self, origin: Origin, names: &[&str]) -> Option<Place> {
        let place = self.place(origin)?;
        let first = self
            .arguments
            .partition_point(|argument| argument.0.0 < origin.0);
        let mut own = self.arguments[first..]
            .iter()
            .take_while(|argument| argument.0 == origin);
        Some(match own.find(|argument| names.contains(&argument.1)) {
            Some(&(.., span)) => place.narrowed_to(span),
            None => place,
        })
    }

    pub fn expression(&self, scalar: Scalar) -> Option<Place> {
        self.place(*self.expressions.get(scalar.index())?)
    }

    pub fn set_file(&mut self, file: &std::sync::Arc<str>) {
        self.places
            .iter_mut()
            .for_each(|place| _ = place.file.get_or_insert_with(|| file.clone()));
    }
}
