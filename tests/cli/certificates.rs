//! Certificates, from `solve`, `validate` and `bench` to `verify`.

use std::io::Write;

use flate2::write::GzEncoder;
use serde_json::Value;

use crate::support::{FIGURE, FIGURE_SOLUTION, Folder, json, refuses, run, shipped};

/// An instance of each problem, and whether its relaxation reaches its optimum.
const SMALL: [(&str, bool); 8] = [
    (FIGURE, true),
    ("instances/formats/project.sm", true),
    ("instances/formats/flexible.fjs", true),
    ("instances/formats/depot.vrp", true),
    ("instances/vrp/shipments-pairs-and-docks.json", false),
    ("instances/rcpspr/labeling-paper-example.json", false),
    ("instances/ftpdprs/6-requests.json", false),
    ("instances/shop/2-vehicles.json", false),
];

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn each_problem_gets_a_certificate_that_verifies() {
    let folder = Folder::new();
    let file = folder.path("proof.cert");
    for (instance, is_modelled) in SMALL {
        let result = json(0, &["solve", instance, "--certificate", &file]);
        let verdict = json(0, &["verify", instance, &file]);
        assert_eq!(verdict["accepted"], true);
        assert_eq!(verdict["status"], result["certified_status"]);
        assert_eq!(verdict["lower_bound"], result["certified_bound"]);
        assert!((number(&verdict["objective"]) - number(&result["objective"])).abs() < 1e-6);
        let bound = number(&verdict["lower_bound"]);
        assert!(0.0 < bound && bound <= number(&result["lower_bound"]) + 1e-9, "{instance}");
        assert!(!is_modelled || verdict["status"] == "optimal", "{instance}");
    }
}

#[test]
fn nothing_is_certified_unless_it_is_asked_for() {
    let result = json(0, &["solve", FIGURE]);
    assert!(result["certified_bound"].is_null() && result.get("certified_status").is_none());
}

#[test]
fn an_infeasible_instance_is_certified_as_such() {
    let folder = Folder::new();
    let [instance, file] = ["instances/rtp/too-late.json", &folder.path("proof.cert")];
    let result = json(0, &["solve", instance, "--certificate", file]);
    assert_eq!(result["certified_status"], "infeasible");
    assert!(result["certified_bound"].is_null() && result["conflict"].is_array());
    assert_eq!(json(0, &["verify", instance, file])["status"], "infeasible");
}

#[test]
fn a_run_without_time_still_writes_a_certificate() {
    let folder = Folder::new();
    let file = folder.path("proof.cert");
    for (instance, _) in SMALL {
        let result = json(0, &["solve", instance, "--certificate", &file, "--time-limit", "0"]);
        assert_eq!(json(0, &["verify", instance, &file])["lower_bound"], result["certified_bound"]);
    }
}

#[test]
fn a_rejection_names_the_line_and_the_cause() {
    let folder = Folder::new();
    let file = folder.path("proof.cert");
    json(0, &["solve", FIGURE, "--certificate", &file]);
    let text = std::fs::read_to_string(&file).unwrap();
    let lines = text.lines().count();
    for (damaged, line, cause) in [
        (text.replace("certificate 1", "certificate 2"), 1, "version"),
        (text.replacen("\"vehicle\":0", "\"vehicle\":7", 1), 2, "no vehicle 7"),
        (text.replace("proof trips", "proof clauses"), 3, "proof"),
        (text.replace("\nend\n", "\n"), lines, "ends too soon"),
        (format!("{text}more"), lines + 1, "nothing may follow"),
        (shipped(FIGURE), 1, "expected `haulproof-certificate`"),
    ] {
        let verdict = json(1, &["verify", FIGURE, &folder.file("damaged.cert", damaged)]);
        assert_eq!((&verdict["accepted"], &verdict["line"]), (&false.into(), &line.into()));
        assert!(verdict["cause"].as_str().unwrap().contains(cause), "{verdict}");
        assert!(verdict["status"].is_null() && verdict["lower_bound"].is_null());
    }
    let ended = run(&["verify", "instances/formats/project.sm", &file]);
    assert!(
        ended.code == Some(1) && ended.out.starts_with("rejected at line 2: "),
        "{}",
        ended.out
    );
}

#[test]
fn a_certificate_may_be_packed_or_have_other_line_endings() {
    let folder = Folder::new();
    let file = folder.path("proof.cert");
    json(0, &["solve", FIGURE, "--certificate", &file]);
    let text = std::fs::read_to_string(&file).unwrap();
    let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(text.as_bytes()).unwrap();
    let with_mark = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    for bytes in [encoder.finish().unwrap(), with_mark.into_bytes()] {
        assert_eq!(json(0, &["verify", FIGURE, &folder.file("other", bytes)])["status"], "optimal");
    }
}

#[test]
fn a_certificate_replaces_no_other_file() {
    let folder = Folder::new();
    let instance = folder.file("plant", shipped(FIGURE));
    let same = folder.path("same");
    refuses(&["solve", &instance, "--certificate", &instance], &["overwrite"]);
    refuses(&["solve", &instance, "--certificate", &same, "-o", &same], &["different files"]);
    refuses(&["solve", &instance, "--certificate", &folder.path("a.json")], &[".cert"]);
    refuses(&["solve", &instance, "--certificate", &folder.path("no/a.cert")], &["cannot write"]);
    refuses(&["solve", &instance, "--certificate", "-"], &["name of a file"]);
    refuses(&["verify", &instance, &folder.path("none.cert")], &["none.cert"]);
}

#[test]
fn a_validation_certifies_its_best_solution() {
    let folder = Folder::new();
    let file = folder.path("proof.cert");
    let report = json(
        0,
        &["validate", FIGURE, FIGURE_SOLUTION, "--methods", "auto", "--certificate", &file],
    );
    assert_eq!(report["certified_status"], "optimal");
    assert_eq!(json(0, &["verify", FIGURE, &file])["lower_bound"], report["certified_bound"]);
}

#[test]
fn a_campaign_keeps_its_certificates_and_marks_them() {
    let folder = Folder::new();
    let out = folder.path("campaign");
    let campaign = ["bench", FIGURE, "--methods", "auto,bounds", "--out", &out];
    let report = json(0, &[&campaign[..], &["--certificate"]].concat());
    assert_eq!(report["methods"][0]["certified"], 1);
    assert!(report["methods"][1].get("certified").is_none());
    assert!(run(&["bench", "report", &out]).out.contains("certified"));
    let certificates = |name: &str| {
        let entries = std::fs::read_dir(format!("{out}/{name}")).unwrap();
        let paths = entries.map(|entry| entry.unwrap().path().display().to_string());
        paths.filter(|path| path.ends_with(".cert")).collect::<Vec<_>>()
    };
    let [kept] = &certificates("certificates")[..] else { panic!("one run has a certificate") };
    assert_eq!(json(0, &["verify", FIGURE, kept])["status"], "optimal");

    refuses(&campaign, &["--certificate"]);
    json(0, &[&campaign[..], &["--redo"]].concat());
    assert_eq!([certificates("certificates").len(), certificates("replaced").len()], [0, 1]);
}

#[test]
fn the_proof_of_a_project_is_written_for_another_checker() {
    let folder = Folder::new();
    let project = "instances/formats/project.sm";
    let [file, stem] = ["proof.cert", "v1.2"].map(|name| folder.path(name));
    json(0, &["solve", project, "--certificate", &file]);
    assert_eq!(json(0, &["verify", project, &file, "--drcp", &stem])["status"], "optimal");
    let written = |extension| std::fs::read_to_string(format!("{stem}.{extension}")).unwrap();
    assert!(written("fzn").contains("pumpkin_cumulative") && written("drcp").contains("\nc "));

    let misnamed = folder.file("a.drcp", std::fs::read(&file).unwrap());
    refuses(&["verify", project, &misnamed, "--drcp", &folder.path("a")], &["overwrite"]);
    json(0, &["solve", FIGURE, "--certificate", &file]);
    refuses(&["verify", FIGURE, &file, "--drcp", &stem], &["no RTP"]);
}

#[test]
fn a_bound_that_no_double_holds_is_reported_below_itself() {
    let folder = Folder::new();
    // The double nearest to the sum of these costs prints as 1000000000.0000001.
    let events = r#"[{"modes": [{"cost": 1e9}]}, {"modes": [{"cost": 0.00000009}]}]"#;
    let instance = folder.file("a.json", format!(r#"{{"problem": "rtp", "events": {events}}}"#));
    let file = folder.file("a.cert", "haulproof-certificate 1\nsolution none\nproof none\nend");
    assert_eq!(number(&json(0, &["verify", &instance, &file])["lower_bound"]), 1e9);
}

#[test]
fn a_time_just_below_a_whole_number_loses_no_tick() {
    let folder = Folder::new();
    let instance = folder.file(
        "hourly.json",
        r#"{"problem": "ptspm", "rate": 0.0002777777777777778, "capacity": 10, "lifespan": 100,
            "vehicles": 1, "demands": [1], "travel": [[0, 0], [12, 0]]}"#,
    );
    let result = json(0, &["solve", &instance, "--certificate", &folder.path("proof.cert")]);
    assert_eq!(result["certified_status"], "optimal");
}

/// Each file in `tests/stored/certificates-1` was written by the first release with certificates.
#[test]
fn stored_certificates_still_verify() {
    for (name, instance) in [
        ("trips", FIGURE),
        ("clauses", "instances/formats/project.sm"),
        ("routes", "instances/formats/depot.vrp"),
    ] {
        let file = format!("tests/stored/certificates-1/{name}.cert");
        assert_eq!(json(0, &["verify", instance, &file])["status"], "optimal");
    }
}
