//! An output that is written over a long time, out of order, and read back.

use std::fs::File;
use std::io::{self, Seek};

use crate::output::{Output, Writer, cannot_write, commit};
use crate::replace::{self, Temporary};

/// A file that becomes an [`Output`] once it is finished. Dropping it leaves that as it was.
///
/// On Linux it has no name until then, so that not even SIGKILL leaves it behind. The draft of a
/// pipe or a device lies in the system's temporary folder.
#[derive(Debug)]
pub struct Draft {
    file: File,
    /// What messages call the file.
    name: String,
    place: Place,
}

#[derive(Debug)]
enum Place {
    Temporary(Writer),
    Nameless(Output),
}

impl Draft {
    /// Makes an empty draft.
    pub fn new(output: Output) -> io::Result<Self> {
        let Some(target) = output.file() else {
            let folder = tempfile::env::temp_dir();
            let name = format!("{} (by way of TMPDIR, {})", output.name(), folder.display());
            let file = tempfile::tempfile_in(folder).map_err(|error| cannot_write(&name, error))?;
            return Ok(Self { file, name, place: Place::Nameless(output) });
        };
        let name = output.name().to_owned();
        if let Ok(file) = replace::nameless_beside(target) {
            return Ok(Self { file, name, place: Place::Nameless(output) });
        }
        let writer = output.begin()?;
        let file = writer.file.try_clone().map_err(|error| cannot_write(&name, error))?;
        Ok(Self { file, name, place: Place::Temporary(writer) })
    }

    /// A handle for reading and writing it.
    pub fn file(&self) -> io::Result<File> {
        self.file.try_clone().map_err(|error| self.explain(error))
    }

    /// Gives an error of that handle the output's name.
    pub fn explain(&self, error: io::Error) -> io::Error {
        cannot_write(&self.name, error)
    }

    /// Puts it in place, once it is safely on disk.
    pub fn commit(self) -> io::Result<()> {
        let Self { mut file, name, place } = self;
        let output = match place {
            Place::Temporary(writer) => return commit([writer]),
            Place::Nameless(output) => output,
        };
        if let Some(target) = output.file() {
            // Syncing takes long, so it is done while a kill still leaves nothing.
            replace::sync(&file).map_err(|error| cannot_write(&name, error))?;
            if let Ok(temporary) = Temporary::naming(&file, target) {
                return commit([Writer { name, file, temporary: Some(temporary) }]);
            }
        }
        let mut writer = output.begin()?;
        let copied = file.rewind().and_then(|()| io::copy(&mut file, &mut writer.file));
        copied.map_err(|error| cannot_write(&writer.name, error))?;
        commit([writer])
    }
}
