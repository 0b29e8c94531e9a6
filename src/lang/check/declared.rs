//! What declarations say: signatures, constructors, classes and instances, as types.

use rustc_hash::{FxHashMap, FxHashSet};

use super::types::{Checked, Claim, GENERAL, Node, Role, Ty, Types, UNKNOWN, Unsolved};
use super::unify::as_note;
use crate::lang::known::{ClassId, ConId, TypeId, con, ty};
use crate::lang::resolve::symbols::Symbols;
use crate::lang::resolve::tree::{
    Binding, Data, GlobalId, Module, Target, Type, TypeHead, Variable,
};

/// What is known of types by their numbers.
#[derive(Clone, Default)]
pub struct Catalogue {
    pub names: FxHashMap<TypeId, Box<str>>,
    pub foldable: FxHashSet<TypeId>,
    /// The types besides numbers that have a `Num` instance.
    pub numeric: FxHashSet<TypeId>,
    /// `None` covers every type.
    pub instances: FxHashSet<(ClassId, Option<TypeId>)>,
}

#[derive(Clone, Copy)]
pub struct Method {
    pub class: ClassId,
    /// The class's first parameter, in the method's type.
    pub subject: Ty,
}

/// The types of everything declared so far. The library's is made once, and each score adds to a
/// copy.
#[derive(Clone, Default)]
pub struct Environment {
    pub(super) types: Types,
    pub(super) catalogue: Catalogue,
    /// `None` while it is not inferred yet.
    pub(super) globals: Vec<Option<Ty>>,
    /// The variables of a score's own top-level signatures, in the order written.
    pub(super) signature_variables: FxHashMap<GlobalId, Vec<Ty>>,
    pub(super) selectors: FxHashMap<TypeId, Vec<GlobalId>>,
    /// The score's own globals are numbered from here.
    pub(super) library_globals: GlobalId,
    pub(super) library_types: TypeId,
    /// By `MethodId`.
    pub(super) method_globals: Vec<GlobalId>,
    pub(super) constructors: FxHashMap<ConId, Ty>,
    pub(super) methods: FxHashMap<GlobalId, Method>,
    /// The base library's values by name, private ones included.
    pub(super) base: std::sync::Arc<FxHashMap<Box<str>, GlobalId>>,
}

/// Turns written types into nodes, giving each variable one node.
pub struct Reader<'r, 'a> {
    pub types: &'r mut Types,
    pub symbols: &'r Symbols<'a>,
    /// The type is read for its own definition, not for a use: its variables stand for nothing
    /// else, and its results are what is wanted.
    pub is_inside: bool,
    pub variables: Vec<(&'a str, Ty)>,
}

impl<'r, 'a> Reader<'r, 'a> {
    pub fn new(types: &'r mut Types, symbols: &'r Symbols<'a>, is_inside: bool) -> Self {
        Self {
            types,
            symbols,
            is_inside,
            variables: Vec::new(),
        }
    }

    pub fn read(&mut self, written: &Type<'a>, parameters: &[Ty]) -> Checked<Ty> {
        self.part(written, parameters, self.is_inside, 0)
    }

    fn variable(&mut self, name: &'a str, class: Option<&str>) -> Ty {
        let is_number = class.is_some_and(|it| NUMBER_CLASSES.contains(&it));
        if let Some(&(_, id)) = self.variables.iter().find(|(known, _)| *known == name) {
            if let (Node::Variable(variable), true) = (self.types.node(id), is_number) {
                (self.types).set(
                    id,
                    Node::Variable(Unsolved {
                        is_number,
                        ..variable
                    }),
                );
            }
            return id;
        }
        let id = self.types.add(match self.is_inside {
            true => Node::Declared {
                letter: name.chars().next().unwrap_or('a'),
                has_context: class.is_some(),
            },
            false => Node::Variable(Unsolved {
                level: GENERAL,
                is_number,
                ..Unsolved::default()
            }),
        });
        self.variables.push((name, id));
        id
    }

    fn context(&mut self, constraint: &Type<'a>, class: &str) {
        let class = match constraint.head {
            TypeHead::Class(id) => self.symbols.class_name(id),
            TypeHead::Variable(name) => {
                self.variable(name, Some(class));
                ""
            }
            _ => "",
        };
        (constraint.arguments.iter()).for_each(|inner| self.context(inner, class));
    }

    fn part(
        &mut self,
        written: &Type<'a>,
        parameters: &[Ty],
        is_wanted: bool,
        depth: usize,
    ) -> Checked<Ty> {
        self.types.step(depth)?;
        if let (TypeHead::Context, [context, body]) = (written.head, &written.arguments[..]) {
            self.context(context, "");
            return self.part(body, parameters, is_wanted, depth + 1);
        }
        let mut arguments = Vec::new();
        for argument in &written.arguments {
            let is_parameter = written.head == TypeHead::Data(ty::FUNCTION) && arguments.is_empty();
            arguments.push(self.part(
                argument,
                parameters,
                is_wanted != is_parameter,
                depth + 1,
            )?);
        }
        let head = match written.head {
            TypeHead::Parameter(at) => parameters.get(usize::from(at)).copied().unwrap_or(UNKNOWN),
            TypeHead::Variable("_") => UNKNOWN,
            TypeHead::Variable(name) => self.variable(name, None),
            TypeHead::Data(id) if ty::is_number(id) => {
                let role = match (id, is_wanted) {
                    (ty::INT, true) => Role::Count,
                    (ty::INT, false) => Role::Any,
                    _ => Role::Fraction,
                };
                return Ok(self.types.add(Node::Number(id, role)));
            }
            TypeHead::Data(id) => {
                if let (ty::MUSIC, [value]) = (id, &mut arguments[..]) {
                    *value = self.note(*value, is_wanted);
                }
                self.types.add(Node::Named(id))
            }
            TypeHead::Synonym(index) => {
                let synonym = self.symbols.synonym(index);
                let Some((given, extra)) = arguments.split_at_checked(synonym.parameters) else {
                    return Ok(UNKNOWN);
                };
                // A key may be a fraction.
                let is_wanted = is_wanted && synonym.name != "AbsPitch";
                let meant = self.part(&synonym.body, given, is_wanted, depth + 1)?;
                let name = self.types.add(Node::Synonym(index as u32));
                let name = self.types.applied(name, given);
                let alias = self.types.add(Node::Alias(name, meant));
                return Ok(self.types.applied(alias, extra));
            }
            TypeHead::Class(_) | TypeHead::Context | TypeHead::Unknown => return Ok(UNKNOWN),
        };
        Ok(self.types.applied(head, &arguments))
    }

    fn note(&mut self, value: Ty, is_wanted: bool) -> Ty {
        if !(self.is_inside && is_wanted) {
            return as_note(self.types, value);
        }
        self.types.claims.push(Claim::default());
        let claim = self.types.claims.len() as u32 - 1;
        self.types.add(Node::Note(value, Some(claim)))
    }
}

const NUMBER_CLASSES: [&str; 6] = [
    "Num",
    "Real",
    "Integral",
    "Fractional",
    "Floating",
    "RealFrac",
];

impl Environment {
    /// Adds modules of the library, whose definitions are taken at their word.
    pub fn with_library<'a>(mut self, symbols: &Symbols<'a>, modules: &[Module<'a>]) -> Self {
        let is_first = self.globals.is_empty();
        for module in modules {
            let declared = self.declare(symbols, module);
            debug_assert!(declared.is_ok());
        }
        self.library_globals = self.globals.len() as GlobalId;
        self.library_types = symbols.counts()[1] as TypeId;
        if is_first {
            let ids = 0..self.globals.len() as GlobalId;
            let typed = ids.filter(|&id| self.globals[id as usize].is_some());
            self.base = (typed.map(|id| (symbols[id].name.text.into(), id)))
                .collect::<FxHashMap<_, _>>()
                .into();
            self.declare_cons(symbols);
        }
        self
    }

    fn declare_cons(&mut self, symbols: &Symbols) {
        let element = self.general(1)[0];
        let list = self.types.named(ty::LIST, &[element]);
        let cons = self.types.function(&[element, list], list);
        self.constructors.insert(con::CONS, cons);
        let ids = 0..self.globals.len() as GlobalId;
        for id in ids.filter(|&id| symbols[id].name.text == ":") {
            self.globals[id as usize] = Some(cons);
        }
    }

    pub(super) fn general(&mut self, count: usize) -> Vec<Ty> {
        let general = Unsolved {
            level: GENERAL,
            ..Unsolved::default()
        };
        (0..count)
            .map(|_| self.types.add(Node::Variable(general)))
            .collect()
    }

    pub(super) fn declare<'a>(
        &mut self,
        symbols: &Symbols<'a>,
        module: &Module<'a>,
    ) -> Checked<()> {
        self.globals.resize(symbols.counts()[0], None);
        for data in &module.data_types {
            self.data(symbols, data)?;
        }
        for class in &module.classes {
            for (global, signature) in &class.methods {
                let parameters = self.general(class.parameters.max(1));
                if let Node::Variable(variable) = self.types.node(parameters[0]) {
                    let numeric = Unsolved {
                        is_number: NUMBER_CLASSES.contains(&symbols.class_name(class.id)),
                        is_fraction: symbols.class_name(class.id) == "Fractional",
                        ..variable
                    };
                    self.types.set(parameters[0], Node::Variable(numeric));
                }
                let read =
                    Reader::new(&mut self.types, symbols, false).read(signature, &parameters);
                self.globals[*global as usize] = Some(read?);
                let method = Method {
                    class: class.id,
                    subject: parameters[0],
                };
                self.methods.insert(*global, method);
                self.method_globals.push(*global);
            }
        }
        for instance in &module.instances {
            let Some(written) = instance.types.first() else {
                continue;
            };
            let read = Reader::new(&mut self.types, symbols, false).read(written, &[])?;
            let id = match self.types.head(read) {
                Node::Named(id) => Some(id),
                Node::Number(..) => Some(ty::INT),
                _ => None,
            };
            self.add_instance(symbols, instance.class, id);
        }
        let bound = module.bindings.iter().flat_map(Binding::variables);
        for Variable {
            target, signature, ..
        } in bound.chain(&module.primitives)
        {
            if let (Target::Global(id), Some(signature)) = (target, signature) {
                let mut reader = Reader::new(&mut self.types, symbols, false);
                self.globals[*id as usize] = Some(reader.read(signature, &[])?);
                if module.file.is_some() {
                    let variables = reader.variables.iter().map(|(_, id)| *id);
                    self.signature_variables.insert(*id, variables.collect());
                }
            }
        }
        Ok(())
    }

    fn add_instance(&mut self, symbols: &Symbols, class: ClassId, id: Option<TypeId>) {
        self.catalogue.instances.insert((class, id));
        match symbols.class_name(class) {
            "Foldable" => self.catalogue.foldable.extend(id),
            "Num" => self.catalogue.numeric.extend(id),
            _ => {}
        }
    }

    fn data<'a>(&mut self, symbols: &Symbols<'a>, data: &Data<'a>) -> Checked<()> {
        self.catalogue.names.insert(data.id, data.name.into());
        self.selectors.insert(data.id, data.selectors.clone());
        let parameters = self.general(data.parameters);
        let whole = self.types.named(data.id, &parameters);
        for (global, fields) in &data.variants {
            let Some(symbol) = symbols.constructor(*global) else {
                continue;
            };
            let mut reader = Reader::new(&mut self.types, symbols, false);
            let read = |field| reader.part(field, &parameters, true, 0);
            let fields = fields.iter().map(read).collect::<Checked<Vec<_>>>()?;
            let constructor = self.types.function(&fields, whole);
            self.globals[*global as usize] = Some(constructor);
            self.constructors.insert(symbol.con, constructor);
            for (label, field) in symbol.labels.iter().zip(fields) {
                let mut selectors = data.selectors.iter();
                if let Some(&id) = selectors.find(|&&id| symbols[id].name.text == label.text) {
                    self.globals[id as usize] = Some(self.types.function(&[whole], field));
                }
            }
        }
        for &class in &data.deriving {
            self.add_instance(symbols, class, Some(data.id));
        }
        Ok(())
    }
}
