use syncline_engine::Param;

use super::*;

const CUTOFF: Param = Param::FILTER_CUTOFF;

impl Editable for Patch {
    fn patch(&self) -> &Patch {
        self
    }

    fn edit(&mut self, edit: Edit) -> Edit {
        self.apply(edit)
    }
}

fn saved_init() -> (Document, Patch) {
    (Document::new(&Patch::default(), Origin::Own("init.toml".into())), Patch::default())
}

fn named(name: &str) -> Patch {
    let mut patch = Patch::default();
    patch.name = name.into();
    patch
}

fn turn(document: &mut Document, patch: &mut Patch, values: &[f32]) {
    values.iter().for_each(|&hz| document.edit(patch, Edit::Set(CUTOFF, hz)));
    document.settle(patch);
}

#[test]
fn a_gesture_that_ends_where_it_began_leaves_no_step_and_keeps_redo() {
    let (mut document, mut patch) = saved_init();
    turn(&mut document, &mut patch, &[500.0]);
    document.undo(&mut patch);
    turn(&mut document, &mut patch, &[900.0, CUTOFF.default_value()]);
    assert!(!document.can_undo() && document.can_redo());
}

#[test]
fn a_long_drag_is_kept_as_one_edit() {
    let (mut document, mut patch) = saved_init();
    turn(&mut document, &mut patch, &[300.0, 400.0, 500.0]);
    assert!(matches!(document.past[0].edits[..], [Edit::Set(CUTOFF, hz)] if hz == CUTOFF.default_value()));
}

#[test]
fn undoing_a_load_brings_back_unsaved_changes_and_their_mark() {
    let (mut document, mut patch) = saved_init();
    turn(&mut document, &mut patch, &[400.0, 500.0]);
    document.load(&mut patch, named("Other"), Origin::Factory);
    assert!(!document.is_modified(&patch));
    document.undo(&mut patch);
    assert!(document.is_modified(&patch) && patch.values[CUTOFF] == 500.0);
    document.undo(&mut patch);
    assert!(!document.is_modified(&patch) && !document.can_undo());
}

#[test]
fn undoing_past_a_save_counts_as_a_change() {
    let (mut document, mut patch) = saved_init();
    turn(&mut document, &mut patch, &[500.0]);
    document.mark_saved(document.lineage(), "init.toml".as_ref(), patch.clone().into());
    document.undo(&mut patch);
    assert!(document.is_modified(&patch));
    document.redo(&mut patch);
    assert!(!document.is_modified(&patch));
}

#[test]
fn a_save_that_ends_after_another_patch_was_loaded_gives_that_one_no_file() {
    let (mut document, mut patch) = (Document::new(&Patch::default(), Origin::Nowhere), Patch::default());
    turn(&mut document, &mut patch, &[500.0]);
    let (lineage, saved) = (document.lineage(), patch.clone());
    document.load(&mut patch, Patch::default(), Origin::Factory);
    document.mark_saved(lineage, "init.toml".as_ref(), saved.into());
    assert_eq!(document.file(), None);
    document.undo(&mut patch);
    assert!(document.file().is_some() && !document.is_modified(&patch));
}

#[test]
fn a_patch_whose_file_a_namesake_has_taken_no_longer_saves_to_it() {
    let (mut document, mut patch) = saved_init();
    document.load(&mut patch, Patch::default(), Origin::Outside);
    document.mark_saved(document.lineage(), "init.toml".as_ref(), patch.clone().into());
    document.undo(&mut patch);
    assert_eq!(document.file(), None);
}

#[test]
fn cancelled_browsing_keeps_what_was_edited_on_the_way_as_a_step() {
    let (mut document, mut patch) = saved_init();
    document.begin_browsing();
    document.browse(&mut patch, named("Other"), Origin::Factory);
    turn(&mut document, &mut patch, &[500.0]);
    document.cancel_browsing(&mut patch);
    assert!(patch == Patch::default() && document.file().is_some());
    document.undo(&mut patch);
    assert!(patch.name == "Other" && patch.values[CUTOFF] == 500.0);
}

#[test]
fn the_history_forgets_its_oldest_steps() {
    let (mut document, mut patch) = saved_init();
    (0..MOST_STEPS + 10).for_each(|step| turn(&mut document, &mut patch, &[100.0 + step as f32]));
    (0..2 * MOST_STEPS).for_each(|_| document.undo(&mut patch));
    assert_eq!(patch.values[CUTOFF], 109.0);
}
