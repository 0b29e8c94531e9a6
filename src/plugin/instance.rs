//! One instance of the plugin, whichever format the host loaded it in.

use std::sync::Arc;

use parking_lot::Mutex;

use super::audio::Audio;
use super::link::Link;
use super::params::HocketParams;
use crate::document::Preset;
use crate::editor::Editor;
use crate::runtime::Runtime;

pub struct Instance {
    pub editor: Mutex<Editor>,
    pub link: Arc<Link>,
    pub params: Arc<HocketParams>,
    /// The audio thread only ever tries this lock. No other thread takes it while a host that
    /// keeps the rules is processing.
    pub audio: Mutex<Audio>,
}

impl Instance {
    pub fn new(preset: Preset) -> Arc<Self> {
        let (runtime, processor) = Runtime::new();
        runtime.edit(|document| *document = preset.document);
        let runtime = Arc::new(runtime);
        let params = Arc::new(HocketParams::new(runtime.clone(), &preset.values));
        let link = Arc::new(Link::new(params.clone()));
        Arc::new(Self {
            editor: Mutex::new(Editor::new(runtime, link.clone())),
            audio: Mutex::new(Audio::new(processor, params.clone())),
            link,
            params,
        })
    }
}
