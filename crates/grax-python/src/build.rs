//! The builds behind `grax._build`: their options, and their callbacks into Python.

use std::cell::RefCell;
use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::path::PathBuf;

use grax::Writer;
use grax::build::{
    Built, InputFormat, MAX_LAYERS, Options, Profile, Progress, Sort, Stage, Target, Warning,
};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::{arguments, error};

/// Build an archive.
#[pyfunction]
pub(crate) fn build(
    inputs: Vec<Bound<PyAny>>,
    output: &Bound<PyAny>,
    options: &Bound<PyDict>,
    listener: Listener,
) -> PyResult<()> {
    let inputs: Vec<PathBuf> = inputs.iter().map(arguments::local_path).collect::<PyResult<_>>()?;
    let (py, output, options) = (output.py(), arguments::local_path(output)?, parse(options)?);
    listener.follow(py, options, |writer| writer.build(&inputs, output))
}

/// Add to an archive.
#[pyfunction]
pub(crate) fn add(
    archive: &Bound<PyAny>,
    inputs: Vec<Bound<PyAny>>,
    options: &Bound<PyDict>,
    listener: Listener,
) -> PyResult<()> {
    let inputs: Vec<PathBuf> = inputs.iter().map(arguments::local_path).collect::<PyResult<_>>()?;
    let (py, archive, options) = (archive.py(), arguments::local_path(archive)?, parse(options)?);
    listener.follow(py, options, |writer| writer.add(archive, &inputs))
}

/// Take files out of an archive.
#[pyfunction]
pub(crate) fn remove(
    archive: &Bound<PyAny>,
    names: &Bound<PyAny>,
    options: &Bound<PyDict>,
    listener: Listener,
) -> PyResult<()> {
    let (py, names) = (archive.py(), arguments::file_names(names)?);
    let (archive, options) = (arguments::local_path(archive)?, parse(options)?);
    listener.follow(py, options, |writer| writer.remove(archive, &names))
}

/// The keyword arguments that are not `None`.
fn parse(given: &Bound<PyDict>) -> PyResult<Options> {
    let (mut options, mut targets) = (Options::default(), Vec::new());
    for (key, value) in given.iter().filter(|(_, value)| !value.is_none()) {
        let (key, value) = (&key.extract::<String>()?[..], &value);
        match key {
            "profile" => {
                use Profile::{Balanced, Fast, Small};
                let profiles = [("fast", Fast), ("balanced", Balanced), ("small", Small)];
                targets.push(Target::Profile(choice(key, value, profiles)?));
            }
            "budget" => targets.push(Target::Budget(arguments::size(key, value)?)),
            "layers" => {
                let layers = arguments::bounded(key, value, 0, MAX_LAYERS as u64)?;
                targets.push(Target::Layers(layers as usize));
            }
            "format" => {
                use InputFormat::{Auto, Fasta, Raw};
                options.format =
                    choice(key, value, [("auto", Auto), ("raw", Raw), ("fasta", Fasta)])?;
            }
            "exclude" => {
                for glob in value.extract::<Vec<Bound<PyAny>>>()? {
                    let wrong = |_| error::wrong_type("a glob", "a str", &glob);
                    options.exclude.push(glob.extract().map_err(wrong)?);
                }
            }
            "sort" => {
                let orders = [("bytes", Sort::Bytes), ("natural", Sort::Natural)];
                options.sort = choice(key, value, orders)?;
            }
            "keep_links" => options.keep_links = value.is_truthy()?,
            "exact" => options.exact = value.is_truthy()?,
            "update" => options.update = value.is_truthy()?,
            "skip_unreadable" => options.skip_unreadable = value.is_truthy()?,
            "force" => options.force = value.is_truthy()?,
            "threads" => {
                options.threads =
                    NonZeroUsize::new(arguments::bounded(key, value, 1, 1024)? as usize);
            }
            "flat" => options.index.flat = value.is_truthy()?,
            "memory" => options.index.memory = Some(arguments::size(key, value)?),
            _ => return Err(PyValueError::new_err(format!("there is no option {key}"))),
        }
    }
    options.index.target = match targets[..] {
        [] => Target::default(),
        [target] => target,
        _ => return Err(PyValueError::new_err("give only one of profile, budget and layers")),
    };
    Ok(options)
}

fn choice<T: Copy, const N: usize>(
    what: &str,
    value: &Bound<PyAny>,
    choices: [(&str, T); N],
) -> PyResult<T> {
    let given = value.extract::<String>().unwrap_or_default();
    let found = choices.iter().find(|(name, _)| *name == given);
    found.map(|&(_, choice)| choice).ok_or_else(|| {
        let names = choices.map(|(name, _)| name);
        let (others, last) = (names[..N - 1].join("', '"), names[N - 1]);
        PyValueError::new_err(format!("{what} must be '{others}' or '{last}', not {value:?}"))
    })
}

/// Who hears of a build: a function for warnings, one for progress, and whether to draw a bar.
#[derive(FromPyObject)]
pub(crate) struct Listener(Py<PyAny>, Py<PyAny>, bool);

impl Listener {
    /// Runs `work` without the GIL. An exception in a callback or a signal handler cancels it.
    fn follow(
        &self,
        py: Python,
        options: Options,
        work: impl Send + FnOnce(&mut Writer) -> Result<Built, grax::Error>,
    ) -> PyResult<()> {
        let Self(on_warning, on_progress, has_bar) = self;
        py.detach(|| {
            let (bar, raised) = (RefCell::new(grax::cli::Display::default()), RefCell::new(None));
            let call = |callback: &dyn Fn(Python) -> PyResult<Py<PyAny>>| {
                if raised.borrow().is_none() {
                    raised.replace(Python::attach(callback).err());
                }
            };
            let warn = |warning: Warning| {
                // This clears the bar, and the next progress draws it again below the warning.
                bar.take();
                call(&|py| on_warning.call1(py, (warning.to_string(),)));
            };
            let show = |progress: Progress| {
                let Progress { stage, read, total, .. } = progress;
                call(&|py| {
                    py.check_signals()?;
                    on_progress.call1(py, (name_of(stage), read, total))
                });
                match (raised.borrow().is_some(), has_bar) {
                    (true, _) => ControlFlow::Break(()),
                    (false, true) => bar.borrow().show(progress),
                    (false, false) => ControlFlow::Continue(()),
                }
            };
            let mut writer = Writer::new(warn).on_progress(show);
            writer.options = options;
            match (work(&mut writer), raised.take()) {
                (_, Some(exception)) => Err(exception),
                (Err(error), None) => Err(error::plain(error)),
                (Ok(_), None) => Ok(()),
            }
        })
    }
}

fn name_of(stage: Stage) -> &'static str {
    match stage {
        Stage::Listing => "listing",
        Stage::Reopening => "reopening",
        Stage::Reading => "reading",
        Stage::Writing => "writing",
        _ => "indexing",
    }
}
