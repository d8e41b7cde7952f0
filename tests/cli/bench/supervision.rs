//! What a campaign measures of its runs, and what it tells a cluster.

use std::process::Stdio;

use serde_json::{Value, json};

use super::{bench, column, with_instances};
use crate::support::{command, json, run, signal, wait_for};

#[test]
fn a_column_without_any_answer_is_an_error() {
    let folder = with_instances(&["a", "b"]);
    let report = bench(2, &folder, &["--external", "no-such-program {instance}"]);
    assert_eq!(column(&report, "external", "status"), json!(["crashed", "crashed"]));
}

#[cfg(target_os = "linux")]
#[test]
fn memory_that_processes_share_counts_once() {
    let folder = with_instances(&["a"]);
    // Each subshell shares its parent's 20 MB of text.
    let heuristic = "text=$(head -c 20000000 /dev/zero | tr '\\0' x); \
                     for copy in $(seq 20); do (sleep 1; :) & done; wait; echo [[1],[2]] # {instance}";
    let report = bench(0, &folder, &["--external", heuristic, "--memory-limit", "200"]);
    assert_eq!(column(&report, "external", "status"), json!(["feasible"]));
}

#[cfg(unix)]
#[test]
fn a_run_that_was_suspended_is_repeated() {
    let folder = with_instances(&["a"]);
    let mark = folder.path("mark");
    let heuristic = format!(
        "test -e {mark} && exec echo [[1],[2]]; touch {mark}; sleep 1; echo [[2],[1]] # {{instance}}"
    );
    let arguments = [
        "bench",
        &folder.path("in"),
        "--out",
        &folder.path("out"),
        "--external",
        &heuristic,
        "--json",
    ];
    let campaign =
        command(&arguments).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    wait_for("the run began", || std::path::Path::new(&mark).exists());
    signal("STOP", campaign.id());
    std::thread::sleep(std::time::Duration::from_secs(2));
    signal("CONT", campaign.id());
    let report: Value =
        serde_json::from_slice(&campaign.wait_with_output().unwrap().stdout).unwrap();
    assert_eq!(column(&report, "external", "best"), json!([12.0]));
}

#[cfg(unix)]
#[test]
fn a_terminated_campaign_says_that_it_can_go_on() {
    let folder = with_instances(&["a"]);
    let mark = folder.path("mark");
    let heuristic = format!("touch {mark}; sleep 600 # {{instance}}");
    let arguments =
        ["bench", &folder.path("in"), "--out", &folder.path("out"), "--external", &heuristic];
    let campaign = command(&arguments).stderr(Stdio::piped()).spawn().unwrap();
    wait_for("the run began", || std::path::Path::new(&mark).exists());
    signal("TERM", campaign.id());
    assert!(
        String::from_utf8_lossy(&campaign.wait_with_output().unwrap().stderr)
            .contains("the finished runs are kept")
    );
    assert_eq!(json(0, &["bench", "report", &folder.path("out")])["missing"], 1);
}

#[test]
fn a_slurm_script_stays_within_slurms_limits() {
    let folder = with_instances(&["a"]);
    for limit in ["inf", "1e30"] {
        let options = ["--seeds", "5000", "--shards", "5000", "--time-limit", limit];
        let ended = run(&[
            &["bench", "slurm", &folder.path("in"), "--out", &folder.path("out")],
            &options[..],
        ]
        .concat());
        assert!(
            ended.out.contains("--array=1-1000\n") && ended.out.contains("ID/1000\""),
            "{}",
            ended.out
        );
        assert!(
            !ended.out.contains("#SBATCH --time") && ended.err.contains("1000 shards, not 5000"),
            "{}",
            ended.out
        );
    }
}
