//! The score language: time to the first bar, notes per second, seeking, memory, and how soon a
//! runaway score stops.
//!
//! On Linux, times are this thread's processor time and memory is the resident set. Elsewhere
//! times are by the clock and memory is not shown. An argument runs one section by its name.

mod clock;

use std::fmt::Write;

use clock::{own_seconds, timed};
use hocket::internals::lang::{
    Diagnostic, EXAMPLES, Piece, STACK_BYTES, Score, Settings, Source, review,
};
use hocket::internals::music::{Note, Time};

const SECTIONS: [(&str, fn()); 6] = [
    ("edit", edit_to_first_bar),
    ("check", checking),
    ("memory", memory),
    ("seek", seeking),
    ("notes", many_notes),
    ("runaways", runaways),
];

fn main() {
    let wanted = std::env::args()
        .skip(1)
        .find(|argument| !argument.starts_with('-'));
    let run = move || {
        for (name, section) in SECTIONS {
            if wanted.as_ref().is_none_or(|wanted| wanted == name) {
                section();
            }
        }
    };
    std::thread::Builder::new()
        .stack_size(STACK_BYTES)
        .spawn(run)
        .unwrap()
        .join()
        .unwrap();
}

fn milliseconds<T>(work: impl FnOnce() -> T) -> (f64, T) {
    let mut result = None;
    let seconds = timed(own_seconds, || result = Some(work()));
    (1e3 * seconds, result.unwrap())
}

fn megabytes(field: &str) -> String {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let line = status.lines().find_map(|line| line.strip_prefix(field));
    let kilobytes = line.and_then(|line| line.split_whitespace().next()?.parse::<f64>().ok());
    kilobytes.map_or("?".into(), |kilobytes| format!("{:.1}", kilobytes / 1024.0))
}

fn try_piece(text: &str) -> Result<Piece, Diagnostic> {
    let source = Source {
        text: text.into(),
        ..Source::default()
    };
    Score::compile(&source, Settings::default())
        .map_err(|mut errors| errors.remove(0))?
        .piece(None)
}

fn bar(piece: &Piece, number: i64) -> Vec<Note> {
    let mut notes = Vec::new();
    piece
        .notes_from(&number.into())
        .unwrap()
        .fill(&(number + 1).into(), &mut notes)
        .unwrap();
    notes
}

fn example(name: &str) -> &'static str {
    EXAMPLES
        .iter()
        .find(|example| example.name == name)
        .unwrap()
        .text
}

fn two_hundred_lines() -> String {
    let mut text = String::from(example("night-drive"));
    for number in 0..(200 - text.lines().count()).div_ceil(2) {
        writeln!(text, "part{number} :: Int -> Music Pitch").unwrap();
        writeln!(text, "part{number} n = times n (line [c 4 qn, transpose n (e 4 en), g 4 dqn] :=: retro (c 3 wn))").unwrap();
    }
    text
}

/// With parsing and name resolution, so more than checking adds to an edit.
fn checking() {
    let bars = |count: usize| {
        let bar = "  c 4 qn :+: addVolume 80 (e 4 en) :+: note en 67 :+: g 4 hn,\n";
        (
            format!("{} notes", 4 * count),
            format!("main = line [\n{}  rest 0]", bar.repeat(count)),
        )
    };
    for (name, text) in [
        ("200 lines".into(), two_hundred_lines()),
        bars(2500),
        bars(25_000),
    ] {
        let source = Source {
            text,
            ..Source::default()
        };
        let run = || assert_eq!(review(&source).diagnostics, []);
        run();
        let (time, ()) = milliseconds(|| (0..10).for_each(|_| run()));
        println!("reading and checking {name}: {:.2} ms", time / 10.0);
    }
}

fn edit_to_first_bar() {
    let text = two_hundred_lines();
    let first_bar = || assert!(!bar(&try_piece(&text).unwrap(), 0).is_empty());
    let (cold, ()) = milliseconds(first_bar);
    let (warm, ()) = milliseconds(|| (0..100).for_each(|_| first_bar()));
    println!(
        "200 lines to the first bar: {cold:.1} ms with the library's loading, then {:.2} ms",
        warm / 100.0
    );
}

fn many_notes() {
    let scores = [
        (
            "line of a list",
            "line [note sn (pitch (40 + n `mod` 48)) | n <- [1 .. COUNT]]",
        ),
        (
            "nested to the left",
            "foldl (:+:) (rest 0) (replicate COUNT (c 4 sn))",
        ),
        (
            "four voices in triplets",
            "chord [instrument Oboe (transpose k (tempo (3/2) (times (COUNT `div` 4) (c 4 en)))) | k <- [0, 4, 7, 12]]",
        ),
        (
            "cut from forever",
            "addVolume 90 (cut (COUNT / 8) (forever (c 4 en :+: e 4 en)))",
        ),
        (
            "rhythm on harmony",
            "cut (COUNT / 36) (polyphony (forever (fromList (chords \"C F\"))) <* forever campfire)",
        ),
    ];
    for (name, music) in scores {
        let times = [250_000, 500_000, 1_000_000].map(|count| {
            let text = format!("main = {}", music.replace("COUNT", &count.to_string()));
            match milliseconds(|| try_piece(&text).and_then(|piece| piece.perform())) {
                (time, Ok(Some(all))) if all.notes.len().abs_diff(count) < 10 => {
                    format!("{time:.0} ms")
                }
                _ => "past the limits".into(),
            }
        });
        println!(
            "250,000, 500,000 and a million notes, {name}: {}",
            times.join(", ")
        );
    }
    let written = format!(
        "main = line [{}qnr]",
        "addVolume 90 (cs 4 en), ".repeat(100_000)
    );
    let (time, _) = milliseconds(|| try_piece(&written).unwrap().perform().unwrap());
    println!("100,000 notes written out, from text to notes: {time:.0} ms");
}

fn seeking() {
    let scores = [
        (
            "forever",
            "main = tempo (3/2) (transpose 2 (forever (times 9 (c 4 en))))",
        ),
        ("together", example("groove")),
        ("fresh bars", example("wandering-blues")),
    ];
    for (name, text) in scores {
        let piece = try_piece(text).unwrap();
        // Bars 10 and 10,000 fall at different points of a loop, so each is a mean over 24 bars.
        let [near, far] = [10, 10_000].map(|first| {
            milliseconds(|| {
                (0..240)
                    .map(|step| bar(&piece, first + step % 24).len())
                    .sum::<usize>()
            })
            .0 / 240.0
        });
        println!("seeking in {name}: {near:.3} ms to bar 10, {far:.3} ms to bar 10,000");
    }
}

fn memory() {
    let recursive = "fibs = 1 : 1 : zipWith (\\x y -> (x + y) `mod` 24) fibs (tail fibs)\n\
                     walk = line (map (note en . (+ 55)) fibs)\n\
                     drone = note 1 36 :+: drone\n\
                     main = play (walk :=: drone)";
    let mut sizes = Vec::new();
    for count in 1..=10_000 {
        bar(&try_piece(recursive).unwrap(), 3);
        if [100, 1000, 10_000].contains(&count) {
            sizes.push(megabytes("VmRSS:"));
        }
    }
    println!(
        "after 100, 1,000 and 10,000 evaluations: {} MB",
        sizes.join(", ")
    );
    let truncated =
        "main = line (cycle [c 4 qn]) /=: line [note en (60 + n `mod` 5) | n <- [0 ..]]";
    for (name, text) in [
        ("recursive bindings", recursive),
        ("/=:", truncated),
        ("night-drive", example("night-drive")),
    ] {
        let mut stream = try_piece(text).unwrap().notes_from(&Time::ZERO).unwrap();
        let mut notes = Vec::new();
        let mut sizes = Vec::new();
        for bars in 1..=100_000 {
            notes.clear();
            stream.fill(&bars.into(), &mut notes).unwrap();
            if [10_000, 50_000, 100_000].contains(&bars) {
                sizes.push(megabytes("VmRSS:"));
            }
        }
        println!(
            "after 10,000, 50,000 and 100,000 bars of {name}: {} MB",
            sizes.join(", ")
        );
    }
}

fn runaways() {
    let scores = [
        "main = note qn (length [1 ..])",
        "f n = f (n + 1)\nmain = f 0",
        "f n = 1 + f (n + 1)\nmain = note qn (f 0)",
        "main = retro (line (cycle [c 4 qn]))",
        "main = line (repeat (rest 0))",
        "main = chord (repeat (c 4 qn))",
        "main = note qn (head (reverse [1 ..]))",
        "main = note qn (product [1 ..])",
        "main = note (sum [1 % n | n <- [1 ..]]) 60",
        "main = line [note (1 / 2 ^ n) 60 | n <- [1 ..]]",
        "main = mapM_ print [1 ..]",
        "main = note qn (length (show (iterate (\\x -> (x, x)) () !! 99)))",
        "main = line (cycle [c 4 qn])",
        "main = line (cycle [c 4 qn]) >>= mordent",
    ];
    for text in scores {
        let (time, outcome) = milliseconds(|| try_piece(text).and_then(|piece| piece.length()));
        let outcome = outcome.map_or_else(|error| error.message, |length| format!("{length:?}"));
        println!("{time:5.0} ms  {}: {outcome}", text.replace('\n', "; "));
    }
    println!("most memory in use: {} MB", megabytes("VmHWM:"));
}
