//! Collections that the input describes: each comes back with its case, however it was added to.
#![no_main]

use layered_index::{BuildOptions, Writer};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (options, mut rng) = (BuildOptions::default(), fastrand::Rng::with_seed(1));
    let mut bases = |count| Vec::from_iter((0..count).map(|_| b"ACGT"[rng.usize(..4)]));
    // A first genome is long enough to start a pool.
    let (mut text, mut writer) = (bases(66_000), Writer::new(&options, None).unwrap());
    writer.push_sequences(&text, &[0]).unwrap();
    for (number, &[kind, a, b, size]) in bytes.as_chunks().0.iter().take(200).enumerate() {
        let start = (usize::from(u16::from_le_bytes([a, b])) * text.len()) >> 16;
        let old = &text[start..text.len().min(start + (usize::from(size) << (kind >> 5)))];
        let mut piece = match kind & 7 {
            0 => vec![a; old.len()],
            1 => bases(old.len()),
            2 => old.to_ascii_lowercase(),
            3 => old[..old.len().min(b.into())].repeat(usize::from(a & 15)),
            _ => old.to_vec(),
        };
        if kind & 8 != 0 {
            grax_archive::reverse_complement(&mut piece);
        }
        if kind == 255 && number % 16 == 0 {
            writer = Writer::extending(&writer.finish(&options).unwrap(), &options, None).unwrap();
        }
        writer.push_sequences(&piece, &[0][..usize::from(kind & 16 != 0)]).unwrap();
        text.extend(piece);
    }
    let (index, whole) = (writer.finish(&options).unwrap(), 0..text.len() as u64);
    let mut found = index.extract(0, text.len()).unwrap();
    index.load().unwrap();
    assert!(found == index.extract(0, text.len()).unwrap());
    index.restore_case(&[whole], &mut found).unwrap();
    assert!(found == text);
});
