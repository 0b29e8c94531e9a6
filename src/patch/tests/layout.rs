use proptest::prelude::*;

use super::repeatability::any_patch;
use super::*;

/// About what the editor draws: a title, and a row for each port and switch.
fn size(module: &Module) -> [f32; 2] {
    let kind = module.kind;
    let rows = kind.inputs.len().max(kind.outputs.len()) + kind.choices.len();
    [220.0, 44.0 + 28.0 * rows as f32]
}

fn arranged(patch: &Patch) -> Patch {
    let mut patch = patch.clone();
    patch.arrange([4000.0, 2000.0], size);
    for (index, a) in patch.modules.iter().enumerate() {
        for b in &patch.modules[..index] {
            let before = |a: &Module, b: &Module, axis: usize| {
                a.position.unwrap()[axis] + size(a)[axis] < b.position.unwrap()[axis]
            };
            assert!(
                (0..2).any(|axis| before(a, b, axis) || before(b, a, axis)),
                "{} overlaps {}",
                a.id,
                b.id
            );
        }
    }
    patch
}

#[test]
fn no_cable_of_a_built_in_patch_leads_left_except_round_a_loop() {
    for entry in crate::patch::bank().patches() {
        let patch = arranged(&entry.patch);
        let x = |jack: &Jack| patch.module(&jack.module).unwrap().position.unwrap()[0];
        let backward = patch
            .cables
            .keys()
            .filter(|cable| x(&cable.from) > x(&cable.to))
            .count();
        assert!(
            backward <= if entry.text.contains(": delay") { 2 } else { 0 },
            "{}",
            patch.name
        );
    }
}

proptest! {
    #![proptest_config(crate::testing::seeded(64))]

    #[test]
    fn modules_never_overlap_and_their_places_are_saved(patch in any_patch()) {
        let patch = arranged(&patch);
        prop_assert_eq!(Patch::parse(&patch.to_text()), Ok(patch));
    }
}
