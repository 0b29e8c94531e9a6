//! What the Rust side knows of the library by name. Each name gets a fixed number, which the
//! library's declaration of it takes over.

macro_rules! numbered {
    ($($constant:ident = $name:literal,)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Number { $($constant),* }
        $(pub const $constant: u32 = Number::$constant as u32;)*
        pub const NAMES: &[&str] = &[$($name),*];
    };
}

pub type FunctionId = u32;
pub type ConId = u32;
pub type TypeId = u32;
pub type ClassId = u32;
pub type MethodId = u32;

pub const MAX_TUPLE: usize = 64;

pub mod ty {
    numbered! {
        INT = "Int", DOUBLE = "Double", RATIO = "Ratio", CHAR = "Char", FUNCTION = "->",
        LIST = "[]",
        // The types of open values: `pure x` has instances of its own.
        PURE = "Pure", OPEN = "Open",
        NATIVE = "Native", MUSIC = "Music", PRIMITIVE = "Primitive", CONTROL = "Control",
        PITCH_CLASS = "PitchClass", INSTRUMENT = "InstrumentName",
        ATTRIBUTE = "NoteAttribute", IO = "IO", NEWTYPE = "Newtype", SIGNAL = "Varying",
    }

    /// Tuples follow the named types, by size.
    pub const fn tuple(size: usize) -> u32 {
        (NAMES.len() + size) as u32
    }

    pub fn is_number(ty: u32) -> bool {
        matches!(ty, INT | DOUBLE | RATIO)
    }
}

pub mod con {
    numbered! {
        NIL = "[]", CONS = ":", FALSE = "False", TRUE = "True",
        LESS = "LT", EQUAL = "EQ", GREATER = "GT",
        PRIM = "Prim", SEQUENCE = ":+:", PARALLEL = ":=:", MODIFY = "Modify",
        LOOP = "Loop", TIMELINE = "Timeline", NOTE = "Note",
        SOUND = "Sound", TICK = "Tick", END = "End",
        TEMPO = "Tempo", TRANSPOSE = "Transpose", INSTRUMENT = "Instrument", PHRASE = "Phrase",
        KEY_SIGNATURE = "KeySig", VOLUME = "Volume", PARAMS = "Params",
        SET_LOUDNESS = "SetLoudness", SCALE_LOUDNESS = "ScaleLoudness",
        SCALE_LENGTHS = "ScaleLengths", CURVED = "Curved", RAMP = "Sloped", RISE = "Rising",
        RETUNE = "Retuned", BANK = "InBank", KIT = "InKit", CHANNEL = "OnChannel", STYLED = "Styled",
        SIGNAL = "Varying",
    }

    /// Tuples follow the named constructors, by size.
    pub const fn tuple(size: usize) -> u32 {
        (NAMES.len() + size) as u32
    }

    /// Constructors of public types that scores cannot name.
    #[rustfmt::skip]
    pub const PRIVATE: [&str; 14] = [
        "Loop", "Timeline", "SetLoudness", "ScaleLoudness", "ScaleLengths", "Curved", "Sloped",
        "Rising", "Retuned", "InBank", "InKit", "OnChannel", "Styled", "Compound",
    ];

    pub const PAIR: u32 = tuple(2);

    /// These stand for music that a score's patterns see only once it is spelled out.
    pub fn is_shorthand(con: u32) -> bool {
        matches!(con, LOOP | TIMELINE)
    }
}

/// Library functions that the evaluator and the performer call, and that notation stands for.
pub mod builtin {
    numbered! {
        CAST = "primCast", NEXT_ITEMS = "primNextItems", SPELL_OUT = "spellOut",
        FOLD_TO_LIST = "foldToList", FIRST_VALUES = "noteValues", CONVERT_NOTE = "convertNote",
        INTERPRET_PHRASE = "interpretPhrase", PLAYED_BY = "playedBy", PLAY_RAMP = "playRamp",
        AS_MUSIC = "asMusic", AS_PRIMITIVE = "asPrimitive", MODIFY_WITH = "modifyWith",
        MIDI_WITH_MAP = "midiWithMap", UNWRAP = "unwrap",
        DELAY_SIGNAL = "delaySignal", WHILE = "runWhile", AND = "&&", NOT = "not", BOOL = "bool",
        CHOOSE = "chooseBy", ON_SIGNALS = "onSignals", SOUNDS_OF = "soundsOf",
        ANY_NOTE = "anyNote", ONE_NOTE = "oneNote", AS_EFFECT = "asEffect",
        FLIP = "flip", NEGATE = "negate", EQUALS = "==", FOLD = "foldr",
        THEN = ">>", BIND = ">>=", FAIL = "failedPattern",
        JOIN_LEFTWARDS = "joinLeftwards", JOIN_RIGHTWARDS = "joinRightwards",
        FROM = "enumFrom", FROM_THEN = "enumFromThen",
        FROM_TO = "enumFromTo", FROM_THEN_TO = "enumFromThenTo",
    }
}
