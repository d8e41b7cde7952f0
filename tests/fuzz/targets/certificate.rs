//! Any text as an instance in its first line, and a certificate in the rest. The checker must end
//! with a verdict or a rejection.
#![no_main]

use std::time::Duration;

use haulproof_checker::{Limits, verify};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (instance, certificate) = text.split_once('\n').unwrap_or((text, ""));
    let mut limits = Limits::default();
    limits.time = Some(Duration::from_secs(2));
    limits.memory = 256 << 20;
    drop(verify(instance, certificate.as_bytes(), &limits));
});
