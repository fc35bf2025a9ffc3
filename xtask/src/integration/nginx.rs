//! Reading from nginx, over HTTP and HTTPS.

use std::collections::HashSet;
use std::process::Command;

use super::faulty::{Answer, Faulty};
use super::sandbox::Sandbox;
use super::served::{REGION, Running, free_ports, runs};

tests![
    every_reading_command_takes_a_url,
    little_is_fetched_and_nothing_twice,
    https_needs_a_trusted_certificate,
    signed_urls_passwords_and_redirects_work,
    the_proxy_variables_are_followed,
];

/// Debian has it outside a user's `PATH`.
fn program() -> Option<&'static str> {
    ["nginx", "/usr/sbin/nginx"].into_iter().find(|program| runs(program, &["-v"]))
}

pub(super) fn is_installed() -> bool {
    program().is_some() && runs("openssl", &["version"])
}

struct Nginx {
    http: String,
    https: String,
    ports: [u16; 2],
    _server: Running,
}

/// Serves the sandbox, with a certificate that `ca.pem` has signed.
fn start(sandbox: &Sandbox) -> Nginx {
    let ports @ [http, https] = free_ports();
    let script =
        "new='openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2'
        $new -subj /CN=authority -keyout ca.key -out ca.pem &&
        $new -subj /CN=server -keyout server.key -out server.pem -CA ca.pem -CAkey ca.key \
            -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE";
    sandbox.shell(script).succeeds();
    sandbox.write("users", "me:{PLAIN}p@ss\n");
    let temporary =
        ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map(|k| format!("{k}_temp_path .;"));
    let configuration = format!(
        "daemon off; master_process off; pid nginx.pid; events {{}}
        http {{
            {}
            log_format short '$connection $body_bytes_sent'; access_log access.log short;
            server {{
                listen 127.0.0.1:{http}; listen 127.0.0.1:{https} ssl; root .;
                ssl_certificate server.pem; ssl_certificate_key server.key;
                location = /moved {{ return 302 https://127.0.0.1:{https}/signed?sig=a%2Fb; }}
                location = /signed {{ if ($arg_sig != a%2Fb) {{ return 403; }} try_files /a.grax =404; }}
                location = /private {{ auth_basic x; auth_basic_user_file users; try_files /a.grax =404; }}
            }}
        }}",
        temporary.concat()
    );
    sandbox.write("nginx.conf", configuration);
    let mut command = Command::new(program().unwrap());
    command.args(["-e", "error.log", "-c", "nginx.conf", "-p"]).arg(sandbox.path(""));
    let _server = Running::server(&mut command, https);
    let (http, https) = (format!("http://127.0.0.1:{http}"), format!("https://127.0.0.1:{https}"));
    Nginx { http, https, ports, _server }
}

fn every_reading_command_takes_a_url(sandbox: &Sandbox) {
    let ([fasta, ..], nginx) = (sandbox.served_genomes(1), start(sandbox));
    let log = crate::history::generate(2_000_000, 20_000, 3);
    sandbox.write("log", &log);
    sandbox.grax("build log -o log.grax").succeeds();
    sandbox.grax("build log --rank e -o ranked.grax").succeeds();
    for command in [
        "cat @a.grax",
        "cat @a.grax --memory 100K",
        "faidx @a.grax s0:1-70 s2:1400000 -i",
        "list @a.grax",
        "info @a.grax --files",
        "verify @a.grax",
        "locate @a.grax ACGTACGTA",
        "get @log.grax 0 1999999",
        "extract @log.grax 1000000 500",
        "lines @log.grax --last 10",
        "lines @log.grax 9000-9010",
        "grep -n 'e.*q' @log.grax",
        "rank @ranked.grax e 1000000",
        "select @ranked.grax e 1000",
    ] {
        let expected = sandbox.shell(&format!("grax {}", command.replace('@', ""))).succeeds();
        let script = format!("grax {}", command.replace('@', &format!("{}/", nginx.http)));
        sandbox.isolated(&script).prints(expected.output.stdout);
    }
    let script = format!("grax repack {}/a.grax -o b.grax && grax cat b.grax", nginx.http);
    sandbox.isolated(&script).prints(fasta);
    sandbox
        .isolated(&format!("grax unpack {}/log.grax -C out && cat out/log", nginx.http))
        .prints(log);
    sandbox.isolated(&format!("grax cat {}/none", nginx.http)).fails(1, &["404 Not Found"]);
}

fn little_is_fetched_and_nothing_twice(sandbox: &Sandbox) {
    let ([fasta, file, region], nginx) = (sandbox.served_genomes(1), start(sandbox));
    let traffic = |command: &str, expected: &[u8]| {
        sandbox.write("access.log", "");
        sandbox.isolated(&format!("grax {}", command.replace('@', &nginx.http))).prints(expected);
        let log = String::from_utf8(sandbox.read("access.log")).unwrap();
        let rows = Vec::from_iter(log.lines().map(|line| line.split_once(' ').unwrap()));
        assert!(HashSet::<&str>::from_iter(rows.iter().map(|row| row.0)).len() < rows.len());
        rows.iter().map(|row| row.1.parse::<usize>().unwrap()).sum::<usize>()
    };
    assert!(traffic(&format!("faidx @/a.grax {REGION}"), &region) < file.len() / 3);
    assert!(traffic("cat @/a.grax --memory 100K", &fasta) <= file.len());
}

fn https_needs_a_trusted_certificate(sandbox: &Sandbox) {
    let ([fasta, ..], nginx) = (sandbox.served_genomes(1), start(sandbox));
    let script = format!("SSL_CERT_FILE=ca.pem grax cat {}/a.grax", nginx.https);
    sandbox.isolated(&script).prints(fasta);
    sandbox
        .isolated(&script.replace("ca.pem", "server.pem"))
        .fails(1, &["certificate", "SSL_CERT_FILE"]);
    sandbox.isolated(&script.replace("127.0.0.1", "localhost")).fails(1, &["not valid for name"]);
}

fn signed_urls_passwords_and_redirects_work(sandbox: &Sandbox) {
    let ([.., region], Nginx { http, _server, .. }) = (sandbox.served_genomes(1), start(sandbox));
    let read = |url: String| {
        sandbox.isolated(&format!("SSL_CERT_FILE=ca.pem grax faidx '{url}' {REGION}"))
    };
    read(format!("{http}/signed?sig=a%2Fb")).prints(&region);
    read(format!("{http}/signed?sig=other")).fails(1, &["403 Forbidden"]);
    read(format!("{http}/moved")).prints(&region);
    read(format!("{http}/private").replace("//", "//me:p%40ss@")).prints(&region);
    read(format!("{http}/private")).fails(1, &["401 Unauthorized"]);
}

fn the_proxy_variables_are_followed(sandbox: &Sandbox) {
    let ([.., region], nginx) = (sandbox.served_genomes(1), start(sandbox));
    for (variables, is_secure, is_used) in [
        ("https_proxy=@", true, true),
        ("https_proxy=@", false, false),
        ("HTTP_PROXY=@", false, true),
        ("all_proxy=@", true, true),
        ("https_proxy=@ no_proxy='a, 127.0.0.1'", true, false),
    ] {
        let port = nginx.ports[usize::from(is_secure)];
        let proxy = Faulty::start(move |_| Answer::Tunnel(port));
        let variables = variables.replace('@', &format!("http://127.0.0.1:{}", proxy.port));
        let url = if is_secure { &nginx.https } else { &nginx.http };
        let script = format!("SSL_CERT_FILE=ca.pem {variables} grax faidx {url}/a.grax {REGION}");
        sandbox.isolated(&script).prints(&region);
        assert_eq!(!proxy.heads().is_empty(), is_used, "{script}");
    }
}
