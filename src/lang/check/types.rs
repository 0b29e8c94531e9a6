//! Types, as nodes in one table, and making fresh copies of the general ones.

use rustc_hash::FxHashMap;

use crate::lang::known::{TypeId, ty};
use crate::limits::MAX_TYPE_DEPTH;
use crate::music::Span;

/// An index into `Types`.
pub type Ty = u32;

pub const UNKNOWN: Ty = 0;
pub const ARROW: Ty = 1;
pub const LIST: Ty = 2;
/// The level of a variable that each use of its definition replaces.
pub const GENERAL: u32 = u32::MAX;

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Unsolved {
    /// How deeply nested the outermost definition is that can see it.
    pub level: u32,
    pub is_number: bool,
    pub is_fraction: bool,
    /// The value of a note.
    pub is_note: bool,
    /// The type of a pattern. That it is used as a fraction does not make it one.
    pub is_pattern: bool,
}

/// All kinds of number mix, except that a fraction cannot be a count.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Any,
    Count,
    Fraction,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Node {
    /// Fits everything, and teaches nothing.
    Unknown,
    Variable(Unsolved),
    Solved(Ty),
    /// A variable of the signature being checked, by its first letter. One that has a context fits
    /// everything.
    Declared {
        letter: char,
        has_context: bool,
    },
    Named(TypeId),
    Number(TypeId, Role),
    Applied(Ty, Ty),
    Synonym(u32),
    /// How a type is written, and what it stands for.
    Alias(Ty, Ty),
    /// The value of a note, for which pitches and keys may mix. With an index into `claims` if a
    /// signature names it.
    Note(Ty, Option<u32>),
}

/// A signature's word on what the notes of a piece are. It holds if any of them agrees.
#[derive(Clone, Default)]
pub struct Claim {
    pub is_met: bool,
    /// Where a note is something else: what is claimed, and what it is.
    pub against: Option<(Span, Ty, Ty)>,
}

/// The score's types are too large or too deep to check.
pub struct TooLarge;
pub type Checked<T> = Result<T, TooLarge>;

#[derive(Clone)]
pub struct Types {
    nodes: Vec<Node>,
    /// What has been overwritten, so that a failed attempt can be undone.
    trail: Vec<(Ty, Node)>,
    pub claims: Vec<Claim>,
    /// Claims are left alone, as the attempt will be undone.
    pub is_trying: bool,
    pub steps_left: usize,
}

impl Default for Types {
    fn default() -> Self {
        Self {
            nodes: vec![
                Node::Unknown,
                Node::Named(ty::FUNCTION),
                Node::Named(ty::LIST),
            ],
            trail: Vec::new(),
            claims: Vec::new(),
            is_trying: false,
            steps_left: usize::MAX,
        }
    }
}

impl Types {
    pub fn node(&self, id: Ty) -> Node {
        self.nodes[id as usize]
    }

    pub fn add(&mut self, node: Node) -> Ty {
        self.nodes.push(node);
        self.nodes.len() as Ty - 1
    }

    pub fn set(&mut self, id: Ty, node: Node) {
        let old = std::mem::replace(&mut self.nodes[id as usize], node);
        self.trail.push((id, old));
    }

    /// Runs `attempt`, and keeps what it changed only if it succeeds and `keep` is set.
    pub fn attempt(
        &mut self,
        keep: bool,
        attempt: impl FnOnce(&mut Self) -> Checked<bool>,
    ) -> Checked<bool> {
        let start = self.trail.len();
        let holds = attempt(self)?;
        if !(holds && keep) {
            for (id, old) in self.trail.drain(start..).rev() {
                self.nodes[id as usize] = old;
            }
        }
        Ok(holds)
    }

    pub fn step(&mut self, depth: usize) -> Checked<()> {
        self.steps_left = self.steps_left.checked_sub(1).ok_or(TooLarge)?;
        (depth < MAX_TYPE_DEPTH).then_some(()).ok_or(TooLarge)
    }

    /// Past solved variables.
    pub fn solution(&self, mut id: Ty) -> Ty {
        while let Node::Solved(next) = self.node(id) {
            id = next;
        }
        id
    }

    /// Past aliases and notes too.
    pub fn bare(&self, mut id: Ty) -> Ty {
        while let Node::Solved(next) | Node::Alias(_, next) | Node::Note(next, _) = self.node(id) {
            id = next;
        }
        id
    }

    /// What is applied, and to what.
    pub fn spine(&self, id: Ty) -> (Node, Vec<Ty>) {
        let mut arguments = Vec::new();
        let mut head = self.node(self.bare(id));
        while let Node::Applied(function, argument) = head {
            arguments.push(argument);
            head = self.node(self.bare(function));
        }
        arguments.reverse();
        (head, arguments)
    }

    pub fn head(&self, mut id: Ty) -> Node {
        loop {
            match self.node(self.bare(id)) {
                Node::Applied(function, _) => id = function,
                head => return head,
            }
        }
    }

    pub fn is(&self, id: Ty, named: TypeId) -> bool {
        self.head(id) == Node::Named(named)
    }

    pub fn is_number(&self, id: Ty) -> bool {
        match self.node(self.bare(id)) {
            Node::Variable(variable) => variable.is_number,
            node => matches!(node, Node::Number(..)),
        }
    }

    pub fn applied(&mut self, head: Ty, arguments: &[Ty]) -> Ty {
        let apply = |function, &argument: &Ty| self.add(Node::Applied(function, argument));
        arguments.iter().fold(head, apply)
    }

    pub fn named(&mut self, id: TypeId, arguments: &[Ty]) -> Ty {
        let head = self.add(Node::Named(id));
        self.applied(head, arguments)
    }

    pub fn function(&mut self, parameters: &[Ty], result: Ty) -> Ty {
        let prepend = |result, &parameter: &Ty| self.applied(ARROW, &[parameter, result]);
        parameters.iter().rev().fold(result, prepend)
    }

    /// A function's parameter and result.
    pub fn sides(&self, id: Ty) -> Option<(Ty, Ty)> {
        let Node::Applied(partial, result) = self.node(self.bare(id)) else {
            return None;
        };
        let Node::Applied(head, parameter) = self.node(self.bare(partial)) else {
            return None;
        };
        (self.node(self.bare(head)) == Node::Named(ty::FUNCTION)).then_some((parameter, result))
    }

    /// Calls `visit` with each variable of a type, as often as it stands there.
    pub fn variables(
        &mut self,
        id: Ty,
        depth: usize,
        visit: &mut impl FnMut(&mut Self, Ty, Unsolved),
    ) -> Checked<()> {
        self.step(depth)?;
        let id = self.bare(id);
        match self.node(id) {
            Node::Variable(variable) => visit(self, id, variable),
            Node::Applied(function, argument) => {
                self.variables(function, depth + 1, visit)?;
                self.variables(argument, depth + 1, visit)?;
            }
            _ => {}
        }
        Ok(())
    }

    /// Makes general the variables that no definition at `level` or further out can see.
    pub fn generalize(&mut self, id: Ty, level: u32) -> Checked<()> {
        self.variables(id, 0, &mut |types, id, variable| {
            if variable.level > level {
                let general = Unsolved {
                    level: GENERAL,
                    is_pattern: false,
                    ..variable
                };
                types.set(id, Node::Variable(general));
            }
        })
    }

    /// A copy with fresh variables at `level` for the general ones. `copies` says which is which.
    pub fn instantiate(
        &mut self,
        id: Ty,
        level: u32,
        copies: &mut FxHashMap<Ty, Ty>,
        depth: usize,
    ) -> Checked<Ty> {
        self.step(depth)?;
        let id = self.solution(id);
        let node = self.node(id);
        let mut copy = |part| {
            let copied = self.instantiate(part, level, copies, depth + 1)?;
            Ok(if copied == self.solution(part) {
                part
            } else {
                copied
            })
        };
        let copied = match node {
            Node::Applied(function, argument) => Node::Applied(copy(function)?, copy(argument)?),
            Node::Alias(written, meant) => Node::Alias(copy(written)?, copy(meant)?),
            Node::Note(value, claim) => Node::Note(copy(value)?, claim),
            Node::Variable(variable) if variable.level == GENERAL => {
                let fresh = || self.add(Node::Variable(Unsolved { level, ..variable }));
                return Ok(*copies.entry(id).or_insert_with(fresh));
            }
            _ => node,
        };
        Ok(if copied == node { id } else { self.add(copied) })
    }
}
