//! Expressions. What is wanted is passed inwards, so that the smallest part at fault is blamed.

use super::checker::Checker;
use super::messages::Argument;
use super::types::{Checked, LIST, Node, Ty, UNKNOWN, Unsolved};
use crate::lang::known::{MAX_TUPLE, TypeId, con, ty};
use crate::lang::resolve::tree::{Expr, ExprKind, Guarded, Statement};

impl<'c, 'a> Checker<'c, 'a> {
    pub fn expression(&mut self, expr: &'c Expr<'a>, wanted: Ty) -> Checked<()> {
        self.argument(expr, wanted, None)
    }

    /// `place` says what it is given to.
    pub fn argument(
        &mut self,
        expr: &'c Expr<'a>,
        wanted: Ty,
        place: Option<Argument>,
    ) -> Checked<()> {
        if let Some(found) = self.mismatch(expr, wanted)? {
            self.wrong_type(expr, found, wanted, place)?;
        }
        Ok(())
    }

    /// Its type, if that is not what is wanted. Mistakes further in are reported.
    pub fn mismatch(&mut self, expr: &'c Expr<'a>, wanted: Ty) -> Checked<Option<Ty>> {
        self.known.types.step(0)?;
        self.depth += 1;
        let found = self.by_kind(expr, wanted);
        self.depth -= 1;
        found
    }

    pub fn unless_fits(&mut self, expr: &Expr, found: Ty, wanted: Ty) -> Checked<Option<Ty>> {
        Ok((!self.unify(found, wanted, expr.span)?).then_some(found))
    }

    fn by_kind(&mut self, expr: &'c Expr<'a>, wanted: Ty) -> Checked<Option<Ty>> {
        match &expr.kind {
            ExprKind::Name(_) => return self.call(expr, expr, &[], wanted),
            ExprKind::Apply(parts) => return self.call(expr, &parts[0], &parts[1..], wanted),
            ExprKind::Number(number, _) => {
                let found = self.fresh(Unsolved {
                    is_number: true,
                    is_fraction: number.to_i64_pair().is_some_and(|(_, below)| below != 1),
                    ..Unsolved::default()
                });
                self.note_literal(expr, found);
                return self.unless_fits(expr, found, wanted);
            }
            ExprKind::Character(_) => {
                let found = self.named(ty::CHAR, &[]);
                return self.unless_fits(expr, found, wanted);
            }
            ExprKind::Text(_) => {
                let character = self.named(ty::CHAR, &[]);
                let found = self.known.types.applied(LIST, &[character]);
                return self.unless_fits(expr, found, wanted);
            }
            ExprKind::Chain(chain) => self.chain(chain, wanted)?,
            ExprKind::Lambda(clauses) => self.function(clauses, wanted, expr.span, None)?,
            ExprKind::Let(bindings, body) => {
                self.bindings(bindings)?;
                return self.expression(body, wanted).map(|()| None);
            }
            ExprKind::If(branches) => self.guarded(branches, wanted)?,
            ExprKind::Case(subject, clauses) => {
                let matched = self.any();
                self.expression(subject, matched)?;
                self.clauses(clauses, &[matched], wanted)?;
            }
            ExprKind::Do(statements, last)
                if statements.iter().all(|it| matches!(it, Statement::Let(_))) =>
            {
                self.statements(statements, None, true)?;
                self.expression(last, wanted)?;
            }
            ExprKind::Do(statements, last) => {
                let (monad, value) = (self.any(), self.any());
                let found = self.known.types.applied(monad, &[value]);
                let mismatch = self.unless_fits(expr, found, wanted)?;
                self.statements(statements, Some(monad), true)?;
                self.expression(last, found)?;
                return Ok(mismatch);
            }
            ExprKind::Tuple(components) => return self.tuple(expr, components, wanted),
            ExprKind::List(items) | ExprKind::Range(_, items) => {
                let element = self.any();
                let found = self.known.types.applied(LIST, &[element]);
                let mismatch = self.unless_fits(expr, found, wanted)?;
                (items.iter()).try_for_each(|item| self.expression(item, element))?;
                return Ok(mismatch);
            }
            ExprKind::Comprehension(statements, item) => {
                let element = self.any();
                let found = self.known.types.applied(LIST, &[element]);
                let mismatch = self.unless_fits(expr, found, wanted)?;
                self.statements(statements, Some(LIST), false)?;
                self.expression(item, element)?;
                return Ok(mismatch);
            }
            ExprKind::Typed(value, written) => {
                let inside = self.read(written, true)?.0;
                self.expression(value, inside)?;
                let general = self.read(written, false)?.0;
                let found = self.instantiate(general)?;
                return self.unless_fits(expr, found, wanted);
            }
            ExprKind::Record(con, given, _) => {
                let (fields, found) = self.fields(*con)?;
                let mismatch = self.unless_fits(expr, found, wanted)?;
                for (position, value) in given {
                    self.expression(value, fields.get(*position).copied().unwrap_or(UNKNOWN))?;
                }
                return Ok(mismatch);
            }
            ExprKind::Update(id, subject, fields) => {
                // An update may change the type's parameters.
                let (before, after) = (self.record_type(*id)?, self.record_type(*id)?);
                self.expression(subject, before)?;
                for (label, value) in fields {
                    let field = self.field_type(*id, label, after, value)?;
                    self.expression(value, field)?;
                }
                return self.unless_fits(expr, after, wanted);
            }
            ExprKind::Fail(_) => {}
        }
        Ok(None)
    }

    fn record_type(&mut self, id: TypeId) -> Checked<Ty> {
        let selector = self.known.selectors.get(&id).and_then(|all| all.first());
        let selector = selector.and_then(|&it| self.known.globals[it as usize]);
        let selector = self.instantiate(selector.unwrap_or(UNKNOWN))?;
        Ok(self.known.types.sides(selector).map_or(UNKNOWN, |it| it.0))
    }

    fn field_type(&mut self, id: TypeId, label: &str, record: Ty, value: &Expr) -> Checked<Ty> {
        let mut selectors = self.known.selectors.get(&id).into_iter().flatten();
        let selector = selectors.find(|&&it| self.symbols[it].name.text == label);
        let selector = selector.and_then(|&it| self.known.globals[it as usize]);
        let selector = self.instantiate(selector.unwrap_or(UNKNOWN))?;
        let (whole, field) = self
            .known
            .types
            .sides(selector)
            .unwrap_or((UNKNOWN, UNKNOWN));
        self.unify(whole, record, value.span)?;
        Ok(field)
    }

    fn tuple(
        &mut self,
        expr: &Expr,
        components: &'c [Option<Expr<'a>>],
        wanted: Ty,
    ) -> Checked<Option<Ty>> {
        let (fields, whole) = self.fields(con::tuple(components.len().min(MAX_TUPLE)))?;
        let missing = (components.iter().zip(&fields)).filter(|(given, _)| given.is_none());
        let missing: Vec<_> = missing.map(|(_, &field)| field).collect();
        let found = self.known.types.function(&missing, whole);
        // A pair may be one kind of note where another is wanted, which only its parts can tell.
        let types = &self.known.types;
        let is_note = matches!(types.node(types.solution(wanted)), Node::Note(..));
        let fits = !is_note && self.unify(found, wanted, expr.span)?;
        for (given, &field) in components.iter().zip(&fields) {
            given.iter().try_for_each(|it| self.expression(it, field))?;
        }
        if fits {
            Ok(None)
        } else {
            self.unless_fits(expr, found, wanted)
        }
    }

    pub fn guarded(&mut self, bodies: &'c [Guarded<'a>], wanted: Ty) -> Checked<()> {
        bodies.iter().try_for_each(|it| {
            self.statements(&it.guards, None, false)?;
            self.expression(&it.body, wanted)
        })
    }

    /// `<-` draws from the `container`, if there is one. What stands alone is an action in it, or
    /// else a condition.
    fn statements(
        &mut self,
        statements: &'c [Statement<'a>],
        container: Option<Ty>,
        are_actions: bool,
    ) -> Checked<()> {
        for statement in statements {
            let value = self.any();
            let drawn = container.map_or(value, |it| self.known.types.applied(it, &[value]));
            match statement {
                Statement::Let(bindings) => self.bindings(bindings)?,
                Statement::Bind(pattern, source) => {
                    self.expression(source, drawn)?;
                    self.pattern(pattern, value)?;
                }
                Statement::Plain(action) if are_actions => self.expression(action, drawn)?,
                Statement::Plain(condition) => {
                    let truth = self.base("otherwise")?;
                    self.expression(condition, truth)?;
                }
            }
        }
        Ok(())
    }
}
