//! Lays a patch out to be as legible as it can be in a wide window.

use egui::{Rect, Vec2, vec2};

use super::node::Node;
use crate::patch::Patch;

/// The canvas at the default size. Going by it gives a patch the same layout in any window.
const CANVAS: Vec2 = vec2(1168.0, 470.0);
const GAP: Vec2 = vec2(42.0, 14.0);

/// Each module's index and size, from the top down.
type Column = Vec<(usize, Vec2)>;

pub fn bounds(patch: &Patch) -> Rect {
    (Node::rects(patch).into_iter()).fold(Rect::NOTHING, Rect::union)
}

/// Takes the columns of [`Patch::arrange`], and splits tall ones where that lets the whole be larger.
pub fn tidy(patch: &mut Patch) {
    let measured = patch.clone();
    patch.arrange(|module| Node::of(&measured, module).rect.size().into());
    let mut rects: Vec<_> = Node::rects(patch).into_iter().enumerate().collect();
    rects.sort_by(|(_, a), (_, b)| {
        a.left()
            .total_cmp(&b.left())
            .then(a.top().total_cmp(&b.top()))
    });
    let columns = rects.chunk_by(|(_, a), (_, b)| a.left() == b.left());
    let columns: Vec<Column> = columns
        .map(|column| {
            column
                .iter()
                .map(|(index, rect)| (*index, rect.size()))
                .collect()
        })
        .collect();

    let shrinkage = |columns: &Vec<Column>| {
        let sizes = columns.iter().map(size_of);
        let whole = sizes.fold(Vec2::ZERO, |whole, size| {
            vec2(whole.x + size.x, whole.y.max(size.y))
        });
        ((whole - GAP) / CANVAS).max_elem().max(1.0)
    };
    let limits = (0..16).rev().map(|step| CANVAS.y + 60.0 * step as f32);
    let layouts = limits.map(|limit| {
        columns
            .iter()
            .flat_map(|column| split(column, limit))
            .collect()
    });
    let best = layouts
        .min_by(|a, b| shrinkage(a).total_cmp(&shrinkage(b)))
        .unwrap_or_default();

    let mut left = 0.0;
    for column in &best {
        let size = size_of(column);
        let mut top = (-0.5 * size.y).round();
        for (index, module_size) in column {
            patch.modules[*index].position = Some([left, top]);
            top += module_size.y + GAP.y;
        }
        left += size.x;
    }
}

fn size_of(column: &Column) -> Vec2 {
    let sizes = column.iter().map(|(_, size)| *size + GAP);
    sizes.fold(Vec2::ZERO, |whole, size| {
        vec2(whole.x.max(size.x), whole.y + size.y)
    })
}

/// No module feeds another of its own column, so the parts can stand side by side.
fn split(column: &Column, most_height: f32) -> Vec<Column> {
    let mut parts: Vec<Column> = Vec::new();
    for module in column {
        match parts
            .iter_mut()
            .find(|part| size_of(part).y + module.1.y <= most_height)
        {
            Some(part) => part.push(*module),
            None => parts.push(vec![*module]),
        }
    }
    parts
}
