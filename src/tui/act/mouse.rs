//! Clicks, drags and the wheel.

use crossterm::event::{MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::{Position, Rect};

use crate::tui::{
    app::{App, Overlay, Pane, View},
    cursor::Motion,
    draw,
    keys::Action,
};

const WHEEL_ROWS: isize = 3;

impl App {
    pub(super) fn mouse(&mut self, event: MouseEvent) {
        let at = Position::new(event.column, event.row);
        match event.kind {
            MouseEventKind::ScrollDown => self.wheel(at, Motion::Rows(WHEEL_ROWS)),
            MouseEventKind::ScrollUp => self.wheel(at, Motion::Rows(-WHEEL_ROWS)),
            MouseEventKind::Down(MouseButton::Left) => self.click(at),
            MouseEventKind::Drag(MouseButton::Left) => self.drag(at),
            MouseEventKind::Up(_) => self.shares.dragged = None,
            _ => {}
        }
    }

    fn pane_at(&self, at: Position) -> Option<(Pane, Rect)> {
        Pane::ALL.into_iter().zip(self.areas.panes).find(|(_, area)| area.contains(at))
    }

    fn wheel(&mut self, at: Position, motion: Motion) {
        match (self.pane_at(at), &mut self.overlay) {
            (_, Some(Overlay::Help(pager) | Overlay::Detail(pager))) => pager.viewport.scroll(motion, pager.count),
            (_, Some(_)) => {}
            (Some((pane, _)), None) => self.go(pane, motion),
            (None, None) => self.act(Action::Go(motion)),
        }
    }

    fn click(&mut self, at: Position) {
        self.message = None;
        let row = self.areas.rows.contains(at).then(|| usize::from(at.y - self.areas.rows.y));
        match (self.overlay.take(), row, self.view) {
            (Some(Overlay::Menu(mut menu)), Some(row), _) if row < menu.entries.len() => {
                self.choose(menu.entries.swap_remove(row).2)
            }
            (Some(_), ..) => {}
            (None, Some(row), View::Sheet(sheet)) => {
                let cursor = &mut self.sheets[sheet as usize];
                if std::mem::replace(&mut cursor.row, cursor.viewport.top + row) == cursor.row {
                    self.enter_row(sheet);
                }
            }
            _ if self.areas.filter.contains(at) => self.act(Action::Filter),
            _ => match (self.areas.tabs.iter().find(|(tab, _)| tab.contains(at)), self.pane_at(at)) {
                (Some(&(_, view)), _) => self.view = view,
                (_, Some((pane, area))) => self.click_in(pane, area, at),
                _ => {}
            },
        }
    }

    fn click_in(&mut self, pane: Pane, area: Rect, at: Position) {
        self.focus_on(pane);
        let is_on_border = at.y == area.y || (area.x > 0 && at.x == area.x);
        self.shares.dragged = is_on_border.then_some(pane);
        if is_on_border {
            return;
        }
        let line = self.viewports[pane as usize].top + usize::from(at.y - area.y - 1);
        let column = usize::from(at.x - area.x - u16::from(area.x > 0));
        match (pane, &mut self.open) {
            (Pane::List, _) => self.choose_row(line),
            (Pane::Tree, Some(open)) => {
                let Some(&row) = open.visible.get(line) else { return };
                let folds = row == open.selected || draw::is_on_fold_mark(open.rows[row].depth, column);
                open.select(row);
                if folds {
                    self.toggle_fold();
                }
            }
            (Pane::Hex, Some(open)) => {
                let (width, length) = (self.areas.bytes_per_line, open.bytes().len());
                let offset = draw::byte_at(column, width, length).map(|byte| line * width + byte);
                offset
                    .filter(|offset| *offset < length)
                    .into_iter()
                    .for_each(|offset| open.select_byte(open.source(), offset));
            }
            _ => {}
        }
    }

    fn drag(&mut self, at: Position) {
        let (body, [_, tree, hex]) = (self.areas.body, self.areas.panes);
        let percent = |from: u16, to: u16, whole: u16| {
            (100 * u32::from(to.saturating_sub(from).min(whole))).div_ceil(u32::from(whole.max(1))) as i16
        };
        match self.shares.dragged {
            Some(Pane::Tree) => self.set_list_share(percent(body.y, at.y, body.height)),
            Some(Pane::Hex) if tree.y == hex.y => self.set_tree_share(percent(body.x, at.x, body.width)),
            Some(Pane::Hex) => self.set_tree_share(percent(tree.y, at.y, tree.height + hex.height)),
            _ => {}
        }
    }
}
