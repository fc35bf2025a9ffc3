//! Running and timing processes.

use std::ffi::{OsStr, OsString};
use std::io;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};

/// A program with its arguments.
#[derive(Clone)]
pub(super) struct Call(Vec<OsString>);

impl Call {
    pub(super) fn new(program: impl AsRef<OsStr>) -> Self {
        Self(vec![program.as_ref().into()])
    }

    /// Adds the words of `text`.
    pub(super) fn words(mut self, text: &str) -> Self {
        self.0.extend(text.split_whitespace().map(OsString::from));
        self
    }

    pub(super) fn arg(mut self, argument: impl AsRef<OsStr>) -> Self {
        self.0.push(argument.as_ref().into());
        self
    }

    fn command(&self) -> Command {
        let mut command = Command::new(&self.0[0]);
        command.args(&self.0[1..]).env("LC_ALL", "C").stdin(Stdio::null());
        command
    }

    pub(super) fn output(&self) -> Result<Vec<u8>> {
        let done =
            self.command().output().with_context(|| format!("cannot run {:?}", self.0[0]))?;
        // A search that finds nothing has status 1, and says nothing.
        let is_silent_miss = done.status.code() == Some(1) && done.stderr.is_empty();
        ensure!(
            done.status.success() || is_silent_miss,
            "{}",
            String::from_utf8_lossy(&done.stderr)
        );
        Ok(done.stdout)
    }

    /// Its seconds of wall time and of processor time, and its peak in bytes, as GNU time tells them.
    pub(super) fn usage(&self) -> Result<(f64, f64, f64)> {
        let mut timed = Self::new("/usr/bin/time").arg("-f").arg("%e %U %S %M");
        timed.0.extend(self.0.iter().cloned());
        let said = String::from_utf8(
            timed.command().output().context("cannot run /usr/bin/time")?.stderr,
        )?;
        let numbers = said.lines().last().unwrap_or_default().split(' ').map(str::parse);
        let [wall, user, system, peak] = numbers.collect::<Result<Vec<f64>, _>>()?[..] else {
            anyhow::bail!("/usr/bin/time said: {said}");
        };
        Ok((wall, user + system, 1024.0 * peak))
    }

    /// Given the null device, grep stops at its first match. So a `short` output goes to a pipe.
    fn seconds(&self, is_short: bool) -> Result<f64> {
        let (start, out) = (Instant::now(), if is_short { Stdio::piped() } else { Stdio::null() });
        let mut child = self.command().stdout(out).stderr(Stdio::null()).spawn()?;
        child.stdout.take().map(|mut out| io::copy(&mut out, &mut io::sink())).transpose()?;
        child.wait()?;
        Ok(start.elapsed().as_secs_f64())
    }
}

pub(super) fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// The median seconds of each call, once it has been seen to succeed. They take turns.
pub(super) fn seconds(rounds: usize, calls: &[Call]) -> Result<Vec<f64>> {
    let are_short = calls.iter().map(|call| Ok(call.output()?.len() < 4096));
    let (are_short, mut times) =
        (are_short.collect::<Result<Vec<_>>>()?, vec![Vec::new(); calls.len()]);
    for _ in 0..rounds {
        for ((call, &is_short), times) in calls.iter().zip(&are_short).zip(&mut times) {
            times.push(call.seconds(is_short)?);
        }
    }
    Ok(times.into_iter().map(median).collect())
}
