//! What an instrument tells its player: the names of its controllers, key switches and keys.

use std::collections::BTreeMap;

#[derive(Clone, Debug, Default)]
pub struct Labels {
    /// Each with the value that it has until it is sent, from 0 to 127.
    pub controllers: BTreeMap<u16, (String, u8)>,
    pub switches: BTreeMap<u8, String>,
    pub keys: BTreeMap<u8, String>,
}

impl Labels {
    /// A heading and lines for each kind that there is.
    pub fn sections(&self) -> Vec<(&'static str, Vec<String>)> {
        let controllers = self
            .controllers
            .iter()
            .map(|(number, (name, value))| format!("CC {number}: {name}, at first {value}"));
        let keys = |labels: &BTreeMap<u8, String>| {
            let line = |(&key, name)| format!("{} ({key}): {name}", key_name(key));
            labels.iter().map(line).collect()
        };
        let mut sections = vec![
            ("Controllers", controllers.collect::<Vec<_>>()),
            ("Key switches", keys(&self.switches)),
            ("Keys", keys(&self.keys)),
        ];
        sections.retain(|it| !it.1.is_empty());
        sections
    }
}

fn key_name(key: u8) -> String {
    let names = [
        "C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B",
    ];
    format!(
        "{}{}",
        names[usize::from(key % 12)],
        i32::from(key / 12) - 1
    )
}
