//! The texts of the library that every score can use, and the modules that they stand for.

use std::sync::OnceLock;

use super::docs::{self, DocEntry};
use super::syntax::{self, literate};
use crate::music::{PERCUSSION_NAMES, PROGRAM_NAMES};

/// These share one namespace. A name is public if it has a doc comment.
const BASE: [&str; 22] = [
    include_str!("library/pitch.hs"),
    include_str!("library/music.hs"),
    include_str!("library/transform.hs"),
    include_str!("library/phrase.hs"),
    include_str!("library/expression.hs"),
    include_str!("library/media.hs"),
    include_str!("library/harmony.hs"),
    include_str!("library/generators.hs"),
    include_str!("library/timeline.hs"),
    include_str!("library/io.hs"),
    include_str!("library/papers.hs"),
    include_str!("library/signal.hs"),
    include_str!("library/sound.hs"),
    include_str!("library/events.hs"),
    include_str!("library/prelude.hs"),
    include_str!("library/number.hs"),
    include_str!("library/list.hs"),
    include_str!("library/text.hs"),
    include_str!("library/monad.hs"),
    include_str!("library/action.hs"),
    include_str!("library/derived.hs"),
    include_str!("library/random.hs"),
];

/// A module whose names would clash with the base library's.
pub struct Separate {
    pub text: &'static str,
    /// It works even without an import.
    pub qualifier: &'static str,
    pub names: &'static [&'static str],
}

#[rustfmt::skip]
pub const SEPARATE: [Separate; 10] = [
    Separate {
        text: include_str!("library/map.hs"),
        qualifier: "Map",
        names: &[
            "Data.Map", "Data.Map.Strict", "Data.Map.Lazy", "Data.IntMap", "Data.IntMap.Strict",
        ],
    },
    Separate {
        text: include_str!("library/set.hs"),
        qualifier: "Set",
        names: &["Data.Set", "Data.IntSet"],
    },
    Separate {
        text: include_str!("library/state.hs"),
        qualifier: "State",
        names: &[
            "Control.Monad.State", "Control.Monad.State.Strict", "Control.Monad.State.Lazy",
            "Control.Monad.Trans.State", "Control.Monad.Trans.State.Strict",
            "Control.Monad.Trans.State.Lazy",
        ],
    },
    Separate {
        text: include_str!("library/writer.hs"),
        qualifier: "Writer",
        names: &[
            "Control.Monad.Writer", "Control.Monad.Writer.Strict", "Control.Monad.Writer.Lazy",
            "Control.Monad.Trans.Writer", "Control.Monad.Trans.Writer.Strict",
            "Control.Monad.Trans.Writer.Lazy",
        ],
    },
    Separate {
        text: include_str!("library/reader.hs"),
        qualifier: "Reader",
        names: &["Control.Monad.Reader", "Control.Monad.Trans.Reader"],
    },
    Separate {
        text: include_str!("library/array.hs"),
        qualifier: "Array",
        names: &["Data.Array", "Data.Array.IArray", "Data.Ix"],
    },
    Separate {
        text: include_str!("library/ioref.hs"),
        qualifier: "IORef",
        names: &["Data.IORef"],
    },
    Separate {
        text: include_str!("library/printf.hs"),
        qualifier: "Printf",
        names: &["Text.Printf"],
    },
    Separate {
        text: include_str!("library/exception.hs"),
        qualifier: "Exception",
        names: &["Control.Exception", "System.Exit", "System.IO.Error"],
    },
    Separate {
        text: include_str!("library/cnoidal.hs"),
        qualifier: "Cnoidal",
        names: &["Cnoidal"],
    },
];

/// Modules whose names, as far as Hocket has them, are in the base library.
#[rustfmt::skip]
const BASE_MODULES: &[&str] = &[
    "Prelude", "Euterpea", "HSoM",
    "Data.List", "Data.Maybe", "Data.Either", "Data.Char", "Data.Ratio",
    "Data.Function", "Data.Ord", "Data.Tuple", "Data.Bool", "Data.Foldable", "Data.Traversable",
    "Data.Functor", "Data.Monoid", "Data.Semigroup", "Data.Bifunctor", "Data.Fixed", "Data.Int",
    "Data.Word", "Data.Eq", "Data.String", "Data.Bits", "Data.Functor.Identity",
    "Control.Monad.Identity", "Control.Monad.Trans", "Control.Monad.Trans.Class",
    "Control.Monad.IO.Class", "FRP.Yampa", "FRP.UISF.AuxFunctions", "Control.Arrow.Operations",
    "Control.Arrow.ArrowP", "Control.SF.SF", "Control.Monad.Fail",
    "Data.List.Split", "Control.Monad", "Control.Applicative", "Control.Arrow",
    "Control.Concurrent", "Control.DeepSeq", "Debug.Trace", "System.Random", "System.IO",
    "System.IO.Unsafe", "System.Environment", "Text.Read", "Text.Show", "Numeric", "GHC.Real", "GHC.Float", "Codec.Midi",
];

pub fn mentions_separate_module(code: &str) -> bool {
    SEPARATE.iter().any(|module| {
        code.contains(&format!("{}.", module.qualifier))
            || module.names.iter().any(|name| code.contains(name))
    })
}

/// The modules that a text imports from outside the library.
///
/// This reads only the imports, so it is safe on a thread with an ordinary stack.
pub fn imported_modules(text: &str) -> Vec<String> {
    let mut names: Vec<String> = syntax::imports(&literate::code_of("", text))
        .filter(|name| !has_module(name))
        .map(String::from)
        .collect();
    names.sort();
    names.dedup();
    names
}

/// Every public name of the library, in the order of the reference.
pub fn docs() -> &'static [DocEntry] {
    static DOCS: OnceLock<Vec<DocEntry>> = OnceLock::new();
    DOCS.get_or_init(|| {
        let base = base_texts().into_iter().map(|text| (text, ""));
        let texts = base.chain(SEPARATE.iter().map(|it| (it.text, it.qualifier)));
        (texts.flat_map(|(text, qualifier)| docs::entries(text, qualifier))).collect()
    })
}

pub fn has_module(name: &str) -> bool {
    BASE_MODULES.contains(&name)
        || name == "Euterpea.Music"
        || name.starts_with("Euterpea.IO")
        || SEPARATE.iter().any(|it| it.names.contains(&name))
}

/// The names that `Data.Map` and `Data.Set` share with the Prelude.
pub fn is_in_prelude(name: &str) -> bool {
    matches!(
        name,
        "map" | "filter" | "foldr" | "foldl" | "foldl'" | "null" | "lookup"
    )
}

/// Names that Euterpea or GHC has and Hocket lacks, each with the reason. A file may mention them
/// in definitions that never run.
const LEFT_OUT: [(&str, &str); 4] = [
    (
        "runMUI runMUI' defaultMUIParams hsomPerform playA writeMidiA defPlayer fancyPlayer \
         defPMap",
        "Hocket has neither HSoM's user interfaces nor a choice of players",
    ),
    (
        "maxSample pSwitch pSwitchB tableIx tableiIx milliseconds countTime",
        "the page on signal functions lists what a sound can be made of",
    ),
    (
        "importFile fromMidi fromMidi2 restructure openFile withFile hClose hGetContents hGetLine \
         interact",
        "a score cannot read files; `hocket import` turns a MIDI file into a score",
    ),
    (
        "playMidi playM' defaultOutput defaultInput getAllDevices musicToMsgs' musicToMEvents \
         forkIO killThread printf reads readIO ioError userError unsafeInputID \
         musicToMsgs mevsToMessages eventsToMusic",
        "the reference page lists what the library has",
    ),
];

/// Why the library lacks this name, if it is one that scores might expect.
pub fn missing_feature(name: &str) -> Option<&'static str> {
    let lists = |names: &str| names.split(' ').any(|known| known == name);
    Some(LEFT_OUT.iter().find(|(names, _)| lists(names))?.1)
}

/// The two long enumerations, spelled from the tables that the rest of Hocket uses.
fn instrument_declarations() -> String {
    format!(
        "-- # Instruments\n\n\
         -- | The General MIDI instruments, the drum kit, and any patch or font preset by its name.\n\
         data InstrumentName = {} | Percussion | CustomInstrument String\n\n\
         -- | The General MIDI drums, from key 35 up.\n\
         data PercussionSound = {}\n",
        PROGRAM_NAMES.join(" | "),
        PERCUSSION_NAMES.join(" | ")
    )
}

pub fn base_texts() -> Vec<&'static str> {
    let mut texts = BASE.to_vec();
    texts.insert(2, instrument_declarations().leak());
    texts
}
