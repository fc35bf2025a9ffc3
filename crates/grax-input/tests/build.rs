//! What only a program sees of a build. The command's end-to-end tests cover the inputs.

use std::num::NonZeroUsize;
use std::ops::ControlFlow::{Break, Continue};
use std::{fs, io, thread};

use grax_archive::{Archive, OddityKind, Unread};
use grax_input::{Error, Options, Stage, Warning, build};

#[test]
fn warnings_are_typed_and_arrive_on_the_calling_thread() {
    let folder = tempfile::tempdir().unwrap();
    let [fasta, raw, output] = ["a.fa", "b.fsa", "out"].map(|name| folder.path().join(name));
    fs::write(&fasta, ">a\nAC>b\n").unwrap();
    fs::write(&raw, ">c\nACGT\n").unwrap();
    let (caller, mut warnings, mut last) = (thread::current().id(), Vec::new(), None);
    let on_warning = |warning| {
        assert_eq!(thread::current().id(), caller);
        warnings.push(warning);
    };
    let on_progress = |progress| {
        last = Some(progress);
        Continue(())
    };
    let built = build(&[folder.path()], &output, &Options::default(), on_warning, on_progress);

    let [Warning::Fasta { path, oddity }, unread] = &warnings[..] else { panic!("{warnings:?}") };
    assert_eq!((path, oddity.line, &oddity.kind), (&fasta, 2, &OddityKind::JoinedHeader));
    assert_eq!(*unread, Warning::Unread { path: raw, content: Unread::Fasta, more: 0 });
    let last = last.unwrap();
    assert_eq!((last.stage, last.read, last.total), (Stage::Writing, 16, Some(16)));
    assert_eq!(built.unwrap().input_bytes, 16);
    assert_eq!(Archive::open(output).unwrap().record("a").unwrap().length, 4);
}

#[test]
fn a_cancelled_build_leaves_the_earlier_file() {
    let folder = tempfile::tempdir().unwrap();
    let [input, output] = ["text", "x.grax"].map(|name| folder.path().join(name));
    fs::write(&input, "text").unwrap();
    fs::write(&output, "earlier").unwrap();
    let at_the_end = |stage| if stage == Stage::Writing { Break(()) } else { Continue(()) };
    let result = build(&[input], &output, &Options::default(), drop, |now| at_the_end(now.stage));
    assert!(matches!(result, Err(Error::Cancelled)));
    assert_eq!(fs::read(output).unwrap(), b"earlier");
    assert_eq!(folder.path().read_dir().unwrap().count(), 2);
}

#[cfg(unix)]
#[test]
fn a_build_is_cancelled_while_its_input_stalls() {
    let folder = tempfile::tempdir().unwrap();
    let (reader, _silent_writer) = io::pipe().unwrap();
    let input = format!("/dev/fd/{}", std::os::fd::AsRawFd::as_raw_fd(&reader));
    let in_reading = |stage| if stage == Stage::Reading { Break(()) } else { Continue(()) };
    let output = folder.path().join("x");
    let result = build(&[input], output, &Options::default(), drop, |now| in_reading(now.stage));
    assert!(matches!(result, Err(Error::Cancelled)));
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}

#[test]
fn an_error_has_its_file_and_its_kind() {
    let folder = tempfile::tempdir().unwrap();
    let [input, output] = ["missing.fa", "x"].map(|name| folder.path().join(name));
    let error = build(&[input], output, &Options::default(), drop, |_| Continue(())).unwrap_err();
    assert!(error.to_string().contains("missing.fa: "), "{error}");
    assert_eq!(error.io_error().map(io::Error::kind), Some(io::ErrorKind::NotFound));
}

#[test]
fn the_archive_and_the_warnings_are_the_same_on_any_number_of_threads() {
    let folder = tempfile::tempdir().unwrap();
    let [inputs, output] = ["d", "x"].map(|name| folder.path().join(name));
    fs::create_dir(&inputs).unwrap();
    let mut all = Vec::new();
    // Inputs are read in pieces of 1 MiB.
    for (number, size) in
        [9, (1 << 20) - 1, 1 << 20, 12, (1 << 20) + 1, 3 << 20, 30].repeat(2).iter().enumerate()
    {
        let mut content = format!(">{number}\nAC>x\n{}", "ACGGT\n".repeat(size / 6)).into_bytes();
        content.truncate(*size);
        let (extension, bytes) = match number % 4 {
            0 => ("fa", content.clone()),
            1 => ("fa.zst", zstd::encode_all(&content[..], 1).unwrap()),
            2 => ("txt.zst", zstd::encode_all(&content[..], 1).unwrap()),
            _ => ("txt", content.clone()),
        };
        fs::write(inputs.join(format!("{number:02}.{extension}")), bytes).unwrap();
        fs::write(inputs.join(format!("._{number}.fa")), "\0").unwrap();
        all.extend(content);
    }
    let results = [1, 2, 5].map(|threads| {
        let (mut options, mut warnings) = (Options::default(), Vec::new());
        options.threads = NonZeroUsize::new(threads);
        let on_warning = |warning| warnings.push(warning);
        let built = build(&[&inputs], &output, &options, on_warning, |_| Continue(())).unwrap();
        let mut restored = Vec::new();
        built.archive.write_input(&mut restored).unwrap();
        assert!(restored == all);
        (fs::read(&output).unwrap(), warnings)
    });
    assert!(results[0].1.len() > 20 && results.iter().all(|result| *result == results[0]));
}
