//! Controls for the host's parameters.

use egui::{Color32, Ui};

use super::session::Session;
use super::theme;
use super::widgets::{self, Face, HostScale, Item, Knob, Select};
use crate::document::{Parameter, Unit};

pub fn knob(
    ui: &mut Ui,
    session: &mut Session,
    parameter: Parameter,
    color: Color32,
    face: Face,
    width: f32,
) {
    let (spec, scale) = (parameter.spec(), HostScale(session.host(), parameter));
    let knob = Knob::new(spec.name, spec.help, &scale, color).face(face, width);
    let knob = if face == Face::Tall {
        knob.with_wheel()
    } else {
        knob
    };
    if let Some(value) = knob.show(ui, session.value(parameter)) {
        session.turn(parameter, value);
    }
}

pub fn switch(ui: &mut Ui, session: &mut Session, parameter: Parameter) {
    let (spec, on) = (parameter.spec(), session.value(parameter) > 0.0);
    if widgets::toggle(ui, on, theme::ACCENT, [spec.name; 2], spec.help).clicked() {
        session.turn(parameter, f32::from(!on));
    }
}

pub fn segments(ui: &mut Ui, session: &mut Session, parameter: Parameter, width: f32) {
    let spec = parameter.spec();
    if let Unit::OneOf(names) = spec.unit
        && let Some(index) = widgets::segments(
            ui,
            width,
            names,
            Some(session.value(parameter) as usize),
            spec.help,
        )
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
    let (spec, current) = (parameter.spec(), session.value(parameter) as usize);
    let count = count.min(*spec.range.end() as usize + 1);
    let items = || {
        (0..count)
            .map(|value| Item::new(value, name(value), value == current))
            .collect()
    };
    if let Some(value) = Select::new(spec.name, spec.help, &name(current))
        .width(width)
        .show(ui, items)
    {
        session.turn(parameter, value as f32);
    }
}
