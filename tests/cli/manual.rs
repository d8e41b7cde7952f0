//! The commands in the manual and in `--help` run as written.

use std::path::Path;
use std::process::Command;

use crate::support::{Folder, run, shipped};

/// Runs each line that calls haulproof, in a folder that has the shipped instances.
fn run_lines(text: &str, folder: &Folder) -> usize {
    let programs = Path::new(env!("CARGO_BIN_EXE_haulproof")).parent().unwrap();
    let path = format!("{}:{}", programs.display(), std::env::var("PATH").unwrap());
    let text = text.replace("\\\n", "");
    let is_available = |line: &&str| cfg!(feature = "scip") || !line.contains("--backend scip");
    let lines: Vec<_> = text
        .lines()
        .map(str::trim)
        .filter(|line| line.starts_with("haulproof "))
        .filter(is_available)
        .collect();
    for line in &lines {
        let mut shell = Command::new("sh");
        let ended = shell
            .args(["-c", line])
            .current_dir(folder.path(""))
            .env("PATH", &path)
            .env("HOME", folder.path(""));
        let ended = ended.output().unwrap();
        assert!(ended.status.success(), "{line}: {}", String::from_utf8_lossy(&ended.stderr));
    }
    lines.len()
}

#[test]
fn the_examples_in_each_help_run() {
    let folder = Folder::new();
    folder.file("project.sm", shipped("instances/formats/project.sm"));
    for completions in
        [".local/share/bash-completion/completions", ".zfunc", ".config/fish/completions"]
    {
        std::fs::create_dir_all(folder.path(completions)).unwrap();
    }
    let commands = ",solve,bound,check,validate,verify,convert,generate,export,plot,bench,bench report,bench table,bench slurm,completions";
    for command in commands.split(',') {
        let help = run(&command.split_whitespace().chain(["--help"]).collect::<Vec<_>>()).out;
        let examples = help.split("Exit codes").next().unwrap().split_once("Examples:").unwrap().1;
        // A terminal of this width must not wrap a command.
        assert!(examples.lines().all(|line| line.len() <= 80), "{examples}");
        assert!(run_lines(examples, &folder) > 0, "{command}");
    }
    assert!(
        std::fs::read_to_string(folder.path(".zfunc/_haulproof")).unwrap().contains("--time-limit")
    );
}

#[test]
fn the_commands_in_the_manual_run() {
    let folder = Folder::new();
    std::os::unix::fs::symlink(
        concat!(env!("CARGO_MANIFEST_DIR"), "/instances"),
        folder.path("instances"),
    )
    .unwrap();
    for page in [
        "README.md",
        "docs/solvers.md",
        "docs/campaigns.md",
        "docs/commands.md",
        "docs/formats.md",
        "docs/certificates.md",
        "docs/benchmarks.md",
    ] {
        let text = shipped(page);
        let blocks = text.split("```sh").skip(1).map(|rest| rest.split("```").next().unwrap());
        assert!(blocks.map(|block| run_lines(block, &folder)).sum::<usize>() > 0, "{page}");
    }
}

#[test]
fn each_paper_has_a_campaign_that_ends_in_tables() {
    let folder = Folder::new();
    let manual = shipped("benches/papers/README.md");
    for paper in ["rcpspr", "labeling", "ptspm", "ftpdprs", "rtp"] {
        let ended = Command::new("sh")
            .args([concat!(env!("CARGO_MANIFEST_DIR"), "/benches/papers/run.sh"), paper])
            .current_dir(folder.path(""))
            .env("HAULPROOF", env!("CARGO_BIN_EXE_haulproof"))
            .envs([("TIME_LIMIT", "0.05"), ("JOBS", "2")])
            .output()
            .unwrap();
        assert!(ended.status.success(), "{paper}: {}", String::from_utf8_lossy(&ended.stderr));
        let table =
            std::fs::read_to_string(folder.path(&format!("papers/{paper}/main.md"))).unwrap();
        assert!(table.contains("bounds"), "{table}");
        // The paper's section of the manual names each table that the command builds.
        let section = manual.split("\n## ").find(|text| text.starts_with(&format!("`{paper}`")));
        let names: Vec<_> =
            section.unwrap().split('`').filter(|word| word.starts_with("table-")).collect();
        assert!(!names.is_empty(), "{paper}");
        for name in names {
            for (extension, last_row) in [("md", "\n| all | "), ("tex", "\nall & ")] {
                let file = folder.path(&format!("papers/{paper}/{name}.{extension}"));
                let table = std::fs::read_to_string(&file).expect(&file);
                assert!(table.contains(last_row), "{table}");
            }
        }
    }
}
