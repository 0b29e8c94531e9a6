//! The arrow keys, for things that are otherwise dragged.

use egui::{EventFilter, Key, Modifiers, Response, Ui, Vec2};

/// A unit step for each key pressed while `control` has the focus, which it then keeps.
pub fn arrow_steps(ui: &Ui, control: &Response) -> Vec2 {
    if !control.has_focus() {
        return Vec2::ZERO;
    }
    let filter = EventFilter {
        horizontal_arrows: true,
        vertical_arrows: true,
        ..EventFilter::default()
    };
    ui.memory_mut(|memory| memory.set_focus_lock_filter(control.id, filter));
    let count = |key| ui.input_mut(|it| it.count_and_consume_key(Modifiers::NONE, key)) as f32;
    Vec2::new(
        count(Key::ArrowRight) - count(Key::ArrowLeft),
        count(Key::ArrowDown) - count(Key::ArrowUp),
    )
}
