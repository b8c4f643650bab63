//! Giving names to what was decoded, and checking it against its models.

mod annotate;
mod bind;
pub(crate) mod rule;

pub(crate) use annotate::annotate;
pub(crate) use bind::{Scope, bind_learned, bind_models, is_settled, namespace_key};

use crate::{
    model::Meaning,
    tree::{Finding, Span},
};

/// What models say of one term. The texts are ranges of [`Annotations`].
#[derive(Clone, Copy, Debug)]
pub(super) struct Annotation {
    pub(super) label: Span,
    /// Its units, or the name of its value.
    pub(super) remark: Span,
    pub(super) description: Span,
    pub(super) meaning: Meaning,
}

impl Annotation {
    const NONE: Self =
        Self { label: Span::EMPTY, remark: Span::EMPTY, description: Span::EMPTY, meaning: Meaning::Plain };
}

/// The annotations of a PDU's terms, by index.
#[derive(Clone, Debug, Default)]
pub(super) struct Annotations {
    terms: Vec<Annotation>,
    text: String,
    findings: Vec<Finding>,
}

impl Annotations {
    pub(super) fn clear(&mut self) {
        self.terms.clear();
        self.text.clear();
    }

    #[inline]
    pub(super) fn of(&self, index: u32) -> &Annotation {
        self.terms.get(index as usize).unwrap_or(&Annotation::NONE)
    }

    #[inline]
    pub(super) fn text(&self, span: Span) -> &str {
        if span.is_empty() { "" } else { &self.text[span.range()] }
    }

    fn compose(&mut self, write: impl FnOnce(&mut String)) -> Span {
        let start = self.text.len();
        write(&mut self.text);
        Span::new(start, self.text.len())
    }

    fn keep(&mut self, text: &str) -> Span {
        if text.is_empty() { Span::default() } else { self.compose(|out| out.push_str(text)) }
    }
}
