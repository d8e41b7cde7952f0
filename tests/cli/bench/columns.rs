//! Methods, solutions, external commands and references.

use serde_json::json;

use super::{PLANT, bench, column, with_instances};
use crate::support::{json, refuses, shipped};

#[test]
fn methods_run_on_the_instances_that_have_them() {
    let folder = with_instances(&["a10", "a9"]);
    folder.file("in/more/shop.JSS", shipped("instances/formats/shop.jss"));
    folder.file("in/more/a9.json", PLANT);
    folder.file("in/notes.txt", "some words");
    let report = bench(0, &folder, &["--methods", "auto,dp,bounds", "--seeds", "2", "--jobs", "2"]);
    let names: Vec<_> =
        report["instances"].as_array().unwrap().iter().map(|row| &row["instance"]).collect();
    assert_eq!(names, ["a10", "in/a9", "more/a9", "shop"]);
    assert_eq!(column(&report, "auto", "best"), json!([12.0, 12.0, 12.0, 8.0]));
    assert_eq!(column(&report, "dp", "proofs"), json!([2, 2, 2]));
    assert_eq!(column(&report, "bounds", "runs"), json!([1, 1, 1, 1]));
    refuses(
        &["bench", &folder.path("in"), "--out", &folder.path("out"), "--methods", "alns"],
        &["alns", "bnb"],
    );
}

#[test]
fn an_unreadable_instance_is_named_and_the_rest_run() {
    let folder = with_instances(&["whole"]);
    folder.file("in/cut.json", &PLANT[..40]);
    assert_eq!(column(&bench(2, &folder, &[]), "auto", "status"), json!(["optimal"]));
}

#[test]
fn solutions_are_matched_checked_and_checked_again_when_they_change() {
    let folder = with_instances(&["a", "b", "c", "d"]);
    folder.file("mine/rep1/sol_a.json", "[[2], [1]]");
    folder.file("mine/rep2/sol_a.json", "[[1], [2]]");
    folder.file("mine/B.sol", "[[1]]");
    folder.file("mine/c.json", r#"{"objective": 11, "solution": [[2], [1]]}"#);
    let mine = ["--solutions", &folder.path("mine")];
    let report = bench(1, &folder, &mine);
    assert_eq!(column(&report, "mine", "status"), json!(["feasible", "violated", "misreported"]));
    assert_eq!(column(&report, "mine", "mean"), json!([13.0, null, 14.0]));
    assert_eq!(
        (&report["faults"][0]["note"], &report["contradictions"]),
        (&json!("customer 2 is in no job"), &json!([]))
    );

    folder.file("mine/B.sol", "[[1], [2]]");
    folder.file("mine/c.json", r#"{"lower_bound": 13, "solution": [[2], [1]]}"#);
    let contradiction = "c: mine claims the lower bound 13, but auto has a checked solution of 12";
    assert_eq!(bench(1, &folder, &mine)["contradictions"], json!([contradiction]));
    folder.file("mine/c.json", "[[7]]");
    assert_eq!(bench(2, &folder, &mine)["failures"][0]["status"], "unreadable");
}

#[test]
fn a_failing_external_command_costs_its_run_alone() {
    let folder = with_instances(&["crash", "good", "hog", "mute", "slow"]);
    let command = "case $(basename {instance}) in crash*) echo oh no >&2; kill -SEGV $$;; slow*) sleep 600;; \
                   hog*) dd if=/dev/zero of=/dev/null bs=200M;; good*) echo seed {seed}; echo [[2],[1]];; esac";
    let limits = ["--time-limit", "4", "--memory-limit", "100", "--jobs", "5"];
    let report = bench(0, &folder, &[&limits[..], &["--external", command]].concat());
    let endings = json!(["crashed", "feasible", "out-of-memory", "unreadable", "overran"]);
    assert_eq!(column(&report, "external", "status"), endings);
    assert_eq!(report["failures"][0]["note"], "signal 11: oh no");
    assert_eq!(column(&report, "external", "gap")[1], 100.0 * 2.0 / 14.0);
}

#[test]
fn a_reference_reads_the_same_however_it_was_saved() {
    let wide = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    for table in [
        b"instance,lower,upper\na,10.5,12\nb,,\"1,200.5\"\nmean,x,y\n".to_vec(),
        b"sep=;\r\nR\xe9sultats;;\r\n\r\nInstance ;Best known;LB\r\nA.json;12;10,5\r\nb;1.200,5;-"
            .to_vec(),
        wide(
            "\u{feff}\tLower bound\tUB (2018)\tnote\r\nsets\\a.json\t10.50\t12*\t\"x\ty\"\r\nb\tN/A\t1 200.5\r\n",
        ),
    ] {
        let folder = with_instances(&["a", "b"]);
        let report = bench(0, &folder, &["--reference", &folder.file("paper.csv", table)]);
        assert_eq!(column(&report, "paper", "best"), json!([12.0, 1200.5]));
        assert_eq!(column(&report, "paper", "lower_bound"), json!([10.5, null]));
        assert_eq!(column(&report, "auto", "new_best"), json!([false, true]));
    }
}

#[test]
fn a_reference_that_cannot_be_true_or_read_is_reported() {
    let folder = with_instances(&["a", "b", "c", "d"]);
    let table = folder.file(
        "paper.csv",
        "name,value,status\na,11.9,\nb,13,optimal\nc,,infeasible\nd,12.0,optimal",
    );
    let expected = json!([
        "a: auto proves the lower bound 12, but paper claims a solution of 11.9",
        "b: paper claims the lower bound 13, but auto has a checked solution of 12",
        "c: paper calls the instance infeasible, but auto has a checked solution of 12",
    ]);
    assert_eq!(bench(1, &folder, &["--reference", &table])["contradictions"], expected);
    assert_eq!(json(1, &["bench", "report", &folder.path("out")])["contradictions"], expected);
    for (table, cause) in [
        ("instance;upper\na;1,234", "decimals or thousands"),
        ("instance,upper\na,12,5", "more cells"),
        ("instance,upper\na,twelve", "line 2"),
        ("instance,ub,best\na,1,2", "mean the same"),
        ("instance,upper\nz,12", "no row"),
        ("a,12", "headings"),
    ] {
        let table = folder.file("odd.csv", table);
        refuses(
            &["bench", &folder.path("in"), "--out", &folder.path("out"), "--reference", &table],
            &["odd.csv", cause],
        );
    }
}
