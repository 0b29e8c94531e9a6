//! What modules, ports and signals are called on the canvas.

use crate::document::Document;
use crate::patch::{Jack, Kind, Module, Patch, registry};

/// Whether it is an operation of a sound that a score defines.
pub fn is_operation(module: &Module) -> bool {
    module.kind.name.starts_with('(')
}

/// Whether a score defines it, so that it can only be looked at.
pub fn is_defined(patch: &Patch) -> bool {
    patch.modules.iter().any(is_operation)
}

pub fn macros_kind() -> Option<&'static Kind> {
    registry().iter().copied().find(|it| it.name == "macros")
}

pub fn is_macros(module: &Module) -> bool {
    module.kind.name == "macros"
}

/// Which of several an operation's module does.
fn operation(module: &Module) -> Option<&'static str> {
    let choice = module
        .kind
        .choices
        .first()
        .filter(|_| is_operation(module))?;
    Some(choice.options[module.choices[0]])
}

fn title(module: &Module) -> String {
    match operation(module) {
        None => module.kind.title.to_owned(),
        Some("less") => "Less than".to_owned(),
        Some("atMost") => "At most".to_owned(),
        Some("rate") => "Sample rate".to_owned(),
        Some("length") => "Note length".to_owned(),
        Some(name) => capitalised(name),
    }
}

fn capitalised(name: &str) -> String {
    name[..1].to_uppercase() + &name[1..].replace('_', " ")
}

/// From the longest to the shortest.
pub fn titles(module: &Module) -> [String; 3] {
    let full = title(module);
    let shorter = full.trim_end_matches(" filter").to_owned();
    let shortest = match module.kind.name {
        _ if is_operation(module) => full.clone(),
        "one_pole" => "1-pole".to_owned(),
        "sample_hold" => "S&H".to_owned(),
        name @ ("svf" | "adsr" | "lfo" | "eq" | "cc") => name.to_uppercase(),
        name => capitalised(name),
    };
    [full, shorter, shortest]
}

/// `None` for an input that an operation takes no notice of.
pub fn input(module: &Module, port: usize) -> Option<&'static str> {
    let names: &[_] = match (module.kind.name, operation(module)) {
        ("(oscillator)", _) => &["hertz", "phase", "table", "smooth"],
        ("(harmonics)", _) => &["hertz", "phase", "table", "count"],
        ("(lookup)", _) => &["place", "smooth", "table"],
        ("(noise)", _) => &["seed"],
        ("(segment)", _) => &["frame", "starts at", "before", "level", "slope"],
        ("(delay)", _) => &["in", "first"],
        ("(line)", _) => &["in", "longest", "frames"],
        ("(biquad)", _) => &["in", "b0", "b1", "b2", "a1", "a2"],
        ("(running sum)" | "(function)", _) => &["in"],
        (_, Some("select")) => &["if", "then", "else"],
        (_, Some("power")) => &["base", "exponent"],
        (_, Some("random")) => &["number", "seed"],
        (_, Some("param")) => &["number"],
        ("(note value)", _) => &[],
        _ => return Some(module.kind.inputs.get(port)?.name),
    };
    names.get(port).copied()
}

pub fn output(module: &Module, port: usize, document: &Document) -> String {
    match is_macros(module) {
        true => document.macro_name(port),
        false => module.kind.outputs[port].name.to_owned(),
    }
}

/// A module as its user knows it.
fn of_module(patch: &Patch, module: &Module) -> String {
    match is_defined(patch) {
        true => title(module),
        false => module.id.clone(),
    }
}

/// An output, as briefly as tells it from the others.
pub fn source(patch: &Patch, jack: &Jack, document: &Document) -> String {
    let name = |module: &Module| match module.kind.outputs {
        [_] => of_module(patch, module),
        _ if is_macros(module) || module.kind.name == "note" => output(module, jack.port, document),
        several => format!("{} {}", of_module(patch, module), several[jack.port].name),
    };
    patch.module(&jack.module).map(name).unwrap_or_default()
}

/// An input, with its module.
pub fn destination(patch: &Patch, jack: &Jack) -> String {
    let name = |module: &Module| {
        let port = input(module, jack.port).unwrap_or_default();
        format!("{} {port}", of_module(patch, module))
    };
    patch.module(&jack.module).map(name).unwrap_or_default()
}
