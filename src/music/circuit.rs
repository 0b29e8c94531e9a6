//! A sound that a score defines: a graph of operations on signals.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use xxhash_rust::xxh3::Xxh3Default;

macro_rules! operations {
    ($($(#[$doc:meta])* $variant:ident = $name:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Operation { $($(#[$doc])* $variant),* }

        impl Operation {
            pub const ALL: &[Self] = &[$(Self::$variant),*];
            /// As the score library knows them.
            pub const NAMES: &[&str] = &[$($name),*];
        }
    };
}

operations! {
    Add = "add", Subtract = "subtract", Multiply = "multiply", Divide = "divide",
    /// A truth value is 1 or 0.
    Less = "less", AtMost = "atMost", Equal = "equal",
    /// The second input if the first is true, else the third.
    Select = "select",
    Exp = "exp", Sin = "sin", Cos = "cos", Power = "power", Sqrt = "sqrt", Log = "log", Tan = "tan",
    Asin = "asin", Acos = "acos", Atan = "atan", Atan2 = "atan2",
    Sinh = "sinh", Cosh = "cosh", Tanh = "tanh",
    Floor = "floor", Ceiling = "ceiling", Truncate = "truncate", Round = "round",
    Div = "div", Mod = "mod", Quot = "quot", Rem = "rem",
    /// From -1 to 1, by a whole number and a seed.
    Random = "random",
    /// The sum of the earlier frames.
    Sum = "sum",
    /// The first input a frame late, starting from the second.
    Delay = "delay",
    /// A signal, the most seconds that it can be delayed, and the frames that it is.
    Line = "line",
    /// A signal, three gains forwards and two backwards.
    Biquad = "biquad",
    /// Hertz, the first phase, a table, and whether to interpolate.
    Oscillator = "oscillator",
    /// Hertz, the first phase, a table, and how many harmonics.
    Harmonics = "harmonics",
    /// A place from 0 to 1, whether to interpolate, and a table.
    Lookup = "lookup",
    /// The frames so far, the frame it starts at, what comes before, its level and its slope.
    Segment = "segment",
    /// White noise, by a seed.
    Noise = "noise",
    Rate = "rate", Length = "length", Key = "key", Volume = "volume", Param = "param",
    /// Octaves from middle C, with bend and tuning.
    Pitch = "pitch",
    /// The left or the right side of what an effect is given.
    Input = "input",
}

impl Operation {
    /// For the operations that keep no state.
    #[inline(always)]
    pub fn apply(self, [a, b, c]: [f64; 3]) -> Option<f64> {
        Some(match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Less => f64::from(a < b),
            Self::AtMost => f64::from(a <= b),
            Self::Equal => f64::from(a == b),
            Self::Select if a != 0.0 => b,
            Self::Select => c,
            Self::Exp => libm::exp(a),
            Self::Sin => libm::sin(a),
            Self::Cos => libm::cos(a),
            Self::Power => libm::pow(a, b),
            Self::Sqrt => a.sqrt(),
            Self::Log => libm::log(a),
            Self::Tan => libm::tan(a),
            Self::Asin => libm::asin(a),
            Self::Acos => libm::acos(a),
            Self::Atan => libm::atan(a),
            Self::Atan2 => libm::atan2(a, b),
            Self::Sinh => libm::sinh(a),
            Self::Cosh => libm::cosh(a),
            Self::Tanh => libm::tanh(a),
            Self::Floor => a.floor(),
            Self::Ceiling => a.ceil(),
            Self::Truncate => a.trunc(),
            Self::Round => a.round_ties_even(),
            Self::Div => (a / b).floor(),
            Self::Mod => a - b * (a / b).floor(),
            Self::Quot => (a / b).trunc(),
            Self::Rem => a - b * (a / b).trunc(),
            Self::Random => {
                let hash = xxhash_rust::xxh3::xxh3_64_with_seed(&a.to_le_bytes(), b.to_bits());
                f64::from(hash as i32) / -f64::from(i32::MIN)
            }
            _ => return None,
        })
    }

    pub fn is_stateless(self) -> bool {
        self as usize <= Self::Random as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operand {
    Constant(f64),
    Node(u32),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Node {
    pub operation: Operation,
    pub inputs: Vec<Operand>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Circuit {
    /// Every loop passes the first input of a `Sum`, a `Delay` or a `Line`.
    pub nodes: Vec<Node>,
    /// Left and right.
    pub outputs: [Operand; 2],
    /// Each ends with its first value again. A node names one by its place.
    pub tables: Vec<Arc<[f32]>>,
}

impl Circuit {
    pub fn is_effect(&self) -> bool {
        self.nodes.iter().any(|it| it.operation == Operation::Input)
    }

    /// Equal for equal circuits, and never zero.
    pub fn id(&self) -> u64 {
        let mut hasher = Xxh3Default::new();
        self.nodes
            .iter()
            .for_each(|it| it.operation.hash(&mut hasher));
        for operand in self
            .nodes
            .iter()
            .flat_map(|it| &it.inputs)
            .chain(&self.outputs)
        {
            match *operand {
                Operand::Constant(value) => (0, value.to_bits()).hash(&mut hasher),
                Operand::Node(node) => (1, u64::from(node)).hash(&mut hasher),
            }
        }
        self.tables
            .iter()
            .for_each(|it| hasher.update(bytemuck::cast_slice(it)));
        hasher.finish() | 1
    }
}
