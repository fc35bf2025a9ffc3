//! Reading from an S3 server, which is `rclone serve s3`.

use std::fs;
use std::process::Command;

use super::sandbox::{Outcome, Sandbox};
use super::served::{REGION, Running, free_ports};

tests![keys_come_from_variables_or_a_profile, a_public_bucket_needs_none];

const KEY: &str = "my genomes/é+(1)=a.grax";

/// Before version 1.65 it has no S3 server.
pub(super) fn is_installed() -> bool {
    let help = Command::new("rclone").args(["serve", "--help"]).output();
    help.is_ok_and(|help| String::from_utf8_lossy(&help.stdout).contains(" s3 "))
}

/// Serves `a.grax` as [`KEY`] in `bucket`. Gives a function that reads a region with some variables.
fn start<'a>(sandbox: &'a Sandbox, args: &[&str]) -> impl Fn(&str, &str) -> Outcome + use<'a> {
    fs::create_dir_all(sandbox.path("s3/bucket/my genomes")).unwrap();
    fs::rename(sandbox.path("a.grax"), sandbox.path(&format!("s3/bucket/{KEY}"))).unwrap();
    let ([port], mut command) = (free_ports(), Command::new("rclone"));
    command.args(["serve", "s3", "--config", "", "--log-file", "log", "s3"]).args(args);
    command.arg(format!("--addr=127.0.0.1:{port}")).current_dir(sandbox.path(""));
    let server = Running::server(&mut command, port);
    move |variables, key| {
        let (_server, endpoint) = (&server, format!("AWS_ENDPOINT_URL=http://127.0.0.1:{port}"));
        sandbox.isolated(&format!("{endpoint} {variables} grax faidx 's3://bucket/{key}' {REGION}"))
    }
}

fn keys_come_from_variables_or_a_profile(sandbox: &Sandbox) {
    let ([.., region], read) =
        (sandbox.served_genomes(1), start(sandbox, &["--auth-key=someone,se/cret"]));
    let keys = "AWS_ACCESS_KEY_ID=someone AWS_SECRET_ACCESS_KEY=se/cret";
    read(keys, KEY).prints(&region);
    read(&format!("{keys} AWS_REGION=eu-west-1 AWS_SESSION_TOKEN=t"), KEY).prints(&region);
    read(keys, "none").fails(1, &["s3://bucket/none", "404 Not Found", "NoSuchKey"]);
    read(&format!("{keys}x"), KEY).fails(1, &["403 Forbidden", "SignatureDoesNotMatch"]);
    read("", KEY).fails(1, &["not signed"]);
    read("AWS_ACCESS_KEY_ID=someone", KEY).fails(1, &["only one of"]);

    fs::create_dir(sandbox.path(".aws")).unwrap();
    sandbox.write(
        ".aws/credentials",
        "[lab]\naws_access_key_id = someone\naws_secret_access_key = se/cret\n",
    );
    read("AWS_PROFILE=lab", KEY).prints(&region);
    read("AWS_PROFILE=lab AWS_NO_SIGN_REQUEST=1", KEY).fails(1, &["not signed"]);
    read("AWS_PROFILE=other", KEY).fails(1, &["no profile `other`"]);
}

fn a_public_bucket_needs_none(sandbox: &Sandbox) {
    let ([.., region], read) = (sandbox.served_genomes(1), start(sandbox, &[]));
    read("", KEY).prints(region);
}
