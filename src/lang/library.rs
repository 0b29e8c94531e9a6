//! The library that every score can use. It is compiled once, and each score starts from a copy.

use std::sync::OnceLock;

use rustc_hash::{FxHashMap, FxHashSet};

use super::compile::{Compiler, Namespace, Scope, primordial_program};
use super::docs::{self, DocEntry};
use super::program::Program;
use super::syntax::ast::Decl;
use super::syntax::parse;
use crate::music::{PERCUSSION_NAMES, PROGRAM_NAMES};

/// These share one namespace. A name is public if it has a doc comment.
const BASE: [&str; 15] = [
    include_str!("library/pitch.hs"),
    include_str!("library/music.hs"),
    include_str!("library/transform.hs"),
    include_str!("library/phrase.hs"),
    include_str!("library/media.hs"),
    include_str!("library/harmony.hs"),
    include_str!("library/generators.hs"),
    include_str!("library/timeline.hs"),
    include_str!("library/io.hs"),
    include_str!("library/prelude.hs"),
    include_str!("library/number.hs"),
    include_str!("library/list.hs"),
    include_str!("library/text.hs"),
    include_str!("library/monad.hs"),
    include_str!("library/random.hs"),
];

/// A module whose names would clash with the base library's.
struct Separate {
    text: &'static str,
    /// The first is its qualifier even without an import.
    names: &'static [&'static str],
}

const SEPARATE: [Separate; 3] = [
    Separate {
        text: include_str!("library/map.hs"),
        names: &[
            "Map",
            "Data.Map",
            "Data.Map.Strict",
            "Data.Map.Lazy",
            "Data.IntMap",
            "Data.IntMap.Strict",
        ],
    },
    Separate {
        text: include_str!("library/set.hs"),
        names: &["Set", "Data.Set", "Data.IntSet"],
    },
    Separate {
        text: include_str!("library/state.hs"),
        names: &[
            "State",
            "Control.Monad.State",
            "Control.Monad.State.Strict",
            "Control.Monad.State.Lazy",
            "Control.Monad.Trans.State",
        ],
    },
];

/// Modules whose names, as far as Hocket has them, are in the base library.
#[rustfmt::skip]
const BASE_MODULES: &[&str] = &[
    "Prelude", "Euterpea", "HSoM",
    "Data.List", "Data.Maybe", "Data.Either", "Data.Char", "Data.Ratio",
    "Data.Function", "Data.Ord", "Data.Tuple", "Data.Bool", "Data.Foldable", "Data.Traversable",
    "Data.Functor", "Data.Monoid", "Data.Semigroup", "Data.Bifunctor", "Data.Fixed", "Data.Int",
    "Data.Word", "Data.Eq", "Data.String", "Data.Ix", "Data.Bits",
    "Data.List.Split", "Text.Printf", "Control.Monad", "Control.Applicative", "Control.Arrow",
    "Control.Concurrent", "Control.DeepSeq", "Debug.Trace", "System.Random", "System.IO",
    "System.IO.Unsafe", "System.Environment", "Text.Read", "Text.Show", "Numeric", "GHC.Real", "GHC.Float", "Codec.Midi",
];

#[derive(Clone)]
pub struct Library {
    pub program: Program,
    core: &'static Namespace<'static>,
    public: Namespace<'static>,
    separate: Vec<Namespace<'static>>,
}

/// As much of the library as these texts could use. Most scores never pay for the separate modules.
pub fn for_texts<'t>(mut texts: impl Iterator<Item = &'t str>) -> &'static Library {
    static BASE_ONLY: OnceLock<Library> = OnceLock::new();
    static WHOLE: OnceLock<Library> = OnceLock::new();
    let base = BASE_ONLY.get_or_init(Library::base);
    let names_one = |text: &str| {
        SEPARATE.iter().any(|module| {
            text.contains(&format!("{}.", module.names[0]))
                || module.names[1..].iter().any(|name| text.contains(name))
        })
    };
    if texts.any(names_one) {
        WHOLE.get_or_init(|| base.clone().with_separate_modules())
    } else {
        base
    }
}

/// Every public name of the library, in the order of the reference.
pub fn docs() -> &'static [DocEntry] {
    static DOCS: OnceLock<Vec<DocEntry>> = OnceLock::new();
    DOCS.get_or_init(|| {
        let base = base_texts()
            .into_iter()
            .flat_map(|text| docs::entries(text, ""));
        base.chain(
            SEPARATE
                .iter()
                .flat_map(|module| docs::entries(module.text, module.names[0])),
        )
        .collect()
    })
}

pub fn has_module(name: &str) -> bool {
    BASE_MODULES.contains(&name)
        || name == "Euterpea.Music"
        || name.starts_with("Euterpea.IO.")
        || SEPARATE
            .iter()
            .any(|module| module.names[1..].contains(&name))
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
         defPMap defCon",
        "Hocket has neither HSoM's user interfaces nor its players",
    ),
    (
        "outFile outFileNorm maxSample renderSF osc oscI oscFixed oscDur oscPartials outA integral \
         tableSinesN tableSines3N tableLinearN tableExponN tableBesselN envLine envLineSeg \
         envExpon envExponSeg envASR filterLowPass filterHighPass filterBandPass delayLine \
         noiseWhite pluck upsample",
        "Hocket has no signal functions; build the sound as a patch, and play it with \
         `CustomInstrument`",
    ),
    (
        "importFile fromMidi fromMidi2 restructure openFile withFile hClose hGetContents hGetLine \
         interact",
        "a score cannot read files; `hocket import` turns a MIDI file into a score",
    ),
    (
        "playMidi playM' defaultOutput defaultInput getAllDevices musicToMsgs' musicToMEvents \
         forkIO killThread printf reads readIO ioError userError unsafeInputID",
        "the reference page lists what the library has",
    ),
];

/// Why the library lacks this name, if it is one that scores might expect.
pub fn missing_feature(name: &str) -> Option<&'static str> {
    let lists = |names: &str| names.split(' ').any(|known| known == name);
    LEFT_OUT
        .iter()
        .find(|(names, _)| lists(names))
        .map(|(_, reason)| *reason)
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

fn base_texts() -> Vec<&'static str> {
    let mut texts = BASE.to_vec();
    texts.insert(2, instrument_declarations().leak());
    texts
}

impl Library {
    fn base() -> Self {
        let mut compiler = Compiler::new(primordial_program());
        let (declarations, names) = read(&base_texts(), &mut compiler);
        let core = &*Box::leak(Box::new(
            compiler.module(declarations, Scope::default()).0.own,
        ));
        Self {
            program: finished(compiler),
            core,
            public: only(core, &names),
            separate: Vec::new(),
        }
    }

    /// Each of these sees the whole of those before it.
    fn with_separate_modules(mut self) -> Self {
        let mut compiler = Compiler::new(self.program);
        let mut qualified = FxHashMap::default();
        for module in &SEPARATE {
            let (declarations, names) = read(&[module.text], &mut compiler);
            let core = Some(self.core);
            let scope = Scope {
                qualified,
                base: core,
                core,
                base_aliases: vec!["Prelude"],
                ..Scope::default()
            };
            let (scope, _) = compiler.module(declarations, scope);
            self.separate.push(only(&scope.own, &names));
            qualified = scope.qualified;
            qualified.insert(module.names[0], scope.own);
        }
        Self {
            program: finished(compiler),
            ..self
        }
    }

    /// What a module sees before it imports anything.
    pub fn scope(&self) -> Scope<'_> {
        let qualifiers = SEPARATE.iter().map(|module| module.names[0]);
        Scope {
            qualified: qualifiers.zip(self.separate.iter().cloned()).collect(),
            base: Some(&self.public),
            core: Some(self.core),
            base_aliases: vec!["Prelude", "Euterpea"],
            ..Scope::default()
        }
    }

    pub fn namespace(&self, name: &str) -> Option<&Namespace<'_>> {
        SEPARATE
            .iter()
            .position(|module| module.names[1..].contains(&name))
            .and_then(|index| self.separate.get(index))
    }
}

fn finished(compiler: Compiler) -> Program {
    debug_assert!(
        compiler.errors.is_empty(),
        "the library has errors: {:?}",
        compiler.errors
    );
    compiler.program
}

/// Parses files as one module, which lives as long as the process. Also gives its public names.
fn read(
    texts: &[&'static str],
    compiler: &mut Compiler,
) -> (&'static [Decl<'static>], FxHashSet<&'static str>) {
    let (mut declarations, mut public) = (
        Vec::with_capacity(128 * texts.len()),
        FxHashSet::from_iter([":"]),
    );
    for text in texts {
        let module = parse(text, &mut compiler.errors);
        docs::public_names(text, &module.declarations, &mut public);
        declarations.extend(module.declarations);
    }
    (declarations.leak(), public)
}

fn only<'a>(all: &Namespace<'a>, names: &FxHashSet<&'a str>) -> Namespace<'a> {
    let mut values = FxHashMap::with_capacity_and_hasher(names.len(), Default::default());
    values.extend(
        names
            .iter()
            .filter_map(|name| all.values.get_key_value(name))
            .map(|(name, entity)| (docs::public_spelling(name), *entity)),
    );
    Namespace {
        values,
        types: all.types.clone(),
    }
}
