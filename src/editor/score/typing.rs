//! What keys do to the score's text.

use egui::{Context, Event, Key, Modifiers};

use super::buffer::TextBuffer;
use crate::limits::MAX_TEXT_FILE_BYTES;

const INDENT: &str = "  ";

pub struct KeyInput<'a> {
    pub buffer: &'a mut TextBuffer,
    pub writable: bool,
    pub rows_in_view: usize,
}

impl KeyInput<'_> {
    pub fn take(&mut self, context: &Context, event: &Event) {
        let selection = self.buffer.selection();
        match event {
            Event::Copy | Event::Cut if !selection.is_empty() => {
                context.copy_text(self.buffer.text()[selection.clone()].to_owned());
                if self.writable && *event == Event::Cut {
                    self.buffer.replace(selection, "");
                }
            }
            Event::Text(text) | Event::Paste(text) if self.writable => self.insert(text),
            Event::Key {
                key,
                pressed: true,
                modifiers,
                ..
            } => {
                self.navigate(*key, *modifiers);
                if self.writable {
                    self.edit(*key, *modifiers);
                }
            }
            _ => {}
        }
    }

    fn insert(&mut self, text: &str) {
        let mut text = text.replace("\r\n", "\n").replace('\r', "\n");
        text.retain(|letter| {
            matches!(letter, '\n' | '\t') || !(letter.is_control() || letter == '\u{feff}')
        });
        if !text.is_empty() && (self.buffer.text().len() + text.len()) as u64 <= MAX_TEXT_FILE_BYTES
        {
            self.buffer.replace(self.buffer.selection(), &text);
        }
    }

    fn navigate(&mut self, key: Key, modifiers: Modifiers) {
        let buffer = &mut *self.buffer;
        let extend = modifiers.shift;
        let selection = buffer.selection();
        let line = buffer.line_at(buffer.cursor);
        let first_word = buffer.first_word(line.clone());
        let page = self.rows_in_view as isize;
        let collapses = !extend && !selection.is_empty();
        let key = match key {
            Key::ArrowLeft if modifiers.mac_cmd => Key::Home,
            Key::ArrowRight if modifiers.mac_cmd => Key::End,
            other => other,
        };
        let to = match key {
            Key::A if modifiers.command => return buffer.select(0..buffer.text().len()),
            Key::ArrowUp if modifiers.mac_cmd => 0,
            Key::ArrowDown if modifiers.mac_cmd => buffer.text().len(),
            Key::ArrowUp => return buffer.move_rows(-1, extend),
            Key::ArrowDown => return buffer.move_rows(1, extend),
            Key::PageUp => return buffer.move_rows(-page, extend),
            Key::PageDown => return buffer.move_rows(page, extend),
            Key::ArrowLeft if collapses => selection.start,
            Key::ArrowRight if collapses => selection.end,
            Key::ArrowLeft | Key::ArrowRight => {
                buffer.neighbour(key == Key::ArrowRight, by_word(modifiers))
            }
            Key::Home if modifiers.ctrl => 0,
            Key::End if modifiers.ctrl => buffer.text().len(),
            Key::Home if buffer.cursor == first_word => line.start,
            Key::Home => first_word,
            Key::End => line.end,
            _ => return,
        };
        buffer.move_to(to, extend);
    }

    fn edit(&mut self, key: Key, modifiers: Modifiers) {
        let buffer = &mut *self.buffer;
        let selection = buffer.selection();
        match key {
            Key::Backspace | Key::Delete => {
                if selection.is_empty() {
                    let outdented = outer_indent(buffer).filter(|_| key == Key::Backspace);
                    let neighbour = || buffer.neighbour(key == Key::Delete, by_word(modifiers));
                    buffer.anchor = outdented.unwrap_or_else(neighbour);
                }
                buffer.replace(buffer.selection(), "");
            }
            Key::Enter if !modifiers.command => {
                let line = buffer.line_at(selection.start);
                let first_word = buffer.first_word(line.clone());
                // A blank line ends a definition, and the next one must start at the margin.
                if first_word == line.end && selection.is_empty() {
                    return buffer.replace(line, "\n");
                }
                let indent = &buffer.text()[line.start..first_word.min(selection.start)];
                buffer.replace(selection, &format!("\n{indent}"));
            }
            Key::Tab if modifiers.shift => buffer.edit_lines(|line| {
                let starts = [INDENT, " ", "\t"].into_iter();
                starts
                    .filter_map(|start| line.strip_prefix(start))
                    .next()
                    .unwrap_or(line)
                    .to_owned()
            }),
            Key::Tab if selection.is_empty() => buffer.replace(selection, INDENT),
            Key::Tab => buffer.edit_lines(|line| format!("{INDENT}{line}")),
            Key::K if modifiers.command => toggle_comment(buffer),
            _ => {}
        }
    }
}

/// For a cursor at the end of an indent: the place under the nearest line above that has less.
fn outer_indent(buffer: &TextBuffer) -> Option<usize> {
    let row = buffer.row_of(buffer.cursor);
    let line = buffer.line_at(buffer.cursor);
    if buffer.cursor == line.start || buffer.cursor != buffer.first_word(line.clone()) {
        return None;
    }
    let own = &buffer.text()[line.start..buffer.cursor];
    let above = buffer.lines()[..row].iter().rev();
    let mut indents = above.filter_map(|line| {
        let first_word = buffer.first_word(line.clone());
        (first_word < line.end).then(|| &buffer.text()[line.start..first_word])
    });
    let outer = indents.find(|indent| indent.len() < own.len() && own.starts_with(indent))?;
    Some(line.start + outer.len())
}

fn by_word(modifiers: Modifiers) -> bool {
    modifiers.ctrl || modifiers.alt
}

fn toggle_comment(buffer: &mut TextBuffer) {
    let mut lines = buffer.lines()[buffer.selected_rows()]
        .iter()
        .map(|line| buffer.text()[line.clone()].trim());
    let commented = lines.all(|line| line.is_empty() || line.starts_with("--"));
    buffer.edit_lines(|line| {
        let (indent, code) = line.split_at(line.len() - line.trim_start().len());
        match code.strip_prefix("-- ").or(code.strip_prefix("--")) {
            Some(rest) if commented => format!("{indent}{rest}"),
            _ if code.is_empty() => line.to_owned(),
            _ => format!("{indent}-- {code}"),
        }
    });
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::editor::score::buffer::lines_of;
    use crate::testing::seeded;

    fn key(key: Key, modifiers: Modifiers) -> Event {
        Event::Key {
            key,
            physical_key: None,
            pressed: true,
            repeat: false,
            modifiers,
        }
    }

    fn typed(text: &str, writable: bool, events: &[Event]) -> TextBuffer {
        let mut buffer = TextBuffer::default();
        let context = Context::default();
        buffer.adopt(text);
        let mut input = KeyInput {
            buffer: &mut buffer,
            writable,
            rows_in_view: 3,
        };
        events.iter().for_each(|event| input.take(&context, event));
        buffer
    }

    #[test]
    fn enter_keeps_the_indentation_and_pasted_line_ends_are_plain() {
        let events = [
            key(Key::End, Modifiers::NONE),
            key(Key::Enter, Modifiers::NONE),
            Event::Text("b\r\nc".into()),
        ];
        assert_eq!(typed("  a", true, &events).text(), "  a\n  b\nc");
    }

    #[test]
    fn a_blank_line_or_backspace_leads_out_of_an_indent() {
        let text = "a = do\n  b [c,\n     d]";
        let after = |last: &[Key]| {
            let mut events = vec![key(Key::End, Modifiers::CTRL)];
            events.extend(last.iter().map(|it| key(*it, Modifiers::NONE)));
            typed(text, true, &events).text()[text.len()..].to_owned()
        };
        assert_eq!(after(&[Key::Enter, Key::Enter]), "\n\n");
        assert_eq!(after(&[Key::Enter, Key::Backspace]), "\n  ");
        assert_eq!(after(&[Key::Enter, Key::Backspace, Key::Backspace]), "\n");
    }

    #[test]
    fn a_windows_line_end_is_one_step() {
        let events = [
            key(Key::ArrowDown, Modifiers::NONE),
            key(Key::Backspace, Modifiers::NONE),
        ];
        assert_eq!(typed("ab\r\ncd", true, &events).text(), "abcd");
    }

    #[test]
    fn moving_down_keeps_its_column_across_a_short_line_and_a_tab() {
        let down = key(Key::ArrowDown, Modifiers::NONE);
        let events = [
            key(Key::End, Modifiers::NONE),
            down.clone(),
            down,
            Event::Text("|".into()),
        ];
        assert_eq!(
            typed("123456789\n\n\tab", true, &events).text(),
            "123456789\n\n\ta|b"
        );
    }

    #[test]
    fn commenting_twice_gives_the_text_back() {
        let all = key(Key::A, Modifiers::COMMAND);
        let comment = key(Key::K, Modifiers::COMMAND);
        let text = "a = b\n\n  -- why\n  :+: c";
        assert_eq!(
            typed(text, true, &[all.clone(), comment.clone()]).text(),
            "-- a = b\n\n  -- -- why\n  -- :+: c"
        );
        assert_eq!(
            typed(text, true, &[all, comment.clone(), comment]).text(),
            text
        );
    }

    fn any_event() -> impl Strategy<Value = Event> {
        use Key::*;
        let keys = vec![
            A, K, Tab, Enter, Backspace, Delete, Home, End, PageDown, ArrowUp, ArrowDown,
            ArrowLeft, ArrowRight,
        ];
        let modifiers = vec![
            Modifiers::NONE,
            Modifiers::SHIFT,
            Modifiers::CTRL | Modifiers::COMMAND,
        ];
        let press = (prop::sample::select(keys), prop::sample::select(modifiers))
            .prop_map(|(a, b)| key(a, b));
        prop_oneof![6 => press, 2 => "[aé♪ \t\r\n-]{0,4}".prop_map(Event::Text), 1 => Just(Event::Cut)]
    }

    proptest! {
        #![proptest_config(seeded(2000))]

        #[test]
        fn the_cursor_stays_within_a_line(text in "[aé♪\u{a0} \t\r\n-]{0,16}", events in prop::collection::vec(any_event(), 0..30)) {
            let buffer = typed(&text, true, &events);
            for at in [buffer.cursor, buffer.anchor] {
                prop_assert!(buffer.text().is_char_boundary(at) && at <= buffer.line_at(at).end);
            }
            prop_assert_eq!(buffer.lines(), lines_of(buffer.text()));
            let followed = typed(&text, false, &events);
            prop_assert_eq!(followed.text(), text);
        }
    }
}
