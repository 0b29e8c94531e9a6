//! Renders a round to `round.wav` on the built-in patches.

const SCORE: &str = "
tune :: Music Pitch
tune = line [g 4 qn, a 4 en, b 4 en, d 5 qn, b 4 qn, c 5 hn, a 4 hn]

main :: Music Pitch
main = instrument Flute (times 2 tune) :=: offset wn (instrument Clarinet (transpose (-12) tune))
";

fn main() -> Result<(), hocket::Error> {
    hocket::Render::new(SCORE).bpm(96.0).write("round.wav")
}
