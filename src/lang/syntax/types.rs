//! Types, and the declarations that introduce them.

use super::ast::{Data, DeclKind, Name, Type, Variant};
use super::cursor::{Parsed, Parser};
use super::lexer::Kind;
use crate::limits::MAX_FIELDS;

const TUPLE_NAMES: &str = "() () (,) (,,) (,,,) (,,,,) (,,,,,) (,,,,,,) (,,,,,,,)";

fn tuple_name(size: usize) -> &'static str {
    TUPLE_NAMES.split(' ').nth(size).unwrap_or("(…)")
}

fn without_labels<'a>(name: Name<'a>, fields: Vec<Type<'a>>) -> Variant<'a> {
    Variant {
        name,
        fields,
        labels: Vec::new(),
    }
}

fn head_name<'a>((Type::Named(name, _) | Type::Variable(name, _)): &Type<'a>) -> &'a str {
    name
}

impl<'a> Parser<'a> {
    /// A `forall` is read as a context of its variables.
    pub fn signature_type(&mut self) -> Parsed<Type<'a>> {
        self.nested(|parser| {
            let variables = parser.forall()?;
            if !variables.is_empty() {
                let context = Type::Named("()", variables);
                return Ok(Type::Named("=>", vec![context, parser.signature_type()?]));
            }
            let mut left = parser.applied_type()?;
            if parser.kind() == Kind::Operator && !parser.at("!") {
                let operator = parser.take().text;
                left = Type::Named(operator, vec![left, parser.signature_type()?]);
            }
            if parser.eat("=>") {
                Ok(Type::Named("=>", vec![left, parser.signature_type()?]))
            } else if parser.eat("->") {
                Ok(Type::Named("->", vec![left, parser.signature_type()?]))
            } else {
                Ok(left)
            }
        })
    }

    fn forall(&mut self) -> Parsed<Vec<Type<'a>>> {
        if !(self.eat("forall") || self.eat("∀")) {
            return Ok(Vec::new());
        }
        let variables = self.type_atoms()?;
        self.expect(".").map(|()| variables)
    }

    fn applied_type(&mut self) -> Parsed<Type<'a>> {
        let mut head = self.type_atom()?;
        let (Type::Named(_, arguments) | Type::Variable(_, arguments)) = &mut head;
        arguments.extend(self.type_atoms()?);
        Ok(head)
    }

    fn type_atoms(&mut self) -> Parsed<Vec<Type<'a>>> {
        let mut atoms = Vec::new();
        while matches!(self.kind(), Kind::Constructor | Kind::Variable)
            || ["(", "[", "!", "_"].iter().any(|text| self.at(text))
        {
            atoms.push(self.type_atom()?);
        }
        Ok(atoms)
    }

    fn type_atom(&mut self) -> Parsed<Type<'a>> {
        self.eat("!");
        match self.kind() {
            Kind::Constructor => Ok(Type::Named(self.take().text, Vec::new())),
            Kind::Variable => Ok(Type::Variable(self.take().text, Vec::new())),
            _ if self.eat("_") || self.eat("*") => Ok(Type::Variable("_", Vec::new())),
            _ if self.at("[") => {
                let opener = self.take();
                let element = (!self.at("]")).then(|| self.signature_type()).transpose()?;
                self.close(opener, "]")?;
                Ok(Type::Named("[]", Vec::from_iter(element)))
            }
            _ if self.at("(") => {
                let opener = self.take();
                let inside = self.parenthesized_type()?;
                self.close(opener, ")")?;
                Ok(inside)
            }
            _ => Err(self.unexpected("a type")),
        }
    }

    fn parenthesized_type(&mut self) -> Parsed<Type<'a>> {
        if self.eat("->") {
            return Ok(Type::Named("->", Vec::new()));
        }
        if self.at(",") || self.at(")") {
            let size = self.separated(",", |_| Ok(()))?.len();
            return Ok(Type::Named(tuple_name(size), Vec::new()));
        }
        let mut components = self.separated(",", Self::signature_type)?;
        if self.eat("::") {
            self.signature_type()?;
        }
        Ok(match components.len() {
            1 => components.remove(0),
            size => Type::Named(tuple_name(size), components),
        })
    }

    /// `Context => Name arguments`, as a declaration starts.
    pub fn declaration_head(&mut self) -> Parsed<(Name<'a>, Vec<Type<'a>>)> {
        let start = self.upcoming().span;
        let head = self.signature_type()?.without_context();
        let span = self.since(start);
        match head {
            Type::Named(text, arguments) => Ok((Name { text, span }, arguments)),
            Type::Variable(..) => Err(self.unexpected("a name that starts with a capital letter")),
        }
    }

    pub fn head_with_parameters(&mut self) -> Parsed<(Name<'a>, Vec<&'a str>)> {
        if self.at("family") || self.at("instance") {
            return Err(self.refuse("type families"));
        }
        let (name, arguments) = self.declaration_head()?;
        Ok((name, arguments.iter().map(head_name).collect()))
    }

    pub fn synonym(&mut self) -> Parsed<DeclKind<'a>> {
        let (name, parameters) = self.head_with_parameters()?;
        self.expect("=")?;
        Ok(DeclKind::Synonym(name, parameters, self.signature_type()?))
    }

    pub fn data(&mut self) -> Parsed<DeclKind<'a>> {
        let (name, parameters) = self.head_with_parameters()?;
        if self.eat("::") {
            self.signature_type()?;
        }
        let variants = if self.eat("=") {
            self.separated("|", Self::variant)?
        } else if self.eat("where") {
            let lines = self.block(Self::typed_variants)?;
            lines.into_iter().flatten().collect()
        } else {
            Vec::new()
        };
        let mut deriving = Vec::new();
        while self.eat("deriving") {
            let _ = self.eat("stock") || self.eat("newtype") || self.eat("anyclass");
            let (Type::Named(first, rest) | Type::Variable(first, rest)) = self.type_atom()?;
            deriving.push(first);
            deriving.extend(rest.iter().map(head_name));
        }
        Ok(DeclKind::Data(Data {
            name,
            parameters,
            variants,
            deriving,
        }))
    }

    /// `Leaf :: a -> Tree a`, or a `deriving` clause in line with such declarations.
    fn typed_variants(&mut self) -> Parsed<Vec<Variant<'a>>> {
        if self.eat("deriving") {
            return self.type_atom().map(|_| Vec::new());
        }
        let names = self.separated(",", |parser| parser.prefix_name(Kind::Constructor))?;
        self.expect("::")?;
        let declared = self.signature_type()?.without_context();
        let results = std::iter::successors(Some(&declared), |function| match function {
            Type::Named("->", sides) if sides.len() == 2 => sides.last(),
            _ => None,
        });
        let arity = results.count() - 1;
        self.check_fields(arity.max(names.len()))?;
        let fields = || (0..arity).map(|_| Type::Variable("_", Vec::new()));
        let variant = |name| without_labels(name, fields().collect());
        Ok(names.into_iter().map(variant).collect())
    }

    fn variant(&mut self) -> Parsed<Variant<'a>> {
        self.forall()?;
        let start = self.position;
        if !(self.applied_type().is_ok() && self.eat("=>")) {
            self.position = start;
        }
        let start = self.position;
        if let Ok(left) = self.applied_type()
            && self.at_operator()
        {
            let name = self.operator()?;
            return Ok(without_labels(name, vec![left, self.applied_type()?]));
        }
        self.position = start;
        let name = self.prefix_name(Kind::Constructor)?;
        let mut variant = without_labels(name, self.type_atoms()?);
        self.check_fields(variant.fields.len())?;
        if self.at("{") {
            let opener = self.take();
            self.without_layout(|parser| {
                if !parser.at("}") {
                    parser.separated(",", |parser| parser.labelled_fields(&mut variant))?;
                }
                parser.close(opener, "}")
            })?;
        }
        Ok(variant)
    }

    fn check_fields(&self, count: usize) -> Parsed<()> {
        if count > MAX_FIELDS {
            return Err(self.refuse(&format!("constructors with more than {MAX_FIELDS} parts")));
        }
        Ok(())
    }

    fn labelled_fields(&mut self, variant: &mut Variant<'a>) -> Parsed<()> {
        let labels = self.separated(",", |parser| parser.prefix_name(Kind::Variable))?;
        self.expect("::")?;
        let start = self.position;
        self.check_fields(variant.labels.len() + labels.len())?;
        let shared = labels.len() > 1;
        for label in labels {
            self.position = start;
            variant.labels.push(label);
            variant.fields.push(self.signature_type()?);
            // A type that several fields share is read once for each, so it must be short.
            self.check_fields(if shared { self.position - start } else { 0 })?;
        }
        Ok(())
    }

    /// A name of this kind, or an operator in parentheses.
    pub fn prefix_name(&mut self, kind: Kind) -> Parsed<Name<'a>> {
        if !self.eat("(") {
            let wanted = match kind {
                Kind::Constructor => "a name that starts with a capital letter",
                _ => "a name that starts with a small letter",
            };
            return self.expect_kind(kind, wanted);
        }
        let name = self.operator()?;
        self.expect(")")?;
        Ok(name)
    }
}
