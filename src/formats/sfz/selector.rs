//! The opcodes that choose a region.

use std::ops::RangeInclusive;

use super::controls::Controls;
use super::opcodes::Opcodes;
use crate::font::{Condition, Conditions, Input, Selector, Trigger};

/// Takes in what rounds to a range's ends.
fn within(input: Input, range: &RangeInclusive<f32>, full: f32) -> Condition {
    Condition::Within(
        input,
        (range.start() - 0.5) / full..=(range.end() + 0.499) / full,
    )
}

/// The numbers that have either end of a range.
pub fn numbers(opcodes: &Opcodes, prefixes: [&str; 2]) -> Vec<(u16, [String; 2])> {
    let mut numbers = prefixes.map(|it| opcodes.numbers(it)).concat();
    numbers.sort_unstable();
    numbers.dedup();
    let named = |number| (number, prefixes.map(|prefix| format!("{prefix}{number}")));
    numbers.into_iter().map(named).collect()
}

pub fn read(opcodes: &mut Opcodes, controls: &mut Controls) -> (Conditions, Selector) {
    let triggers = [
        ("attack", Trigger::Attack),
        ("first", Trigger::First),
        ("legato", Trigger::Legato),
        ("release", Trigger::Release),
        ("release_key", Trigger::KeyUp),
    ];
    let mut selector = Selector {
        trigger: opcodes.choice("trigger", &triggers).unwrap_or_default(),
        outlives_note: opcodes
            .choice("rt_dead", &[("on", true), ("off", false)])
            .unwrap_or(false),
        controllers: trigger_controllers(opcodes),
        conditions: conditions(opcodes, controls),
    };
    let keys = opcodes.range(["lokey", "hikey"], Opcodes::any_key, 0..=127);
    let has_no_keys = match &keys {
        Some(keys) => *keys.end() < 0 || *keys.start() > 127,
        None => !selector.controllers.is_empty(),
    };
    if has_no_keys {
        selector.trigger = Trigger::Controller;
    }
    let [low, high] = keys
        .map_or([0, 127], |it| [*it.start(), *it.end()])
        .map(|it| it.clamp(0, 127) as u8);
    let conditions = Conditions {
        keys: low..=high,
        velocities: opcodes
            .range(["lovel", "hivel"], Opcodes::byte, 0..=127)
            .unwrap_or(0..=127),
    };
    (conditions, selector)
}

fn trigger_controllers(opcodes: &mut Opcodes) -> Vec<(u8, RangeInclusive<u8>)> {
    let mut controllers = Vec::new();
    for (prefixes, scale) in [
        (["on_locc", "on_hicc"], 1.0),
        (["on_lohdcc", "on_hihdcc"], 127.0),
    ] {
        for (number, [low, high]) in numbers(opcodes, prefixes)
            .into_iter()
            .filter(|it| it.0 < 128)
        {
            let range = opcodes.range([&low, &high], Opcodes::number, 0.0..=127.0);
            if let Some(range) = range.filter(|it| *it.end() >= 0.0) {
                controllers.push((
                    number as u8,
                    (scale * range.start()).ceil() as u8..=(scale * range.end()) as u8,
                ));
            }
        }
    }
    controllers
}

fn conditions(opcodes: &mut Opcodes, controls: &mut Controls) -> Vec<Condition> {
    let mut all = Vec::new();
    let last = opcodes.key("sw_last").map(|key| key..=key);
    let last = opcodes
        .range(["sw_lolast", "sw_hilast"], Opcodes::key, 0..=127)
        .or(last);
    all.extend(last.map(Condition::LastSwitch));
    all.extend(opcodes.key("sw_down").map(Condition::KeyDown));
    all.extend(opcodes.key("sw_up").map(Condition::KeyUp));
    all.extend(opcodes.key("sw_previous").map(Condition::PreviousKey));
    if opcodes.choice("sw_vel", &[("previous", true), ("current", false)]) == Some(true) {
        all.extend(
            opcodes
                .range(["lovel", "hivel"], Opcodes::byte, 0..=127)
                .map(Condition::PreviousVelocity),
        );
    }
    for (number, [low, high]) in numbers(opcodes, ["locc", "hicc"]) {
        if let Some(input) = controls.input(number) {
            let range = opcodes.range([&low, &high], Opcodes::number, 0.0..=127.0);
            all.extend(range.map(|it| within(input, &it, 127.0)));
        }
    }
    for (number, [low, high]) in numbers(opcodes, ["lohdcc", "hihdcc"]) {
        if let Some(input) = controls.input(number) {
            let range = opcodes.range([&low, &high], Opcodes::number, 0.0..=1.0);
            all.extend(range.map(|it| Condition::Within(input, it)));
        }
    }
    for (names, input, full) in [
        (["lobend", "hibend"], Input::Bend, 8192.0),
        (["lochanaft", "hichanaft"], Input::ChannelPressure, 127.0),
        (["lopolyaft", "hipolyaft"], Input::KeyPressure, 127.0),
    ] {
        all.extend(
            opcodes
                .range(names, Opcodes::number, -full..=full)
                .map(|it| within(input, &it, full)),
        );
    }
    let half_open = |range: RangeInclusive<f32>| *range.start()..*range.end();
    let chance = opcodes.range(["lorand", "hirand"], Opcodes::number, 0.0..=1.0);
    all.extend(chance.map(half_open).map(Condition::Chance));
    let tempo = opcodes.range(["lobpm", "hibpm"], Opcodes::number, 0.0..=f32::MAX);
    all.extend(tempo.map(half_open).map(Condition::Tempo));
    all.extend(
        opcodes
            .range(["lochan", "hichan"], Opcodes::byte, 1..=16)
            .map(Condition::Channel),
    );
    all.extend(
        opcodes
            .range(["loprog", "hiprog"], Opcodes::byte, 0..=127)
            .map(Condition::Program),
    );
    let length = opcodes.whole("seq_length", 1..=1000).unwrap_or(1) as u32;
    let position = opcodes.whole("seq_position", 1..=1000).unwrap_or(1) as u32 - 1;
    if length > 1 || position > 0 {
        all.push(Condition::Turn { length, position });
    }
    all
}
