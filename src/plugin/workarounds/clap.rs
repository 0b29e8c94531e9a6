//! The CLAP entry point. Each instance is the framework's, with four of its functions replaced.
//!
//! | Replaced | Retired once the framework |
//! | --- | --- |
//! | `activate`, `process` | Processes a block in which an output has no buffers, and tells the plugin a slice's offset |
//! | `get_extension` | Tells the plugin of a change of render mode at once, and does not panic in a host without `clap.gui` |
//! | `destroy` | Closes a window that the host has left open before it lets go of the plugin |

use std::ffi::{CStr, c_char, c_void};
use std::ptr::{null, null_mut};
use std::sync::atomic::Ordering;
use std::sync::{Arc, LazyLock};

use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::entry::clap_plugin_entry;
use clap_sys::ext::gui::{CLAP_EXT_GUI, clap_plugin_gui};
use clap_sys::ext::render::{CLAP_EXT_RENDER, CLAP_RENDER_OFFLINE, clap_plugin_render};
use clap_sys::factory::plugin_factory::{CLAP_PLUGIN_FACTORY_ID, clap_plugin_factory};
use clap_sys::host::clap_host;
use clap_sys::plugin::{clap_plugin, clap_plugin_descriptor};
use clap_sys::process::{CLAP_PROCESS_ERROR, clap_process, clap_process_status};
use clap_sys::version::CLAP_VERSION;
use nice_plug::wrapper::clap::{PluginDescriptor, Wrapper};
use parking_lot::Mutex;

use super::{guarded, stereo_pair};
use crate::engine::MAX_OUTPUTS;
use crate::plugin::export::{BlockInfo, Hocket};

// SAFETY, throughout: the host keeps CLAP's rules, so its pointers are valid, or null where it may
// leave them so, and each `plugin` is one that `create` made and `destroy` has not been given.

#[unsafe(no_mangle)]
#[allow(non_upper_case_globals, reason = "hosts look for this name")]
pub static clap_entry: clap_plugin_entry = clap_plugin_entry {
    clap_version: CLAP_VERSION,
    init: Some(enter),
    deinit: Some(leave),
    get_factory: Some(factory),
};

static FACTORY: clap_plugin_factory = clap_plugin_factory {
    get_plugin_count: Some(count),
    get_plugin_descriptor: Some(describe),
    create_plugin: Some(create),
};

static DESCRIPTOR: LazyLock<PluginDescriptor> =
    LazyLock::new(PluginDescriptor::for_plugin::<Hocket>);

static RENDER: clap_plugin_render = clap_plugin_render {
    has_hard_realtime_requirement: Some(needs_real_time),
    set: Some(set_render_mode),
};

extern "C" fn enter(_: *const c_char) -> bool {
    nice_plug::wrapper::setup_logger::<Hocket>();
    true
}

extern "C" fn leave() {}

unsafe fn is(text: *const c_char, wanted: &CStr) -> bool {
    !text.is_null() && unsafe { CStr::from_ptr(text) } == wanted
}

unsafe extern "C" fn factory(id: *const c_char) -> *const c_void {
    match unsafe { is(id, CLAP_PLUGIN_FACTORY_ID) } {
        true => (&raw const FACTORY).cast(),
        false => null(),
    }
}

extern "C" fn count(_: *const clap_plugin_factory) -> u32 {
    1
}

extern "C" fn describe(_: *const clap_plugin_factory, index: u32) -> *const clap_plugin_descriptor {
    match index {
        0 => DESCRIPTOR.clap_plugin_descriptor(),
        _ => null(),
    }
}

/// The host sees only the first field. The framework finds itself by that one's `plugin_data`.
#[repr(C)]
struct Plugin {
    functions: clap_plugin,
    framework: clap_plugin,
    host: *const clap_host,
    block: Arc<BlockInfo>,
    /// A buffer for each channel that the host may leave without one.
    stand_ins: Mutex<Vec<f32>>,
}

unsafe fn ours<'a>(plugin: *const clap_plugin) -> &'a Plugin {
    unsafe { &*plugin.cast() }
}

unsafe extern "C" fn create(
    _: *const clap_plugin_factory,
    host: *const clap_host,
    id: *const c_char,
) -> *const clap_plugin {
    if host.is_null() || !unsafe { is(id, DESCRIPTOR.clap_id()) } {
        return null();
    }
    guarded(null(), || {
        let hocket = Hocket::new(Default::default());
        let wrapper = hocket.hand_to(|| unsafe { Wrapper::<Hocket>::new(host) });
        let framework = *wrapper.clap_plugin.borrow();
        // The framework's `destroy` takes this reference back.
        std::mem::forget(wrapper);
        let plugin = Plugin {
            functions: clap_plugin {
                activate: Some(activate),
                process: Some(process),
                get_extension: Some(extension),
                destroy: Some(destroy),
                ..framework
            },
            framework,
            host,
            block: hocket.block,
            stand_ins: Mutex::default(),
        };
        Box::into_raw(Box::new(plugin)).cast_const().cast()
    })
}

unsafe extern "C" fn destroy(plugin: *const clap_plugin) {
    unsafe {
        let gui = extension(plugin, CLAP_EXT_GUI.as_ptr()).cast::<clap_plugin_gui>();
        let close = gui.as_ref().and_then(|gui| gui.destroy);
        for function in close.into_iter().chain(ours(plugin).framework.destroy) {
            function(plugin);
        }
        drop(Box::from_raw(plugin.cast::<Plugin>().cast_mut()));
    }
}

unsafe extern "C" fn extension(plugin: *const clap_plugin, id: *const c_char) -> *const c_void {
    unsafe {
        let this = ours(plugin);
        let host_lacks_it = || {
            let get = (*this.host).get_extension;
            get.is_none_or(|get| get(this.host, id).is_null())
        };
        match this.framework.get_extension {
            _ if is(id, CLAP_EXT_RENDER) => (&raw const RENDER).cast(),
            _ if is(id, CLAP_EXT_GUI) && host_lacks_it() => null(),
            get => get.map_or(null(), |get| get(plugin, id)),
        }
    }
}

extern "C" fn needs_real_time(_: *const clap_plugin) -> bool {
    false
}

unsafe extern "C" fn set_render_mode(plugin: *const clap_plugin, mode: i32) -> bool {
    let offline = &unsafe { ours(plugin) }.block.offline;
    offline.store(mode == CLAP_RENDER_OFFLINE, Ordering::Relaxed);
    true
}

unsafe extern "C" fn activate(
    plugin: *const clap_plugin,
    rate: f64,
    least: u32,
    most: u32,
) -> bool {
    let this = unsafe { ours(plugin) };
    *this.stand_ins.lock() = vec![0.0; 2 * MAX_OUTPUTS * most as usize];
    let activate = this.framework.activate;
    activate.is_some_and(|activate| unsafe { activate(plugin, rate, least, most) })
}

unsafe extern "C" fn process(
    plugin: *const clap_plugin,
    block: *const clap_process,
) -> clap_process_status {
    let this = unsafe { ours(plugin) };
    let (Some(block), Some(mut stand_ins), Some(process)) = (
        unsafe { block.as_ref() },
        this.stand_ins.try_lock(),
        this.framework.process,
    ) else {
        return CLAP_PROCESS_ERROR;
    };
    let mut spare = stand_ins.chunks_exact_mut(block.frames_count.max(1) as usize);
    let mut absent = 0;
    let mut pairs: [Option<[*mut f32; 2]>; MAX_OUTPUTS] = std::array::from_fn(|number| {
        let is_listed = number < block.audio_outputs_count as usize;
        let port = (is_listed && !block.audio_outputs.is_null())
            .then(|| unsafe { &*block.audio_outputs.add(number) });
        let given =
            port.and_then(|it| unsafe { stereo_pair(it.data32, it.channel_count as usize) });
        absent |= u16::from(given.is_none()) << number;
        given.or_else(|| Some([spare.next()?.as_mut_ptr(), spare.next()?.as_mut_ptr()]))
    });
    let address = pairs[0].map_or(0, |[left, _]| left.addr());
    this.block.address.store(address, Ordering::Relaxed);
    this.block.absent_outputs.store(absent, Ordering::Relaxed);
    let mut ports = pairs.each_mut().map(|pair| clap_audio_buffer {
        data32: pair.as_mut().map_or(null_mut(), |pair| pair.as_mut_ptr()),
        data64: null_mut(),
        channel_count: 2,
        latency: 0,
        constant_mask: 0,
    });
    let block = clap_process {
        audio_outputs: ports.as_mut_ptr(),
        audio_outputs_count: MAX_OUTPUTS as u32,
        ..*block
    };
    unsafe { process(plugin, &block) }
}
