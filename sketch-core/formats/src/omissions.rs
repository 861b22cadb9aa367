//! Counts what the reader of a drawing leaves out, and puts that into words.

use sketch_base::diagnostic::{Code, Diagnostic};
use std::collections::BTreeMap;

/// A message lists this many kinds of thing.
const LISTED_KINDS: usize = 24;

/// How many there are of each kind, by the words that follow that number.
type Tally = BTreeMap<String, usize>;

#[derive(Default)]
pub(crate) struct Omissions {
    unread: Tally,
    unseen: Tally,
}

fn listed<'a>(tally: impl IntoIterator<Item = (&'a String, &'a usize)>) -> String {
    let mut kinds = tally.into_iter();
    let first = kinds.by_ref().take(LISTED_KINDS);
    let mut items: Vec<String> = first
        .map(|(kind, count)| format!("{count} {kind}"))
        .collect();
    let more: usize = kinds.map(|(_, count)| count).sum();
    items.extend((more > 0).then(|| format!("and {more} more")));
    items.join(", ")
}

impl Omissions {
    /// Counts something that is no curve, or cannot be read.
    pub fn unread(&mut self, kind: impl Into<String>) {
        *self.unread.entry(kind.into()).or_default() += 1;
    }

    /// Counts something that the author of the drawing could not see.
    pub fn unseen(&mut self, why: impl Into<String>) {
        *self.unseen.entry(why.into()).or_default() += 1;
    }

    /// The error for a drawing of which nothing is left.
    pub fn empty(&self) -> Diagnostic {
        let held = match listed(self.unread.iter().chain(&self.unseen)) {
            none if none.is_empty() => "no entities".into(),
            some => some,
        };
        let fault = Diagnostic::new(
            Code::Empty,
            format!("the drawing has no curves; it holds {held}"),
        );
        match self.unseen.is_empty() {
            true => fault,
            false => fault.help("`--layer NAME` reads a layer even if it is hidden"),
        }
    }

    /// `read` says what is read.
    pub fn warnings(&self, read: &str) -> Vec<Diagnostic> {
        let leads = [
            (format!("{read}; left out"), &self.unread),
            (
                "what its author could not see is left out".into(),
                &self.unseen,
            ),
        ];
        let warning = |(lead, tally): (String, &Tally)| {
            Diagnostic::new(Code::Skipped, format!("{lead}: {}", listed(tally)))
        };
        leads
            .into_iter()
            .filter(|(_, tally)| !tally.is_empty())
            .map(warning)
            .collect()
    }
}
