//! A whole file: its header, its imports, and recovery from errors.

use super::ast::{Import, Listed, Module, Name};
use super::cursor::{Parsed, Parser};
use super::declaration::{NOT_A_DEFINITION, gather};
use super::errors::UNSUPPORTED;
use super::lexer::{Kind, Lexer, Token};
use crate::lang::diagnostic::Diagnostic;
use crate::limits::{MAX_DIAGNOSTICS, MAX_SCORE_TEXT_BYTES, MAX_SCORE_TOKENS};
use crate::music::Span;

/// Parses code, which holds no literate prose.
pub fn parse(source: &str) -> Module<'_> {
    let mut module = Module::default();
    let Some(tokens) = tokens(source) else {
        module.errors.push(Diagnostic::error(format!(
            "the score is too long: the limits are {} MB and {MAX_SCORE_TOKENS} words and symbols",
            MAX_SCORE_TEXT_BYTES >> 20
        )));
        return module;
    };
    let pragmas = source[..tokens[0].span.start as usize].split("{-#").skip(1);
    let mut words = (pragmas.filter_map(|it| it.split("#-}").next()))
        .flat_map(|it| it.split([' ', ',', '\n', '\r']));
    let mut parser = Parser {
        has_negative_literals: words
            .any(|word| matches!(word, "NegativeLiterals" | "LexicalNegation")),
        source,
        tokens,
        ..Parser::default()
    };
    if let Err(error) = parser.header(&mut module) {
        module.errors.push(*error);
        parser.indent = parser.tokens[0].column;
        parser.skip_item(&mut module);
    }
    let braced = parser.eat("{");
    parser.indent = if braced { 0 } else { parser.upcoming().column };
    let mut failed = false;
    while module.errors.len() < MAX_DIAGNOSTICS {
        while parser.eat_anywhere(";") {}
        if parser.upcoming().kind == Kind::End || braced && parser.at("}") {
            break;
        }
        parser.item_start = parser.position;
        let result = parser.top_item(&mut module);
        let follows_error = std::mem::replace(&mut failed, result.is_err());
        if let Err(error) = result {
            let first = parser.tokens[parser.item_start];
            let known = module.unparsed.len();
            parser.skip_item(&mut module);
            if error.message.starts_with(UNSUPPORTED) && parser.text(first) != "main" {
                let names = module.unparsed[known..].iter();
                module
                    .unsupported
                    .extend(names.map(|&name| (name, error.message.clone())));
            // After an error, a stray expression is most likely the rest of that definition.
            } else if !(follows_error && error.message == NOT_A_DEFINITION) {
                module.errors.push(*error);
            }
        }
    }
    module
}

fn tokens(source: &str) -> Option<Vec<Token>> {
    if source.len() > MAX_SCORE_TEXT_BYTES {
        return None;
    }
    let code = Lexer::new(source).filter(|token| token.kind != Kind::Comment);
    let mut tokens: Vec<Token> = code.take(MAX_SCORE_TOKENS + 1).collect();
    let end = source.len() as u32;
    let span = Span { start: end, end };
    tokens.push(Token {
        kind: Kind::End,
        span,
        column: 0,
        starts_line: true,
    });
    (tokens.len() <= MAX_SCORE_TOKENS + 1).then_some(tokens)
}

impl<'a> Parser<'a> {
    fn header(&mut self, module: &mut Module<'a>) -> Parsed<()> {
        if !self.eat("module") {
            return Ok(());
        }
        module.name = Some(self.module_name()?.text);
        module.exports = self.name_list()?;
        self.expect("where")
    }

    fn module_name(&mut self) -> Parsed<Name<'a>> {
        self.expect_kind(Kind::Constructor, "a module name")
    }

    fn top_item(&mut self, module: &mut Module<'a>) -> Parsed<()> {
        let first = self.upcoming();
        if !self.can_start_item() {
            return Err(self.stray(first));
        }
        // A first line that is indented by mistake should not make every later line wrong.
        self.indent = self.indent.min(first.column);
        if self.eat("import") {
            module.imports.push(self.import()?);
        } else if let Some(declaration) = self.top_declaration()? {
            gather(&mut module.declarations, declaration);
        }
        if self.kind() == Kind::End || self.at(";") || self.indent == 0 && self.at("}") {
            Ok(())
        } else {
            Err(self.stray(self.upcoming()))
        }
    }

    /// Moves to the next top-level item, noting the names that this one may have defined.
    fn skip_item(&mut self, module: &mut Module<'a>) {
        self.depth = 0;
        self.position = self.item_start;
        let declares_many = self.upcoming().kind != Kind::Variable;
        loop {
            if declares_many || self.upcoming().starts_line || self.kind() == Kind::Operator {
                module.unparsed.push(self.text(self.upcoming()));
            }
            self.take();
            if self.upcoming().kind == Kind::End
                || self.kind() == Kind::End && self.can_start_item()
            {
                return;
            }
        }
    }

    fn import(&mut self) -> Parsed<Import<'a>> {
        let mut qualified = self.eat("qualified");
        if self.kind() == Kind::Text {
            self.take();
        }
        let module = self.module_name()?;
        qualified |= self.eat("qualified");
        let alias = self.eat("as").then(|| self.module_name()).transpose()?;
        Ok(Import {
            module,
            qualified,
            alias: alias.map(|alias| alias.text),
            hiding: self.eat("hiding"),
            list: self.name_list()?,
        })
    }

    fn name_list(&mut self) -> Parsed<Option<Vec<Listed<'a>>>> {
        if !self.at("(") {
            return Ok(None);
        }
        let opener = self.take();
        let mut list = Vec::new();
        self.separated(",", |parser| {
            if parser.eat("module") {
                list.push(Listed::Module(parser.module_name()?.text));
            } else if !parser.at(",") && parser.text(parser.upcoming()) != ")" {
                let name = parser.listed_name()?;
                list.push(Listed::Name(name));
                if parser.eat("(") {
                    if parser.eat("..") {
                        list.push(Listed::Members(name));
                    } else if !parser.at(")") {
                        let members = parser.separated(",", Self::listed_name)?;
                        list.extend(members.into_iter().map(Listed::Name));
                    }
                    parser.expect(")")?;
                }
            }
            Ok(())
        })?;
        self.close(opener, ")")?;
        Ok(Some(list))
    }

    fn listed_name(&mut self) -> Parsed<&'a str> {
        match self.kind() {
            Kind::Constructor => Ok(self.take().text),
            _ => Ok(self.prefix_name(Kind::Variable)?.text),
        }
    }
}

/// The name after each `import`, found without parsing.
pub fn imports(source: &str) -> impl Iterator<Item = &str> {
    let mut importing = false;
    Lexer::new(source).filter_map(move |token| {
        importing |= token.text(source) == "import";
        let is_module = token.kind == Kind::Constructor && std::mem::take(&mut importing);
        is_module.then(|| token.text(source))
    })
}
