//! Reads a patch: its header, its modules, and last the cables, which may point forwards.

use super::setting::{self, Lead, unknown};
use super::tokens::{Token, Tokens};
use super::write::VERSION;
use crate::limits::{MAX_PATCH_BYTES, MAX_PATCH_MODULES};
use crate::patch::validate;
use crate::patch::{Cable, Jack, Module, Patch, PatchError, registry};

impl Patch {
    /// A patch that lacks an output is read, so that unfinished work can be saved and opened.
    pub fn parse(text: &str) -> Result<Self, PatchError> {
        if text.len() > MAX_PATCH_BYTES {
            return Err(PatchError::new(format!(
                "a patch can be {} kB at most",
                MAX_PATCH_BYTES >> 10
            )));
        }
        let mut tokens = Tokens::new(text);
        read_header(&mut tokens)?;
        let mut patch = Self::default();
        let mut leads = Vec::new();
        let mut lines = Vec::new();
        while *tokens.peek(0) != Token::End {
            let word = tokens
                .word()
                .ok_or_else(|| tokens.expected("a module, such as `osc: saw`"))?;
            let line = tokens.line();
            if tokens.sign(':') {
                if patch.modules.len() == MAX_PATCH_MODULES {
                    return Err(validate::too_many_modules().on_line(line));
                }
                if patch.module(&word).is_some() {
                    return Err(validate::id_taken(&word).on_line(line));
                }
                let module = read_module(&word, &mut tokens, &mut leads);
                patch
                    .modules
                    .push(module.map_err(|error| error.in_module(&word).on_line(tokens.line()))?);
                lines.push(line);
                continue;
            }
            let field = match &*word {
                "name" => &mut patch.name,
                "about" => &mut patch.about,
                _ => {
                    return Err(
                        tokens.expected(&format!("`:` and a kind of module after `{word}`"))
                    );
                }
            };
            *field = tokens
                .quoted()
                .ok_or_else(|| tokens.expected("text in double quotes"))?;
        }
        for lead in leads {
            patch.plug(lead)?;
        }
        validate::check(&patch).map_err(|error| {
            let at_fault = |module: &Module| Some(&module.id) == error.module.as_ref();
            match patch.modules.iter().position(at_fault) {
                Some(index) => error.on_line(lines[index]),
                None => error,
            }
        })?;
        Ok(patch)
    }

    fn plug(&mut self, lead: Lead) -> Result<(), PatchError> {
        let fail = |problem| {
            PatchError::new(problem)
                .on_line(lead.line)
                .in_module(&lead.to.module)
                .at_port(lead.port_name)
        };
        let ids = self.modules.iter().map(|module| &*module.id);
        let source = self
            .module(&lead.module)
            .ok_or_else(|| fail(unknown("module", &lead.module, ids)))?;
        let outputs = source.kind.outputs;
        let mut names = outputs.iter().map(|outlet| outlet.name);
        let port = match (&lead.outlet, outputs) {
            (_, []) => return Err(fail(format!("`{}` has no outputs", source.id))),
            (None, [_]) => 0,
            (None, [first, ..]) => {
                let problem = format!(
                    "`{0}` has several outputs; name one, such as `{0}.{1}`",
                    source.id, first.name
                );
                return Err(fail(problem));
            }
            (Some(name), _) => names
                .clone()
                .position(|known| known == name)
                .ok_or_else(|| {
                    fail(format!(
                        "in `{}` {}",
                        source.id,
                        unknown("output", name, &mut names)
                    ))
                })?,
        };
        let from = Jack {
            module: lead.module.into_owned(),
            port,
        };
        *self.cables.entry(Cable { to: lead.to, from }).or_default() += lead.amount;
        Ok(())
    }
}

fn not_a_patch() -> PatchError {
    PatchError::new(format!(
        "this is not a patch: it must begin with `hocket patch {VERSION}`"
    ))
}

fn read_header(tokens: &mut Tokens) -> Result<(), PatchError> {
    if ["hocket", "patch"]
        .into_iter()
        .any(|word| tokens.word().as_deref() != Some(word))
    {
        return Err(not_a_patch());
    }
    match tokens.number() {
        Some(version) if version == VERSION as f32 => Ok(()),
        Some(version) if version > VERSION as f32 => Err(PatchError::new(format!(
            "this patch is in format {version}, and needs a newer Hocket; this one reads format {VERSION}"
        ))),
        _ => Err(not_a_patch()),
    }
}

fn read_module<'a>(
    id: &str,
    tokens: &mut Tokens<'a>,
    leads: &mut Vec<Lead<'a>>,
) -> Result<Module, PatchError> {
    let name = tokens
        .word()
        .ok_or_else(|| tokens.expected("a kind of module"))?;
    let names = registry().iter().map(|kind| kind.name);
    let kind = registry().iter().find(|kind| kind.name == name);
    let kind = kind.ok_or_else(|| PatchError::new(unknown("kind of module", &name, names)))?;
    let mut module = Module::new(id.to_owned(), kind);
    let usual_segments = std::mem::take(&mut module.envelope.segments);
    let mut seen = Vec::new();
    loop {
        while tokens.sign(',') || tokens.sign(';') {}
        if matches!(tokens.peek(1), Token::Sign(':') | Token::Quoted(_))
            || *tokens.peek(0) == Token::End
        {
            break;
        }
        let name = tokens
            .word()
            .ok_or_else(|| tokens.expected("a setting, such as `level = 1`"))?;
        if !tokens.sign('=') {
            let wanted = format!("`=` after `{name}`, or `:` if that is a module");
            return Err(tokens.expected(&wanted).at_port(&name));
        }
        if seen.contains(&name) {
            return Err(PatchError::new("it is set twice; join cables with `+`").at_port(&name));
        }
        setting::read(&name, tokens, &mut module, leads).map_err(|error| error.at_port(&name))?;
        if name != "segment" {
            seen.push(name);
        }
    }
    if module.envelope.segments.is_empty() {
        module.envelope.segments = usual_segments;
    }
    Ok(module)
}
