//! Drop-down lists, with a search field once they are long.

use egui::{
    Align2, Color32, FocusDirection, Id, Key, Modifiers, Popup, PopupCloseBehavior, Rect, Response,
    ScrollArea, Sense, TextEdit, Ui, WidgetInfo, WidgetType, pos2, vec2,
};

use super::icons::Icon;
use super::layout::remark;
use super::paint::{Text, text_width};
use crate::editor::theme::{self, CONTROL_HEIGHT, RADIUS};

pub const ROW_HEIGHT: f32 = 22.0;
const ROWS_IN_VIEW: usize = 15;
/// Lists of more rows scroll, and can be searched.
const SHORT_LIST: usize = 17;

pub struct Item<T> {
    pub value: T,
    pub name: String,
    /// The heading above it.
    pub group: String,
    /// Shown faintly at the right.
    pub detail: String,
    /// Its tooltip, which is searched too.
    pub help: String,
    pub current: bool,
}

impl<T> Item<T> {
    pub fn new(value: T, name: impl Into<String>, current: bool) -> Self {
        Self {
            value,
            name: name.into(),
            group: String::new(),
            detail: String::new(),
            help: String::new(),
            current,
        }
    }

    pub fn under(mut self, group: impl Into<String>) -> Self {
        self.group = group.into();
        self
    }

    pub fn detail(mut self, detail: impl Into<String>) -> Self {
        self.detail = detail.into();
        self
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = help.into();
        self
    }

    /// Lower is better; `None` if some word is nowhere in it.
    pub fn rank(&self, query: &str) -> Option<u8> {
        let name = self.name.to_lowercase();
        let all = format!("{name} {} {} {}", self.group, self.detail, self.help).to_lowercase();
        let holds_words = |text: &str| query.split_whitespace().all(|word| text.contains(word));
        let tests = [
            name == query,
            name.split(' ').any(|word| word == query),
            name.starts_with(query),
            holds_words(&name),
            holds_words(&all),
        ];
        tests
            .iter()
            .position(|passed| *passed)
            .map(|rank| rank as u8)
    }
}

/// A button that shows a choice and drops the list of others.
pub struct Select<'a> {
    name: &'a str,
    help: &'a str,
    shown: &'a str,
    width: Option<f32>,
    color: Color32,
    small: bool,
}

impl<'a> Select<'a> {
    pub fn new(name: &'a str, help: &'a str, shown: &'a str) -> Self {
        Self {
            name,
            help,
            shown,
            width: None,
            color: theme::TEXT,
            small: false,
        }
    }

    pub fn width(mut self, width: f32) -> Self {
        self.width = Some(width);
        self
    }

    pub fn small(mut self) -> Self {
        self.small = true;
        self
    }

    /// For a choice that the user has not made.
    pub fn faint(mut self, faint: bool) -> Self {
        self.color = if faint { theme::DIM } else { theme::TEXT };
        self
    }

    pub fn show<T>(self, ui: &mut Ui, items: impl FnOnce() -> Vec<Item<T>>) -> Option<T> {
        let button = self.button(ui);
        let popup = Popup::menu(&button)
            .gap(4.0)
            .close_behavior(PopupCloseBehavior::CloseOnClickOutside);
        let id = button.id.with("list");
        popup
            .show(|ui| search_list(ui, id, button.rect.width() - 16.0, items()))?
            .inner
    }

    /// Offers plain values under the names that `write` gives them.
    pub fn values<T: Copy + PartialEq>(
        self,
        ui: &mut Ui,
        all: impl Iterator<Item = T>,
        current: T,
        write: impl Fn(T) -> String,
    ) -> Option<T> {
        let item = |value| Item::new(value, write(value), value == current);
        self.show(ui, || all.map(item).collect())
    }

    pub fn button(self, ui: &mut Ui) -> Response {
        let width = self
            .width
            .unwrap_or_else(|| text_width(ui, self.shown) + 33.0);
        let (height, font) = if self.small {
            (19.0, theme::SMALL)
        } else {
            (CONTROL_HEIGHT, theme::BODY)
        };
        let response = ui.allocate_response(vec2(width, height), Sense::click());
        response.widget_info(|| WidgetInfo {
            current_text_value: Some(self.shown.to_owned()),
            ..WidgetInfo::labeled(WidgetType::ComboBox, ui.is_enabled(), self.name)
        });
        if response.clicked() {
            // The Enter that opens a list must not choose from it too.
            ui.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Enter));
        }
        let rect = response.rect;
        let painter = ui.painter();
        let lit = response.hovered() || response.has_focus();
        let fill = if lit { theme::HOVER } else { theme::CONTROL };
        painter.rect_filled(rect, RADIUS, fill);
        let room = rect
            .with_min_x(rect.left() + 9.0)
            .with_max_x(rect.right() - 20.0);
        Text::new(self.shown, font, self.color).left(painter, room);
        Icon::Down.paint(
            painter,
            pos2(rect.right() - 12.0, rect.center().y),
            theme::DIM,
        );
        response.on_hover_text(self.help)
    }
}

/// A button that drops a list of menu items.
pub fn menu(ui: &mut Ui, text: &str, help: &str, items: impl FnOnce(&mut Ui)) {
    let response = Select::new(text, help, text).button(ui);
    Popup::menu(&response).gap(4.0).show(|ui| {
        // The focus stays among the items, and the arrows move it as Tab does.
        ui.memory_mut(|memory| memory.set_modal_layer(ui.layer_id()));
        for (key, direction) in [
            (Key::ArrowDown, FocusDirection::Next),
            (Key::ArrowUp, FocusDirection::Previous),
        ] {
            if ui.input(|input| input.key_pressed(key)) {
                ui.memory_mut(|memory| memory.move_focus(direction));
            }
        }
        items(ui);
    });
}

#[derive(Clone, Default)]
struct Search {
    query: String,
    /// Among the items in view.
    highlight: usize,
    last_pass: u64,
}

enum Row {
    Heading(usize),
    Item(usize),
}

/// The contents of a popup, which closes when an item is chosen.
pub fn search_list<T>(ui: &mut Ui, id: Id, least_width: f32, mut items: Vec<Item<T>>) -> Option<T> {
    let pass = ui.ctx().cumulative_pass_nr();
    let kept = ui
        .data(|data| data.get_temp::<Search>(id))
        .filter(|search| search.last_pass + 1 >= pass);
    let mut reveal = kept.is_none() || ui.is_sizing_pass();
    let mut search = kept.unwrap_or_else(|| Search {
        highlight: items.iter().position(|item| item.current).unwrap_or(0),
        ..Search::default()
    });
    search.last_pass = pass;
    let all_rows = items.len() + heading_count(&items);
    let long = all_rows > SHORT_LIST;
    let widest = items
        .iter()
        .take(SHORT_LIST)
        .map(|item| text_width(ui, &item.name) + text_width(ui, &item.detail));
    ui.set_width(least_width.max(if long {
        290.0
    } else {
        widest.fold(0.0, f32::max).min(340.0) + 40.0
    }));
    let most_rows = if long { ROWS_IN_VIEW } else { all_rows };

    let pressed = |key| ui.input_mut(|input| input.consume_key(Modifiers::NONE, key));
    let up = pressed(Key::ArrowUp);
    let down = pressed(Key::ArrowDown);
    let enter = pressed(Key::Enter);
    // The list holds the focus, or the arrows would take it to the controls underneath.
    ui.memory_mut(|memory| memory.move_focus(FocusDirection::None));
    if !long {
        let nowhere = Rect::from_pos(ui.cursor().min);
        (ui.interact(nowhere, id.with("keys"), Sense::FOCUSABLE)).request_focus();
    } else if search_field(ui, id, &mut search.query) {
        search.highlight = 0;
        reveal = true;
    }
    let query = search.query.trim().to_lowercase();
    if !query.is_empty() {
        items.retain(|item| item.rank(&query).is_some());
        items.sort_by_cached_key(|item| item.rank(&query));
    }
    let moved = (search.highlight + usize::from(down)).saturating_sub(usize::from(up));
    search.highlight = moved.min(items.len().saturating_sub(1));

    let rows = rows_of(&items, query.is_empty());
    let height = most_rows as f32 * ROW_HEIGHT;
    let mut area = ScrollArea::vertical().id_salt(id).auto_shrink(false);
    area = area.max_height(height).min_scrolled_height(height);
    if reveal || up || down {
        let row = rows
            .iter()
            .position(|row| matches!(row, Row::Item(index) if *index == search.highlight));
        area = centred_on(area, row.unwrap_or(0), rows.len(), height);
    }
    let mut chosen = (enter && !items.is_empty()).then_some(search.highlight);
    ui.spacing_mut().item_spacing.y = 0.0;
    area.show_rows(ui, ROW_HEIGHT, rows.len(), |ui, range| {
        if rows.is_empty() {
            remark(ui, "Nothing matches.");
        }
        for row in &rows[range] {
            match *row {
                Row::Heading(index) => heading(ui, &items[index].group),
                Row::Item(index)
                    if list_row(ui, &items[index], index == search.highlight).clicked() =>
                {
                    chosen = Some(index);
                }
                Row::Item(_) => {}
            }
        }
    });
    ui.data_mut(|data| data.insert_temp(id, search));
    let chosen = items.swap_remove(chosen?);
    ui.close();
    Some(chosen.value)
}

/// Scrolls a list of `count` rows so that one is in the middle.
pub fn centred_on(area: ScrollArea, row: usize, count: usize, height: f32) -> ScrollArea {
    let offset = row as f32 * ROW_HEIGHT - 0.5 * height;
    area.vertical_scroll_offset(offset.min(count as f32 * ROW_HEIGHT - height).max(0.0))
}

fn search_field(ui: &mut Ui, id: Id, query: &mut String) -> bool {
    let field = TextEdit::singleline(query)
        .id(id.with("search"))
        .hint_text("Search");
    let response = ui.add(field.desired_width(f32::INFINITY).margin(vec2(8.0, 5.0)));
    if !response.has_focus() {
        response.request_focus();
    }
    response.changed()
}

fn starts_group<T>(items: &[Item<T>], index: usize) -> bool {
    !items[index].group.is_empty() && (index == 0 || items[index - 1].group != items[index].group)
}

fn heading_count<T>(items: &[Item<T>]) -> usize {
    (0..items.len())
        .filter(|index| starts_group(items, *index))
        .count()
}

fn rows_of<T>(items: &[Item<T>], with_headings: bool) -> Vec<Row> {
    let heading =
        |index| (with_headings && starts_group(items, index)).then_some(Row::Heading(index));
    (0..items.len())
        .flat_map(|index| heading(index).into_iter().chain([Row::Item(index)]))
        .collect()
}

fn heading(ui: &mut Ui, text: &str) {
    let (_, rect) = ui.allocate_space(vec2(ui.available_width(), ROW_HEIGHT));
    let room = rect.shrink2(vec2(8.0, 2.0));
    let font = theme::TINY;
    Text::new(text.to_uppercase(), font, theme::FAINT).within(
        ui.painter(),
        room,
        Align2::LEFT_BOTTOM,
    );
}

/// For a list that moves its own highlight with the arrow keys.
pub fn list_row<T>(ui: &mut Ui, item: &Item<T>, highlighted: bool) -> Response {
    row(ui, item, highlighted, Sense::CLICK)
}

/// For a list whose rows each take the focus.
pub fn button_row<T>(ui: &mut Ui, item: &Item<T>) -> Response {
    row(ui, item, item.current, Sense::click())
}

fn row<T>(ui: &mut Ui, item: &Item<T>, highlighted: bool, sense: Sense) -> Response {
    let response = ui.allocate_response(vec2(ui.available_width(), ROW_HEIGHT), sense);
    response
        .widget_info(|| WidgetInfo::selected(WidgetType::Button, true, item.current, &item.name));
    let painter = ui.painter();
    if response.hovered() || highlighted {
        let fill = if response.hovered() {
            theme::HOVER
        } else {
            theme::CONTROL
        };
        painter.rect_filled(response.rect, RADIUS, fill);
    }
    let room = response.rect.shrink2(vec2(8.0, 0.0));
    let color = if item.current {
        theme::ACCENT
    } else {
        theme::TEXT
    };
    let name = Text::new(&item.name, theme::BODY, color).left(painter, room);
    let rest = room.with_min_x(name.right() + 10.0);
    if rest.width() > 20.0 {
        Text::new(&item.detail, theme::SMALL, theme::FAINT).right(painter, rest);
    }
    if item.help.is_empty() {
        response
    } else {
        response.on_hover_text(&item.help)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_whole_word_ranks_above_the_start_of_a_longer_one() {
        let mut names = ["Contrabass", "Bassoon", "Ladder Bass", "Bass"];
        names.sort_by_key(|name| Item::new((), *name, false).rank("bass"));
        assert_eq!(names, ["Bass", "Ladder Bass", "Bassoon", "Contrabass"]);
    }
}
