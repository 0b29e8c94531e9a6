//! Every function that is written in Rust, by the number that `Op::Primitive` knows it by.

use super::eval::{self, Primitive, PrimitiveTables};
use super::{perform, stage};

pub const TABLES: PrimitiveTables = &[
    eval::NUMBERS,
    eval::OTHERS,
    eval::STRUCTURE,
    perform::ITEMS,
    perform::EXPRESSION,
    perform::PATTERNS,
    stage::SIGNALS,
];

pub fn find(name: &str) -> Option<u32> {
    (0..).zip(TABLES).find_map(|(table, primitives)| {
        let index = primitives.iter().position(|it| it.name == name)?;
        Some(table << 8 | index as u32)
    })
}

pub fn get(number: u32) -> &'static Primitive {
    Primitive::numbered(TABLES, number)
}
