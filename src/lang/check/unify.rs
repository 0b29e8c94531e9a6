//! Whether what is found fits what is wanted. This is as loose as the evaluator:
//!
//! - kinds of number mix, but a fraction is no count;
//! - a note's value may be a pitch or a key, with or without a volume;
//! - a list and any other `Foldable` stand for each other, as do `Music` and `Primitive`.

use super::declared::Catalogue;
use super::types::{Checked, Node, Role, Ty, Types, Unsolved};
use crate::lang::known::ty;
use crate::music::Span;

pub struct Unifier<'u> {
    pub catalogue: &'u Catalogue,
    /// Where what is found stands.
    pub span: Span,
}

/// What a note's value can be, as far as it is known.
#[derive(Clone, Copy, PartialEq)]
enum NoteKind {
    Key,
    Pitch,
    /// A key or a pitch, with a volume or attributes.
    Marked,
    Undecided,
}

impl Unifier<'_> {
    pub fn fits(&self, types: &mut Types, found: Ty, wanted: Ty, depth: usize) -> Checked<bool> {
        types.step(depth)?;
        let (found, wanted) = (types.solution(found), types.solution(wanted));
        if types.bare(found) == types.bare(wanted) && !matches!(types.node(wanted), Node::Note(..))
        {
            return Ok(true);
        }
        let deeper = depth + 1;
        match (types.node(found), types.node(wanted)) {
            (Node::Variable(variable), Node::Note(..)) if !variable.is_number => {
                self.solve(types, found, wanted, true)
            }
            (Node::Note(..), Node::Variable(variable)) if !variable.is_number => {
                self.solve(types, wanted, found, false)
            }
            (Node::Note(..), _) | (_, Node::Note(..)) => self.notes(types, found, wanted, deeper),
            (Node::Variable(_), _) => self.solve(types, found, wanted, true),
            (_, Node::Variable(_)) => self.solve(types, wanted, found, false),
            (Node::Alias(_, meant), _) => self.fits(types, meant, wanted, deeper),
            (_, Node::Alias(_, meant)) => self.fits(types, found, meant, deeper),
            _ if is_lenient(types.head(found)) || is_lenient(types.head(wanted)) => Ok(true),
            (Node::Number(_, found), Node::Number(_, wanted)) => {
                Ok((found, wanted) != (Role::Fraction, Role::Count))
            }
            (Node::Named(a), Node::Named(b)) => Ok(a == b || is_musical(a) && is_musical(b)),
            (Node::Applied(f, x), Node::Applied(g, y)) => {
                if let (Some((a, b)), Some((c, d))) = (types.sides(found), types.sides(wanted)) {
                    return Ok(self.fits(types, c, a, deeper)? && self.fits(types, b, d, deeper)?);
                }
                let heads = [types.head(f), types.head(g)];
                if !self.are_containers(heads) && !self.fits(types, f, g, deeper)? {
                    return Ok(false);
                }
                match types.head(f) {
                    Node::Named(id) if is_musical(id) => {
                        let (x, y) = (as_note(types, x), as_note(types, y));
                        self.fits(types, x, y, deeper)
                    }
                    _ => self.fits(types, x, y, deeper),
                }
            }
            _ => Ok(false),
        }
    }

    fn are_containers(&self, heads: [Node; 2]) -> bool {
        match heads {
            [Node::Named(ty::LIST), Node::Named(other)]
            | [Node::Named(other), Node::Named(ty::LIST)] => {
                self.catalogue.foldable.contains(&other)
            }
            _ => false,
        }
    }

    fn notes(&self, types: &mut Types, found: Ty, wanted: Ty, depth: usize) -> Checked<bool> {
        let (value, claimed) = (without_note(types, found), without_note(types, wanted));
        let kinds = [note_kind(types, value), note_kind(types, claimed)];
        // `(p, volume)` beside a pitch does not make `p` a pitch class.
        let open_pair = match kinds {
            [Some(NoteKind::Marked), Some(NoteKind::Pitch)] => open_first(types, value),
            [Some(NoteKind::Pitch), Some(NoteKind::Marked)] => {
                open_first(types, claimed).filter(|it| it.is_note)
            }
            _ => None,
        };
        let agrees = match open_pair {
            Some(first) => !first.is_note,
            None => types.attempt(true, |types| self.fits(types, value, claimed, depth))?,
        };
        let is_key = |kind| kind == Some(NoteKind::Key);
        if let (Node::Note(_, Some(claim)), false) = (types.node(wanted), types.is_trying)
            && let Some(claim) = types.claims.get_mut(claim as usize)
        {
            if agrees || kinds.into_iter().all(is_key) {
                claim.is_met |= kinds[0] != Some(NoteKind::Undecided);
            } else if kinds.iter().all(Option::is_some) {
                claim.against.get_or_insert((self.span, claimed, value));
            }
        }
        Ok(agrees || kinds.iter().all(Option::is_some))
    }

    /// Makes the variable `id` stand for `other`, which is the wanted side if `is_found`.
    fn solve(&self, types: &mut Types, id: Ty, other: Ty, is_found: bool) -> Checked<bool> {
        let Node::Variable(variable) = types.node(id) else {
            return Ok(false);
        };
        let bare = types.bare(other);
        let mut solution = other;
        match types.node(bare) {
            _ if bare == id => return Ok(true),
            Node::Variable(second) => {
                // The newer points at the older, which keeps the chains short.
                let (older, newer) = (id.min(bare), id.max(bare));
                let mut both = merged(variable, second);
                let mut target = older;
                // A key among notes leaves room for pitches beside it.
                if both.is_note && both.is_number {
                    both.is_note = false;
                    let number = types.add(Node::Variable(both));
                    target = types.add(Node::Note(number, None));
                    types.set(older, Node::Solved(target));
                } else {
                    types.set(older, Node::Variable(both));
                }
                types.set(newer, Node::Solved(target));
                return Ok(true);
            }
            Node::Number(_, Role::Count) if is_found && variable.is_fraction => return Ok(false),
            Node::Number(kind, role) => {
                let kept = match role {
                    _ if variable.is_fraction => Role::Fraction,
                    Role::Count if is_found => Role::Count,
                    Role::Fraction if !is_found && !variable.is_pattern => Role::Fraction,
                    _ => Role::Any,
                };
                if kept != role {
                    let kind = if kept == Role::Fraction {
                        ty::DOUBLE
                    } else {
                        kind
                    };
                    solution = types.add(Node::Number(kind, kept));
                    if let Node::Alias(written, _) = types.node(other) {
                        solution = types.add(Node::Alias(written, solution));
                    }
                }
            }
            _ if variable.is_number && !self.can_count(types.head(bare)) => return Ok(false),
            _ => {
                let mut is_inside = false;
                types.variables(bare, 0, &mut |types, inner, unsolved| {
                    is_inside |= inner == id;
                    if unsolved.level > variable.level {
                        let level = variable.level;
                        types.set(inner, Node::Variable(Unsolved { level, ..unsolved }));
                    }
                })?;
                if is_inside {
                    return Ok(false);
                }
            }
        }
        if variable.is_note {
            solution = as_note(types, solution);
        }
        types.set(id, Node::Solved(solution));
        Ok(true)
    }

    fn can_count(&self, head: Node) -> bool {
        match head {
            Node::Named(id) => self.catalogue.numeric.contains(&id),
            _ => is_lenient(head) || matches!(head, Node::Variable(_)),
        }
    }
}

fn is_lenient(head: Node) -> bool {
    matches!(
        head,
        Node::Unknown
            | Node::Declared {
                has_context: true,
                ..
            }
    )
}

fn is_musical(id: u32) -> bool {
    matches!(id, ty::MUSIC | ty::PRIMITIVE)
}

fn merged(a: Unsolved, b: Unsolved) -> Unsolved {
    let is_pattern = a.is_pattern || b.is_pattern;
    Unsolved {
        level: a.level.min(b.level),
        is_number: a.is_number || b.is_number,
        is_fraction: (a.is_fraction || b.is_fraction) && !is_pattern,
        is_note: a.is_note || b.is_note,
        is_pattern,
    }
}

fn without_note(types: &Types, mut id: Ty) -> Ty {
    while let Node::Solved(inner) | Node::Note(inner, _) = types.node(id) {
        id = inner;
    }
    id
}

pub fn as_note(types: &mut Types, id: Ty) -> Ty {
    let id = types.solution(id);
    match types.node(id) {
        Node::Note(..) => id,
        Node::Variable(variable) if !variable.is_number => {
            let is_note = true;
            types.set(
                id,
                Node::Variable(Unsolved {
                    is_note,
                    ..variable
                }),
            );
            id
        }
        _ => types.add(Node::Note(id, None)),
    }
}

fn open_first(types: &Types, pair: Ty) -> Option<Unsolved> {
    match types.node(types.bare(*types.spine(pair).1.first()?)) {
        Node::Variable(variable) if !variable.is_number => Some(variable),
        _ => None,
    }
}

fn note_kind(types: &Types, id: Ty) -> Option<NoteKind> {
    if types.is_number(id) {
        return Some(NoteKind::Key);
    }
    match types.spine(id) {
        (Node::Named(pair), parts) if pair == ty::tuple(2) && parts.len() == 2 => {
            if types.is(parts[0], ty::PITCH_CLASS) {
                return types.is_number(parts[1]).then_some(NoteKind::Pitch);
            }
            let is_plain = types.is_number(parts[0]) || types.is(parts[0], pair);
            let is_open = matches!(types.head(parts[0]), Node::Variable(_));
            (is_plain || is_open).then_some(NoteKind::Marked)
        }
        (Node::Variable(_) | Node::Unknown, _) => Some(NoteKind::Undecided),
        _ => None,
    }
}
