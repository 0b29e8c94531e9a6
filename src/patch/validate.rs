//! Checks all that the types of a [`Patch`] leave open.

use crate::limits::{MAX_PATCH_CABLES, MAX_PATCH_MODULES};
use crate::patch::{Cable, Module, Patch, PatchError, PortKind};

pub fn too_many_modules() -> PatchError {
    PatchError::new(format!(
        "a patch can have {MAX_PATCH_MODULES} modules at most"
    ))
}

pub fn id_taken(id: &str) -> PatchError {
    PatchError::new("two modules have this name").in_module(id)
}

pub fn check(patch: &Patch) -> Result<(), PatchError> {
    if patch.modules.len() > MAX_PATCH_MODULES {
        return Err(too_many_modules());
    }
    if patch.cables.len() > MAX_PATCH_CABLES {
        return Err(PatchError::new(format!(
            "a patch can have {MAX_PATCH_CABLES} cables at most"
        )));
    }
    for (index, module) in patch.modules.iter().enumerate() {
        if patch.modules[..index]
            .iter()
            .any(|other| other.id == module.id)
        {
            return Err(id_taken(&module.id));
        }
        check_module(module).map_err(|error| error.in_module(&module.id))?;
    }
    patch.cables.iter().try_for_each(|(cable, &amount)| {
        check_cable(patch, cable, amount).map_err(|error| error.in_module(&cable.to.module))
    })
}

fn check_module(module: &Module) -> Result<(), PatchError> {
    let kind = module.kind;
    if !is_id(&module.id) {
        return Err(PatchError::new(
            "a name is a lower-case letter, then letters, digits and underscores",
        ));
    }
    if module.knobs.len() != kind.inputs.len() || module.choices.len() != kind.choices.len() {
        return Err(PatchError::new(format!(
            "its settings are not those of `{}`",
            kind.name
        )));
    }
    for (port, &knob) in kind.inputs.iter().zip(&module.knobs) {
        if let Some(problem) = port.fault(knob) {
            return Err(PatchError::new(problem).at_port(port.name));
        }
    }
    for (choice, &option) in kind.choices.iter().zip(&module.choices) {
        if option >= choice.options.len() {
            return Err(PatchError::new("there is no such option").at_port(choice.name));
        }
    }
    match module.envelope.fault().filter(|_| kind.has_segments) {
        Some((setting, problem)) => Err(PatchError::new(problem).at_port(setting)),
        None => Ok(()),
    }
}

fn check_cable(patch: &Patch, Cable { to, from }: &Cable, amount: f32) -> Result<(), PatchError> {
    let port = patch
        .module(&to.module)
        .and_then(|module| module.kind.inputs.get(to.port));
    let port =
        port.ok_or_else(|| PatchError::new("a cable leads to an input that does not exist"))?;
    let outlet = patch
        .module(&from.module)
        .and_then(|module| module.kind.outputs.get(from.port));
    let problem = if outlet.is_none() {
        format!(
            "its cable comes from an output of `{}` that does not exist",
            from.module
        )
    } else if port.kind == PortKind::Number {
        "it takes a whole number, and no cable".to_owned()
    } else if !port.takes_cables() {
        "it takes a number, and no cable".to_owned()
    } else if !(0.0..=Cable::MAX_AMOUNT).contains(&amount.abs()) {
        format!(
            "the amount {amount} of the cable from `{}` is beyond {}",
            from.module,
            Cable::MAX_AMOUNT
        )
    } else {
        return Ok(());
    };
    Err(PatchError::new(problem).at_port(port.name))
}

/// Whether the text format can spell this as a module's id.
fn is_id(id: &str) -> bool {
    id.starts_with(char::is_alphabetic) && id.chars().all(is_in_word) && id.to_lowercase() == id
}

pub fn is_in_word(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}
