//! Tells the host of edits. The framework would do so on the window's thread; this goes with the view.

use nice_plug::wrapper::vst3::vst3::ComPtr;
use nice_plug::wrapper::vst3::vst3::Steinberg::Vst::{
    IComponentHandler, IComponentHandler2, IComponentHandler2Trait, IComponentHandlerTrait,
    IEditControllerTrait, IMidiMappingTrait, ParamID,
};
use parking_lot::Mutex;

use crate::plugin::link::Edit;
use crate::plugin::params::EDITED;

/// The 128 controllers, then channel pressure and pitch bend.
const CHANNEL_CONTROLS: u32 = 130;

/// The IDs that the framework has given the parameters, and MIDI's controllers in their guise.
#[derive(Clone, Copy)]
pub struct ParameterIds {
    parameters: [ParamID; EDITED + 1],
    first_control: ParamID,
}

impl ParameterIds {
    pub fn of(framework: &(impl IEditControllerTrait + IMidiMappingTrait)) -> Self {
        // SAFETY: zeros are a valid `ParameterInfo`, and both calls only write what they are given.
        unsafe {
            let mut first_control = 0;
            framework.getMidiControllerAssignment(0, 0, 0, &mut first_control);
            let parameters = std::array::from_fn(|place| {
                let mut info = std::mem::zeroed();
                framework.getParameterInfo(place as i32, &mut info);
                info.id
            });
            Self {
                parameters,
                first_control,
            }
        }
    }

    pub fn place(&self, id: ParamID) -> Option<usize> {
        self.parameters.iter().position(|known| *known == id)
    }

    /// The channel, and the number of the control.
    pub fn midi_control(&self, id: ParamID) -> Option<(u8, u8)> {
        let index = id.checked_sub(self.first_control)?;
        let channel = index / CHANNEL_CONTROLS;
        (channel < 16).then_some((channel as u8, (index % CHANNEL_CONTROLS) as u8))
    }
}

pub struct EditHandler {
    host: Mutex<Option<ComPtr<IComponentHandler>>>,
    ids: ParameterIds,
}

impl EditHandler {
    pub fn new(ids: ParameterIds) -> Self {
        Self {
            host: Mutex::new(None),
            ids,
        }
    }

    pub fn set(&self, host: Option<ComPtr<IComponentHandler>>) {
        *self.host.lock() = host;
    }

    /// Only on the host's main thread.
    pub fn deliver(&self, edits: Vec<Edit>) {
        // The host may call back into the plugin, so no lock is held meanwhile.
        let Some(host) = self.host.lock().clone() else {
            return;
        };
        let id = |place: usize| self.ids.parameters[place];
        for edit in edits {
            // SAFETY: the handler is alive while a reference to it is held.
            unsafe {
                match edit {
                    Edit::Begin(place) => host.beginEdit(id(place)),
                    Edit::Set(place, value) => host.performEdit(id(place), value.into()),
                    Edit::End(place) => host.endEdit(id(place)),
                };
                if edit == Edit::End(EDITED)
                    && let Some(host) = host.cast::<IComponentHandler2>()
                {
                    host.setDirty(1);
                }
            }
        }
    }
}
