//! What `-o` writes, and what it leaves alone.

use std::fs;

use crate::support::*;

#[test]
fn no_command_overwrites_its_input() {
    let folder = Folder::new();
    let instance = folder.file("plant", shipped(FIGURE));
    let solution = folder.file("mine", shipped(FIGURE_SOLUTION));
    let alias = folder.path("alias");
    fs::hard_link(&instance, &alias).unwrap();
    let out = folder.path("out");
    json(0, &["bench", &instance, "--out", &out]);
    for arguments in [
        &["solve", &instance, "-o", &instance][..],
        &["solve", &instance, "-o", &alias],
        &["solve", &instance, "--warm-start", &solution, "-o", &solution],
        &["validate", &instance, &solution, "-o", &solution],
        &["convert", &instance, "-o", &instance],
        &["plot", &instance, &solution, "-o", &solution],
        &["bench", "slurm", &instance, "--out", &out, "-o", &instance],
        &["bench", "report", &out, "-o", &folder.path("out/campaign.json")],
    ] {
        refuses(arguments, &["would overwrite the input"]);
    }
    assert_eq!(
        [instance, solution].map(|file| fs::read_to_string(file).unwrap()),
        [FIGURE, FIGURE_SOLUTION].map(shipped)
    );
}

#[test]
fn a_name_that_promises_another_format_is_refused() {
    let folder = Folder::new();
    for command in [
        &["solve", FIGURE][..],
        &["validate", FIGURE],
        &["convert", FIGURE],
        &["generate", "ptspm"],
    ] {
        refuses(&[command, &["-o", &folder.path("plan.ods")]].concat(), &["plan.ods", ".json"]);
    }
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 0);
}

#[cfg(target_os = "linux")]
#[test]
fn a_log_that_output_is_appended_to_survives() {
    let folder = Folder::new();
    for (target, redirection) in
        [("/dev/stdout", ">>"), ("/dev/stderr", "2>>"), ("/dev/fd/3", "3>>")]
    {
        let log = folder.file("log", "earlier\n");
        let line = format!("\"$0\" solve {FIGURE} --json -o {target} {redirection} {log}");
        let mut shell = std::process::Command::new("sh");
        assert!(
            shell
                .args(["-c", &line, env!("CARGO_BIN_EXE_haulproof")])
                .output()
                .unwrap()
                .status
                .success()
        );
        let text = fs::read_to_string(log).unwrap();
        let result: serde_json::Value =
            serde_json::from_str(text.strip_prefix("earlier\n").unwrap()).unwrap();
        assert_eq!(result["status"], "optimal");
    }
}
