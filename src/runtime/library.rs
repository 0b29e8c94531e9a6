//! The fonts that a document has open, and the ways in which parts and scores name them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::font::{Font, FontStack};

/// The lowest first.
#[derive(Clone, Default)]
pub struct Library(pub Vec<(PathBuf, Arc<Font>)>);

impl Library {
    pub fn stack(&self) -> FontStack {
        self.0.iter().map(|it| it.1.clone()).collect()
    }

    /// A line for each instrument that has lost sound, as by a missing sample. Blocks.
    pub fn flaws(&self) -> impl Iterator<Item = String> {
        self.0
            .iter()
            .filter(|it| it.1.is_library())
            .filter_map(|(path, font)| {
                let repairs = font.repairs();
                let others = if repairs.len() > 1 {
                    "; `hocket info` lists more"
                } else {
                    ""
                };
                Some(format!("{}: {}{others}", path.display(), repairs.first()?))
            })
    }

    /// By its path, or else by its file's name.
    pub fn font(&self, path: &Path) -> Option<&Arc<Font>> {
        let fonts = || self.0.iter().rev();
        let namesake = || fonts().find(|it| it.0.file_name() == path.file_name());
        fonts()
            .find(|it| it.0 == path)
            .or_else(namesake)
            .map(|it| &it.1)
    }

    /// The highest font's preset of that name, or for `FILE/PRESET` that of one font.
    pub fn find(&self, name: &str) -> Option<(&Arc<Font>, usize)> {
        let fonts = || self.0.iter().rev();
        let plain = fonts().find_map(|(_, font)| Some((font, font.find_by_name(name)?)));
        plain.or_else(|| {
            let (file, preset) = name.split_once('/')?;
            let is_named = |path: &Path| {
                let mut names = [path.file_stem(), path.file_name()].into_iter().flatten();
                names.any(|it| it.to_string_lossy().to_lowercase() == file.trim().to_lowercase())
            };
            fonts()
                .filter(|it| is_named(&it.0))
                .find_map(|(_, font)| Some((font, font.find_by_name(preset)?)))
        })
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;
    use crate::document::Preset;
    use crate::files::Audio;
    use crate::runtime::{Bounce, Evaluation, Material, Report};
    use crate::testing::measure;

    /// The left side, and the warnings.
    fn bounce(preset: &Path, folder: &Path) -> (Vec<f32>, Vec<String>) {
        let evaluation = Evaluation {
            preset: Preset::open(preset).unwrap(),
            ..Evaluation::default()
        };
        let mut bounce = Bounce::new(evaluation, Material::Score);
        bounce.dry = true;
        let mut report = Report::default();
        let output = folder.join("out.wav");
        bounce.write(&output, &mut report, |_| {}).unwrap();
        (
            Audio::from_bytes(&std::fs::read(&output).unwrap(), 1 << 22)
                .unwrap()
                .channels
                .remove(0),
            report.notices,
        )
    }

    #[test]
    fn a_part_takes_its_sound_from_any_font() {
        let folder = tempfile::tempdir().unwrap();
        let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
        write("Cowbell.sfz", "<region> sample=*sine transpose=-12");
        write(
            "middle.sfz",
            "<region> sample=*sine <region> sample=gone.wav",
        );
        write("top.sfz", "<region> sample=*sine transpose=12");
        write(
            "band.hocket",
            r#"format = 1
            score = 'main = line [instrument it (a 4 qn) | it <- [Flute, Tuba, CustomInstrument "cowbell", CustomInstrument "Middle.sfz/middle"]]'
            soundfont.path = 'Cowbell.sfz'
            more_fonts = [{ path = 'middle.sfz' }, { path = 'top.sfz' }]
            parts.Tuba.font = 'middle.sfz'"#,
        );
        let (audio, warnings) = bounce(&folder.path().join("band.hocket"), folder.path());
        for (note, hz) in audio.chunks(24_000).zip([880.0, 440.0, 220.0, 440.0]) {
            let periods = measure::periods(&note[4800..9600]);
            assert!((48_000.0 / periods[1] - hz).abs() < 0.5, "{hz}");
        }
        assert!(
            matches!(&warnings[..], [only] if only.contains("gone.wav")),
            "{warnings:?}"
        );
    }

    #[test]
    fn the_example_plays_with_nothing_missing_or_ignored() {
        let examples = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/libraries");
        let (audio, warnings) = bounce(
            &examples.join("stack.hocket"),
            tempfile::tempdir().unwrap().path(),
        );
        assert!(
            warnings.is_empty() && measure::peak(&audio) > 0.05,
            "{warnings:?}"
        );
        for name in ["bass.sfz", "keys.sfz"] {
            assert!(
                Font::open(&examples.join(name))
                    .unwrap()
                    .ignored()
                    .is_empty()
            );
        }
    }
}
