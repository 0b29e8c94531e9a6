//! Run-time values. Each is two words; what does not fit lives in `len` heap cells from `at`.

use super::known::{ConId, FunctionId, MethodId, TypeId, con, ty};
use crate::music::Rational;

/// A place in the user's text, as an index into `Program::places`.
pub type Site = u32;
/// The site of library code, which answers to whoever called it.
pub const NOWHERE: Site = 0;

/// What an exact number is written as. Arithmetic gives the later kind of its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exact {
    Whole,
    /// A fraction that GHC would default to `Double`, such as `0.15` or `1/3`.
    Decimal,
    Ratio,
}

/// Sites ride along in values so that a note can tell where its pitch was written.
#[derive(Clone, Copy, Debug)]
// The fields lie in the order written, so that copies move whole, aligned words.
#[repr(u16)]
pub enum Value {
    Int(Site, i64),
    /// In lowest terms, with a positive denominator.
    Fraction(Exact, i32, i32),
    Big(Exact, u32),
    Float(f64),
    Char(char, Site),
    Data {
        len: u16,
        con: ConId,
        at: u32,
        site: Site,
    },
    /// Its cells are the variables it captured.
    Function {
        len: u16,
        id: FunctionId,
        at: u32,
        site: Site,
    },
    /// Its cells are a function and too few arguments.
    Partial {
        len: u16,
        at: u32,
        site: Site,
    },
    /// A method such as `pure` or `toEnum` with its arguments, waiting to learn its type from
    /// whatever consumes it.
    Open {
        len: u16,
        method: MethodId,
        at: u32,
        site: Site,
    },
    Native(u32),
    /// Points at a `Suspended` or `Running` cell, or at the result that replaced it.
    Thunk(u32),
    /// Heap only. The next cells are the function's arguments or, if it takes none, its captures.
    Suspended {
        len: u16,
        id: FunctionId,
        site: Site,
    },
    /// Heap only: a thunk under evaluation.
    Running(Site),
    /// Heap only, during a collection.
    Moved(u32),
}

impl Default for Value {
    fn default() -> Self {
        Self::NIL
    }
}

impl Value {
    pub const NIL: Self = Self::constant(con::NIL);

    pub const fn data(con: ConId, len: u16, at: u32, site: Site) -> Self {
        Self::Data { len, con, at, site }
    }

    pub const fn constant(con: ConId) -> Self {
        Self::data(con, 0, 0, NOWHERE)
    }

    pub const fn int(value: i64) -> Self {
        Self::Int(NOWHERE, value)
    }

    pub const fn bool(value: bool) -> Self {
        Self::constant(if value { con::TRUE } else { con::FALSE })
    }

    pub const fn closure(id: FunctionId, len: u16, at: u32) -> Self {
        let site = NOWHERE;
        Self::Function { len, id, at, site }
    }

    pub const fn function(id: FunctionId) -> Self {
        Self::closure(id, 0, 0)
    }

    pub const fn open(method: MethodId, len: u16, at: u32, site: Site) -> Self {
        Self::Open {
            len,
            method,
            at,
            site,
        }
    }

    /// An exact number, if it fits in a value by itself.
    pub fn small(number: &Rational, kind: Exact) -> Option<Self> {
        let (top, bottom) = number.to_i64_pair()?;
        Some(match kind {
            Exact::Whole => Self::int(top),
            _ => Self::Fraction(kind, top.try_into().ok()?, bottom.try_into().ok()?),
        })
    }

    pub fn con(self) -> Option<ConId> {
        match self {
            Self::Data { con, .. } => Some(con),
            _ => None,
        }
    }

    pub fn number_type(self) -> Option<TypeId> {
        match self {
            Self::Int(..) | Self::Big(Exact::Whole, _) => Some(ty::INT),
            Self::Fraction(Exact::Ratio, ..) | Self::Big(Exact::Ratio, _) => Some(ty::RATIO),
            Self::Fraction(..) | Self::Big(..) | Self::Float(_) => Some(ty::DOUBLE),
            _ => None,
        }
    }

    pub fn is_number(self) -> bool {
        self.number_type().is_some()
    }

    pub fn is_open(self) -> bool {
        matches!(self, Self::Open { .. })
    }

    pub fn site(mut self) -> Site {
        self.site_mut().map_or(NOWHERE, |site| *site)
    }

    pub fn written_at(mut self, place: Site) -> Self {
        if let Some(site) = self.site_mut() {
            *site = place;
        }
        self
    }

    fn site_mut(&mut self) -> Option<&mut Site> {
        match self {
            Self::Int(site, _)
            | Self::Char(_, site)
            | Self::Running(site)
            | Self::Data { site, .. }
            | Self::Function { site, .. }
            | Self::Partial { site, .. }
            | Self::Open { site, .. } => Some(site),
            _ => None,
        }
    }
}

/// `site`, unless it is nowhere.
pub fn site_or(site: Site, fallback: Site) -> Site {
    if site == NOWHERE { fallback } else { site }
}
