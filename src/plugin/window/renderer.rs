//! Paints egui's shapes with OpenGL.

use std::sync::Arc;

use baseview::gl::GlContext;
use baseview::{HandlerError, WindowContext};
use egui::epaint::ClippedShape;
use egui::{Context, TexturesDelta};
use egui_glow::{Painter, glow};

pub struct Renderer {
    gl: GlContext,
    painter: Painter,
    /// Of the latest pass. The textures are those of all the passes since the last painting.
    shapes: Vec<ClippedShape>,
    pixels_per_point: f32,
    textures: TexturesDelta,
}

/// The context is current only meanwhile, since on some systems the thread is the host's too.
fn with_current<T>(gl: &GlContext, work: impl FnOnce() -> T) -> Result<T, baseview::Error> {
    // SAFETY: the context belongs to a live window, on this thread.
    unsafe { gl.make_current() }?;
    let result = work();
    unsafe { gl.make_not_current() }?;
    Ok(result)
}

impl Renderer {
    pub fn new(window: &WindowContext) -> Result<Self, HandlerError> {
        let gl = window
            .gl_context()
            .ok_or(std::io::Error::other("there is no OpenGL"))?;
        let painter = with_current(&gl, || {
            // SAFETY: the context is current, and gives its own functions.
            let functions =
                unsafe { glow::Context::from_loader_function_cstr(|it| gl.get_proc_address(it)) };
            Painter::new(Arc::new(functions), "", None, true)
        })??;
        Ok(Self {
            gl,
            painter,
            shapes: Vec::new(),
            pixels_per_point: 1.0,
            textures: TexturesDelta::default(),
        })
    }

    pub fn longest_texture_side(&self) -> usize {
        self.painter.max_texture_side()
    }

    pub fn take(&mut self, output: &mut egui::FullOutput) {
        self.shapes = std::mem::take(&mut output.shapes);
        self.pixels_per_point = output.pixels_per_point;
        self.textures
            .append(std::mem::take(&mut output.textures_delta));
    }

    pub fn paint(&mut self, egui: &Context, pixels: [u32; 2]) -> Result<(), baseview::Error> {
        let scale = self.pixels_per_point;
        let meshes = egui.tessellate(std::mem::take(&mut self.shapes), scale);
        with_current(&self.gl, || {
            self.painter.clear(pixels, [0.0, 0.0, 0.0, 1.0]);
            self.painter
                .paint_and_update_textures(pixels, scale, &meshes, &mut self.textures);
            self.gl.swap_buffers()
        })?
    }
}

impl Drop for Renderer {
    fn drop(&mut self) {
        self.textures.clear();
        // Where this fails the window is gone, and its context with it.
        let _ = with_current(&self.gl, || self.painter.destroy());
    }
}
