//! What ns-3 lets the environment set, as cpp/registry.cc finds it in the loaded libraries.

use std::ffi::{CStr, CString, c_char, c_void};

type Text = *const c_char;
type Add = unsafe extern "C" fn(*mut c_void, Text, Text, Text, Text);

unsafe extern "C" {
    fn WsnListSettings(list: *mut c_void, add: Add);
    fn WsnRejectsSetting(name: Text, value: Text) -> bool;
}

/// A global value, or an attribute by its full name.
#[derive(Clone)]
pub struct Known {
    pub name: String,
    /// In ns-3's words, such as `uint32_t 0:4294967295`.
    pub values: String,
    /// Of an attribute's class, such as `Wifi`.
    pub group: String,
    /// What that class derives from. It is empty for a global value.
    pub parent: String,
}

unsafe extern "C" fn add(list: *mut c_void, name: Text, values: Text, group: Text, parent: Text) {
    // SAFETY: the C++ passes strings that outlast this call, and the list that `all` gave it.
    unsafe {
        let [name, values, group, parent] =
            [name, values, group, parent].map(|text| CStr::from_ptr(text).to_string_lossy().into());
        (*list.cast::<Vec<Known>>()).push(Known { name, values, group, parent });
    }
}

pub fn all() -> Vec<Known> {
    let mut list = Vec::<Known>::new();
    // SAFETY: the list is used only by `add`, and only during this call.
    unsafe { WsnListSettings((&raw mut list).cast(), add) };
    list
}

impl Known {
    pub fn is_global(&self) -> bool {
        self.parent.is_empty()
    }

    pub fn accepts(&self, value: &str) -> bool {
        let (Ok(name), Ok(value)) = (CString::new(self.name.as_str()), CString::new(value)) else {
            return false;
        };
        // SAFETY: both strings outlast the call.
        !unsafe { WsnRejectsSetting(name.as_ptr(), value.as_ptr()) }
    }
}
