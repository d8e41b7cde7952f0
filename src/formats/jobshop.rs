//! Job shops: the OR-Library's lines of machines and durations, Taillard's two matrices, and the
//! flexible shops of Brandimarte's `.fjs`.

use itertools::Itertools;

use super::project;
use super::words::{self, Words};
use crate::base::error::{Error, Result};
use crate::problems::rtp::{Rtp, RtpBuilder};

/// A machine that can do an operation, by the file's number for it.
#[derive(Clone, Copy)]
struct Way {
    machine: usize,
    duration: u32,
}

/// By job and then by operation, its ways.
type Jobs = Vec<Vec<Vec<Way>>>;

/// Jobs, operations and machines are all named by numbers from `first` on, as the file has them.
fn shop(name: &str, jobs: Jobs, machines: usize, first: usize) -> Result<Rtp> {
    let mut plan = RtpBuilder::new(name);
    let machine = |number: usize| plan.resource(format!("machine {number}"), 1);
    let resources = (first..first + machines).map(machine).collect_vec();
    for (operations, job) in jobs.into_iter().zip(first..) {
        let mut previous = None;
        for (ways, operation) in operations.into_iter().zip(first..) {
            let mode =
                |way: Way| project::mode(way.duration, &resources[way.machine - first..], &[1]);
            let task = plan.activity(
                format!("operation {operation} of job {job}"),
                ways.into_iter().map(mode),
            );
            previous.replace(task).inspect(|&before| plan.precede(before, task));
        }
    }
    let mut instance = plan.finish()?;
    instance.first_mode = first;
    Ok(instance)
}

/// The words from the first line of numbers on. Libraries put a description above the counts, and
/// one may begin with a digit.
fn below_title<'a>(lines: impl Iterator<Item = (usize, &'a str)>) -> Words<'a> {
    let is_prose = |line: &(usize, &str)| !Words::of([*line]).are_numbers();
    Words::of(lines.skip_while(is_prose).filter(|(_, line)| !line.trim_start().starts_with("++")))
}

/// The numbers of jobs and of machines. Up to `spare` numbers may follow, which only describe.
fn counts(file: &mut Words, spare: usize) -> Result<(usize, usize)> {
    let mut head = file.line("the counts")?;
    let counts = (head.count("the number of jobs", 1)?, head.count("the number of machines", 1)?);
    (0..spare.min(head.left_on_line())).for_each(|_| head.skip());
    head.end().map(|()| counts)
}

/// A line for each job, which `read` must use up.
fn rows<T>(
    file: &mut Words,
    jobs: std::ops::Range<usize>,
    read: impl Fn(&mut Words) -> Result<T>,
) -> Result<Vec<T>> {
    let row = |job: usize| {
        let mut row = file.line(format_args!("job {job}"))?;
        let value = read(&mut row)?;
        row.end().map(|()| value)
    };
    jobs.map(row).collect()
}

pub(super) fn read(text: &str, name: &str) -> Result<Rtp> {
    let mut file = below_title(words::numbered(text));
    let (jobs, machines) = counts(&mut file, 0)?;
    let operation = |row: &mut Words| {
        let machine = row.within("a machine, numbered from 0,", 0, machines - 1)?;
        Ok(vec![Way { machine, duration: row.whole("a duration")? }])
    };
    let jobs = rows(&mut file, 0..jobs, |row| (0..machines).map(|_| operation(row)).collect())?;
    file.end()?;
    shop(name, jobs, machines, 0)
}

pub(super) fn read_flexible(text: &str, name: &str) -> Result<Rtp> {
    let mut file = below_title(words::numbered(text));
    let (jobs, machines) = counts(&mut file, 1)?;
    let way = |row: &mut Words| {
        Ok(Way {
            machine: row.within("a machine", 0, machines)?,
            duration: row.whole("a duration")?,
        })
    };
    let operation = |row: &mut Words| -> Result<Vec<Way>> {
        (0..row.count("the number of an operation's machines", 1)?).map(|_| way(row)).collect()
    };
    let job = |row: &mut Words| {
        (0..row.count("the number of operations", 1)?).map(|_| operation(row)).collect()
    };
    let jobs: Jobs = rows(&mut file, 1..jobs + 1, job)?;
    file.end()?;
    let first = first_machine(&jobs, machines)?;
    shop(name, jobs, machines, first)
}

/// Machines are numbered from 1, unless the file has a machine 0.
fn first_machine(jobs: &Jobs, machines: usize) -> Result<usize> {
    let has = |machine: usize| jobs.iter().flatten().flatten().any(|way| way.machine == machine);
    if has(0) && has(machines) {
        return Err(Error::input(format!(
            "there are {machines} machines, but both a machine 0 and a machine {machines}"
        )));
    }
    Ok(usize::from(!has(0)))
}

fn is_heading(line: &str, heading: &str) -> bool {
    line.trim().trim_end_matches(':').trim_end().eq_ignore_ascii_case(heading)
}

pub(super) fn is_taillard(text: &str) -> bool {
    let has = |heading: &str| text.lines().any(|line| is_heading(line, heading));
    (has("times") && has("machines")) || has("processing times")
}

pub(super) fn read_taillard(text: &str, name: &str) -> Result<Rtp> {
    let lines_of =
        |heading| words::numbered(text).filter(move |(_, line)| is_heading(line, heading));
    let refusal = |line: usize, cause: &str| Err(Error::at(format!("line {line}"), cause));
    if let Some((line, _)) = lines_of("processing times").next() {
        return refusal(
            line,
            "`processing times` marks Taillard's flow shops and open shops, and only his job shops are read",
        );
    } else if let Some((line, _)) = lines_of("times").nth(1) {
        return refusal(
            line,
            "a second instance begins above this line; put each in a file of its own",
        );
    } else if let Some(((line, _), _)) =
        lines_of("machines").zip(lines_of("times")).find(|(a, b)| a.0 < b.0)
    {
        return refusal(line, "the machines must come after the times");
    }
    let is_data =
        |(_, line): &(usize, &str)| !is_heading(line, "times") && !is_heading(line, "machines");
    let mut file = below_title(words::numbered(text).filter(is_data));
    let (jobs, machines) = counts(&mut file, 4)?;
    let times = rows(&mut file, 1..jobs + 1, |row| row.wholes("a duration", machines))?;
    let route =
        |row: &mut Words| (0..machines).map(|_| row.within("a machine", 0, machines)).collect();
    let routes: Vec<Vec<usize>> = rows(&mut file, 1..jobs + 1, route)?;
    file.end()?;
    let job = |(route, times): (Vec<usize>, Vec<u32>)| {
        route
            .into_iter()
            .zip(times)
            .map(|(machine, duration)| vec![Way { machine, duration }])
            .collect()
    };
    let jobs: Jobs = routes.into_iter().zip(times).map(job).collect();
    let first = first_machine(&jobs, machines)?;
    shop(name, jobs, machines, first)
}
