//! The browser's three lists, and the keys that move through them.

use egui::{Event, FocusDirection, Key, Rect, ScrollArea, Stroke, StrokeKind, Ui, UiBuilder};

use super::filter::{Column, Filter};
use crate::editor::theme;
use crate::editor::widgets::{self, Item, ROW_HEIGHT, Text};

const ALL: [Column; 3] = [Column::Kinds, Column::Categories, Column::Entries];
const WIDTHS: [f32; 2] = [136.0, 208.0];
const GAP: f32 = 8.0;
const PAGE_ROWS: isize = 12;

/// What the user has done with the chosen entry.
#[derive(Clone, Copy, PartialEq)]
pub enum Action {
    Hear,
    Load,
}

pub struct Columns {
    /// The one that the arrow keys move in.
    active: Column,
    /// Whether the chosen entry has been heard. Until it has, Down stays on the best match.
    is_heard: bool,
    /// For each, whether to scroll to its chosen row.
    reveal: [bool; 3],
}

impl Columns {
    pub fn new() -> Self {
        Self {
            active: Column::Entries,
            is_heard: false,
            reveal: [true; 3],
        }
    }

    pub fn is_heard(&self) -> bool {
        self.is_heard
    }

    pub fn reveal_all(&mut self) {
        self.reveal.fill(true);
    }

    pub fn take_keys(&mut self, ui: &Ui, filter: &mut Filter) -> Option<Action> {
        let mut keys = Vec::new();
        ui.input_mut(|input| {
            input.events.retain(|event| match *event {
                Event::Key {
                    key,
                    pressed: true,
                    modifiers,
                    ..
                } if modifiers.is_none() => {
                    let step = step_of(key);
                    keys.extend(step);
                    step.is_none()
                }
                _ => true,
            });
        });
        let mut action = None;
        for (across, down) in keys {
            ui.memory_mut(|memory| memory.move_focus(FocusDirection::None));
            let column = (self.active as usize).saturating_add_signed(across);
            self.active = ALL[column.min(ALL.len() - 1)];
            if down != 0 {
                let is_new = filter.chosen().is_some_and(|entry| !entry.item.current);
                let stays = self.active == Column::Entries && down == 1 && is_new && !self.is_heard;
                let row = filter.row(self.active);
                let row = if stays {
                    row
                } else {
                    row.saturating_add_signed(down)
                };
                action = self.choose(filter, self.active, row);
                self.reveal[self.active as usize] = true;
            }
        }
        action
    }

    fn choose(&mut self, filter: &mut Filter, column: Column, row: usize) -> Option<Action> {
        filter.choose(column, row);
        self.is_heard = column == Column::Entries;
        self.reveal[column as usize + 1..].fill(true);
        self.is_heard.then_some(Action::Hear)
    }

    pub fn show(&mut self, ui: &mut Ui, rect: Rect, filter: &mut Filter) -> Option<Action> {
        let (kinds, rest) = rect.split_left_right_at_x(rect.left() + WIDTHS[0]);
        let (categories, entries) = rest.split_left_right_at_x(rest.left() + WIDTHS[1]);
        let places = [kinds, categories].map(|it| it.with_max_x(it.right() - GAP));
        let mut action = None;
        for (column, place) in ALL.into_iter().zip([places[0], places[1], entries]) {
            ui.painter().rect_filled(place, 6, theme::PANEL);
            let inside = UiBuilder::new().max_rect(place.shrink(4.0));
            if let Some((row, twice)) = self.list(&mut ui.new_child(inside), filter, column) {
                // A double click counts only on one row: hurrying down the list loads nothing.
                let loads = twice && self.is_heard && row == filter.row(column);
                self.active = Column::Entries;
                action = self
                    .choose(filter, column, row)
                    .map(|it| if loads { Action::Load } else { it });
            }
        }
        if filter.count(Column::Entries) == 0 {
            let text = match filter.group(Column::Kinds, 0).map(|all| all.count) {
                Some(1..) => "Nothing matches here. Look under Everything.",
                _ => "Nothing matches.",
            };
            Text::new(text, theme::BODY, theme::DIM).centred(ui.painter(), entries);
        }
        action
    }

    /// Gives the row that was clicked, and whether twice.
    fn list(&mut self, ui: &mut Ui, filter: &Filter, column: Column) -> Option<(usize, bool)> {
        let chosen = filter.row(column);
        let count = filter.count(column);
        let mut area = ScrollArea::vertical()
            .id_salt(column as usize)
            .auto_shrink(false);
        if !ui.is_sizing_pass() && std::mem::take(&mut self.reveal[column as usize]) {
            area = widgets::centred_on(area, chosen, count, ui.available_height());
        }
        let mut clicked = None;
        ui.spacing_mut().item_spacing.y = 0.0;
        area.show_rows(ui, ROW_HEIGHT, count, |ui, rows| {
            for row in rows {
                let response = match (filter.group(column, row), filter.entry(row)) {
                    (Some(group), _) => {
                        let item = Item::new((), &group.name, row == chosen);
                        widgets::list_row(ui, &item.detail(group.count.to_string()), row == chosen)
                    }
                    (None, Some(entry)) => widgets::list_row(ui, &entry.item, row == chosen),
                    (None, None) => continue,
                };
                if row == chosen && column == self.active {
                    let edge = Stroke::new(1.0, theme::ACCENT);
                    (ui.painter()).rect_stroke(
                        response.rect,
                        theme::RADIUS,
                        edge,
                        StrokeKind::Inside,
                    );
                }
                if response.clicked() {
                    clicked = Some((row, response.double_clicked() || response.triple_clicked()));
                }
            }
        });
        clicked
    }
}

/// In columns and in rows.
fn step_of(key: Key) -> Option<(isize, isize)> {
    match key {
        Key::ArrowLeft => Some((-1, 0)),
        Key::ArrowRight => Some((1, 0)),
        Key::ArrowUp => Some((0, -1)),
        Key::ArrowDown => Some((0, 1)),
        Key::PageUp => Some((0, -PAGE_ROWS)),
        Key::PageDown => Some((0, PAGE_ROWS)),
        _ => None,
    }
}
