use proptest::prelude::*;

use super::Pattern;

fn parse(text: &str) -> Result<Pattern, super::pattern::PatternError> {
    Pattern::parse(&text.chars().collect::<Vec<_>>())
}

fn cycle(text: &str, number: i64, seed: u64) -> String {
    let pattern = parse(text).unwrap();
    let steps = pattern.cycle(number, seed).ok().unwrap();
    let spell = |step: &super::query::Step| {
        format!(
            "{}@{}+{}",
            step.word.value,
            &step.whole.start - &number.into(),
            &step.whole.end - &step.whole.start
        )
    };
    steps.iter().map(spell).collect::<Vec<_>>().join(" ")
}

#[test]
fn each_form_divides_its_cycle() {
    for (text, number, expected) in [
        ("c4 [e4 g4]", 0, "60@0+1/2 64@1/2+1/4 67@3/4+1/4"),
        ("<1 <2 3>>", 3, "3@0+1"),
        ("1@3 2", 0, "1@0+3/4 2@3/4+1/4"),
        ("1 _ ~ 2!2 -", 0, "1@0+1/3 2@1/2+1/6 2@2/3+1/6"),
        ("[1 2 3]/2", 1, "3@1/3+2/3"),
        ("1*<1 2>", 1, "1@0+1/2 1@1/2+1/2"),
        ("1 . 2 3", 0, "1@0+1/2 2@1/2+1/4 3@3/4+1/4"),
        ("3 .. 2", 0, "3@0+1/2 2@1/2+1/2"),
        ("{1 2 3}%2", 1, "3@0+1/2 1@1/2+1/2"),
        ("bd(3,8)", 0, "36@0+1/8 36@3/8+1/8 36@3/4+1/8"),
        ("1(-3,4,1)", 0, "1@0+1/4"),
        (
            "c, eb-1, F#4, -0.5, sd:2",
            0,
            "48@0+1 3@0+1 66@0+1 -1/2@0+1 38@0+1",
        ),
        ("<1 2 3>", 3_000_000_001, "2@0+1"),
        ("1*0 [] <>", 0, ""),
    ] {
        assert_eq!(cycle(text, number, 0), expected, "{text}");
    }
}

#[test]
fn chance_follows_the_seed_and_keeps_its_odds() {
    let kept = cycle("1*1000?0.2", 0, 1).split(' ').count();
    assert!((760..840).contains(&kept), "{kept}");
    let run = |seed| {
        (0..40)
            .map(|number| cycle("1|2|3", number, seed))
            .collect::<Vec<_>>()
    };
    assert!(run(1) == run(1) && run(1) != run(2));
    assert!(
        ["1@0+1", "2@0+1", "3@0+1"]
            .iter()
            .all(|it| run(1).contains(&it.to_string()))
    );
}

#[test]
fn an_error_points_at_its_character() {
    for (text, at) in [
        ("c4 [e4 g4", 3),
        ("c4 h4", 3),
        ("c4 ]", 3),
        ("[a b>", 4),
        ("a*", 2),
        ("a(3)", 3),
        ("a@x", 2),
        ("a!99999", 7),
    ] {
        assert_eq!(parse(text).unwrap_err().at, at, "{text}");
    }
    assert!(parse(&"[".repeat(10_000)).is_err());
    assert!(parse("[[[a*999]*999]*999]").unwrap().cycle(0, 0).is_err());
}

proptest! {
    #![proptest_config(crate::testing::seeded(3000))]

    #[test]
    fn steps_start_in_their_cycle_and_are_no_longer_than_promised(
        tokens in prop::collection::vec(prop::sample::select("1 2 3 c ~ [ ] < > { } % , | * / ! @ _ . .. ? (3,8) (2,5,1) 0.5".split(' ').collect::<Vec<_>>()), 0..10),
        number in 0..50i64,
    ) {
        if let Ok(pattern) = parse(&tokens.join(" ")) {
            for step in pattern.cycle(number, 0).unwrap_or_default() {
                prop_assert_eq!(step.whole.start.floor(), number.into());
                prop_assert!((&step.whole.end - &step.whole.start).to_f64() <= pattern.longest_step() + 1e-9);
            }
        }
    }
}
