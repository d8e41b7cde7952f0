//! OR-Library job shop files: a line per job, with a machine and a duration for each operation.

use super::project;
use super::words::{self, Words};
use crate::base::error::Result;
use crate::problems::rtp::{Rtp, RtpBuilder};

pub(super) fn read(text: &str, name: &str) -> Result<Rtp> {
    // The library itself puts a description above the counts, and one may begin with a digit.
    let is_prose = |line: &(usize, &str)| !Words::of([*line]).are_numbers();
    let lines = words::numbered(text)
        .skip_while(is_prose)
        .filter(|(_, line)| !line.trim_start().starts_with("++"));
    let mut file = Words::of(lines);
    let mut plan = RtpBuilder::new(name);
    let mut head = file.line("the counts")?;
    let jobs = head.count("the number of jobs", 1)?;
    let machines = head.count("the number of machines", 1)?;
    head.end()?;
    let resources: Vec<_> =
        (0..machines).map(|machine| plan.resource(format!("machine {machine}"), 1)).collect();
    for job in 0..jobs {
        let mut row = file.line(format_args!("job {job}"))?;
        let mut previous = None;
        for operation in 0..machines {
            let machine = row.within("a machine, numbered from 0,", 0, machines - 1)?;
            let mode = project::mode(row.whole("a duration")?, &resources[machine..], &[1]);
            let task = plan.activity(format!("operation {operation} of job {job}"), [mode]);
            previous.replace(task).inspect(|&before| plan.precede(before, task));
        }
        row.end()?;
    }
    file.end()?;
    plan.finish()
}
