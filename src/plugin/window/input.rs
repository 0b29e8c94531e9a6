//! Gathers the window's events into egui's input for the next pass.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use baseview::{DropData, DropEffect, EventStatus, MouseButton, MouseEvent, ScrollDelta};
use egui::{
    DroppedFile, Event, HoveredFile, Modifiers, MouseWheelUnit, PointerButton, Pos2, RawInput,
    TouchPhase, pos2, vec2,
};

use super::keys;

#[derive(Debug)]
struct Dropped(PathBuf);

impl DroppedFile for Dropped {
    fn path(&self) -> &Path {
        &self.0
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        Err("the editor reads files by their paths".to_owned())
    }
}

pub struct EguiInput {
    raw: RawInput,
    modifiers: Modifiers,
    pointer: Pos2,
    is_pressed: bool,
    /// The file last dragged out. Dropping it back must not replace the score that it came from.
    dragged_out: Option<PathBuf>,
}

impl EguiInput {
    pub fn new(longest_texture_side: usize) -> Self {
        Self {
            raw: RawInput {
                max_texture_side: Some(longest_texture_side),
                ..RawInput::default()
            },
            modifiers: Modifiers::NONE,
            pointer: Pos2::ZERO,
            is_pressed: false,
            dragged_out: None,
        }
    }

    pub fn take(&mut self) -> RawInput {
        let longest_side = self.raw.max_texture_side;
        let taken = self.raw.take();
        self.raw.max_texture_side = longest_side;
        taken
    }

    pub fn has_events(&self) -> bool {
        !self.raw.events.is_empty()
    }

    pub fn is_pressed(&self) -> bool {
        self.is_pressed
    }

    pub fn extend(&mut self, events: impl IntoIterator<Item = Event>) {
        self.raw.events.extend(events);
    }

    pub fn set_modifiers(&mut self, modifiers: Modifiers) {
        if std::mem::replace(&mut self.modifiers, modifiers) != modifiers {
            self.extend([Event::ModifiersChanged(modifiers)]);
        }
    }

    pub fn set_focused(&mut self, focused: bool) {
        if std::mem::replace(&mut self.raw.focused, focused) != focused {
            self.extend([Event::WindowFocused(focused)]);
        }
    }

    /// Lets go of the button, whose release will go to the system's drag. False if it is up already.
    pub fn begin_drag_out(&mut self, file: &Path) -> bool {
        let was_pressed = self.is_pressed;
        if was_pressed {
            self.button(MouseButton::Left, false);
            self.dragged_out = Some(file.to_owned());
        }
        was_pressed
    }

    pub fn mouse(&mut self, event: MouseEvent, pixels_per_point: f32) -> EventStatus {
        if let MouseEvent::CursorMoved { modifiers, .. }
        | MouseEvent::ButtonPressed { modifiers, .. }
        | MouseEvent::ButtonReleased { modifiers, .. }
        | MouseEvent::WheelScrolled { modifiers, .. } = event
        {
            self.set_modifiers(keys::modifiers(modifiers));
        }
        match event {
            MouseEvent::CursorMoved { position, .. } => {
                self.pointer = pos2(position.x as f32, position.y as f32) / pixels_per_point;
                self.extend([Event::PointerMoved(self.pointer)]);
            }
            MouseEvent::ButtonPressed { button, .. } => {
                self.set_focused(true);
                self.dragged_out = None;
                self.button(button, true);
            }
            MouseEvent::ButtonReleased { button, .. } => self.button(button, false),
            MouseEvent::WheelScrolled { delta, .. } => self.scroll(delta),
            // A knob is dragged on past the window's edge.
            MouseEvent::CursorLeft if !self.is_pressed => self.extend([Event::PointerGone]),
            MouseEvent::DragEntered { data, .. } | MouseEvent::DragMoved { data, .. } => {
                return self.drag_in(data, false);
            }
            MouseEvent::DragDropped { data, .. } => return self.drag_in(data, true),
            MouseEvent::DragLeft => self.raw.hovered_files.clear(),
            _ => {}
        }
        EventStatus::Captured
    }

    fn button(&mut self, button: MouseButton, pressed: bool) {
        let button = match button {
            MouseButton::Left => PointerButton::Primary,
            MouseButton::Right => PointerButton::Secondary,
            MouseButton::Middle => PointerButton::Middle,
            _ => return,
        };
        if button == PointerButton::Primary {
            self.is_pressed = pressed;
        }
        self.extend([Event::PointerButton {
            pos: self.pointer,
            button,
            pressed,
            modifiers: self.modifiers,
        }]);
    }

    fn scroll(&mut self, delta: ScrollDelta) {
        let (unit, x, y) = match delta {
            ScrollDelta::Lines { x, y } => (MouseWheelUnit::Line, x, y),
            ScrollDelta::Pixels { x, y } => (MouseWheelUnit::Point, x, y),
        };
        self.extend([Event::MouseWheel {
            unit,
            delta: vec2(x, y),
            modifiers: self.modifiers,
            phase: TouchPhase::Move,
        }]);
    }

    fn drag_in(&mut self, data: DropData, is_dropped: bool) -> EventStatus {
        self.raw.hovered_files.clear();
        let files = match data {
            DropData::Files(files) if files.first() != self.dragged_out.as_ref() => files,
            _ => return EventStatus::Ignored,
        };
        for file in files {
            if is_dropped {
                self.raw.dropped_files.push(Arc::new(Dropped(file)));
            } else {
                self.raw.hovered_files.push(HoveredFile {
                    path: Some(file),
                    ..HoveredFile::default()
                });
            }
        }
        EventStatus::AcceptDrop(DropEffect::Copy)
    }
}
