//! Making and changing archives.

use std::fmt;
use std::ops::ControlFlow;
use std::path::Path;

use grax_input::{Built, Options, Progress, Warning};

use crate::Error;

/// Builds archives from files, folders and pipes, and changes them, as the command does.
///
/// Folders are walked, compressed inputs are decompressed, and FASTA is known by its extension. A
/// file is replaced whole or not at all.
pub struct Writer<'a> {
    /// The profile, the memory, and how inputs are taken.
    pub options: Options,
    on_warning: Box<dyn FnMut(Warning) + 'a>,
    on_progress: Box<dyn FnMut(Progress) -> ControlFlow<()> + 'a>,
}

impl<'a> Writer<'a> {
    /// A writer with the default options. `on_warning` hears of inputs that may not be what was meant.
    pub fn new(on_warning: impl FnMut(Warning) + 'a) -> Self {
        let on_progress = Box::new(|_| ControlFlow::Continue(()));
        Self { options: Options::default(), on_warning: Box::new(on_warning), on_progress }
    }

    /// Calls `on_progress` about 20 times a second. It may break to cancel.
    #[must_use]
    pub fn on_progress(self, on_progress: impl FnMut(Progress) -> ControlFlow<()> + 'a) -> Self {
        Self { on_progress: Box::new(on_progress), ..self }
    }

    /// Writes the archive of `inputs` to `output`.
    pub fn build(
        &mut self,
        inputs: &[impl AsRef<Path>],
        output: impl AsRef<Path>,
    ) -> Result<Built, Error> {
        let Self { options, on_warning, on_progress } = self;
        Ok(grax_input::build(inputs, output, options, on_warning, on_progress)?)
    }

    /// Adds `inputs` to an archive. With [`Options::update`], they replace their earlier versions.
    pub fn add(
        &mut self,
        archive: impl AsRef<Path>,
        inputs: &[impl AsRef<Path>],
    ) -> Result<Built, Error> {
        let Self { options, on_warning, on_progress } = self;
        Ok(grax_input::add(archive, inputs, options, on_warning, on_progress)?)
    }

    /// Takes what `names` [stand for](crate::Selector) out of an archive, with its content.
    pub fn remove(
        &mut self,
        archive: impl AsRef<Path>,
        names: &[impl AsRef<[u8]>],
    ) -> Result<Built, Error> {
        let Self { options, on_warning, on_progress } = self;
        Ok(grax_input::remove(archive, names, options, on_warning, on_progress)?)
    }
}

impl fmt::Debug for Writer<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer").field("options", &self.options).finish_non_exhaustive()
    }
}
