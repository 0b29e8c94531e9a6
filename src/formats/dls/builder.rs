//! Builds small DLS banks, for tests and fuzzing.

use crate::soundfont::builder::chunk;

fn list(kind: &str, chunks: &[Vec<u8>]) -> Vec<u8> {
    chunk("LIST", &[kind.as_bytes(), &chunks.concat()].concat())
}

fn numbers(name: &str, numbers: &[u32]) -> Vec<u8> {
    chunk(
        name,
        &numbers
            .iter()
            .flat_map(|it| it.to_le_bytes())
            .collect::<Vec<_>>(),
    )
}

/// One instrument, named `Sine`, that sounds 440 Hz on A4. Each connection is a source, a control,
/// a destination and a transform, with a scale.
pub fn sine_bank(locale: u32, connections: &[([u16; 4], i16)]) -> Vec<u8> {
    let mut blocks = vec![8, connections.len() as u32];
    for (words, scale) in connections {
        let [source, control, destination, transform] = words.map(u32::from);
        blocks.extend([
            source | control << 16,
            destination | transform << 16,
            (*scale as u32) << 16,
        ]);
    }
    let region = [
        numbers("rgnh", &[127 << 16, 127 << 16, 0]),
        numbers("wlnk", &[0, 1, 0]),
    ];
    let instrument = [
        numbers("insh", &[1, locale, 0]),
        list("lrgn", &[list("rgn2", &region)]),
        list("lar2", &[numbers("art2", &blocks)]),
        list("INFO", &[chunk("INAM", b"Sine\0")]),
    ];
    let frame =
        |at: i32| (16_384.0 * (std::f64::consts::TAU * f64::from(at) * 11.0 / 1200.0).sin()) as i16;
    let wave = [
        numbers("fmt ", &[1 | 1 << 16, 48_000, 96_000, 2 | 16 << 16]),
        numbers("wsmp", &[20, 69, 0, 0, 1, 16, 0, 0, 1200]),
        chunk(
            "data",
            &(0..1200)
                .flat_map(|at| frame(at).to_le_bytes())
                .collect::<Vec<_>>(),
        ),
    ];
    let chunks = [
        b"DLS ".to_vec(),
        list("lins", &[list("ins ", &instrument)]),
        numbers("ptbl", &[8, 1, 0]),
        list("wvpl", &[list("wave", &wave)]),
    ];
    chunk("RIFF", &chunks.concat())
}
