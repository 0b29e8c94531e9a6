//! The laws of the algebra of music and of temporal media, over random pieces.

use proptest::prelude::*;

use super::{compile, notes_between, report, source, spelled};
use crate::music::Time;
use crate::testing::seeded;

/// Both sides give the same notes and have the same length.
const ALGEBRA: &str = "
    tempo r (tempo s x) === tempo (r * s) x
    tempo 1 x === x
    transpose i (transpose j x) === transpose (i + j) x
    tempo r (tempo s x) === tempo s (tempo r x)
    transpose i (transpose j x) === transpose j (transpose i x)
    tempo r (transpose i x) === transpose i (tempo r x)
    tempo r (x :+: y) === tempo r x :+: tempo r y
    tempo r (x :=: y) === tempo r x :=: tempo r y
    transpose i (x :+: y) === transpose i x :+: transpose i y
    transpose i (x :=: y) === transpose i x :=: transpose i y
    tempo r x :+: y === tempo r (x :+: tempo (1 / r) y)
    x :+: (y :+: z) === (x :+: y) :+: z
    x :=: (y :=: z) === (x :=: y) :=: z
    x :=: y === y :=: x
    tempo r (rest 0) :+: transpose i (rest 0) === rest 0
    rest 0 :+: x :+: rest 0 === x
    rest 0 :=: x :=: rest 0 === x
    rest r :+: rest s === rest (r + s)
    x :=: rest (dur x) === x
    (x :+: y) :=: (retro x :+: z) === (x :=: retro x) :+: (y :=: z)
    retro (retro x) === x
    retro (x :+: y) === retro y :+: retro x
    invert (invert x) === x
    invertAt 60 (retro x) === retro (invertAt 60 x)
    removeZeros x === x
    scaleDurations r x === tempo r x
    rest (dur (cut r x)) === rest (min r (dur x))
    rest (dur (remove r x)) === rest (max 0 (dur x - r))
    cut r (cut s x) === cut (min r s) x
    x /=: y === cut (min (dur x) (dur y)) (x :=: y)
    rest (dur (trill i (r / 8) x)) === rest (dur x)
    cut 9 (forever (x :+: qnr)) === cut 9 (line (repeat (x :+: qnr)))
    mFold Prim (:+:) (:=:) Modify (x <* y) === x <* y";

const MEDIA: &str = "
    fmap id x === x
    fmap (f . g) x === fmap f (fmap g x)
    pure id <*> x === x
    pure f <*> x === fmap f x
    pure (.) <*> u <*> v <*> x === u <*> (v <*> x)
    (pure f <*> pure 60 :: Music Int) === (pure (f 60) :: Music Int)
    u <*> pure 60 === pure ($ 60) <*> u
    (u <|> v) <*> x === (u <*> x) <|> (v <*> x)
    u <*> (x <|> y) === (u <*> x) <|> (u <*> y)
    empty <|> x <|> empty === x
    x <|> (y <|> z) === (x <|> y) <|> z
    u <*> empty === rest 0
    mempty <> x <> mempty === x
    x >>= pure === x
    (pure 60 :: Music Int) >>= h === h 60 <|> fromIntervals Nothing []
    (x >>= h) >>= k === x >>= (\\a -> h a >>= k)
    join (fmap h x) === x >>= h
    bare (fromIntervals (duration x) (toIntervals x)) === bare x";

const FUNCTIONS: &str = "
f = (+ i)
g key = 120 - key
u = fmap (\\a b -> b + a `mod` 5) y
v = fmap (\\a b -> b - a `mod` 3) z
h key = note (r / 8) key :+: fmap (+ key `mod` 4) y
k key = mordent key <|> offset (s / 8) (pure (key - 12))
bare m = fromIntervals (duration m) (toIntervals m)
";

fn ratio() -> impl Strategy<Value = String> {
    (1..6, 1..5).prop_map(|(top, bottom)| format!("({top} / {bottom})"))
}

fn music() -> impl Strategy<Value = String> {
    let leaf = prop_oneof![
        4 => (0..7, 50..70).prop_map(|(length, key)| format!("(note ({length} / 12) {key})")),
        1 => (0..4).prop_map(|length| format!("(rest ({length} / 8))")),
    ];
    leaf.prop_recursive(4, 16, 2, |inner| {
        let control = prop_oneof![
            ratio().prop_map(|rate| format!("tempo {rate}")),
            (-3..4).prop_map(|semitones| format!("transpose ({semitones})")),
            prop::sample::select(vec!["Oboe", "Tuba"]).prop_map(|name| format!("instrument {name}")),
            (40..100).prop_map(|level| format!("phrase [Dyn (Loudness {level})]")),
        ];
        prop_oneof![
            3 => (inner.clone(), prop::sample::select(vec![":+:", ":=:"]), inner.clone()).prop_map(|(left, operator, right)| format!("({left} {operator} {right})")),
            1 => (control, inner).prop_map(|(control, music)| format!("({control} {music})")),
        ]
    })
}

fn definitions() -> impl Strategy<Value = String> {
    ([music(), music(), music()], ratio(), ratio(), -5..6, -5..6).prop_map(
        |([x, y, z], r, s, i, j)| {
            format!("x = {x}\ny = {y}\nz = {z}\nr = {r}\ns = {s}\ni = {i}\nj = {j}{FUNCTIONS}")
        },
    )
}

fn check(laws: &str, mut text: String) -> Result<(), TestCaseError> {
    let laws: Vec<_> = laws
        .lines()
        .filter_map(|law| law.trim().split_once(" === "))
        .collect();
    for (number, (left, right)) in laws.iter().enumerate() {
        text += &format!("left{number} = {left}\nright{number} = {right}\n");
    }
    let source = source(&text);
    let score = compile(&source);
    let heard = |name: String| {
        let listen = || {
            let piece = score.piece(Some(&name))?;
            Ok((
                spelled(&notes_between(&piece, Time::ZERO, 1000.into())?),
                piece.length()?,
            ))
        };
        listen().map_err(|error| TestCaseError::fail(report(&source, &[error])))
    };
    for (number, law) in laws.iter().enumerate() {
        prop_assert_eq!(
            heard(format!("left{number}"))?,
            heard(format!("right{number}"))?,
            "{:?}",
            law
        );
    }
    Ok(())
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn the_algebra_of_music(text in definitions()) {
        check(ALGEBRA, text)?;
    }

    #[test]
    fn functor_applicative_alternative_and_monad(text in definitions()) {
        check(MEDIA, text)?;
    }
}
