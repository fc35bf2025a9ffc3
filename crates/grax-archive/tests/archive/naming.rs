//! The rule for names, and the tree of paths.

use std::num::NonZeroU64;
use std::time::{Duration, UNIX_EPOCH};

use grax_archive::{
    Archive, Attributes, Builder, Error, Folder, Format, Link, NodeKind, Origin, Owner, PathFault,
    PathTree, Selector,
};

fn archive(names: &str) -> Archive {
    let mut builder = Builder::new();
    for (number, name) in names.split(' ').enumerate() {
        builder.add_file(name, Format::Raw, &vec![b'x'; number][..]).unwrap();
    }
    builder.finish(&Default::default()).unwrap()
}

#[test]
fn each_kind_of_name_finds_its_files() {
    let archive = archive(
        "rel/v1.2/app rel/v1.2/lib/x.so rel/v1.2.sha256 S1/contigs.fasta S2/a S2.fa \
         /ref/GCF_01_genomic.fna R_1.fq R_2.fq old/rel/y.so cafe\u{301}/th\u{e9} a[1] a1",
    );
    let find = |name| match Selector::new(&archive).select(name) {
        Ok(found) => Vec::from_iter(found.files.into_iter().map(|file| file.name)).join(&b' '),
        Err(Error::AmbiguousFile { .. }) => "several".into(),
        Err(Error::UnknownFile(_)) => "none".into(),
        Err(error) => panic!("{error}"),
    };
    for (name, expected) in [
        ("v1.2", "rel/v1.2.sha256"),
        ("v1.2/", "rel/v1.2/app rel/v1.2/lib/x.so"),
        ("./rel//v1.2", "rel/v1.2/app rel/v1.2/lib/x.so"),
        ("app/", "none"),
        ("S1", "S1/contigs.fasta"),
        ("S2", "S2/a"),
        ("GCF_01", "/ref/GCF_01_genomic.fna"),
        ("ref", "/ref/GCF_01_genomic.fna"),
        ("/S1", "none"),
        ("R", "several"),
        ("R_?.fq", "R_1.fq R_2.fq"),
        ("*.so", "rel/v1.2/lib/x.so old/rel/y.so"),
        ("rel/*.s*", "rel/v1.2.sha256"),
        ("v1.2/l*", "rel/v1.2/lib/x.so"),
        ("./*.so", "none"),
        ("S*/", "S1/contigs.fasta S2/a"),
        ("a[1]", "a[1]"),
        ("a[", "none"),
        ("caf\u{e9}/the\u{301}", "cafe\u{301}/th\u{e9}"),
        ("caf\u{e9}/", "cafe\u{301}/th\u{e9}"),
        ("", "none"),
    ] {
        assert_eq!(String::from_utf8(find(name)).unwrap(), expected, "{name}");
    }
    assert_eq!(archive.file("S2").unwrap().name, b"S2.fa");
    assert_eq!(archive.file("S1").unwrap().name, b"S1/contigs.fasta");
    assert!(matches!(archive.file("*.fq"), Err(Error::AmbiguousFile { count: 2, .. })));
}

#[test]
fn a_glob_matches_the_bytes_of_a_path_and_never_negates() {
    let mut builder = Builder::new();
    for name in [&b"!old/a.log"[..], b"new/a.log", b"new/x/b.txt", b"caf\xe9.c", b"caf\xe8.c"] {
        builder.add_file(name, Format::Raw, &b""[..]).unwrap();
    }
    let archive = builder.finish(&Default::default()).unwrap();
    for (glob, expected) in [
        (&b"!old/*"[..], &[0][..]),
        (b"!*", &[0]),
        (b"new/*.{log,txt}", &[1]),
        (b"new/**/*.{log,txt}", &[1, 2]),
        (b"[!a].*", &[2]),
        (b"caf\xe9*", &[3]),
    ] {
        let numbers = archive.files_named([glob]).unwrap().into_iter().map(|file| file.number());
        assert_eq!(Vec::from_iter(numbers), expected, "{}", glob.escape_ascii());
    }
}

#[test]
fn the_last_version_has_the_path_and_clashes_are_told() {
    let archive = archive("d/a d/b ./d/a d/a d/b/c ../d/a");
    assert!(matches!(archive.file("d/a"), Err(Error::RepeatedName { count: 2, .. })));
    let versions = Selector::new(&archive).with_versions().select("d/a").unwrap();
    assert_eq!(versions.files.len(), 3);
    let tree = PathTree::of(&archive, &[versions], 1).unwrap();
    assert!(tree.faults().is_empty() && tree.node_count() == 2 && tree.path(1) == b"a");
    assert!(matches!(tree.node(1).kind, NodeKind::File(file) if file.size == 3));

    let clashes = archive.paths().unwrap().faults().iter().map(|fault| match fault {
        PathFault::Collision { names, .. } => String::from_utf8(names.join(&b' ')).unwrap(),
        other => panic!("{other}"),
    });
    assert_eq!(Vec::from_iter(clashes), ["d/a ../d/a", "d/b d/b/c"]);
}

#[test]
fn times_owners_and_hard_links_come_back() {
    let attributes = |n: u32| {
        let (mut attributes, span) = (Attributes::default(), Duration::new(u64::from(n) << 20, n));
        let times = [None, Some(UNIX_EPOCH + span), Some(UNIX_EPOCH - span)];
        attributes.modified = times[n as usize % 3];
        attributes.owner =
            (!n.is_multiple_of(5)).then_some(Owner { user: n % 7, group: u32::MAX - n });
        attributes
    };
    let mut builder = Builder::new();
    for n in 0..9000 {
        builder.add_file(n.to_string(), Format::Raw, &b""[..]).unwrap();
        let mut origin = Origin::from(attributes(n));
        origin.hard_link = NonZeroU64::new((n % 4000 == 7).into());
        builder.set_origin(origin);
    }
    builder.put_folder(Folder::new("9000", attributes(1))).unwrap();
    builder.put_folder(Folder::new("./9000", attributes(9000))).unwrap();
    builder.put_link(Link::new("9001", "7", attributes(9001))).unwrap();
    let archive = builder.finish(&Default::default()).unwrap();
    let tree = archive.paths().unwrap();
    let number = |n: u32| tree.child(PathTree::ROOT, n.to_string().as_bytes()).unwrap();
    for n in 0..9002 {
        let node = tree.node(number(n));
        let links = if n % 4000 == 7 { (number(7), 3) } else { (number(n), 1) };
        assert_eq!((node.attributes, (node.inode, node.link_count)), (attributes(n), links));
    }
}
