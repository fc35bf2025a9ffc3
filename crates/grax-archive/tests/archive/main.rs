//! Archives against their inputs, and against a plain reading of FASTA.

mod collections;
mod extending;
mod fasta;
mod forged;
mod golden;
mod lines;
mod naming;
mod reading;
mod regions;

use grax_archive::{Archive, Builder, Format, Record};
use layered_index::BuildOptions;

/// The archive of these files, of which those named `*.fa` are FASTA.
fn build(files: &[(impl AsRef<[u8]>, impl AsRef<[u8]>)]) -> Archive {
    let mut builder = Builder::new();
    for (name, content) in files {
        let format = if name.as_ref().ends_with(b".fa") { Format::Fasta } else { Format::Raw };
        builder.add_file(name, format, content.as_ref()).unwrap();
    }
    builder.finish(&BuildOptions::default()).unwrap()
}

fn fasta(content: impl AsRef<[u8]>) -> Archive {
    build(&[("x.fa", content)])
}

fn input(archive: &Archive) -> Vec<u8> {
    let mut bytes = Vec::new();
    archive.write_input(&mut bytes).unwrap();
    bytes
}

fn whole(archive: &Archive, record: &Record) -> Vec<u8> {
    let mut bytes = vec![0; record.length as usize];
    archive.extract_into(record, 0, &mut bytes).unwrap();
    bytes
}

/// The name and the bytes of each record.
fn contents(archive: &Archive) -> Vec<(Vec<u8>, Vec<u8>)> {
    let records = archive.records().map(Result::unwrap);
    records.map(|record| (record.name.clone(), whole(archive, &record))).collect()
}
