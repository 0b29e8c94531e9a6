//! A CLAP host that can show a window.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use clack_extensions::gui::*;
use clack_host::entry::EntryDescriptor;
use clack_host::prelude::*;

use crate::screen::Screen;

#[derive(Default)]
pub struct Host {
    wants_callback: AtomicBool,
    pub sizes: Mutex<Vec<GuiSize>>,
}

impl HostHandlers for Host {
    type Shared<'a> = Self;
    type MainThread<'a> = ();
    type AudioProcessor<'a> = ();

    fn declare_extensions(builder: &mut HostExtensions<Self>, _: &Self) {
        builder.register::<HostGui>();
    }
}

impl SharedHandler<'_> for Host {
    fn request_restart(&self) {}

    fn request_process(&self) {}

    fn request_callback(&self) {
        self.wants_callback.store(true, Ordering::Relaxed);
    }
}

impl HostGuiImpl for Host {
    fn resize_hints_changed(&self) {}

    fn request_resize(&self, size: GuiSize) -> Result<(), HostError> {
        self.sizes.lock().unwrap().push(size);
        Ok(())
    }

    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn closed(&self, _: bool) {}
}

pub fn entry() -> PluginEntry {
    // SAFETY: both types are the C ABI's `clap_plugin_entry`, and the entry is linked into this binary.
    unsafe {
        let raw: &EntryDescriptor = &*(&raw const hocket::internals::clap_entry).cast();
        PluginEntry::load_from_raw(raw, c"Hocket.clap").unwrap()
    }
}

pub struct Plugin(pub PluginInstance<Host>);

impl Plugin {
    pub fn new(entry: &PluginEntry) -> Self {
        let info = HostInfo::new("Tests", "Hocket", "", "1").unwrap();
        let id = c"org.hocket.hocket";
        Self(PluginInstance::new(|_| Host::default(), |_| (), entry, id, &info).unwrap())
    }

    /// Gives the host's window, and the size that the editor asked for.
    pub fn open(&mut self, screen: &Screen) -> (u32, GuiSize) {
        let handle = self.0.plugin_handle();
        let gui: PluginGui = handle.get_extension().unwrap();
        let configuration = GuiConfiguration {
            api_type: GuiApiType::X11,
            is_floating: false,
        };
        gui.create(&handle, configuration).unwrap();
        let size = gui.get_size(&handle).unwrap();
        let window = screen.window(0, size.width, size.height);
        unsafe { gui.set_parent(&handle, Window::from_x11_handle(window.into())) }.unwrap();
        gui.show(&handle).unwrap();
        (window, size)
    }

    pub fn close(&mut self) {
        let handle = self.0.plugin_handle();
        handle
            .get_extension::<PluginGui>()
            .unwrap()
            .destroy(&handle);
    }

    /// One turn of the host's loop.
    pub fn turn(&mut self) {
        if self
            .0
            .access_shared_handler(|host| host.wants_callback.swap(false, Ordering::Relaxed))
        {
            self.0.call_on_main_thread_callback();
        }
    }
}
