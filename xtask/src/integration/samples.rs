//! Input files by their short names, and records within one of them.

use std::fs;

use super::sandbox::Sandbox;

tests![
    a_file_is_named_by_its_path_its_end_or_its_stem,
    a_sample_has_its_own_names,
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
    for name in ["7.fa.gz", "S", "g", "/g/a.txt"] {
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
