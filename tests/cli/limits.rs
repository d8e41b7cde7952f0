use std::process::{Command, Stdio};

use crate::support::*;

const HARD: &str = "ptspm --customers 200 --vehicles 2 --rate 9";

#[test]
fn each_limit_keeps_the_solution_and_the_bound() {
    let folder = Folder::new();
    let instance = folder.generate(HARD);
    for (flag, value, note) in [("--time-limit", "1", "time limit"), ("--memory-limit", "1", "memory limit")] {
        let result = json(0, &["solve", &instance, flag, value]);
        assert!(result["lower_bound"].as_f64().unwrap() < result["objective"].as_f64().unwrap());
        assert!(result["note"].as_str().unwrap().contains(note));
    }
}

#[cfg(unix)]
#[test]
fn ctrl_c_keeps_the_solution_and_the_bound() {
    let folder = Folder::new();
    let mut solve = command(&["solve", &folder.generate(HARD), "--json", "--time-limit", "inf"]);
    let child = solve.stdout(Stdio::piped()).spawn().unwrap();
    std::thread::sleep(std::time::Duration::from_secs(3));
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    let output = child.wait_with_output().unwrap();
    let result: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(output.status.success() && result["lower_bound"].is_number());
    assert_eq!([&result["status"], &result["note"]], ["feasible", "interrupted"]);
}

#[test]
fn a_model_too_large_is_refused_with_its_size() {
    let folder = Folder::new();
    refuses(&["solve", &folder.generate(HARD), "--method", "milp"], &["too large", "8100000 variables"]);
}

#[test]
fn a_work_limit_repeats_exactly_with_milp_and_every_other_method() {
    let folder = Folder::new();
    for (recipe, methods) in [
        ("ptspm --customers 9 --vehicles 2 --rate 3", "auto partition dp milp grasp"),
        ("rcpspr --activities 7", "auto dp lcg grasp sequential"),
        ("ftpdprs --requests 30", "auto branch-and-price alns"),
        ("rtp --customers 14", "auto bnb lcg"),
    ] {
        let instance = folder.generate(recipe);
        for method in methods.split(' ') {
            let limits = ["--threads", "1", "--seed", "7", "--work-limit", "60", "--time-limit", "inf"];
            let [first, second] = [(); 2].map(|()| {
                let mut result = json(0, &[&["solve", &instance, "--method", method], &limits[..]].concat());
                result["seconds"].take();
                result
            });
            assert_eq!(first, second, "{recipe} by {method}");
            assert!(first["status"] == "optimal" || first["note"] == "stopped at the work limit", "{first}");
        }
    }
}

/// On a long tour one propagation of the engine outlasts any limit, and is ended by a false conflict.
#[test]
fn a_stopped_engine_proves_nothing() {
    let folder = Folder::new();
    let nodes = |row: fn(i32) -> String| (1..=200).map(|node| format!("{node} {}\n", row(node))).collect::<String>();
    let places = nodes(|node| format!("{} {}", node * node * 37 % 1009, node.pow(3) % 997));
    let demands = nodes(|node| (node % 2 * 2 - 1).to_string());
    let head = "DIMENSION: 200\nCAPACITY: 10\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION";
    let instance = folder.file("tour.tsp", format!("{head}\n{places}DEMAND_SECTION\n{demands}"));
    let result = json(0, &["solve", &instance, "--method", "lcg", "--time-limit", "2"]);
    assert!(result["status"] == "feasible" || result["status"] == "unknown", "{}", result["status"]);
    assert_eq!(result["note"], "stopped at the time limit");
}
