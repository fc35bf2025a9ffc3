"""When an archive expands, and when it stays in pages."""

import pickle

import grax


def read_much(archive, sequences):
    for _ in range(20):
        assert {name: archive.fetch(name) for name in archive} == sequences


def test_many_reads_expand_it(path, sequences):
    archive = grax.open(path)
    assert not archive.loaded
    read_much(archive, sequences)
    assert archive.loaded


def test_only_load_passes_the_limit_and_a_pickle_keeps_it(path, sequences):
    first = grax.open(path, memory=1000)
    for archive in first, pickle.loads(pickle.dumps(first)):
        read_much(archive, sequences)
        assert not archive.loaded and archive.resident_bytes > 1000
        archive.load()
        assert archive.loaded


def test_a_flat_file_is_loaded_from_the_start(folder, fasta):
    grax.build(fasta, "flat.grax", flat=True)
    archive = grax.open("flat.grax", memory=0)
    assert archive.loaded and archive.resident_bytes == (folder / "flat.grax").stat().st_size
