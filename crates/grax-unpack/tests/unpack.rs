//! Archives that no build would write, and folders that have things in them already.
#![cfg(unix)]

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::Path;

use grax_archive::{Archive, Builder, Format, Origin, Selector};
use grax_unpack::{Error, Options, Unpacked, unpack};
use layered_index::Index;

/// `NAME/` is a folder, `NAME -> TARGET` a link, and any other entry a file that holds its name.
fn archive(entries: &[&str]) -> Archive {
    let mut builder = Builder::new();
    for entry in entries {
        match entry.split_once(" -> ") {
            Some((name, target)) => builder.add_link(name, target),
            None if entry.ends_with('/') => builder.add_folder(entry, None),
            None => builder.add_file(entry, Format::Raw, entry.as_bytes()),
        }
        .unwrap();
    }
    builder.finish(&Default::default()).unwrap()
}

fn all(archive: &Archive, folder: &Path, force: bool) -> Result<Unpacked, Error> {
    let mut options = Options::default();
    options.force = force;
    unpack(archive, &[Selector::new(archive).all()?], folder, &options)
}

/// All that is under `folder`, in the notation of [`archive`] but with `=` and a file's content.
fn listing(folder: &Path) -> Vec<String> {
    let mut lines = Vec::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let (name, path) = (entry.file_name().into_string().unwrap(), entry.path());
        if path.is_symlink() {
            lines.push(format!("{name} -> {}", fs::read_link(path).unwrap().display()));
        } else if path.is_dir() {
            let mut inner = listing(&path);
            inner.resize(inner.len().max(1), String::new());
            lines.extend(inner.iter().map(|line| format!("{name}/{line}")));
        } else {
            lines.push(format!("{name}={}", String::from_utf8_lossy(&fs::read(path).unwrap())));
        }
    }
    lines.sort();
    lines
}

#[test]
fn paths_that_lead_out_are_made_relative() {
    let top = tempfile::tempdir().unwrap();
    let absolute = format!("{}/a", top.path().display());
    let entries = [&absolute, "../b", "x/../../c", "./d//e", "../f/", "../", "../g -> ../b"];
    let unpacked = all(&archive(&entries), &top.path().join("out"), false).unwrap();
    assert_eq!((unpacked.files, unpacked.links, unpacked.made_relative), (4, 1, 5));
    let first = format!("out{absolute}={absolute}");
    let mut expected =
        [&first, "out/b=../b", "out/c=x/../../c", "out/d/e=./d//e", "out/f/", "out/g -> ../b"];
    expected.sort();
    assert_eq!(listing(top.path()), expected);
}

#[test]
fn two_things_on_one_path_and_impossible_names_write_nothing() {
    let top = tempfile::tempdir().unwrap();
    let out = top.path().join("out");
    for [a, b] in [["a", "../a"], ["a", "a/b"], ["a -> ..", "a/b"], ["a/", "a"], ["a", "a.gz"]] {
        let result = all(&archive(&["first", a, b]), &out, true);
        assert!(matches!(result, Err(Error::Collision { .. })), "{a} and {b}");
    }
    for name in ["", "..", "a/..", ".", "a\0b", "a -> ", ".. -> a"] {
        let result = all(&archive(&["first", name]), &out, true);
        assert!(matches!(result, Err(Error::BadName(_))), "{name}");
    }
    assert_eq!(listing(top.path()), [""; 0]);
}

#[test]
fn links_on_disk_are_never_followed_and_only_force_replaces() {
    let top = tempfile::tempdir().unwrap();
    let out = top.path().join("out");
    fs::create_dir_all(out.join("kept")).unwrap();
    fs::write(top.path().join("outside"), "safe").unwrap();
    fs::hard_link(top.path().join("outside"), out.join("hard")).unwrap();
    for (name, target) in [("up", ".."), ("file", "../outside"), ("dangling", "../new")] {
        symlink(target, out.join(name)).unwrap();
    }
    let (before, entries) = (listing(top.path()), ["up/outside", "file", "dangling", "hard"]);
    for entry in entries {
        let result = all(&archive(&["first", entry]), &out, false);
        assert!(matches!(result, Err(Error::Exists(_) | Error::NotFolder(_))), "{entry}");
    }
    assert!(matches!(all(&archive(&["first", "kept"]), &out, true), Err(Error::IsFolder(_))));
    assert_eq!(listing(top.path()), before);

    all(&archive(&entries), &out, true).unwrap();
    let expected = "out/dangling=dangling out/file=file out/hard=hard out/kept/ \
                    out/up/outside=up/outside outside=safe";
    assert_eq!(listing(top.path()).join(" "), expected);
}

#[test]
fn origins_decide_names_and_modes_and_content_does_without_them() {
    let mut builder = Builder::new();
    let files = [
        ("a.gz", "text", Some(1)),
        ("b.gz", "text", Some(0)),
        ("c.tgz", "", Some(1)),
        ("d.gz", "text", None),
        ("e.bz2", "BZh91AY", None),
        ("f.bz2.GZ", "text", Some(2)),
        ("...gz", "text", Some(1)),
    ];
    for (name, content, layers) in files {
        builder.add_file(name, Format::Raw, content.as_bytes()).unwrap();
        if let Some(layers) = layers {
            let mut origin = Origin::default();
            (origin.mode, origin.decompressions) = (Some(0o4751), layers);
            builder.set_origin(origin);
        }
    }
    let out = tempfile::tempdir().unwrap();
    let unpacked = all(&builder.finish(&Default::default()).unwrap(), out.path(), false).unwrap();
    let expected = "...gz=text a=text b.gz=text c.tar= d=text e.bz2=BZh91AY f=text";
    assert_eq!(listing(out.path()).join(" "), expected);
    assert_eq!((unpacked.renamed, unpacked.lost_set_id), (4, 5));
    assert_eq!(fs::metadata(out.path().join("a")).unwrap().permissions().mode() & 0o7777, 0o751);
}

#[test]
fn damage_in_the_middle_of_a_file_leaves_no_part_of_it() {
    let numbers =
        (0..200_000_u64).map(|n| format!("{}\n", n.wrapping_mul(0x9e37_79b9) % 1_000_003));
    let mut builder = Builder::new();
    builder.add_file("small", Format::Raw, &b"whole"[..]).unwrap();
    builder.add_file("large", Format::Raw, String::from_iter(numbers).as_bytes()).unwrap();
    let mut bytes = builder.finish(&Default::default()).unwrap().index().as_bytes().to_vec();
    let place = bytes.len() * 3 / 4;
    bytes[place] ^= 1;
    let top = tempfile::tempdir().unwrap();
    let (path, out) = (top.path().join("x.grax"), top.path().join("out"));
    fs::write(&path, bytes).unwrap();
    let archive = Archive::new(Index::open_unverified(path).unwrap()).unwrap();
    assert!(matches!(all(&archive, &out, false), Err(Error::Archive(_))));
    assert_eq!(listing(&out), ["small=whole"]);
}
