#[repr(C)]
#[derive(Debug, Copy, Clone)]
pub struct WsnClaim {
    pub source: u16,
    pub port: u16,
    pub demand: f64,
    pub weight: f64,
}
#[repr(C)]
#[derive(Debug, Copy, Clone)]
pub struct WsnPolicy {
    pub context: *mut std::ffi::c_void,
    pub allocate:
        Option<unsafe extern "C" fn(*mut std::ffi::c_void, f64, *const WsnClaim, *mut f64, usize)>,
}
#[repr(C)]
#[derive(Debug, Copy, Clone)]
pub struct WsnLogger {
    pub level: u8,
    pub write: Option<unsafe extern "C" fn(u8, *const std::ffi::c_char, usize)>,
}
