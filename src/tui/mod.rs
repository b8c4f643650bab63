use crate::{output::*, session::*};
pub(crate) struct Options {
    pub(crate) filter: String,
    pub(crate) time: TimeFormat,
    pub(crate) has_colour: bool,
}
pub(crate) enum Input {
    Capture(Plan),
    Pasted {
        inputs: Vec<pasted::Pasted>,
        settings: Settings,
        keys: crate::carrier::bpsec::Keys,
        interrupt: crate::capture::Interrupt,
    },
}
pub(crate) fn run(_: Input, _: Options) -> Result<(), String> {
    Ok(())
}
