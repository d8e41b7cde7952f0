//! An instance, and the calls that work on it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::Duration;

use haulproof::command::{Destination, GenerateArguments, ReadArguments, SearchArguments};
use haulproof::{Error, InstanceParts, ModelFormat, Options, PlotView, json};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::errors::{Result, from_command, without_gil};
use crate::files;
use crate::flags::{Flags, parse};
use crate::job::Job;
use crate::matrix::{rows_from_bytes, rows_to_bytes};
use crate::solution::Solution;

/// The library's instance, which `haulproof.Instance` wraps and documents. Answers are JSON text,
/// and the calls that may take long return a `Job`.
#[pyclass(frozen, module = "haulproof._native")]
pub struct Instance(pub haulproof::Instance);

#[pymethods]
impl Instance {
    #[staticmethod]
    fn from_text(py: Python, text: &str, file: PathBuf, flags: Flags) -> PyResult<Self> {
        without_gil(py, || {
            haulproof::Instance::from_text(text, file, &parse::<ReadArguments>(&flags)?.options())
                .map(Self)
        })
    }

    /// Reads native JSON, with the bytes of some matrices apart, by their JSON pointers.
    #[staticmethod]
    fn from_parts(
        py: Python,
        text: String,
        matrices: BTreeMap<String, PyBackedBytes>,
    ) -> PyResult<Self> {
        without_gil(py, || {
            let mut parts = InstanceParts::default();
            parts.json = text;
            for (pointer, bytes) in &matrices {
                parts.matrices.insert(pointer.clone(), rows_from_bytes(bytes));
            }
            haulproof::Instance::from_parts(parts).map(Self)
        })
    }

    #[staticmethod]
    fn generate(py: Python, flags: Flags) -> PyResult<Self> {
        without_gil(py, || {
            parse::<GenerateArguments>(&flags)?.instance().map(Self).map_err(from_command)
        })
    }

    #[getter]
    fn problem(&self) -> &str {
        self.0.problem()
    }

    #[getter]
    fn name(&self) -> &str {
        self.0.name()
    }

    #[getter]
    fn file(&self) -> Option<&Path> {
        self.0.file()
    }

    #[getter]
    fn notes(&self) -> Vec<String> {
        self.0.notes()
    }

    fn catalog(&self) -> String {
        json!(self.0.catalog()).to_string()
    }

    fn to_json(&self, py: Python) -> PyResult<String> {
        without_gil(py, || Ok(self.0.to_json().to_string()))
    }

    /// The arguments for which `from_parts` gives this instance.
    fn to_parts(&self, py: Python) -> PyResult<(String, BTreeMap<String, Vec<u8>>)> {
        without_gil(py, || {
            let InstanceParts { json, matrices, .. } = self.0.to_parts();
            let bytes = matrices.into_iter().map(|(pointer, rows)| (pointer, rows_to_bytes(&rows)));
            Ok((json, bytes.collect()))
        })
    }

    /// Whether the two have the same native form.
    fn equals(&self, py: Python, other: &Self) -> PyResult<bool> {
        without_gil(py, || Ok(self.0.to_json() == other.0.to_json()))
    }

    fn solve(
        &self,
        py: Python,
        method: String,
        start: Option<Solution>,
        certificate: Option<PathBuf>,
        flags: Flags,
    ) -> PyResult<Job> {
        let instance = self.0.clone();
        let solve = move |options: &Options| {
            Ok(json!(match start {
                Some(start) => instance.solve_from(&start.0, &method, options)?,
                None => instance.solve(&method, options)?,
            }))
        };
        without_gil(py, || Job::search(self.certifying_options(certificate, &flags)?, solve))
    }

    fn bound(&self, py: Python, names: Vec<String>, flags: Flags) -> PyResult<Job> {
        let instance = self.0.clone();
        let bound = move |options: &Options| Ok(json!(instance.bound(&as_strs(&names), options)?));
        without_gil(py, || Job::search(search_options(&flags)?, bound))
    }

    fn validate(
        &self,
        py: Python,
        solutions: Vec<Solution>,
        methods: Vec<String>,
        certificate: Option<PathBuf>,
        flags: Flags,
    ) -> PyResult<Job> {
        let instance = self.0.clone();
        let solutions: Vec<_> = solutions.into_iter().map(|solution| solution.0).collect();
        let validate = move |options: &Options| {
            Ok(json!(instance.validate(&solutions, &as_strs(&methods), options)?))
        };
        without_gil(py, || Job::search(self.certifying_options(certificate, &flags)?, validate))
    }

    fn verify(&self, py: Python, certificate: PathBuf, flags: Flags) -> PyResult<Job> {
        let instance = self.0.clone();
        let verify = move |options: &Options| Ok(json!(instance.verify(certificate, options)?));
        without_gil(py, || Job::search(parse::<SearchArguments>(&flags)?.given_options(), verify))
    }

    fn write_drcp(&self, py: Python, certificate: PathBuf, stem: PathBuf) -> PyResult<()> {
        without_gil(py, || self.0.write_drcp(certificate, stem))
    }

    fn check(&self, py: Python, solution: &Solution) -> PyResult<String> {
        without_gil(py, || {
            let check = self.0.check(&solution.0)?;
            serde_json::to_string(&check).map_err(|error| Error::Solver(error.to_string()))
        })
    }

    fn timetable(&self, py: Python, solution: &Solution) -> PyResult<String> {
        without_gil(py, || {
            let table = self.0.timetable(&solution.0)?;
            let costs = table.costs.iter().map(|cost| (cost.name, cost.value));
            let costs: haulproof::Value = costs.collect();
            Ok(json!({"rows": table.records(), "costs": costs, "csv": table.to_csv()}).to_string())
        })
    }

    fn to_sol(&self, py: Python, solution: &Solution) -> PyResult<String> {
        without_gil(py, || self.0.to_sol(&solution.0))
    }

    fn to_tour(&self, py: Python, solution: &Solution) -> PyResult<String> {
        without_gil(py, || self.0.to_tour(&solution.0))
    }

    fn plot(&self, py: Python, solutions: Vec<(String, Solution)>, view: &str) -> PyResult<String> {
        let panels = solutions.iter().map(|(label, solution)| (label.as_str(), &solution.0));
        without_gil(py, || {
            let view = <PlotView as clap::ValueEnum>::from_str(view, false).map_err(|_| {
                Error::Usage(format!("view is auto, chart, map or both, and not `{view}`"))
            })?;
            self.0.plot_view(&panels.collect::<Vec<_>>(), view)
        })
    }

    fn export(&self, py: Python, file: PathBuf, method: &str) -> PyResult<()> {
        without_gil(py, || {
            files::write(&file, &self.0.export(method, ModelFormat::of(&file)?)?, &["lp", "mps"])
        })
    }
}

impl Instance {
    /// The options of a call that may write a certificate, which must not replace the instance.
    fn certifying_options(&self, certificate: Option<PathBuf>, flags: &Flags) -> Result<Options> {
        if let Some(file) = &certificate {
            Destination::check_certificate(file, self.0.file(), None).map_err(from_command)?;
        }
        let mut options = search_options(flags)?;
        options.certificate = certificate;
        Ok(options)
    }
}

fn search_options(flags: &Flags) -> Result<Options> {
    Ok(parse::<SearchArguments>(flags)?.options(Duration::ZERO))
}

fn as_strs(names: &[String]) -> Vec<&str> {
    names.iter().map(String::as_str).collect()
}

/// The SVG of the trace in a result's JSON.
#[pyfunction]
pub fn plot_trace(py: Python, result: &str) -> PyResult<String> {
    without_gil(py, || haulproof::plot_trace(result))
}

/// The percentage of the objective that lies above the bound.
#[pyfunction]
pub fn gap(objective: Option<f64>, lower_bound: Option<f64>) -> Option<f64> {
    haulproof::gap(objective, lower_bound)
}
