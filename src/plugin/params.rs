//! The parameters and the saved state, as the framework wants them.

use std::collections::BTreeMap;
use std::sync::Arc;

use nice_plug::plugin::ParamValue;
use nice_plug::prelude::*;
use parking_lot::Mutex;

use crate::document::{Parameter, Spec, Unit, Values};
use crate::runtime::Runtime;

const DOCUMENT_FIELD: &str = "document";
/// Holds the values of parameters that a newer version saved, until that version reads them again.
const UNKNOWN_PARAMETERS_FIELD: &str = "unknown_parameters";
const EDITED_ID: &str = "edited";
/// The place of the hidden parameter that marks edits, after all the others.
pub const EDITED: usize = Parameter::ALL.len();

enum HostParam {
    Continuous(FloatParam),
    Stepped(IntParam),
}

pub struct HocketParams {
    pub runtime: Arc<Runtime>,
    /// In the order of `Parameter::ALL`.
    parameters: Vec<HostParam>,
    /// Hosts mark a project as modified for a parameter, but not for a field. Edits flip this.
    pub edited: BoolParam,
    unknown_fields: Mutex<BTreeMap<String, String>>,
}

impl HocketParams {
    pub fn new(runtime: Arc<Runtime>, defaults: &Values) -> Self {
        let parameters = defaults
            .iter()
            .map(|(parameter, value)| host_param(parameter.spec(), value));
        Self {
            runtime,
            parameters: parameters.collect(),
            edited: BoolParam::new("Edited", false).non_automatable().hide(),
            unknown_fields: Mutex::default(),
        }
    }

    /// Safe on the audio thread.
    pub fn values(&self) -> Values {
        Values::from_fn(|_, index| match &self.parameters[index] {
            HostParam::Continuous(param) => param.value(),
            HostParam::Stepped(param) => param.value() as f32,
        })
    }

    fn get(&self, parameter: Parameter) -> &HostParam {
        &self.parameters[parameter.index()]
    }

    /// The parameter at this place among the host's.
    pub fn pointer(&self, place: usize) -> ParamPtr {
        match self.parameters.get(place) {
            Some(HostParam::Continuous(param)) => param.as_ptr(),
            Some(HostParam::Stepped(param)) => param.as_ptr(),
            None => self.edited.as_ptr(),
        }
    }

    /// Safe on any thread. `value` is from 0 to 1.
    pub fn set_normalized(&self, place: usize, value: f32) {
        if value.is_finite() {
            // SAFETY: the parameter is part of `self`, and keeps its value in atomics.
            unsafe { self.pointer(place)._internal_set_normalized_value(value) };
        }
    }

    pub fn normalize(&self, parameter: Parameter, value: f32) -> f32 {
        match self.get(parameter) {
            HostParam::Continuous(param) => param.preview_normalized(value),
            HostParam::Stepped(param) => param.preview_normalized(value.round() as i32),
        }
    }

    pub fn denormalize(&self, parameter: Parameter, position: f32) -> f32 {
        match self.get(parameter) {
            HostParam::Continuous(param) => param.preview_plain(position),
            HostParam::Stepped(param) => param.preview_plain(position) as f32,
        }
    }

    pub fn add_to_page(&self, parameter: Parameter, page: &mut impl RemoteControlsPage) {
        match self.get(parameter) {
            HostParam::Continuous(param) => page.add_param(param),
            HostParam::Stepped(param) => page.add_param(param),
        }
    }
}

fn host_param(spec: Spec, default: f32) -> HostParam {
    let (min, max) = spec.range.clone().into_inner();
    let writer = spec.clone();
    let reader = spec.clone();
    if spec.is_stepped() {
        let min = min as i32;
        let max = max as i32;
        let param = IntParam::new(spec.name, default as i32, IntRange::Linear { min, max })
            .with_value_to_string(Arc::new(move |value| writer.text(value as f32)))
            .with_string_to_value(Arc::new(move |text| Some(reader.parse(text)? as i32)));
        return HostParam::Stepped(param);
    }
    // Where zero means "as the sound has it", it sits at the top of the knob, finest around there.
    let centred = |factor: f32| FloatRange::SymmetricalSkewed {
        min,
        max,
        factor,
        center: 0.0,
    };
    let range = match spec.unit {
        Unit::TimeShift => centred(0.4),
        _ if min < 0.0 => centred(0.75),
        _ => FloatRange::Linear { min, max },
    };
    let param = FloatParam::new(spec.name, default, range)
        .with_value_to_string(Arc::new(move |value| writer.text(value)))
        .with_string_to_value(Arc::new(move |text| reader.parse(text)));
    HostParam::Continuous(param)
}

// SAFETY: the pointers stay valid as long as `self` does, since the parameters are never moved or
// removed. The derive would spare this, but it discards a field that is not valid JSON.
unsafe impl Params for HocketParams {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        let ids = Parameter::ALL.map(|parameter| parameter.spec().id);
        let all = ids.into_iter().chain([EDITED_ID]).enumerate();
        all.map(|(place, id)| (id.to_owned(), self.pointer(place), String::new()))
            .collect()
    }

    fn serialize_fields(&self) -> BTreeMap<String, String> {
        let mut fields = self.unknown_fields.lock().clone();
        fields.insert(DOCUMENT_FIELD.to_owned(), self.runtime.save());
        fields
    }

    /// The framework calls neither `activate` nor `reset` after this, so the loading happens here.
    fn deserialize_fields(&self, fields: &BTreeMap<String, String>) {
        let mut fields = fields.clone();
        let document = fields.remove(DOCUMENT_FIELD);
        *self.unknown_fields.lock() = fields;
        self.runtime
            .restore(document.as_deref().unwrap_or("{}"), &self.values());
    }
}

/// The framework drops parameters that it does not know, and trusts the values of those it does.
pub fn keep_unknown_parameters(state: &mut PluginState) {
    let kept = state.fields.remove(UNKNOWN_PARAMETERS_FIELD);
    let mut all: BTreeMap<String, ParamValue> = kept
        .and_then(|text| serde_json::from_str(&text).ok())
        .unwrap_or_default();
    all.append(&mut state.params);
    all.remove(EDITED_ID);
    for spec in Parameter::ALL.map(Parameter::spec) {
        let value = spec.constrain(match all.remove(spec.id) {
            Some(ParamValue::F32(value)) => value,
            Some(ParamValue::I32(value)) => value as f32,
            _ => spec.default,
        });
        let value = if spec.is_stepped() {
            ParamValue::I32(value as i32)
        } else {
            ParamValue::F32(value)
        };
        state.params.insert(spec.id.to_owned(), value);
    }
    if let Some(text) = serde_json::to_string(&all).ok().filter(|_| !all.is_empty()) {
        state
            .fields
            .insert(UNKNOWN_PARAMETERS_FIELD.to_owned(), text);
    }
}
