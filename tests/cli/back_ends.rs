//! HiGHS and SCIP, and the files for other solvers.

use crate::support::*;

#[cfg(not(feature = "scip"))]
#[test]
fn a_build_without_scip_says_how_to_get_it() {
    for command in ["solve", "bound", "validate"] {
        refuses(&[command, FIGURE, "--backend", "scip"], &["make install-scip", "--features scip"]);
    }
}

#[test]
fn validate_runs_every_back_end_that_is_built_in() {
    let report = json(0, &["validate", "instances/rtp/two-events.json", "--methods", "milp"]);
    let expected = if cfg!(feature = "scip") { &["highs", "scip"][..] } else { &["highs"] };
    let runs = report["runs"].as_array().unwrap();
    let bounds = report["bounds"].as_array().unwrap();
    assert!(runs.iter().all(|run| run["status"] == "optimal"));
    assert!(runs.iter().map(|run| &run["backend"]).eq(expected));
    assert!(
        bounds
            .iter()
            .filter(|bound| bound["name"] == "lp")
            .map(|bound| &bound["backend"])
            .eq(expected)
    );
}

#[test]
fn each_back_end_stops_with_its_warm_start_and_a_dual_bound() {
    let folder = Folder::new();
    let instance = "instances/rcpspr/6-uniform.json";
    let start = folder.path("start.json");
    let optimum = json(0, &["solve", instance, "-o", &start])["objective"].as_f64().unwrap();
    for backend in haulproof::Backend::built_in() {
        let mut options = haulproof::Options::default();
        options.backend = *backend;
        let stop = options.stop.clone();
        options.on_progress(move |now| {
            if now.lower_bound.is_some() {
                stop.request();
            }
        });
        let instance = haulproof::Instance::read(instance, &Default::default()).unwrap();
        let start = haulproof::Solution::read(&start).unwrap();
        let outcome = instance.solve_from(&start, "milp-strong", &options).unwrap();
        assert_eq!(
            (outcome.objective, outcome.note.as_deref()),
            (Some(optimum), Some("interrupted")),
            "{backend}"
        );
        assert!(outcome.lower_bound.unwrap() < optimum);
    }
}

#[cfg(feature = "scip")]
#[test]
fn the_scip_back_end_needs_no_variable_and_no_folder() {
    let folder = Folder::new();
    let instance = folder.file("a.json", shipped("instances/rtp/two-events.json"));
    let mut solve = command(&["solve", &instance, "--method", "milp", "--backend", "scip"]);
    let output = solve.env_clear().current_dir(folder.path("")).output().unwrap();
    assert!(String::from_utf8(output.stdout).unwrap().contains("optimal"), "{:?}", output.status);
}

#[test]
fn export_takes_its_format_from_the_name() {
    let folder = Folder::new();
    for (name, heading) in [("model.lp", "\nSubject To\n"), ("MODEL.MPS", "\nROWS\n")] {
        json(0, &["export", FIGURE, "-o", &folder.path(name)]);
        assert!(std::fs::read_to_string(folder.path(name)).unwrap().contains(heading));
    }
    refuses(&["export", FIGURE, "-o", &folder.path("model.txt")], &[".lp", ".mps"]);
    refuses(
        &["export", FIGURE, "--method", "grasp", "-o", &folder.path("a.lp")],
        &["`grasp`", "milp"],
    );
}
