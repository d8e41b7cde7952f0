//! The command `haulproof-checker`, which prints its verdict as JSON.

use std::fs::File;
use std::io::{BufReader, Read, Write};
use std::path::Path;
use std::process::ExitCode;
use std::time::{Duration, Instant};
use std::{env, io};

use haulproof_checker::{Limits, Rejection, verify};
use serde_json::Value;

const USAGE: &str = "usage: haulproof-checker INSTANCE CERTIFICATE [SECONDS]
INSTANCE is native JSON, as `haulproof convert` prints it. SECONDS is the time limit [default: 600].";
/// The largest instance, in bytes.
const MAX_INSTANCE_BYTES: u64 = 128 << 20;

const REJECTED: u8 = 1;
const BAD_INPUT: u8 = 2;

fn main() -> ExitCode {
    run().unwrap_or_else(|message| {
        eprintln!("{message}");
        ExitCode::from(BAD_INPUT)
    })
}

fn run() -> Result<ExitCode, String> {
    let began = Instant::now();
    let arguments: Vec<_> = env::args_os().skip(1).collect();
    let mut limits = Limits::default();
    let (instance, certificate) = match &arguments[..] {
        [instance, certificate] => (instance, certificate),
        [instance, certificate, seconds] => {
            let seconds = seconds.to_string_lossy().parse().map_err(|_| USAGE)?;
            limits.time = Some(Duration::from_secs(seconds));
            (instance, certificate)
        }
        _ => return Err(USAGE.to_owned()),
    };
    let instance = read_instance(instance.as_ref())?;
    let certificate = BufReader::new(open(certificate.as_ref())?);

    let (fields, exit) = match verify(&instance, certificate, &limits) {
        Ok(verdict) => {
            let [objective, bound] = [verdict.objective, verdict.lower_bound]
                .map(|value| value.unwrap_or("null".into()));
            let status = verdict.status;
            let fields = format!(
                r#""accepted": true, "status": "{status}", "objective": {objective}, "lower_bound": {bound}"#
            );
            (fields, ExitCode::SUCCESS)
        }
        Err(Rejection::Step { line, cause } | Rejection::Limit { line, cause }) => {
            let cause = Value::String(cause);
            let fields = format!(
                r#""accepted": false, "status": null, "objective": null, "lower_bound": null, "line": {line}, "cause": {cause}"#
            );
            (fields, ExitCode::from(REJECTED))
        }
        Err(other) => return Err(other.to_string()),
    };
    let elapsed = began.elapsed();
    let seconds = format!("{}.{:03}", elapsed.as_secs(), elapsed.subsec_millis());
    writeln!(io::stdout(), r#"{{{fields}, "seconds": {seconds}}}"#).map_err(|e| e.to_string())?;
    Ok(exit)
}

fn open(path: &Path) -> Result<File, String> {
    File::open(path).map_err(|error| format!("{}: {error}", path.display()))
}

fn read_instance(path: &Path) -> Result<String, String> {
    let mut text = String::new();
    match open(path)?.take(MAX_INSTANCE_BYTES + 1).read_to_string(&mut text) {
        Ok(length) if length as u64 <= MAX_INSTANCE_BYTES => Ok(text),
        Ok(_) => Err(format!("{} exceeds {MAX_INSTANCE_BYTES} bytes", path.display())),
        Err(error) => Err(format!("{}: {error}", path.display())),
    }
}
