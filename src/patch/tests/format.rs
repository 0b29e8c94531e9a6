use proptest::prelude::*;

use super::*;
use crate::limits::{MAX_PATCH_BYTES, MAX_PATCH_MODULES};
use crate::testing::measure::*;

fn sample() -> String {
    include_str!("format-1.patch").replace("\r\n", "\n")
}

fn error(modules: &str) -> String {
    Patch::parse(&format!("hocket patch 1\n{modules}"))
        .and_then(|patch| Program::compile(&patch))
        .unwrap_err()
        .to_string()
}

#[test]
fn format_1_is_read_written_and_played_as_ever() {
    let patch = Patch::parse(&sample()).unwrap();
    assert_eq!(patch.name, "Kept \"As Is\"");
    assert_eq!(patch.to_text(), sample());
    let (mut session, _) =
        Session::playing(&Arc::new(Program::compile(&patch).unwrap()), 69, 48_000.0);
    assert_near(db(rms(session.seconds(0.5))), -29.72, 0.05, "the level");
    assert_near(
        cents_off(&session.left, 220.0, 48_000.0),
        0.0,
        2.0,
        "the pitch",
    );
}

#[test]
fn an_escaped_tab_is_a_space_as_it_will_be_when_saved() {
    let patch = Patch::parse("hocket patch 1\nname \"a\\\tb\"").unwrap();
    assert_eq!(patch.name, "a b");
}

#[test]
fn other_line_ends_case_and_spaces_give_the_same_patch() {
    let text = sample();
    let (head, body) = text.split_at(text.find("note:").unwrap());
    let variants = [
        text.replace('\n', "\r\n"),
        text.replace('\n', "\r"),
        text.replace(' ', "\t"),
        text.replace(' ', "\u{a0}"),
        text.replace('\n', "  # a remark: with = signs\n\n"),
        format!("\u{feff}\n{}", text.trim_end()),
        head.replace("hocket patch", "HOCKET Patch") + &body.to_uppercase(),
        head.to_owned()
            + &body
                .replace(" = ", "=")
                .replace(" * ", "*")
                .replace(", ", ","),
        head.to_owned() + &body.replace('-', "−").replace(',', "\n"),
        text.replace("\"A sample", "“A sample")
            .replace("same.\"", "same.”"),
    ];
    for variant in variants {
        assert_eq!(Patch::parse(&variant), Patch::parse(&text), "{variant}");
    }
}

#[test]
fn errors_name_the_line_the_module_and_the_port() {
    let cases = [
        (
            "a: sww",
            "line 2, module `a`: there is no kind of module `sww`; did you mean `saw`?",
        ),
        (
            "a: svf\n  cutof = 3",
            "line 3, module `a`, port `cutof`: in `svf` there is no port `cutof`; did you mean `cutoff`?",
        ),
        (
            "a: svf cutoff = 1e6",
            "line 2, module `a`, port `cutoff`: 1000000 is outside the range of 0 to 20000 Hz",
        ),
        (
            "a: svf in = b",
            "line 2, module `a`, port `in`: there is no module `b`; choose from a",
        ),
        (
            "n: note\na: saw pitch = n",
            "line 3, module `a`, port `pitch`: `n` has several outputs; name one, such as `n.pitch`",
        ),
        (
            "n: note\na: saw pitch = n.pich",
            "line 3, module `a`, port `pitch`: in `n` there is no output `pich`; did you mean `pitch`?",
        ),
        (
            "a: svf mode = up",
            "line 2, module `a`, port `mode`: there is no option `up`; choose from low, high, band, notch",
        ),
        (
            "a: svf in = 3",
            "line 2, module `a`, port `in`: it has no knob, and takes only cables",
        ),
        (
            "a: svf q = 1, q = 2",
            "line 2, module `a`, port `q`: it is set twice; join cables with `+`",
        ),
        (
            "a: svf q =\nb: saw",
            "line 2, module `a`, port `q`: a value is missing",
        ),
        (
            "a: svf q = 0,5",
            "line 2, module `a`, port `q`: `0,5` is not a number; write it like 1200.5, with a point and no comma or unit",
        ),
        (
            "a: saw\na: saw",
            "line 3, module `a`: two modules have this name",
        ),
        (
            "a: cc number = a",
            "line 2, module `a`, port `number`: it takes a whole number, and no cable",
        ),
        (
            "a: envelope segment = 1 1, sustain = 2",
            "line 2, module `a`, port `sustain`: there is no segment 2; the last is 1",
        ),
        ("a: saw", "the patch needs an `output` module"),
        (
            "a: output\nb: output",
            "module `b`: a patch has only one `output` module",
        ),
    ];
    for (modules, message) in cases {
        assert_eq!(error(modules), message);
    }
    let whole = |text| Patch::parse(text).unwrap_err().to_string();
    assert!(whole("hocket patch 2\n\"").contains("needs a newer Hocket"));
    assert!(
        whole("main = c 4 qn :+: \"").starts_with("this is not a patch")
            && whole("").starts_with("this is not a patch")
    );
}

#[test]
fn an_edit_that_goes_wrong_is_pinned_to_its_port() {
    let mut patch = Patch::parse(&sample()).unwrap();
    patch.remove("wobble");
    assert!(Program::compile(&patch).is_ok());
    patch.modules[1].knobs[5] = f32::NAN;
    let error = Program::compile(&patch).unwrap_err();
    assert_eq!(
        (error.module.as_deref(), error.port.as_deref()),
        (Some("osc"), Some("width"))
    );
}

#[test]
fn the_largest_patches_play_and_larger_ones_are_refused() {
    let ring = |count: usize, kind: &str| {
        let link = |index: usize| {
            format!(
                "m{index}: {kind} = 0.1 * m{} + 0.1 * m0 + 0.1 * m{}\n",
                (index + 1) % count,
                index / 2
            )
        };
        (0..count).map(link).collect::<String>() + "out: output in = m0"
    };
    for kind in ["string pitch", "ladder in", "pulse sync"] {
        let (mut session, id) =
            Session::playing(&compile(&ring(MAX_PATCH_MODULES - 2, kind)), 60, 48_000.0);
        session.frames(64);
        assert!(session.player.is_active(id));
    }
    assert!(error(&ring(MAX_PATCH_MODULES, "amp in")).contains("128 modules at most"));
    assert!(error(&ring(9, "delay time = 4, in")).contains("32 s at most"));
    assert!(error(&" ".repeat(MAX_PATCH_BYTES)).contains("256 kB at most"));
}

#[test]
fn a_knobs_position_and_value_agree_and_every_default_is_in_range() {
    for port in registry()
        .iter()
        .flat_map(|kind| kind.inputs)
        .filter(|port| port.kind != PortKind::Signal)
    {
        assert_eq!(
            (port.value_at(0.0), port.value_at(1.0)),
            (port.min, port.max),
            "{}",
            port.name
        );
        assert_near(
            port.value_at(port.position_of(port.default)),
            port.default,
            0.001 * port.default.abs() + 1e-5,
            port.name,
        );
        assert!(
            port.fault(port.default).is_none() && port.fault(0.0).is_none(),
            "{}",
            port.name
        );
    }
}

proptest! {
    #![proptest_config(crate::testing::seeded(512))]

    #[test]
    fn damaged_text_is_refused_or_survives_saving(start in 0_usize..600, length in 0_usize..12, filler in "[-+*=:,.#\"\\\\ \n0-9a-eİß]{0,4}") {
        let mut text = sample();
        let start = start % text.len();
        text.replace_range(start..text.len().min(start + length), &filler);
        match Patch::parse(&text) {
            Ok(patch) => prop_assert_eq!(Patch::parse(&patch.to_text()), Ok(patch)),
            Err(error) => prop_assert!(error.line.is_some() || error.problem.contains("patch")),
        }
    }
}
