//! The figures that papers print, grids, and repeating what no longer fits.

use serde_json::json;

use super::{bench, column, with_instances};
use crate::support::{Folder, json, refuses, run, shipped};

/// It gives 14 on the instances of the kind `far` with the seed 1, and else the optimum 12.
const HEURISTIC: &str =
    "case {seed}{instance} in 1*/far*) echo [[2],[1]];; *) echo [[1],[2]];; esac";

#[test]
fn deviations_are_grouped_and_tested() {
    let folder = with_instances(&["far1", "far2", "far3", "near1"]);
    let table = folder.path("table.tex");
    let view = ["--group", "^[a-z]+", "--compare", "auto,external", "--report", &table];
    let report =
        bench(0, &folder, &[&["--external", HEURISTIC, "--seeds", "2"], &view[..]].concat());
    let far = &report["groups"][0];
    assert_eq!([&far["group"], &far["instances"]], [&json!("far"), &json!(3)]);
    // The mean of 12 and 14 is a twelfth above 12, and their standard deviation is the root of 2.
    let expected = json!({"best": 0.0, "mean": 8.333333, "instances": 3});
    assert_eq!(far["methods"][1]["deviation"]["optimum"], expected);
    assert!(
        (column(&report, "external", "spread")[0].as_f64().unwrap().powi(2) - 2.0).abs() < 1e-5
    );
    assert_eq!(report["groups"][1]["methods"][1]["deviation"]["bound"]["mean"], 0.0);
    // Of the eight ways to sign three differences, two are as lopsided.
    let test = &report["comparisons"][0];
    assert_eq!([&test["pairs"], &test["first_better"]], [4, 3]);
    assert_eq!(test["p_value"], 0.25);
    let latex = std::fs::read_to_string(table).unwrap();
    assert!(
        latex.lines().any(|line| line.starts_with("far & 3") && line.contains("8.33")),
        "{latex}"
    );
}

#[test]
fn a_slip_in_the_view_shows_before_any_run() {
    let folder = with_instances(&["a"]);
    let [instances, out] = ["in", "out"].map(|name| folder.path(name));
    for (flag, value, cause) in [
        ("--group", "(", "no regular expression"),
        ("--group", "^z", "matches no instance"),
        ("--compare", "auto,mine", "no column `mine`"),
        ("--grid", "breadth=1,2", "breadth"),
    ] {
        refuses(&["bench", &instances, "--out", &out, flag, value], &[cause]);
    }
    assert!(!std::path::Path::new(&out).exists());
}

#[test]
fn a_grid_has_a_column_for_each_combination() {
    let folder = with_instances(&["a"]);
    let grid = ["--methods", "auto,grasp", "--grid", "starts=1,2", "--grid", "children=3,4"];
    let report = bench(0, &folder, &grid);
    assert_eq!(column(&report, "grasp children=4 starts=1", "best"), json!([12.0]));
    let runs = std::fs::read_dir(folder.path("out/runs")).unwrap();
    let texts = runs.map(|run| std::fs::read_to_string(run.unwrap().path()).unwrap());
    let records = texts.map(|text| serde_json::from_str::<serde_json::Value>(&text).unwrap());
    let of_grasp = records.filter(|run| run["method"].as_str().unwrap().starts_with("grasp"));
    let is_as_named = |run: &serde_json::Value| {
        let [children, starts] = ["children", "starts"].map(|name| &run["parameters"][name]);
        run["method"] == format!("grasp children={children} starts={starts}")
    };
    assert_eq!(of_grasp.filter(is_as_named).count(), 4);
}

#[test]
fn redo_repeats_only_what_no_longer_fits_and_keeps_the_old_files() {
    let folder = with_instances(&["a", "b"]);
    let count = |name: &str| std::fs::read_dir(folder.path(name)).unwrap().count();
    let redo = |more: &[&str]| {
        let arguments = ["bench", &folder.path("in"), "--out", &folder.path("out"), "--redo"];
        run(&[&arguments, more].concat()).err
    };
    bench(0, &folder, &[]);
    folder.file("in/a.json", super::PLANT.replace("[2, 4]", "[2, 3]"));
    assert!(redo(&[]).contains("1 of 2"));
    assert!(redo(&["--time-limit", "6"]).contains("2 of 2"));
    assert_eq!([count("out/runs"), count("out/replaced")], [2, 3]);
}

#[test]
fn psplibs_own_tables_are_references() {
    let head = "Authors : Somebody\nDate : 02/06/1996\n\n";
    for (name, rows, code, bound, best) in [
        (
            "j30opt.sm",
            "Paramter Instance  Makespan\tCPU-Time[sec.]\n-----\n 1 1 7 0.30\n 1 2 9 0.1\n",
            0,
            json!(7.0),
            7,
        ),
        (
            "j30hrs.sm",
            "Par Inst Makespan Date Author\n 1\t1\t8\tFri Aug 1 1997\tA. Author\n",
            0,
            json!(null),
            8,
        ),
        (
            "j30lb.sm",
            "Par Inst UB LB Date Author\n 1 1 9 8 Fri Aug 1 1997 A. Author\n",
            1,
            json!(8.0),
            9,
        ),
    ] {
        let folder = Folder::new();
        let instance = folder.file("j301_1.sm", shipped("instances/formats/project.sm"));
        let table = folder.file(name, format!("{head}{rows}"));
        let report =
            json(code, &["bench", &instance, "--out", &folder.path("out"), "--reference", &table]);
        let cell = &report["instances"][0]["results"][1];
        assert_eq!(
            [&cell["lower_bound"], &cell["best"]],
            [&bound, &json!(f64::from(best))],
            "{cell}"
        );
    }
}
