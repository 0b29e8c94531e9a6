//! The controls that the views are made of.

mod arrows;
mod buttons;
mod dialog;
mod divider;
mod icons;
mod knob;
mod layout;
mod paint;
mod picker;
mod scale;
mod text_field;

pub use arrows::arrow_steps;
pub use buttons::{button, drag_handle, icon_button, menu_item, primary_button, segments, toggle};
pub use dialog::{NameDialog, dialog, dialog_buttons};
pub use divider::divider;
pub use icons::Icon;
pub use knob::{Knob, KnobStyle};
pub use layout::{
    announce, before_right_end, caption, dot, field, fixed, from_right, progress_bar, region,
    remark, right_end, row_in, toolbar,
};
pub use paint::{Text, filled_curve, text_width};
pub use picker::{Item, ROW_HEIGHT, Select, button_row, centred_on, list_row, menu, search_list};
pub use scale::{Curve, HostScale, RangeScale, Scale, split_number};
pub use text_field::select_all;
