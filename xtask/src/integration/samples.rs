//! Input files by their short names, and records within one of them.

use std::fs;

use super::sandbox::Sandbox;

tests![
    a_file_is_named_by_its_path_its_end_or_its_stem,
    a_sample_has_its_own_names,
    all_records_are_valid_fasta_however_the_inputs_ended,
    a_region_comes_from_each_sample,
    every_label_names_its_sample,
    whole_headers_come_back,
    stats_are_those_of_the_plain_files,
    each_of_many_equal_names_is_found,
    a_tab_and_its_escape_are_two_names,
];

fn a_file_is_named_by_its_path_its_end_or_its_stem(sandbox: &Sandbox) {
    let paths =
        ["./a.txt", "g/a.txt", "g/S7.fa.gz", "g/S7.1.fa", "g/GCF_1.2_x.fna", "g/p/c", "g/q/c"];
    ["g/p", "g/q"].iter().for_each(|folder| fs::create_dir_all(sandbox.path(folder)).unwrap());
    let content = |path: &str| format!(">r\n{path}\n");
    paths.iter().for_each(|path| sandbox.write(path, content(path)));
    sandbox.grax(&format!("build {} -o x", paths.join(" "))).succeeds();
    let names =
        ["a.txt", "./g//a.txt", "S7 S7.fa S7.fa.gz", "S7.1", "GCF_1.2_x GCF_1", "p/c", "c#2"];
    for (path, names) in paths.iter().zip(names) {
        for name in names.split(' ') {
            sandbox.grax(&format!("cat x {name}")).prints(content(path));
        }
    }
    sandbox.grax("faidx x r@S7:1-4").prints(">r@S7:1-4\ng/S7\n");
    sandbox.grax("extract x 3 3 --in a.txt").prints("./a");
    sandbox.grax("extract x 3 3 --in q/c").prints("g/q");
    sandbox.grax("faidx x a.txt:4-6").prints(">a.txt:4-6\n./a\n");
    for command in ["cat x c", "list x --in c", "faidx x r@c", "extract x 0 1 --in c"] {
        sandbox.grax(command).fails(1, &["`c` fits 2 input files", "g/p/c", "g/q/c"]);
    }
    for name in ["7.fa.gz", "S", "g/S7/", "/g/a.txt"] {
        sandbox.grax(&format!("cat x {name}")).fails(1, &["no input file"]);
    }
}

fn a_sample_has_its_own_names(sandbox: &Sandbox) {
    sandbox.write("S7.fa", ">contig_1\nACGT\n>only\nA\n");
    sandbox.write("S8.fa", ">contig_1\nGGC\n>twice\nA\n>twice\nC\n");
    sandbox.write("notes", "text");
    sandbox.grax("build S7.fa notes S8.fa -o x").succeeds();
    let s8 = "contig_1\t3\tS8.fa\ntwice\t1\tS8.fa\ntwice\t1\tS8.fa\n";
    let all = format!("contig_1\t4\tS7.fa\nonly\t1\tS7.fa\nnotes\t4\tnotes\n{s8}");
    sandbox.grax("list x --long").prints(all);
    sandbox.grax("list x --long --in S8").prints(s8);
    sandbox.grax("list x --in S7").prints("contig_1\t4\nonly\t1\n");
    sandbox.grax("list x --files --in notes").prints("notes\t4\n");
    sandbox.grax("faidx x --in S8 contig_1:2-3 twice#2").prints(">contig_1:2-3\nGC\n>twice#2\nC\n");
    sandbox
        .grax_with_input("faidx x --in S7 --bed -", "contig_1\t1\t3")
        .prints(">contig_1:2-3\nCG\n");
    sandbox.grax_with_input("faidx x --in S7 -r -", "contig_1").prints(">contig_1\nACGT\n");
    sandbox.grax("faidx x --in S8 only").fails(1, &["`only` in S8.fa"]);
    sandbox.grax("faidx x --in S9 only").fails(1, &["no input file is named `S9`"]).printed("");
}

fn each_of_many_equal_names_is_found(sandbox: &Sandbox) {
    const FILES: usize = 200;
    fs::create_dir(sandbox.path("d")).unwrap();
    let (mut regions, mut expected) = (String::new(), String::new());
    for file in 0..FILES {
        let numbers = file * FILES..(file + 1) * FILES;
        let records = numbers.clone().map(|number| format!(">a\n{number}\n"));
        sandbox.write(&format!("d/{file:03}.fa"), String::from_iter(records));
        for (place, number) in (1..).zip(numbers) {
            for region in [format!("a#{}", number + 1), format!("a@{file:03}#{place}")] {
                regions += &format!("{region}\n");
                expected += &format!(">{region}\n{number}\n");
            }
        }
    }
    sandbox.grax("build d -o x").succeeds();
    sandbox.grax_with_input("faidx x -r -", regions).prints(expected);
}

fn a_tab_and_its_escape_are_two_names(sandbox: &Sandbox) {
    if cfg!(unix) {
        fs::create_dir(sandbox.path("d")).unwrap();
        let names = [
            ("d/a\tb", r"d/a\tb"),
            (r"d/a\\tb", r"d/a\\\\tb"),
            (r"d/a\b", r"d/a\b"),
            (r"d/a\tb", r"d/a\\tb"),
        ];
        names.iter().for_each(|(name, _)| sandbox.write(name, name));
        sandbox.grax("build d -o x").succeeds();
        let rows = names.map(|(name, shown)| format!("{shown}\t{}\n", name.len()));
        sandbox.grax("list x").prints(rows.concat());
        for (name, shown) in names {
            sandbox.grax(&format!("cat x {shown}")).prints(name);
        }
    }
}

fn all_records_are_valid_fasta_however_the_inputs_ended(sandbox: &Sandbox) {
    sandbox.write("a.fa", ">a\nAC");
    sandbox.write("b.fa", "; remark\r\n>b two\r\nG\r\n\r\nt\r\n>a");
    sandbox.write("notes", "text\n");
    sandbox.grax("build a.fa b.fa notes -o x").succeeds();
    let all = sandbox.grax("faidx x --all").prints(">a\nAC\n>b\nGt\n>a\n");
    all.warns(1).fails(0, &["notes: left out"]);
    sandbox
        .grax("faidx x --all --in b --in a -n 1 -i")
        .warns(0)
        .prints(">b/rc\na\nC\n>a/rc\n>a/rc\nG\nT\n");
    sandbox.grax("faidx x --all --in notes").fails(1, &["not stored as FASTA"]);
    sandbox.grax("faidx x --all a").fails(2, &["--all"]);
    sandbox.grax("cat x a b").fails(0, &["faidx --all"]);
    sandbox.grax("faidx x --all --in *.fa -o o.fa --write-index").fails(0, &["--label"]);
    sandbox.grax("faidx x --all --in a -o o.fa.gz --write-index").warns(0).prints("");
    assert_eq!(sandbox.read("o.fa.gz.fai"), b"a\t2\t3\t2\t3\n");
    sandbox.grax("build o.fa.gz -o y").succeeds();
    sandbox.grax("cat y").prints(">a\nAC\n");
}

fn a_region_comes_from_each_sample(sandbox: &Sandbox) {
    for (name, text) in [("S1.fa", ">c\nACGT\n"), ("S2.fa", ">d\nA\n"), ("S3.fa", ">c\nGGAT\n")] {
        sandbox.write(name, text);
    }
    sandbox.grax("build S1.fa S2.fa S3.fa -o x").succeeds();
    let each = sandbox.grax("faidx x c:2-3 --each").prints(">c:2-3\nCG\n>c:2-3\nGA\n");
    each.warns(1).fails(0, &["no record is named `c` in S2.fa"]);
    let labelled = ">S3#c:2-3\nGA\n>S1#c:2-3\nCG\n";
    sandbox.grax("faidx x c:2-3 --each --label --in S3 --in S1").warns(0).prints(labelled);
    sandbox.grax("faidx x S3#c:2-3 S1#c:2-3").prints(labelled);
    sandbox.grax("faidx x --label c#2:2-3 S1#c:2-3").prints(labelled);
    sandbox
        .grax_with_input("faidx x --bed - --each --label --stranded --name", "c 0 3 g 0 -")
        .prints(">S1#g::c:0-3(-)\nCGT\n>S3#g::c:0-3(-)\nTCC\n");
    sandbox.grax("faidx x c --in S2 --in S3").prints(">c\nGGAT\n");
    sandbox.grax("faidx x d --in S1 --in S3").fails(1, &["`d` in S1.fa or 1 other file"]);
    sandbox.grax("faidx x S2#d --in S1 --in S3").fails(1, &["no record"]);
    sandbox.grax("faidx x c").fails(1, &["occurs 2 times", "--each"]);
    sandbox.grax("faidx x e --each").fails(1, &["no record is named `e`"]);
    sandbox.grax("extract x 1 2 --in S3#c").prints("GA");
}

fn every_label_names_its_sample(sandbox: &Sandbox) {
    let files = [
        ("d/S7.hap1.fa", "S7.hap1"),
        ("d/a.fa", "a.fa"),
        ("d/a.fna", "a.fna"),
        ("d/my #1.fa", "my_#1"),
        ("d/p/contigs.fasta", "p/contigs"),
        ("d/q/contigs.fasta", "q/contigs"),
    ];
    ["d/p", "d/q"].iter().for_each(|folder| fs::create_dir_all(sandbox.path(folder)).unwrap());
    sandbox.write("d/S7.hap1.txt", "no sample");
    let mut expected = String::new();
    for (length, (path, label)) in (1..).zip(files) {
        sandbox.write(path, format!(">r#1:x\n{}\n", "A".repeat(length)));
        expected += &format!(">{label}#r#1:x\n{}\n", "A".repeat(length));
    }
    sandbox.grax("build d -o x").succeeds();
    sandbox.grax("faidx x --all --label").prints(&expected);
    let names = String::from_iter(files.map(|(_, label)| format!("{label}#r#1:x\n")));
    sandbox.grax_with_input("faidx x -r -", names).prints(&expected);
    sandbox.grax("faidx x --each --label r#1:x").prints(&expected);
}

fn whole_headers_come_back(sandbox: &Sandbox) {
    let long = format!("long {}", "x>y\t".repeat(3000));
    let mut headers = vec!["a  two words ".to_owned(), " spaced out".into(), long, "bare".into()];
    headers.extend((0..200).map(|number| format!("r{number} number {number}")));
    let record = |header: &String| format!(">{header}\nACGT\n");
    let text = String::from_iter(headers.iter().map(record));
    for end in ["\n", "\r\n", "\r"] {
        sandbox.write("g.fa", text.replace("ACGT", "; remark\nAC\nGT").replace('\n', end));
        sandbox.grax("build g.fa -o x --force").succeeds();
        sandbox.grax("faidx x --all --full-header").prints(&text);
        sandbox.grax("list x --headers").prints(headers.join("\n") + "\n");
        let some = [203, 1, 70, 2, 64, 63, 128].map(|number| record(&headers[number])).concat();
        sandbox.grax("faidx x --full-header r199 spaced r66 long r60 r59 r124").prints(some);
        let marked = ">g#a/rc  two words \nACGT\n>g#a:1-2/rc\nGT\n";
        sandbox.grax("faidx x --full-header --label -i a a:1-2").prints(marked);
    }
}

fn stats_are_those_of_the_plain_files(sandbox: &Sandbox) {
    let mut rng = fastrand::Rng::with_seed(22);
    let mut letters =
        |from: &[u8], count| Vec::from_iter((0..count).map(|_| *rng.choice(from).unwrap()));
    let (genome, protein) = (letters(b"AACGTT", 150_000), letters(b"ACDEFGHIKLMNPQ-", 20_000));
    let (mut rows, mut names) = (Vec::new(), String::new());
    for sample in 0..12 {
        let (mut contigs, mut rest) =
            (vec![Vec::new(), protein[sample * 99..].to_vec()], &genome[..]);
        while let Some(contig) = rest.split_off(..rng.usize(1..40_000)) {
            let mut contig = contig.to_vec();
            for _ in 0..contig.len() / 1000 {
                let (at, letter) = (rng.usize(..contig.len()), *rng.choice(b"ACGTgcNnS").unwrap());
                contig.splice(at..at + 1, vec![letter; rng.usize(1..20)]);
            }
            if rng.bool() {
                let pair = |base: &u8| {
                    b"ACGT".iter().position(|b| b == base).map_or(*base, |at| b"TGCA"[at])
                };
                contig = contig.iter().rev().map(pair).collect();
            }
            contigs.push(contig);
        }
        contigs.truncate(if sample == 5 { 0 } else { contigs.len() });
        let record = |(n, contig)| [format!(">s{sample}c{n}\n").as_bytes(), contig, b"\n"].concat();
        sandbox.write(
            &format!("{sample}.fa"),
            Vec::from_iter((0..).zip(contigs.iter().map(|c| &c[..])).flat_map(record)),
        );
        let bases = contigs.concat().to_ascii_uppercase();
        let count = |of: &[u8]| bases.iter().filter(|base| of.contains(base)).count();
        let lengths = || contigs.iter().map(Vec::len);
        let holds_half = |least: &usize| {
            2 * lengths().filter(|length| length >= least).sum::<usize>() >= bases.len()
        };
        let (n50, gc) = (lengths().filter(holds_half).max().unwrap_or(0), count(b"GC") as f64);
        let (records, gc) = (contigs.len(), 100.0 * gc / bases.len().max(1) as f64);
        rows.push(format!(
            "{sample}.fa\t{records}\t{}\t{n50}\t{gc:.2}\t{}\n",
            bases.len(),
            count(b"N")
        ));
        names += &format!("{sample}.fa ");
    }
    let header = "file\trecords\tbases\tn50\tgc\tn\n";
    sandbox.write("notes", "GC");
    for options in ["", "--flat"] {
        sandbox.grax(&format!("build notes {names} -o x {options}")).succeeds();
        sandbox.grax("stats x").warns(1).prints(header.to_owned() + &rows.concat());
        sandbox.grax("stats x --in 7 --in 2").prints([header, &rows[7], &rows[2]].concat());
        sandbox.grax("stats x --in [2-9].fa").prints(header.to_owned() + &rows[2..10].concat());
    }
}
