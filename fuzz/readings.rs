#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| wsn_transport::fuzzing::readings(bytes));
