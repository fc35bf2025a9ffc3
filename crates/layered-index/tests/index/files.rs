//! Saving, opening, and files that are damaged or forged.

use grammar_core::testing::families;
use layered_index::{BuildOptions, Error, Index, Kernel, Target};
use xxhash_rust::xxh3::xxh3_64;

use crate::{PROFILES, build, build_ranked, check, history};

/// The place in the directory, the kind and the place of each section.
pub(crate) fn sections(file: &[u8]) -> Vec<(usize, u8, std::ops::Range<usize>)> {
    let word = |at: usize| u64::from_le_bytes(*file[at..].first_chunk().unwrap()) as usize;
    let rows = (64..file.len() - 63).step_by(64).take(word(16) >> 32);
    rows.map(|at| (at, file[at], word(at + 16)..word(at + 16).saturating_add(word(at + 24))))
        .collect()
}

/// Makes the checksums of the sections and the header match, as the format page defines them.
pub(crate) fn reseal(file: &mut [u8]) {
    let rows = sections(file);
    for (row, _, place) in rows.iter().cloned() {
        let checksum = xxh3_64(file.get(place).unwrap_or_default());
        file[row + 32..][..8].copy_from_slice(&checksum.to_le_bytes());
    }
    let checksum = xxh3_64(&file[16..64 + 64 * rows.len()]);
    file[8..16].copy_from_slice(&checksum.to_le_bytes());
}

fn sample(target: Target) -> Vec<u8> {
    build_ranked(&history(1000, 40, b"ACGT", b"ACGTN"), target, b"A").unwrap().as_bytes().to_vec()
}

#[test]
fn a_saved_index_opens_and_outlives_its_replacement() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("x.grax");
    let grammar = history(4000, 50, b"ACGT", b"N");
    let text = grammar.expand_bytes().unwrap();
    let mut options = BuildOptions::default();
    options.text_checksum = Some(xxh3_64(&text));
    options.sections = vec![(600, b"mine".to_vec())];
    Index::build(&grammar, &options).unwrap().save(&path).unwrap();
    let opened = [Index::open(&path).unwrap(), Index::open_unverified(&path).unwrap()];
    build(&families::literal(b"other"), Target::default()).unwrap().save(&path).unwrap();
    for index in opened {
        check(&index, &text);
        assert_eq!((index.section(600), index.section(601)), (Some(&b"mine"[..]), None));
    }
    check(&Index::open(&path).unwrap(), b"other");
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[cfg(unix)]
#[test]
fn saving_keeps_links_and_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = tempfile::tempdir().unwrap();
    let (target, link) = (folder.path().join("target"), folder.path().join("link"));
    std::fs::write(&target, "earlier").unwrap();
    std::fs::set_permissions(&target, PermissionsExt::from_mode(0o600)).unwrap();
    symlink(&target, &link).unwrap();
    let index = build(&families::literal(b"new"), Target::default()).unwrap();
    index.save(&link).unwrap();
    assert!(link.is_symlink() && index.save(folder.path()).is_err());
    assert_eq!(std::fs::read(&target).unwrap(), index.as_bytes());
    assert_eq!(target.metadata().unwrap().permissions().mode() & 0o777, 0o600);
}

#[test]
fn every_flipped_bit_and_truncation_is_refused() {
    let file = sample(Target::Layers(2));
    for bit in 0..8 * file.len() {
        let mut damaged = file.clone();
        damaged[bit / 8] ^= 1 << (bit % 8);
        assert!(Index::from_bytes(damaged).is_err(), "bit {bit}");
    }
    for length in 1..file.len() {
        let error = Index::from_bytes(file[..length].to_vec()).unwrap_err();
        assert!(matches!(error, Error::Truncated { .. }), "{length}: {error}");
    }
    assert!(Index::from_bytes([&file[..], b"\n"].concat()).is_err());
}

#[test]
fn foreign_and_newer_files_are_named() {
    let open = |change: fn(&mut Vec<u8>)| {
        let mut file = sample(Target::Layers(1));
        change(&mut file);
        reseal(&mut file);
        Index::from_bytes(file).unwrap_err()
    };
    assert!(matches!(open(|file| file[0] = b'>'), Error::NotAnIndex));
    assert!(matches!(open(|file| file[16] = 4), Error::NewerVersion(4)));
    assert!(matches!(open(|file| file[64] = 99), Error::NewerSection(99)));
    assert!(matches!(Index::from_bytes(Vec::new()), Err(Error::NotAnIndex)));
}

#[test]
fn verify_finds_a_wrong_text() {
    let mut options = BuildOptions::default();
    options.text_checksum = Some(xxh3_64(b"hallo"));
    let index = Index::build(&families::literal(b"hello"), &options).unwrap();
    assert!(index.verify().unwrap_err().to_string().contains("the text does not match"));
}

#[test]
fn forged_files_never_panic_and_answer_consistently_once_verified() {
    let mut rng = fastrand::Rng::with_seed(11);
    let (mut opened, mut caught) = (0, 0);
    for file in [sample(Target::Layers(1)), sample(Target::Layers(3)), sample(PROFILES[2])] {
        for _ in 0..2500 {
            let mut forged = file.clone();
            let at = rng.usize(16..file.len() - 8);
            match rng.u8(..3) {
                0 => forged[at] ^= 1 << rng.u8(..8),
                1 => forged[at & !7..][..8].fill([0, 255][at % 2]),
                _ => forged[at & !7..][..8].copy_from_slice(&(1u64 << rng.u8(..64)).to_le_bytes()),
            }
            reseal(&mut forged);
            let Ok(index) = Index::from_bytes(forged) else { continue };
            let sound = index.verify().is_ok();
            (opened, caught) = (opened + 1, caught + usize::from(!sound));
            for kernel in Kernel::available() {
                let index = index.clone().with_kernel(kernel);
                let start = rng.u64(..=index.len().saturating_sub(300));
                let positions: Vec<u64> = (start..start + 300).collect();
                let (mut many, mut range) = ([0; 300], [0; 300]);
                let single: Option<Vec<u8>> = positions.iter().map(|&at| index.get(at)).collect();
                let ranks = [start, start + 300].map(|at| index.rank(b'A', at).ok());
                let next = index.select(b'A', ranks[0].unwrap_or(start)).ok();
                let answered = index.get_many(&positions, &mut many).is_ok()
                    & index.extract_into(start, &mut range).is_ok();
                assert!(
                    !sound || (answered && many == range && single.unwrap() == range),
                    "byte {at}"
                );
                if sound && index.ranked_bytes() == b"A" {
                    let found: Vec<u64> =
                        (start..).zip(range).filter(|l| l.1 == b'A').map(|l| l.0).collect();
                    assert_eq!(
                        ranks[1].unwrap() - ranks[0].unwrap(),
                        found.len() as u64,
                        "byte {at}"
                    );
                    assert!(found.is_empty() || next == Some(found[0]), "byte {at}");
                }
            }
        }
    }
    assert!(opened > 1000 && caught > 100, "{opened} opened, {caught} caught");
}
