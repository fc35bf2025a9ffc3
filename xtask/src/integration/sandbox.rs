//! A temporary folder in which a test runs `grax`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::sync::mpsc;
use std::time::Duration;
use std::{fs, thread};

use tempfile::TempDir;

/// Turns a hang into a failure. It is no limit on speed.
const PATIENCE: Duration = Duration::from_secs(300);

pub(super) struct Sandbox {
    grax: PathBuf,
    folder: TempDir,
}

/// A finished command.
pub(super) struct Outcome {
    command: String,
    pub(super) output: Output,
}

impl Sandbox {
    pub(super) fn new(grax: &Path) -> io::Result<Self> {
        Ok(Self { grax: grax.to_owned(), folder: tempfile::tempdir()? })
    }

    pub(super) fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub(super) fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).expect(name);
    }

    pub(super) fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).expect(name)
    }

    /// The names in the folder, hidden ones included, in order.
    pub(super) fn files(&self) -> Vec<String> {
        let entries = fs::read_dir(&self.folder).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// Writes a small repetitive file called `text` and its index `text.grax`. Returns the text.
    pub(super) fn indexed_text(&self) -> Vec<u8> {
        let text = crate::history::generate(300_000, 100, 7);
        self.write("text", &text);
        self.grax("build text -o text.grax").succeeds();
        text
    }

    /// Starts `grax` with `args`, which are split at spaces, and with pipes for all three streams.
    pub(super) fn spawn(&self, args: &str) -> Child {
        self.start(Command::new(&self.grax).args(args.split_whitespace()))
    }

    /// Runs `grax` with `args`, which are split at spaces.
    pub(super) fn grax(&self, args: &str) -> Outcome {
        self.grax_with_input(args, "")
    }

    pub(super) fn grax_with_input(&self, args: &str, input: impl Into<Vec<u8>>) -> Outcome {
        let mut child = self.spawn(args);
        let (mut stdin, input) = (child.stdin.take().unwrap(), input.into());
        // The write may fail, since a command that meets an error stops reading.
        thread::spawn(move || stdin.write_all(&input));
        Outcome::of(child, args)
    }

    /// Runs `grax` with a standard input that never ends, so it hangs if it reads that.
    pub(super) fn grax_without_end(&self, args: &str) -> Outcome {
        let mut child = self.spawn(args);
        let _endless_input = child.stdin.take();
        Outcome::of(child, args)
    }

    /// Runs a shell script, in which `grax` is the program under test.
    #[cfg(unix)]
    pub(super) fn shell(&self, script: &str) -> Outcome {
        let program = format!("grax() {{ \"$0\" \"$@\"; }}\n{script}");
        Outcome::of(self.start(Command::new("sh").args(["-c", &program]).arg(&self.grax)), script)
    }

    fn start(&self, command: &mut Command) -> Child {
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command.current_dir(&self.folder).spawn().expect("the command starts")
    }
}

/// Runs `work`, which waits for a child, and fails the test if it hangs.
#[track_caller]
pub(super) fn patiently<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> T {
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || sender.send(work()));
    receiver.recv_timeout(PATIENCE).expect("the command answers")
}

impl Outcome {
    /// Waits for `child`. Its standard input is closed first, unless the caller has taken it.
    pub(super) fn of(child: Child, command: &str) -> Self {
        Self { command: command.into(), output: patiently(|| child.wait_with_output()).unwrap() }
    }

    pub(super) fn stderr(&self) -> String {
        String::from_utf8_lossy(&self.output.stderr).into()
    }

    #[track_caller]
    pub(super) fn succeeds(self) -> Self {
        self.fails(0, &[])
    }

    /// Expects this exit status, and each of `phrases` on standard error.
    #[track_caller]
    pub(super) fn fails(self, status: i32, phrases: &[&str]) -> Self {
        let (command, stderr) = (&self.command, self.stderr());
        assert_eq!(self.output.status.code(), Some(status), "`{command}` said: {stderr}");
        for phrase in phrases {
            assert!(stderr.contains(phrase), "`{command}` did not say `{phrase}`, but: {stderr}");
        }
        self
    }

    /// Expects this many warnings.
    #[track_caller]
    pub(super) fn warns(self, count: usize) -> Self {
        let (command, stderr) = (&self.command, self.stderr());
        assert_eq!(stderr.matches("warning: ").count(), count, "`{command}` said: {stderr}");
        self
    }

    /// Expects success with exactly this on standard output.
    #[track_caller]
    pub(super) fn prints(self, expected: impl AsRef<[u8]>) -> Self {
        self.succeeds().printed(expected)
    }

    /// Expects exactly this on standard output, whatever the status.
    #[track_caller]
    pub(super) fn printed(self, expected: impl AsRef<[u8]>) -> Self {
        let (actual, expected) = (&self.output.stdout[..], expected.as_ref());
        let same = actual.iter().zip(expected).take_while(|(a, b)| a == b).count();
        let rest =
            |bytes: &[u8]| bytes[same..bytes.len().min(same + 60)].escape_ascii().to_string();
        assert_eq!(rest(actual), rest(expected), "output of `{}` from byte {same}", self.command);
        self
    }

    /// Standard output of a command that must succeed.
    #[track_caller]
    pub(super) fn text(self) -> String {
        String::from_utf8(self.succeeds().output.stdout).expect("the output is text")
    }

    #[track_caller]
    pub(super) fn json(self) -> serde_json::Value {
        serde_json::from_str(&self.text()).expect("the output is JSON")
    }
}
