//! The browser: presets, examples, sounds and effects, to search, hear and load.

mod audition;
mod catalog;
mod choice;
mod columns;
mod filter;

use std::sync::Arc;

use egui::{
    Align2, Color32, Frame, Id, Key, Label, Modal, Rect, RichText, TextEdit, Ui, Vec2, WidgetType,
    vec2,
};

use super::files::{self, FileAction};
use super::session::{Browse, Session, UserFiles};
use super::widgets::{self, Text};
use super::{keys, parts, theme};
use crate::document::PartName;
use crate::runtime::SoundStatus;
use audition::Audition;
use catalog::Kind;
use choice::Choice;
use columns::{Action, Columns};
use filter::Filter;

const SIZE: Vec2 = vec2(780.0, 510.0);
/// It hangs under the top bar, so that in a usual window the meters stay in view.
const TOP: f32 = 54.0;
const MARGIN: f32 = 12.0;
const FOOTER_HEIGHT: f32 = 58.0;
const KEYS: &str =
    "↑ ↓ choose     ← → change column     Enter or double-click loads     Esc cancels";

#[derive(Default)]
pub struct Browser {
    open: Option<OpenBrowser>,
    /// Whether the user has switched Audition off.
    is_silent: bool,
}

struct OpenBrowser {
    /// What sounds and effects are for. A chain with no part is the mix's.
    part: PartName,
    chain: Option<PartName>,
    /// What the entries were listed from.
    listed: (Arc<UserFiles>, Arc<SoundStatus>),
    query: String,
    filter: Filter,
    columns: Columns,
    audition: Audition,
    /// Until the search field has taken the focus.
    is_new: bool,
}

impl Browser {
    /// Says whether another frame is needed soon.
    pub fn show(&mut self, ui: &Ui, session: &mut Session) -> bool {
        if let Some(what) = session.take_browse().filter(|_| self.open.is_none()) {
            self.open = Some(OpenBrowser::new(session, what));
        }
        let Some(open) = &mut self.open else {
            return false;
        };
        open.keep_up(session);
        let room = ui.ctx().content_rect().size() - vec2(0.0, TOP) - Vec2::splat(3.0 * MARGIN);
        let id = Id::new("browser");
        let outcome = Modal::new(id)
            .area(Modal::default_area(id).anchor(Align2::CENTER_TOP, vec2(0.0, TOP)))
            .backdrop_color(Color32::from_black_alpha(70))
            .frame(
                Frame::popup(ui.style())
                    .inner_margin(MARGIN)
                    .corner_radius(10),
            )
            .show(ui.ctx(), |ui| {
                let (_, rect) = ui.allocate_space(SIZE.min(room).max(0.6 * SIZE));
                open.show(ui, rect, session, &mut self.is_silent)
            });
        let chosen = open.filter.chosen().map(|entry| &entry.item);
        match chosen.zip(outcome.inner) {
            Some((item, Action::Load)) => {
                open.audition.end(session);
                item.value.load(session, &item.name);
                self.open = None;
                return true;
            }
            Some((item, Action::Hear)) if !self.is_silent => {
                open.audition.start(session, &item.value)
            }
            _ => {}
        }
        let is_busy = open.audition.update(session, ui.input(|input| input.time));
        if outcome.should_close() {
            self.close(session);
        }
        is_busy || self.open.is_none()
    }

    pub fn close(&mut self, session: &mut Session) {
        if let Some(mut open) = self.open.take() {
            open.audition.end(session);
        }
    }
}

impl OpenBrowser {
    fn new(session: &mut Session, what: Browse) -> Self {
        session.search_for_user_files();
        let part = match &what {
            Browse::Sounds(part) | Browse::Effects(Some(part)) => part.clone(),
            _ => session.part().clone(),
        };
        let chain = (what != Browse::Effects(None)).then(|| part.clone());
        let kind = match what {
            Browse::All => None,
            Browse::Presets => Some(Kind::Presets),
            Browse::Examples => Some(Kind::Examples),
            Browse::Sounds(_) => Some(Kind::Sounds),
            Browse::Effects(_) => Some(Kind::Effects),
        };
        Self {
            listed: (session.user_files().clone(), session.sound().clone()),
            query: String::new(),
            filter: Filter::new(catalog::entries(session, &part, chain.as_ref()), kind),
            columns: Columns::new(),
            audition: Audition::new(session),
            is_new: true,
            part,
            chain,
        }
    }

    /// Lists files and fonts that have come in since, though not those of an auditioned preset.
    fn keep_up(&mut self, session: &Session) {
        let (files, sound) = &self.listed;
        let is_current = Arc::ptr_eq(files, session.user_files())
            && sound.library().0.len() == session.sound().library().0.len();
        if !is_current && !session.is_auditioning() && !self.columns.is_heard() {
            self.listed = (session.user_files().clone(), session.sound().clone());
            let entries = catalog::entries(session, &self.part, self.chain.as_ref());
            self.filter.set_entries(entries);
            self.columns.reveal_all();
        }
    }

    fn show(
        &mut self,
        ui: &mut Ui,
        rect: Rect,
        session: &mut Session,
        is_silent: &mut bool,
    ) -> Option<Action> {
        let (top, rest) = rect.split_top_bottom_at_y(rect.top() + 28.0);
        let (lists, footer) = rest.split_top_bottom_at_y(rest.bottom() - FOOTER_HEIGHT);
        let search = Id::new("browser search");
        let enter = ui.memory(|memory| memory.has_focus(search))
            && ui.input(|input| input.events.iter().any(keys::is_enter));
        let moved = self.columns.take_keys(ui, &mut self.filter);
        self.search_row(&mut widgets::row_in(ui, top), search, session, is_silent);
        let clicked = self
            .columns
            .show(ui, lists.shrink2(vec2(0.0, 8.0)), &mut self.filter);
        let loads = self.footer(ui, footer, session) || enter;
        // Typing searches, whatever was clicked. As Tab goes round, nothing has the focus for a frame.
        let is_free = ui.memory(|memory| memory.focused().is_none())
            && !ui.input(|input| input.key_pressed(Key::Tab));
        if std::mem::take(&mut self.is_new) || is_free {
            ui.memory_mut(|memory| memory.request_focus(search));
        }
        loads.then_some(Action::Load).or(clicked).or(moved)
    }

    fn search_row(&mut self, ui: &mut Ui, id: Id, session: &mut Session, is_silent: &mut bool) {
        let field = TextEdit::singleline(&mut self.query)
            .id(id)
            .hint_text("Search")
            .char_limit(100)
            .return_key(None)
            .margin(vec2(8.0, 6.0));
        let field = ui.add(field.desired_width(ui.available_width() - 78.0));
        widgets::announce(&field, WidgetType::TextEdit, "Search");
        if field.changed() {
            self.filter.search(&self.query);
            self.columns = Columns::new();
        }
        let help =
            "Plays each entry as you choose it. Your project changes only when you load one.";
        if widgets::toggle(ui, !*is_silent, theme::ACCENT, ["Audition"; 2], help).clicked() {
            *is_silent = !*is_silent;
            self.audition.end(session);
        }
    }

    /// True if the chosen entry is to be loaded.
    fn footer(&self, ui: &mut Ui, rect: Rect, session: &mut Session) -> bool {
        let (about, buttons) = rect.split_top_bottom_at_y(rect.bottom() - theme::CONTROL_HEIGHT);
        let chosen = self.filter.chosen();
        let text = RichText::new(chosen.map_or("", |entry| &entry.item.help)).color(theme::DIM);
        widgets::row_in(ui, about.with_max_y(about.bottom() - 8.0))
            .add(Label::new(text).truncate());
        let owner = self
            .chain
            .as_ref()
            .map_or("the mix".to_owned(), parts::title);
        let (action, help) = match chosen.map(|entry| entry.kind).or(self.filter.kind()) {
            Some(Kind::Sounds) => (
                format!("Use for {}", parts::title(&self.part)),
                "Gives the part this sound.",
            ),
            Some(Kind::Effects) => (
                format!("Add to {owner}"),
                "Puts it at the end of the chain.",
            ),
            Some(Kind::Examples) => (
                "Load example".to_owned(),
                "Replaces the score, and keeps your sounds.",
            ),
            Some(Kind::Presets) | None => (
                "Load preset".to_owned(),
                "Replaces the score, the sounds and the knobs.",
            ),
        };
        let ui = &mut widgets::row_in(ui, buttons);
        Text::new(KEYS, theme::SMALL, theme::FAINT)
            .left(ui.painter(), widgets::before_right_end(ui));
        widgets::right_end(ui, |ui| {
            let elsewhere = "Loads a preset from another folder.";
            if self.filter.kind() == Some(Kind::Presets)
                && widgets::button(ui, "Open a file…", elsewhere).clicked()
            {
                files::ask(session, FileAction::OpenPreset);
                ui.close();
            }
            if widgets::button(ui, "Cancel", "Closes this, and changes nothing (Esc).").clicked() {
                ui.close();
            }
            widgets::primary_button(ui, chosen.is_some(), &action, help).clicked()
        })
    }
}

/// Loads the preset after the current one, or before it.
pub fn load_neighbour(session: &mut Session, forward: bool) {
    let all = catalog::presets(session);
    // A factory preset that one of the user's has the name of could never be left again.
    let is_hidden = |name: &str| {
        let mut own = all
            .iter()
            .filter(|it| matches!(it.item.value, Choice::PresetFile(_)));
        own.any(|it| it.item.name == name)
    };
    let items = all.iter().skip(1).map(|entry| &entry.item);
    let items: Vec<_> = items
        .filter(|it| matches!(it.value, Choice::PresetFile(_)) || !is_hidden(&it.name))
        .collect();
    let count = items.len();
    let place = match items.iter().position(|item| item.current) {
        Some(place) => (place + if forward { 1 } else { count - 1 }) % count,
        None if forward => 0,
        None => count - 1,
    };
    items[place].value.load(session, &items[place].name);
}
