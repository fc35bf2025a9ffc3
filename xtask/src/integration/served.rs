//! What the tests of URLs and mounts share: their data, their environment and running programs.

use std::fs::File;
use std::net::{TcpListener, TcpStream};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, SystemTime};
use std::{env, thread};

use super::sandbox::{Outcome, Sandbox, patiently};

pub(super) const REGION: &str = "s1:900001-900200";

impl Sandbox {
    /// Writes `a.fa`, whose three records are nearly alike and partly in lower case, and `a.grax`,
    /// which takes several requests to read. Gives both, and what `faidx` prints for [`REGION`].
    pub(super) fn served_genomes(&self, seed: u64) -> [Vec<u8>; 3] {
        let (mut rng, mut fasta) = (fastrand::Rng::with_seed(seed), Vec::new());
        let mut bases = Vec::from_iter((0..1_500_000).map(|_| b"ACGT"[rng.usize(..4)]));
        bases.chunks_mut(250).step_by(3).for_each(<[u8]>::make_ascii_lowercase);
        for sample in 0..3 {
            (0..2000).for_each(|_| bases[rng.usize(..1_500_000)] = b"ACGT"[rng.usize(..4)]);
            fasta.extend(format!(">s{sample}\n").bytes());
            bases.chunks(60).for_each(|line| fasta.extend(line.iter().chain(b"\n")));
        }
        self.write("a.fa", &fasta);
        self.grax("build a.fa -o a.grax").succeeds();
        // A time within this second would not tell one version from the next.
        let earlier = SystemTime::now() - Duration::from_secs(1000 + seed);
        File::open(self.path("a.grax")).unwrap().set_modified(earlier).unwrap();
        let region = self.grax(&format!("faidx a.grax {REGION}")).text();
        [fasta, self.read("a.grax"), region.into()]
    }

    /// As [`Sandbox::shell`], without the user's proxies, credentials and certificates.
    pub(super) fn isolated(&self, script: &str) -> Outcome {
        let names = env::vars_os().filter_map(|(name, _)| name.into_string().ok()).filter(|name| {
            name.to_lowercase().ends_with("_proxy")
                || name.starts_with("AWS_")
                || name == "SSL_CERT_DIR"
        });
        self.shell(&format!(
            "unset GRAX_TIMEOUT {}; HOME=$PWD\n{script}",
            Vec::from_iter(names).join(" ")
        ))
    }
}

/// A program that is killed when this is dropped.
pub(super) struct Running(pub(super) Child);

impl Running {
    /// Starts a server, and waits until it listens on a port of the loopback address.
    pub(super) fn server(command: &mut Command, port: u16) -> Self {
        let mut server = Self(command.stdin(Stdio::null()).spawn().unwrap());
        patiently(move || {
            while TcpStream::connect(("127.0.0.1", port)).is_err() {
                assert_eq!(server.0.try_wait().unwrap(), None, "the server has ended");
                thread::sleep(Duration::from_millis(10));
            }
            server
        })
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).ok();
    }
}

pub(super) fn free_ports<const N: usize>() -> [u16; N] {
    let listeners = [(); N].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
    listeners.each_ref().map(|listener| listener.local_addr().unwrap().port())
}

pub(super) fn runs(program: &str, args: &[&str]) -> bool {
    Command::new(program).args(args).output().is_ok_and(|output| output.status.success())
}
