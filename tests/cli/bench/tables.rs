//! Tables whose rows and columns the user chooses.

use serde_json::{Value, json};

use super::{bench, with_instances};
use crate::support::{Folder, json, refuses, run};

/// It gives 14 on the instance `far1`, and else the optimum 12.
const HEURISTIC: &str = "case {instance} in */far1.json) echo [[2],[1]];; *) echo [[1],[2]];; esac";

/// The arguments of `bench table` over some campaigns in the folder.
fn arguments(folder: &Folder, campaigns: &[&str], columns: &[&str], more: &[&str]) -> Vec<String> {
    let mut words = vec!["bench".to_owned(), "table".to_owned()];
    words.extend(campaigns.iter().map(|name| folder.path(name)));
    words.extend(columns.iter().map(|column| format!("--column={column}")));
    words.extend(more.iter().map(|&word| word.to_owned()));
    words
}

fn borrowed(words: &[String]) -> Vec<&str> {
    words.iter().map(String::as_str).collect()
}

fn rows(words: &[String]) -> Value {
    json(0, &borrowed(words))["rows"].take()
}

#[test]
fn a_row_has_the_means_and_counts_of_its_instances() {
    let folder = with_instances(&["far1", "far2", "near1", "other"]);
    bench(0, &folder, &["--methods", "auto,bounds", "--external", HEURISTIC]);
    let columns = [
        "Mine & co: best=external:best",
        "Mine & co: gap %=external:best above auto:best",
        "share=auto:best of external:best",
        "ties=external:best equals auto:best",
        "LB=bounds:stats.jackson",
        "typo=auto:stats.absent",
    ];
    let table = |more: &[&str]| {
        arguments(&folder, &["out"], &columns, &[&["--rows", r"^(\D+)\d"], more].concat())
    };
    let found = rows(&table(&[]));
    // The plant makes all 6 units, and the nearer customer's round trip takes 4.
    assert_eq!(
        found[0],
        json!({"name": "far", "values": [13.0, 8.333333, 92.857143, 1.0, 10.0, null]})
    );
    assert_eq!([&found[1]["name"], &found[2]["name"]], ["near", "all"]);

    let text = |format: &str| run(&borrowed(&table(&["--format", format, "--title", "50%"]))).out;
    for (format, parts) in [
        ("md", ["| all | 12.67 | 5.56 | 95.24 | 2/3 | 10 |  |", "has \\`absent\\`"]),
        ("tex", [r"\multicolumn{2}{c}{Mine \& co}", r"\caption{50\%}"]),
        ("csv", ["instances,Mine & co: best,", "near,12,0,100,1,10,\n"]),
        ("html", ["Mine &amp; co", "2/3"]),
    ] {
        let text = text(format);
        assert!(parts.iter().all(|part| text.contains(part)), "{text}");
    }
}

#[test]
fn a_mean_over_some_instances_says_how_many() {
    let folder = with_instances(&["far1", "far2"]);
    let partial = "case {instance} in */far1.json) echo [[2],[1]];; *) exit 1;; esac";
    run(&["bench", &folder.path("in"), "--out", &folder.path("out"), "--external", partial]);
    let words = arguments(&folder, &["out"], &["a=external:best", "b=auto:best"], &["--format=md"]);
    let text = run(&borrowed(&words)).out;
    assert!(text.contains("| all | 14 (1/2) | 12 |"), "{text}");
}

#[test]
fn campaigns_share_what_is_known_only_of_the_same_instance() {
    let folder = with_instances(&["far1"]);
    bench(0, &folder, &[]);
    let instances = folder.path("in");
    let mine = ["--methods", "none", "--external", HEURISTIC];
    json(0, &[&["bench", &instances, "--out", &folder.path("mine")], &mine[..]].concat());
    json(0, &["bench", &instances, "--out", &folder.path("fleet"), "--vehicles", "2"]);
    let columns =
        ["a=mine/external:best", "b=mine/external:best_bound", "c=fleet/auto:best_objective"];
    // Two vehicles reach 10, which does not refute the bound of 12 for one.
    let found = rows(&arguments(&folder, &["fleet", "mine", "out"], &columns, &[]));
    assert_eq!(found[0], json!({"name": "far1", "values": [14.0, 12.0, 10.0]}));

    let false_optimum = folder.file("published.csv", "instance,optimum\nfar1,13\n");
    let published = ["--methods", "none", "--reference", &false_optimum];
    json(0, &[&["bench", &instances, "--out", &folder.path("paper")], &published[..]].concat());
    let words = arguments(&folder, &["out", "paper"], &["a=out/auto:best"], &[]);
    assert!(json(1, &borrowed(&words))["findings"][0].as_str().unwrap().contains("out/auto"));
}

#[test]
fn a_slip_in_a_table_is_named() {
    let folder = with_instances(&["a"]);
    bench(0, &folder, &[]);
    for (column, more, cause) in [
        ("auto:best", &[][..], "HEADING=COLUMN:FIGURE"),
        ("x=best", &[], "COLUMN:FIGURE"),
        ("x=grasp:best", &[], "no column `grasp`; there are auto"),
        ("x=auto:best above auto:worst", &[], "no figure `worst`"),
        ("x=auto:best", &["--rows", "^z"], "matches no instance"),
    ] {
        refuses(&borrowed(&arguments(&folder, &["out"], &[column], more)), &[cause]);
    }
    let twice = arguments(&folder, &["out", "out"], &["x=out/auto:best"], &[]);
    refuses(&borrowed(&twice), &["two campaigns are called out"]);
}
