//! Colours, type and spacing.

use std::sync::Arc;

use egui::style::{ScrollStyle, WidgetVisuals};
use egui::{
    Color32, Context, CornerRadius, FontData, FontDefinitions, FontFamily, FontId, Frame, Margin,
    Shadow, Stroke, Style, TextStyle, Theme, vec2,
};

const fn rgb(hex: u32) -> Color32 {
    Color32::from_rgb((hex >> 16) as u8, (hex >> 8) as u8, hex as u8)
}

/// Behind what is edited or measured: the score, the roll, the graph, the scope.
pub const WELL: Color32 = rgb(0x0f1117);
pub const PANEL: Color32 = rgb(0x171a22);
pub const CARD: Color32 = rgb(0x1f232e);
pub const CONTROL: Color32 = rgb(0x2b303e);
pub const HOVER: Color32 = rgb(0x394052);
pub const LINE: Color32 = rgb(0x292e3b);

pub const TEXT: Color32 = rgb(0xe4e7ef);
pub const DIM: Color32 = rgb(0xa3abbe);
pub const FAINT: Color32 = rgb(0x778096);

pub const AMBER: Color32 = rgb(0xffb454);
pub const TEAL: Color32 = rgb(0x52d3c4);
pub const VIOLET: Color32 = rgb(0xb79dff);
pub const BLUE: Color32 = rgb(0x6cb6ff);
pub const GREEN: Color32 = rgb(0x9bdb7c);
pub const PINK: Color32 = rgb(0xff8fc7);
pub const YELLOW: Color32 = rgb(0xeedd77);
pub const RED: Color32 = rgb(0xff6b76);
pub const ACCENT: Color32 = AMBER;

pub const RADIUS: u8 = 5;
/// The height of buttons and fields.
pub const CONTROL_HEIGHT: f32 = 24.0;
pub const TOOLBAR_HEIGHT: f32 = 38.0;

pub const TINY: FontId = FontId::proportional(10.0);
pub const SMALL: FontId = FontId::proportional(11.0);
pub const BODY: FontId = FontId::proportional(12.5);
pub const TITLE: FontId = FontId::proportional(17.0);
pub const CODE: FontId = FontId::monospace(14.0);
pub const SMALL_CODE: FontId = FontId::monospace(12.0);

/// For the score's instruments, by order of first note.
pub fn instrument_color(place: usize) -> Color32 {
    #[rustfmt::skip]
    const COLORS: [Color32; 10] = [
        AMBER, TEAL, VIOLET, PINK, BLUE, GREEN, YELLOW, rgb(0xff8a65), rgb(0x8fe3ff), rgb(0xd0b49f),
    ];
    COLORS[place % COLORS.len()]
}

/// `share` of the way from `ground` to `color`, and opaque.
pub fn tint(ground: Color32, color: Color32, share: f32) -> Color32 {
    ground.lerp_to_gamma(color, share)
}

pub fn bar() -> Frame {
    Frame::new()
        .fill(PANEL)
        .inner_margin(Margin::symmetric(10, 0))
}

pub fn side() -> Frame {
    Frame::new().fill(PANEL).inner_margin(12)
}

pub fn card() -> Frame {
    Frame::new().fill(CARD).corner_radius(8).inner_margin(12)
}

pub fn install(context: &Context) {
    let mut fonts = FontDefinitions::default();
    let inter = Arc::new(FontData::from_static(ttf_inter::REGULAR));
    fonts.font_data.insert("Inter".to_owned(), inter);
    let proportional = fonts.families.entry(FontFamily::Proportional).or_default();
    proportional.insert(0, "Inter".to_owned());
    context.set_fonts(fonts);
    context.set_theme(Theme::Dark);
    context.style_mut_of(Theme::Dark, |style| {
        space(style);
        paint(style);
    });
    // Plus and minus give no key events, so Ctrl+0 alone would be a trap.
    context.options_mut(|options| options.zoom_with_keyboard = false);
}

fn space(style: &mut Style) {
    style.text_styles = [
        (TextStyle::Small, SMALL),
        (TextStyle::Body, BODY),
        (TextStyle::Button, BODY),
        (TextStyle::Heading, TITLE),
        (TextStyle::Monospace, SMALL_CODE),
    ]
    .into();
    style.interaction.selectable_labels = false;
    let spacing = &mut style.spacing;
    spacing.item_spacing = vec2(6.0, 6.0);
    spacing.button_padding = vec2(10.0, 4.0);
    spacing.interact_size = vec2(CONTROL_HEIGHT, CONTROL_HEIGHT);
    spacing.menu_margin = Margin::same(8);
    spacing.window_margin = Margin::same(12);
    spacing.tooltip_width = 380.0;
    spacing.scroll = ScrollStyle::thin();
    spacing.scroll.dormant_background_opacity = 0.0;
    spacing.scroll.dormant_handle_opacity = 0.2;
    spacing.scroll.active_handle_opacity = 0.3;
    spacing.scroll.interact_handle_opacity = 0.6;
    spacing.scroll.foreground_color = true;
    spacing.scroll.floating_width = 4.0;
}

fn paint(style: &mut Style) {
    let widget = |fill: Color32, text: Color32| WidgetVisuals {
        bg_fill: fill,
        weak_bg_fill: fill,
        bg_stroke: Stroke::NONE,
        corner_radius: CornerRadius::same(RADIUS),
        fg_stroke: Stroke::new(1.0, text),
        expansion: 0.0,
    };
    let visuals = &mut style.visuals;
    visuals.widgets.noninteractive = widget(PANEL, TEXT);
    visuals.widgets.noninteractive.bg_stroke = Stroke::new(1.0, LINE);
    visuals.widgets.inactive = widget(CONTROL, TEXT);
    visuals.widgets.hovered = widget(HOVER, Color32::WHITE);
    visuals.widgets.active = widget(tint(HOVER, ACCENT, 0.15), Color32::WHITE);
    visuals.widgets.open = widget(HOVER, TEXT);
    visuals.weak_text_color = Some(FAINT);
    visuals.selection.bg_fill = tint(CONTROL, ACCENT, 0.3);
    visuals.selection.stroke = Stroke::new(1.0, ACCENT);
    visuals.text_cursor.stroke = Stroke::new(2.0, ACCENT);
    visuals.panel_fill = PANEL;
    visuals.window_fill = CARD;
    visuals.window_stroke = Stroke::new(1.0, HOVER);
    visuals.extreme_bg_color = WELL;
    visuals.faint_bg_color = PANEL;
    visuals.warn_fg_color = YELLOW;
    visuals.error_fg_color = RED;
    visuals.window_corner_radius = CornerRadius::same(10);
    visuals.menu_corner_radius = CornerRadius::same(8);
    visuals.popup_shadow = Shadow {
        offset: [0, 6],
        blur: 18,
        spread: 0,
        color: Color32::from_black_alpha(130),
    };
    visuals.window_shadow = visuals.popup_shadow;
}
