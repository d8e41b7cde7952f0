//! `verify`: checks a certificate.

use std::path::PathBuf;
use std::time::Duration;

use crate::api::Verification;
use crate::input::packed::STANDARD_INPUT;
use crate::search::{Options, parse_size, parse_time_limit};

use super::arguments::InstanceArguments;
use super::exit::{Exit, Result};
use super::output::{self, number};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    source: InstanceArguments,
    /// The certificate, which may be in .gz; - is standard input
    #[arg(help_heading = None)]
    certificate: PathBuf,
    /// Also write a project's proof for pumpkin-checker, to STEM.fzn and STEM.drcp
    #[arg(long, help_heading = None, value_name = "STEM")]
    drcp: Option<PathBuf>,
    /// Wall-clock seconds for the check, or `inf`
    #[arg(long, help_heading = "Limits", value_name = "SECONDS", default_value = "600", value_parser = parse_time_limit)]
    // The full path keeps clap from taking the `Option` for a flag that may be absent.
    time_limit: std::option::Option<Duration>,
    /// The memory for the proof's tables: megabytes, or with a unit [default: 4G]
    #[arg(long, help_heading = "Limits", value_name = "SIZE", value_parser = parse_size)]
    memory_limit: Option<u64>,
}

pub fn run(arguments: &Arguments, json: bool) -> Result {
    let &Arguments { ref source, ref certificate, ref drcp, time_limit, memory_limit } = arguments;
    let options = Options { time_limit, memory_limit, ..Options::default() };
    if drcp.is_some() && certificate.as_os_str() == STANDARD_INPUT {
        return Err("--drcp needs the certificate as a file".to_owned().into());
    }
    let instance = source.read()?;
    let verification = instance.verify(certificate, &options)?;
    if let Some(stem) = drcp
        && verification.accepted
    {
        instance.write_drcp(certificate, stem)?;
    }
    output::report(&verification, json, |verification| Ok(readable(verification)))?;
    Ok(Exit::fault_if(!verification.accepted))
}

fn readable(verification: &Verification) -> String {
    let Verification { status, objective, lower_bound, line, cause, seconds, .. } = verification;
    let Some(status) = status else {
        let cause = cause.as_deref().unwrap_or_default();
        return format!("rejected at line {}: {cause}", line.unwrap_or_default());
    };
    let mut text = format!("accepted in {seconds:.2} s: {status}");
    if lower_bound.is_some() {
        text +=
            &format!(", objective {}, lower bound {}", number(*objective), number(*lower_bound));
    }
    text
}
