//! Findings about a payload as a whole.

crate::tree::rules! {
    NOT_AMP: Note "not-amp", "ampscope docs/dialects.md", "A payload is shown as AMP only if its content is that of a dialect.",
        "Another application's data. If it is AMP that is damaged beyond recognition, `--dialect` reads it anyway.";
}
