//! Icons drawn as paths, so that they are sharp at any scale and need no font.

use egui::{Color32, Painter, Pos2, Rect, Shape, Stroke, vec2};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Icon {
    Play,
    Stop,
    Undo,
    Redo,
    Left,
    Right,
    Up,
    Down,
    Plus,
    Minus,
    Close,
    Fit,
    Cable,
}

type Path = &'static [(f32, f32)];

impl Icon {
    pub fn paint(self, painter: &Painter, center: Pos2, color: Color32) {
        let mirror = if matches!(self, Self::Redo | Self::Right) {
            -1.0
        } else {
            1.0
        };
        let points = |path: Path| {
            path.iter()
                .map(|(x, y)| center + vec2(x * mirror, *y))
                .collect()
        };
        match self {
            Self::Play => {
                let corners = points(&[(-3.5, -5.5), (5.5, 0.0), (-3.5, 5.5)]);
                painter.add(Shape::convex_polygon(corners, color, Stroke::NONE));
            }
            Self::Stop => {
                painter.rect_filled(Rect::from_center_size(center, vec2(10.0, 10.0)), 1, color);
            }
            Self::Cable => {
                for end in [vec2(-5.0, 3.5), vec2(5.0, -3.5)] {
                    painter.circle_filled(center + end, 2.3, color);
                }
            }
            _ => {}
        }
        for path in self.strokes() {
            painter.add(Shape::line(points(path), Stroke::new(1.5, color)));
        }
    }

    #[rustfmt::skip]
    fn strokes(self) -> &'static [Path] {
        match self {
            Self::Play | Self::Stop => &[],
            Self::Undo | Self::Redo => &[
                &[(-2.0, -5.5), (-5.5, -2.0), (-2.0, 1.5)],
                &[(-5.5, -2.0), (2.0, -2.0), (4.3, -1.0), (5.3, 1.3), (4.3, 3.7), (2.0, 4.7), (0.0, 4.7)],
            ],
            Self::Left | Self::Right => &[&[(2.0, -4.5), (-2.5, 0.0), (2.0, 4.5)]],
            Self::Up => &[&[(-3.5, 1.5), (0.0, -2.0), (3.5, 1.5)]],
            Self::Down => &[&[(-3.5, -1.5), (0.0, 2.0), (3.5, -1.5)]],
            Self::Plus => &[&[(-4.5, 0.0), (4.5, 0.0)], &[(0.0, -4.5), (0.0, 4.5)]],
            Self::Minus => &[&[(-4.5, 0.0), (4.5, 0.0)]],
            Self::Close => &[&[(-3.5, -3.5), (3.5, 3.5)], &[(-3.5, 3.5), (3.5, -3.5)]],
            Self::Fit => &[
                &[(-5.5, -1.5), (-5.5, -4.5), (-2.0, -4.5)], &[(5.5, -1.5), (5.5, -4.5), (2.0, -4.5)],
                &[(-5.5, 1.5), (-5.5, 4.5), (-2.0, 4.5)], &[(5.5, 1.5), (5.5, 4.5), (2.0, 4.5)],
            ],
            Self::Cable => &[&[(-5.0, 3.5), (-2.0, 3.3), (-0.7, 2.0), (0.7, -2.0), (2.0, -3.3), (5.0, -3.5)]],
        }
    }
}
