//! Writes a patch, leaving out whatever is at its default.

use crate::patch::{Jack, Module, Patch, PortKind};

pub const VERSION: u32 = 1;

const LINE_WIDTH: usize = 100;

impl Patch {
    pub fn to_text(&self) -> String {
        let mut text = format!("hocket patch {VERSION}\n");
        for (field, value) in [("name", &self.name), ("about", &self.about)] {
            if !value.is_empty() {
                text += &format!(
                    "{field} {}\n",
                    quoted(&value.replace(char::is_whitespace, " "))
                );
            }
        }
        text.push('\n');
        for module in &self.modules {
            let mut line = format!("{}: {}", module.id, module.kind.name);
            for (index, setting) in self.settings(module).iter().enumerate() {
                if index > 0 {
                    line.push(',');
                }
                if line.len() + setting.len() + 2 > LINE_WIDTH {
                    text += &line;
                    line = "\n   ".into();
                }
                line += &format!(" {setting}");
            }
            text += &line;
            text.push('\n');
        }
        text
    }

    fn settings(&self, module: &Module) -> Vec<String> {
        let kind = module.kind;
        let mut settings = Vec::new();
        for (choice, &option) in kind.choices.iter().zip(&module.choices) {
            if let Some(name) = choice.options.get(option).filter(|_| option > 0) {
                settings.push(format!("{} = {name}", choice.name));
            }
        }
        for (index, (port, &knob)) in kind.inputs.iter().zip(&module.knobs).enumerate() {
            let cables = self
                .cables
                .iter()
                .filter(|(cable, _)| cable.to.port == index && cable.to.module == module.id);
            let mut cables: Vec<_> = cables.collect();
            cables.sort_by_key(|(cable, _)| {
                self.modules
                    .iter()
                    .position(|source| source.id == cable.from.module)
            });
            let terms: Vec<_> = cables
                .into_iter()
                .filter_map(|(cable, &amount)| Some((self.source_name(&cable.from)?, amount)))
                .collect();
            let knob_shows = if terms.is_empty() {
                knob != port.default
            } else {
                knob != 0.0
            };
            let knob = (port.kind != PortKind::Signal && knob_shows).then_some(knob);
            if knob.is_some() || !terms.is_empty() {
                settings.push(format!("{} = {}", port.name, sum(knob, &terms)));
            }
        }
        if !module.file.is_empty() {
            settings.push(format!("file = {}", quoted(&module.file)));
        }
        for segment in &module.envelope.segments {
            let curve = if segment.curve == 0.0 {
                String::new()
            } else {
                format!(" {}", segment.curve)
            };
            settings.push(format!(
                "segment = {} {}{curve}",
                segment.seconds, segment.level
            ));
        }
        settings.extend(
            module
                .envelope
                .sustain
                .map(|segment| format!("sustain = {segment}")),
        );
        settings.extend(module.position.map(|[x, y]| format!("at = {x} {y}")));
        settings
    }

    fn source_name(&self, jack: &Jack) -> Option<String> {
        Some(match self.module(&jack.module)?.kind.outputs {
            [_] => jack.module.clone(),
            several => format!("{}.{}", jack.module, several.get(jack.port)?.name),
        })
    }
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}

fn sum(knob: Option<f32>, terms: &[(String, f32)]) -> String {
    let mut text = knob.map(|knob| knob.to_string()).unwrap_or_default();
    for (source, amount) in terms {
        text += match (text.is_empty(), *amount < 0.0) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        if amount.abs() != 1.0 {
            text += &format!("{} * ", amount.abs());
        }
        text += source;
    }
    text
}
