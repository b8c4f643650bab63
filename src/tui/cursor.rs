//! Moving through rows, and scrolling them.

/// A way to move through rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Motion {
    Rows(isize),
    HalfPages(isize),
    First,
    Last,
}

/// The rows of a pane that are in sight.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Viewport {
    pub(super) top: usize,
    pub(super) height: usize,
}

impl Viewport {
    /// Where a motion leads from `row`, among `count` rows.
    pub(super) fn moved(self, row: usize, motion: Motion, count: usize) -> usize {
        let target = match motion {
            Motion::Rows(rows) => row.saturating_add_signed(rows),
            Motion::HalfPages(halves) => row.saturating_add_signed(halves * self.height.max(2) as isize / 2),
            Motion::First => 0,
            Motion::Last => usize::MAX,
        };
        target.min(count.saturating_sub(1))
    }

    /// Scrolls as little as will show `row` and its neighbours, and returns the rows in sight.
    pub(super) fn show(&mut self, row: usize, count: usize, height: u16) -> std::ops::Range<usize> {
        self.height = height.into();
        let margin = usize::from(height > 4);
        self.top = self.top.max((row + margin + 1).saturating_sub(self.height)).min(row.saturating_sub(margin));
        self.top = self.top.min(count.saturating_sub(self.height));
        self.top..count.min(self.top + self.height)
    }

    /// Scrolls text that has no cursor.
    pub(super) fn scroll(&mut self, motion: Motion, count: usize) {
        self.top = self.moved(self.top, motion, count.saturating_sub(self.height) + 1);
    }
}

/// A chosen row, and the rows in sight.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Cursor {
    pub(super) row: usize,
    pub(super) viewport: Viewport,
}

impl Cursor {
    pub(super) fn go(&mut self, motion: Motion, count: usize) {
        self.row = self.viewport.moved(self.row, motion, count);
    }
}
