//! Reads what follows the `=` of one setting.

use std::borrow::Cow;

use super::tokens::{Token, Tokens};
use crate::patch::{Jack, Module, PatchError, PortKind, Segment};

/// A cable whose source is still only a name.
pub struct Lead<'a> {
    pub to: Jack,
    pub port_name: &'static str,
    pub module: Cow<'a, str>,
    pub outlet: Option<Cow<'a, str>>,
    pub amount: f32,
    pub line: usize,
}

pub fn read<'a>(
    name: &str,
    tokens: &mut Tokens<'a>,
    module: &mut Module,
    leads: &mut Vec<Lead<'a>>,
) -> Result<(), PatchError> {
    let kind = module.kind;
    let mut number = |what| tokens.number().ok_or_else(|| tokens.expected(what));
    if let Some(port) = kind.inputs.iter().position(|port| port.name == name) {
        read_sum(port, tokens, module, leads)?;
    } else if let Some(index) = kind.choices.iter().position(|choice| choice.name == name) {
        let options = kind.choices[index].options;
        let word = tokens
            .word()
            .ok_or_else(|| tokens.expected(&format!("one of {}", options.join(", "))))?;
        let option = options.iter().position(|&option| option == word);
        module.choices[index] = option
            .ok_or_else(|| PatchError::new(unknown("option", &word, options.iter().copied())))?;
    } else if name == "at" {
        module.position = Some([number("two numbers")?, number("two numbers")?]);
    } else if name == "file" && kind.has_file {
        module.file = tokens
            .quoted()
            .ok_or_else(|| tokens.expected("a path in double quotes"))?;
    } else if name == "segment" && kind.has_segments {
        let seconds = number("a time in seconds")?;
        let level = number("a level")?;
        module
            .envelope
            .segments
            .push(Segment::new(seconds, level, tokens.number().unwrap_or(0.0)));
    } else if name == "sustain" && kind.has_segments {
        let segment = number("the number of a segment")?;
        if segment.fract() != 0.0 || segment < 0.0 {
            return Err(PatchError::new(format!(
                "{segment} is not the number of a segment"
            )));
        }
        module.envelope.sustain = Some(segment as usize);
    } else {
        let ports = kind.inputs.iter().map(|port| port.name);
        let choices = kind.choices.iter().map(|choice| choice.name);
        let segments = ["segment", "sustain"]
            .into_iter()
            .filter(|_| kind.has_segments);
        let known = ports
            .chain(choices)
            .chain(segments)
            .chain(kind.has_file.then_some("file"));
        return Err(PatchError::new(format!(
            "in `{}` {}",
            kind.name,
            unknown("port", name, known)
        )));
    }
    Ok(())
}

/// Reads terms such as `300 + 2 * env - lfo`. The plain numbers are the knob.
fn read_sum<'a>(
    index: usize,
    tokens: &mut Tokens<'a>,
    module: &mut Module,
    leads: &mut Vec<Lead<'a>>,
) -> Result<(), PatchError> {
    let port = &module.kind.inputs[index];
    let mut knob = 0.0;
    let mut sign = read_sign(tokens).unwrap_or(1.0);
    loop {
        let number = tokens.number();
        if let Some(number) = number.filter(|_| !tokens.sign('*')) {
            if port.kind == PortKind::Signal {
                return Err(PatchError::new("it has no knob, and takes only cables"));
            }
            knob += sign * number;
        } else {
            let (source, outlet) = read_source(tokens)?;
            let mut amount = sign * number.unwrap_or(1.0);
            if tokens.sign('*') {
                amount *= tokens
                    .number()
                    .ok_or_else(|| tokens.expected("a number (an `amp` multiplies signals)"))?;
            }
            let to = Jack {
                module: module.id.clone(),
                port: index,
            };
            leads.push(Lead {
                to,
                port_name: port.name,
                module: source,
                outlet,
                amount,
                line: tokens.line(),
            });
        }
        match read_sign(tokens) {
            Some(next) => sign = next,
            None => break,
        }
    }
    if port.kind != PortKind::Signal {
        module.knobs[index] = knob;
    }
    port.fault(knob)
        .map_or(Ok(()), |problem| Err(PatchError::new(problem)))
}

fn read_sign(tokens: &mut Tokens) -> Option<f32> {
    if tokens.sign('-') {
        Some(-1.0)
    } else {
        tokens.sign('+').then_some(1.0)
    }
}

/// Reads `module` or `module.output`.
fn read_source<'a>(
    tokens: &mut Tokens<'a>,
) -> Result<(Cow<'a, str>, Option<Cow<'a, str>>), PatchError> {
    if matches!(tokens.peek(1), Token::Sign(':' | '=')) {
        return Err(PatchError::new("a value is missing"));
    }
    let module = tokens
        .word()
        .ok_or_else(|| tokens.expected("a number or a module"))?;
    if !tokens.sign('.') {
        return Ok((module, None));
    }
    let outlet = tokens
        .word()
        .ok_or_else(|| tokens.expected("the name of an output"))?;
    Ok((module, Some(outlet)))
}

/// Says that `name` is none of `known`, and offers the nearest or else lists them.
pub fn unknown<'a>(what: &str, name: &str, known: impl Iterator<Item = &'a str>) -> String {
    const MOST_LISTED: usize = 16;
    let known: Vec<_> = known.collect();
    let likeness = |other: &str| strsim::normalized_damerau_levenshtein(name, other);
    let nearest = known
        .iter()
        .max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    match nearest {
        Some(nearest) if likeness(nearest) >= 0.6 => {
            format!("there is no {what} `{name}`; did you mean `{nearest}`?")
        }
        Some(_) if known.len() <= MOST_LISTED => format!(
            "there is no {what} `{name}`; choose from {}",
            known.join(", ")
        ),
        _ => format!("there is no {what} `{name}`"),
    }
}
