//! Controls for the host's parameters.

use egui::{Color32, Ui};

use super::session::Session;
use super::theme;
use super::widgets::{self, HostScale, Knob, KnobStyle, Select};
use crate::document::{Parameter, Unit};

/// A macro on its way from the dock to a knob of the patch, by its number from 0.
pub struct DraggedMacro(pub usize);

pub fn knob(ui: &mut Ui, session: &mut Session, parameter: Parameter, color: Color32, width: f32) {
    let spec = parameter.spec();
    let scale = HostScale(session.host(), parameter);
    let name = session.document().parameter_name(parameter);
    let knob = Knob::new(&name, spec.help, &scale, color);
    let knob = knob.style(KnobStyle::Tall, width).with_wheel();
    if let Some(value) = knob.show(ui, session.value(parameter)) {
        session.turn(parameter, value);
    }
}

pub fn switch(ui: &mut Ui, session: &mut Session, parameter: Parameter) {
    let spec = parameter.spec();
    let on = session.value(parameter) > 0.0;
    if widgets::toggle(ui, on, theme::ACCENT, [spec.name; 2], spec.help).clicked() {
        session.turn(parameter, f32::from(!on));
    }
}

pub fn segments(ui: &mut Ui, session: &mut Session, parameter: Parameter, width: f32) {
    let spec = parameter.spec();
    let current = Some(session.value(parameter) as usize);
    if let Unit::OneOf(names) = spec.unit
        && let Some(index) = widgets::segments(ui, width, names, current, spec.help)
    {
        session.turn(parameter, index as f32);
    }
}

/// Offers the values from 0 to below `count`, under the names that `name` gives them.
pub fn select(
    ui: &mut Ui,
    session: &mut Session,
    parameter: Parameter,
    width: f32,
    count: usize,
    name: impl Fn(usize) -> String,
) {
    let spec = parameter.spec();
    let current = session.value(parameter) as usize;
    let count = count.min(*spec.range.end() as usize + 1);
    let shown = name(current);
    let select = Select::new(spec.name, spec.help, &shown).width(width);
    if let Some(value) = select.values(ui, 0..count, current, name) {
        session.turn(parameter, value as f32);
    }
}
