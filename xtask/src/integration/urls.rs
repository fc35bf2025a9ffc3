//! Servers that fail, lie or redirect.

use super::faulty::{Answer, Faulty, Request, response};
use super::sandbox::{Outcome, Sandbox};
use super::served::REGION;

tests![
    a_passing_fault_is_tried_again,
    a_lasting_fault_ends_with_its_cause,
    a_refusal_or_a_login_page_is_named,
    a_replaced_file_is_never_mixed,
    a_server_without_ranges_serves_only_small_files,
    secrets_are_neither_shown_nor_passed_on,
    an_expired_redirect_is_followed_again,
    a_bucket_is_signed_for_its_own_region,
    a_flat_file_is_checked_whole,
    nothing_is_written_to_a_url,
];

const TAG: &str = "etag: \"1\"\r\n";

fn region(sandbox: &Sandbox, server: &Faulty) -> Outcome {
    sandbox.isolated(&format!("grax faidx {} {REGION}", server.url()))
}

fn status(status: u16) -> Answer {
    Answer::Whole(response(status, "", b""))
}

/// What is sent in place of the right answer.
type Fault = fn(Vec<u8>) -> Answer;

/// Each with what a message says of it.
const FAULTS: [(Fault, &str); 6] = [
    (|_| Answer::Reset, "reset"),
    (|right| Answer::Cut(right[..right.len().min(300) - 1].into()), "closed before the end"),
    (|_| Answer::Stalled(Vec::new()), "timed out"),
    (|right| Answer::Stalled(right[..right.len().min(300) - 1].into()), "timed out"),
    (|_| status(429), "429 Too Many Requests"),
    (|_| status(503), "503 Service Unavailable"),
];

/// Runs `check` for all faults at once, as they mostly wait. The server fails if it `is_due`.
fn with_faults(
    sandbox: &Sandbox,
    file: &[u8],
    is_due: fn(&Request) -> bool,
    check: impl Fn(Outcome, &Faulty, &str) + Sync,
) {
    std::thread::scope(|scope| {
        for (fault, text) in FAULTS {
            let (file, check) = (file.to_vec(), &check);
            let server = Faulty::start(move |request| {
                (if is_due(request) { fault } else { Answer::Whole })(request.part(&file, TAG))
            });
            let script = format!("GRAX_TIMEOUT=1.5 grax cat {}", server.url());
            scope.spawn(move || check(sandbox.isolated(&script), &server, text));
        }
    });
}

fn a_passing_fault_is_tried_again(sandbox: &Sandbox) {
    let [fasta, file, _] = sandbox.served_genomes(1);
    let is_due = |request: &Request| [0, 1, 3].contains(&request.number);
    with_faults(sandbox, &file, is_due, |outcome, _, _| drop(outcome.prints(&fasta)));
}

fn a_lasting_fault_ends_with_its_cause(sandbox: &Sandbox) {
    let [_, file, _] = sandbox.served_genomes(1);
    with_faults(
        sandbox,
        &file,
        |_| true,
        |outcome, server, text| {
            outcome.fails(1, &[&server.url(), text, "tried"]);
            assert!((3..=5).contains(&server.heads().len()));
        },
    );
    with_faults(
        sandbox,
        &file,
        |request| request.number > 0,
        |outcome, server, text| {
            outcome.fails(1, &[&server.url(), text]);
        },
    );
}

fn a_refusal_or_a_login_page_is_named(sandbox: &Sandbox) {
    let [_, file, _] = sandbox.served_genomes(1);
    let page = b"\n<!DOCTYPE html><title>Sign in</title>";
    for (status, text) in [(403, "403 Forbidden"), (404, "404 Not Found"), (200, "login page")] {
        for first in [0, 1] {
            let file = file.clone();
            let server = Faulty::start(move |request| {
                let is_due = request.number >= first;
                Answer::Whole(if is_due {
                    response(status, "", page)
                } else {
                    request.part(&file, TAG)
                })
            });
            region(sandbox, &server).fails(1, &[&server.url(), text]);
            assert!(first > 0 || server.heads().len() == 1);
        }
    }
    let empty = Faulty::start(|_| status(416));
    region(sandbox, &empty).fails(1, &["not a Grax index"]);
}

fn a_replaced_file_is_never_mixed(sandbox: &Sandbox) {
    let ([_, mut new, _], [_, old, _]) = (sandbox.served_genomes(2), sandbox.served_genomes(1));
    new.resize(old.len(), 0);
    let time = "last-modified: Mon, 01 Jan 2024 00:00:00 GMT\r\n";
    let fresh = format!("{TAG}{time}{}", time.replace("last-modified", "date"));
    let headers =
        [[TAG, "etag: \"2\"\r\n"], [time, &time.replace("24", "25")], ["", ""], [&fresh, &fresh]];
    for headers in headers.map(|pair| pair.map(String::from)) {
        let files = [old.clone(), new.clone()];
        let server = Faulty::start(move |request| {
            let version = request.number.min(1);
            Answer::Whole(request.part(&files[version], &headers[version]))
        });
        region(sandbox, &server).fails(1, &["was replaced"]).printed(format!(">{REGION}\n"));
    }
}

fn a_server_without_ranges_serves_only_small_files(sandbox: &Sandbox) {
    let [_, file, expected] = sandbox.served_genomes(1);
    let without_length = [b"HTTP/1.0 200 OK\r\n\r\n", &file[..]].concat();
    for answer in [response(200, "", &file), without_length] {
        let server = Faulty::start(move |_| Answer::Cut(answer.clone()));
        region(sandbox, &server).prints(&expected);
        assert_eq!(server.heads().len(), 1);
        let script = format!("grax cat {} --memory 1M", server.url());
        sandbox.isolated(&script).fails(1, &["ignores Range"]).printed("");
    }
}

fn secrets_are_neither_shown_nor_passed_on(sandbox: &Sandbox) {
    let [_, file, expected] = sandbox.served_genomes(1);
    let other = Faulty::start(move |request| Answer::Whole(request.part(&file, TAG)));
    let moved = format!("location: {}\r\n", other.url());
    let first = Faulty::start(move |_| Answer::Whole(response(307, &moved, b"")));
    let echo = Faulty::start(|request| {
        let body = format!("<Error><Code>InvalidToken</Code>{}</Error>", request.head);
        Answer::Whole(response(400, "", body.as_bytes()))
    });
    let scripts = |port| {
        [
            format!("grax faidx 'http://me:hush@127.0.0.1:{port}/a.grax?sig=hush' {REGION}"),
            format!(
                "export AWS_ACCESS_KEY_ID=hush AWS_SECRET_ACCESS_KEY=hush AWS_SESSION_TOKEN=hush
                AWS_ENDPOINT_URL=http://127.0.0.1:{port} grax faidx s3://bucket/a.grax {REGION}"
            ),
        ]
    };
    scripts(first.port).iter().for_each(|script| drop(sandbox.isolated(script).prints(&expected)));
    let has_secret = |head: &String| head.contains("hush") || head.contains("authorization");
    // The later requests go straight to the other server.
    assert!(first.heads().len() == 2 && first.heads().iter().all(has_secret));
    assert!(!other.heads().iter().any(has_secret));

    let [url, s3] = scripts(echo.port);
    for (script, text) in [
        (url.clone(), "400 Bad Request"),
        (s3.clone(), "InvalidToken"),
        (s3.replace("TOKEN=hush", "TOKEN='hush\nhush'"), "cannot be sent"),
        (s3.replace("s3://", "s3://me:hu/hush@"), "not in the URL"),
        (format!("http_proxy=ftp://me:hush@127.0.0.1 {url}"), "http_proxy"),
        (scripts(first.port)[0].replace(REGION, "s9"), "no record"),
    ] {
        assert!(!sandbox.isolated(&script).fails(1, &[text]).stderr().contains("hush"), "{script}");
    }
}

fn an_expired_redirect_is_followed_again(sandbox: &Sandbox) {
    let [_, file, expected] = sandbox.served_genomes(1);
    let server = Faulty::start(move |request| match request.head.split(' ').nth(1).unwrap() {
        "/a.grax" => {
            let location = format!("location: signed?{}\r\n", request.number.min(1));
            Answer::Whole(response(302, &location, b"moved"))
        }
        "/signed?0" if request.number > 1 => status(403),
        _ => Answer::Whole(request.part(&file, TAG)),
    });
    region(sandbox, &server).prints(expected);
    assert!(server.heads().last().unwrap().starts_with("GET /signed?1 "));
    let circle = Faulty::start(|_| Answer::Whole(response(301, "location: /a.grax\r\n", b"")));
    region(sandbox, &circle).fails(1, &["more than 10 redirects"]);
}

fn a_bucket_is_signed_for_its_own_region(sandbox: &Sandbox) {
    let [_, file, expected] = sandbox.served_genomes(1);
    let server = Faulty::start(move |request| match request.head.contains("/eu-west-1/s3/") {
        true => Answer::Whole(request.part(&file, TAG)),
        false => Answer::Whole(response(301, "x-amz-bucket-region: eu-west-1\r\n", b"")),
    });
    let keys = "AWS_ACCESS_KEY_ID=a AWS_SECRET_ACCESS_KEY=b";
    let endpoint = format!("AWS_ENDPOINT_URL=http://127.0.0.1:{}", server.port);
    sandbox.isolated(&format!("{keys} {endpoint} grax faidx s3://b/a {REGION}")).prints(expected);
    assert_eq!(server.heads().iter().filter(|head| head.contains("us-east-1")).count(), 1);
}

fn a_flat_file_is_checked_whole(sandbox: &Sandbox) {
    let [_, _, expected] = sandbox.served_genomes(1);
    sandbox.grax("build a.fa --flat -o flat.grax").succeeds();
    let serve =
        |file: Vec<u8>| Faulty::start(move |request| Answer::Whole(request.part(&file, TAG)));
    let (mut file, server) = (sandbox.read("flat.grax"), serve(sandbox.read("flat.grax")));
    let script = format!("grax cat {} --memory 100K", server.url());
    sandbox.isolated(&script).fails(1, &["flat", "--memory"]).printed("");
    assert!(server.heads().len() < 3);
    region(sandbox, &server).prints(expected);
    let middle = file.len() / 2;
    file[middle] ^= 1;
    region(sandbox, &serve(file)).fails(1, &["damaged"]).printed("");
}

fn nothing_is_written_to_a_url(sandbox: &Sandbox) {
    sandbox.indexed_text();
    let (server, files) = (Faulty::start(|_| status(404)), sandbox.files());
    for command in [
        "build text -o URL",
        "build URL -o b.grax",
        "add URL text",
        "add --update URL text",
        "add text.grax URL",
        "remove URL text",
        "repack text.grax -o URL",
        "faidx text.grax text -o URL",
    ] {
        let script =
            format!("grax {}", command.replace("URL", &format!("'{}?hush'", server.url())));
        assert!(!sandbox.isolated(&script).fails(2, &["is a URL"]).stderr().contains("hush"));
    }
    assert!(server.heads().is_empty() && sandbox.files() == files);
}
