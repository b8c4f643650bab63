//! Findings, and the rules that they are raised under.

use std::{borrow::Cow, fmt, ops::Range, ptr};

use super::{Detail, Span};

/// How much a finding matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Severity {
    /// Worth knowing.
    Note,
    /// Suspect, or a known departure of a real implementation from its draft.
    Warning,
    /// Breaks a MUST, or cannot be read.
    Error,
}

impl Severity {
    pub(crate) const ALL: [Self; 3] = [Self::Note, Self::Warning, Self::Error];

    /// `note`, `warning` or `error`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Note => "note",
            Self::Warning => "warning",
            Self::Error => "error",
        }
    }
}

impl fmt::Display for Severity {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

/// Something that traffic can get wrong. [`rules`](crate::rules) lists them all.
#[derive(Debug)]
pub struct Rule {
    code: &'static str,
    severity: Severity,
    is_habit: bool,
    reference: &'static str,
    statement: &'static str,
    cause: &'static str,
}

impl Rule {
    pub(crate) const fn new(
        severity: Severity,
        code: &'static str,
        reference: &'static str,
        statement: &'static str,
        cause: &'static str,
    ) -> Self {
        Self { code, severity, is_habit: false, reference, statement, cause }
    }

    pub(crate) const fn habit(self) -> Self {
        Self { is_habit: true, ..self }
    }

    /// The stable name, such as `08-truncated`.
    pub fn code(&self) -> &'static str {
        self.code
    }

    /// How much it matters.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// Whether real releases break it all the time, so that it is no sign of trouble.
    pub fn is_habit(&self) -> bool {
        self.is_habit
    }

    /// Where the rule stands.
    pub fn reference(&self) -> &'static str {
        self.reference
    }

    /// What the rule says.
    pub fn statement(&self) -> &'static str {
        self.statement
    }

    /// What usually makes traffic break it.
    pub fn cause(&self) -> &'static str {
        self.cause
    }

    /// The severity to draw attention with: none for a habit.
    pub(crate) fn alarm(&self) -> Option<Severity> {
        (!self.is_habit).then_some(self.severity)
    }

    /// The pieces of `error 08-truncated`.
    pub(crate) fn title(&self) -> [&'static str; 3] {
        [self.level(), " ", self.code()]
    }

    /// `error`, `warning`, `note`, or `habit` for one that is no sign of trouble.
    pub(crate) fn level(&self) -> &'static str {
        self.alarm().map_or("habit", Severity::name)
    }
}

/// Each rule is declared once, so its address is its identity.
impl PartialEq for Rule {
    fn eq(&self, other: &Self) -> bool {
        ptr::eq(self, other)
    }
}

impl Eq for Rule {}

/// One breach of a [`Rule`], at the bytes that commit it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    pub(crate) rule: &'static Rule,
    pub(crate) span: Span,
    pub(crate) message: Cow<'static, str>,
}

impl Finding {
    pub(crate) fn new(rule: &'static Rule, span: Span, message: impl Message) -> Self {
        Self { rule, span, message: message.into_text() }
    }

    /// A finding that has its message only if `detail` calls for that.
    pub(crate) fn at(detail: Detail, rule: &'static Rule, span: Span, message: impl Message) -> Self {
        if detail == Detail::Line { Self::new(rule, span, "") } else { Self::new(rule, span, message) }
    }

    /// The rule that was broken.
    pub fn rule(&self) -> &'static Rule {
        self.rule
    }

    /// The bytes at fault, within the bytes of the finding's layer.
    pub fn range(&self) -> Range<usize> {
        self.span.range()
    }

    /// What was expected and what was found. It may quote captured text.
    pub fn message(&self) -> &str {
        &self.message
    }
}

/// The words of a finding. As `format_args!` or a closure, they cost nothing unless they are kept.
pub(crate) trait Message {
    fn into_text(self) -> Cow<'static, str>;
}

impl Message for &'static str {
    fn into_text(self) -> Cow<'static, str> {
        self.into()
    }
}

impl Message for String {
    fn into_text(self) -> Cow<'static, str> {
        self.into()
    }
}

impl Message for Cow<'static, str> {
    fn into_text(self) -> Cow<'static, str> {
        self
    }
}

impl Message for fmt::Arguments<'_> {
    fn into_text(self) -> Cow<'static, str> {
        fmt::format(self).into()
    }
}

impl<F: FnOnce() -> String> Message for F {
    fn into_text(self) -> Cow<'static, str> {
        self().into()
    }
}

/// Declares a module's rules, and `RULES`, the list of them that the registry gathers.
///
/// After the code come the citation, the rule in words, and its usual cause.
macro_rules! rules {
    ($($id:ident: $severity:ident $(($habit:ident))? $code:literal, $reference:expr, $statement:literal, $cause:literal;)*) => {
        $(pub(crate) static $id: $crate::tree::Rule =
            $crate::tree::Rule::new($crate::tree::Severity::$severity, $code, $reference, $statement, $cause)$(.$habit())?;)*
        pub(crate) static RULES: &[&$crate::tree::Rule] = &[$(&$id),*];
    };
}
pub(crate) use rules;

/// Rules that any layer may raise.
pub(crate) mod common {
    super::rules! {
        LIMIT: Error "limit-exceeded", "ampscope docs/limits.md",
            "Input stays within ampscope's limits on nesting, size and counts; what lies beyond is not read.",
            "A damaged length or count, or input made to exhaust a decoder.";
        EVICTED: Note "state-evicted", "ampscope docs/limits.md",
            "Each table of what ampscope remembers has a cap. When it is reached, the oldest entries are forgotten.",
            "A very long capture, or very many flows that never end. Links to what was forgotten are missing.";
        CUT: Warning "capture-cut", "draft-ietf-opsawg-pcap, Packet Record",
            "The capture holds every byte of the packet. Bytes that it lacks are no fault of the sender.",
            "A snap length that is too small: capture again with `-s 0`.";
    }
}
