//! BED files and region lists from R, pandas, spreadsheets and bedtools.

use super::sandbox::Sandbox;

tests![
    empty_cells_after_the_blocks_do_not_count,
    gff_and_gtf_give_their_features,
    a_bad_line_of_gff_is_named,
    tables_are_read_like_the_clean_file,
    a_bad_cell_is_named,
    no_feature_is_named_and_can_be_passed_over,
    repeated_lists_are_all_read,
    the_strand_is_followed_or_warned_of,
    the_options_of_bedtools_shape_the_output,
];

fn build(sandbox: &Sandbox) {
    sandbox
        .write("a.fa", format!(">a\nACGTACGTAC\nGGTT\n>1\nCCA{}G\n>\"q\"\nT\n", "N".repeat(999)));
    sandbox.grax("build a.fa -o x").succeeds();
}

fn tables_are_read_like_the_clean_file(sandbox: &Sandbox) {
    build(sandbox);
    for bed in [
        "a\t2\t10\tg,h\t0\t-\n1\t0\t3\ti\t0\t+\n",
        "a\t2.0\t1e+01\tg,h\t0\t-\n1\t0.000\t0.3E1\ti\t0\t+\n",
        "chrom\tchromStart\tchromEnd\na\t2\t10\tg,h\t0\t-\nchrom\tchromStart\tchromEnd\n1\t0\t3\ti\t0\t+",
        "0\t1\t2\t3\t4\t5\na\t2\t10\tg,h\t0\t-\n1\t0\t3\ti\t0\t+\n",
        "\"a\"\t\"2\"\t\"10\"\t\"g,h\"\t0\t\"-\"\n\"1\"\t0\t3\t\"i\"\t0\t\"+\"\n",
        "\"# notes, more\",,\r\na,2,10,\"g,h\",0,-\r\n,,,,,\r\n1, 0, 3, i, 0, +\r\n",
        "sep=;\nChr;Start;End;Strand;Name\na;2,0;10;-;g,h\n1;0;3;+;i\n",
        "strand\tname\tend\tstart\tchrom\n-\tg,h\t10\t2\ta\n+\ti\t3\t0\t1\n",
        ",chrom,start,end,name,strand\n0,a,2,10,\"g,h\",-\n1,1,0,3,i,+\n",
        "\"V1\" \"V2\" \"V3\" \"V4\" \"V5\" \"V6\"\n\"1\" \"a\" 2 10 \"g,h\" 0 \"-\"\n\"2\" 1 0 3 \"i\" 0 \"+\"\n",
    ] {
        let outcome = sandbox.grax_with_input("faidx x --bed - --name --stranded", bed);
        outcome.prints(">g,h::a:2-10(-)\nGTACGTAC\n>i::1:0-3(+)\nCCA\n").warns(0);
    }
    let odd = "1\t1,002\t1,003\n\"q\"\t0\t1\n";
    sandbox.grax_with_input("faidx x --bed -", odd).prints(">1:1003-1003\nG\n>\"q\":1-1\nT\n");
    let regions = "\"1:1,003-1,003\",,\n,,\na:1-2;\n";
    sandbox.grax_with_input("faidx x -r -", regions).prints(">1:1,003-1,003\nG\n>a:1-2\nAC\n");
}

fn a_bad_cell_is_named(sandbox: &Sandbox) {
    build(sandbox);
    for (bed, cause) in [
        ("a\t1.5\t4", "the start `1.5` is not a whole number"),
        ("a\tabout 1\t4", "the start `about` is not a number"),
        ("a,1,NA", "the end `NA` is not a number"),
        ("a\tNA\tNA", "the start `NA` is not a number"),
        ("a\t-2\t4", "`-2` is negative"),
        ("a\t0\t1e30", "64 bits"),
        ("a\t0\t1.000", "thousands separator"),
        ("a;0;1,000", "thousands separator"),
        ("a\t0\t1.23E+08", "rounded by a spreadsheet"),
        ("Genes that we like\na\t0\t1", "a title needs a `#`"),
        ("chr start end\n1 1 2 3", "one cell more than the header"),
        ("seqnames,start,end,width,strand", "counts from 1"),
    ] {
        sandbox.grax_with_input("faidx x -c --bed -", bed).fails(1, &["line ", cause]).printed("");
    }
}

fn no_feature_is_named_and_can_be_passed_over(sandbox: &Sandbox) {
    build(sandbox);
    let (bed, cause) = (".\t-1\t-1\na\t0\t2\n", ["line 1", "bedtools", "no feature"]);
    sandbox.grax_with_input("faidx x --bed -", bed).fails(1, &cause).printed("");
    sandbox.grax_with_input("faidx x -c --bed -", bed).fails(0, &cause).printed(">a:1-2\nAC\n");
}

fn repeated_lists_are_all_read(sandbox: &Sandbox) {
    build(sandbox);
    let lists = [("p", "a\t0\t1"), ("q", "a\t1\t2"), ("r", "a:3-3"), ("s", "a:4-4")];
    lists.iter().for_each(|(name, content)| sandbox.write(name, content));
    let expected = ">a:3-3\nG\n>a:4-4\nT\n>a:1-1\nA\n>a:2-2\nC\n";
    sandbox.grax("faidx x --bed p --bed q -r r -r s").prints(expected);
    sandbox.grax("faidx x --bed p --bed q -o p").fails(1, &["same file"]);
    sandbox.grax("faidx x a:1-2 --in a.fa --in a.fa").prints(">a:1-2\nAC\n");
}

fn the_strand_is_followed_or_warned_of(sandbox: &Sandbox) {
    build(sandbox);
    sandbox.write("bed", "a\t0\t6\tgeneA\t0\t-\n".repeat(2));
    let outcome = sandbox.grax("faidx x --bed bed").prints(">a:1-6\nACGTAC\n".repeat(2));
    outcome.fails(0, &["line 1", "--stranded"]).warns(1);
    sandbox.grax("faidx x --bed bed --stranded").prints(">a:0-6(-)\nGTACGT\n".repeat(2)).warns(0);
}

fn the_options_of_bedtools_shape_the_output(sandbox: &Sandbox) {
    build(sandbox);
    let gene = |blocks: &str| format!("a\t1\t13\tg\t0\t-\t1\t13\t0\t{blocks}\n");
    let run = |args: &str, bed| sandbox.grax_with_input(&format!("faidx x --bed - {args}"), bed);
    run("--split --stranded --name --tab", gene("2\t2,3,\t0,9,")).prints("g::a:1-13(-)\tACCCG\n");
    run("--split --stranded -n 4", gene("2\t2,3\t0,9")).prints(">a:1-13(-)\nACCC\nG\n");
    run("--split", gene("3\t2,3\t0,9")).fails(1, &["line 1", "count of blocks"]).printed("");
    run("--split", gene("2\t2,30\t0,9")).fails(1, &["record's end"]).printed("");
    run("--split", gene("2\t2,3\t0,9\tmore")).fails(0, &["exactly 12 columns"]);
    run("--tab", "z\t0\t1\na\t0\t99\na\t3\t3\na\t0\t1".into()).prints("a:0-1\tA\n").warns(3);
    for args in ["a --tab", "--bed - --name a", "--bed - --stranded -i"] {
        sandbox.grax(&format!("faidx x {args}")).fails(2, &[]);
    }
    sandbox.grax("faidx x --n a:1-2").prints(">a:1-2\nAC\n");
}

fn empty_cells_after_the_blocks_do_not_count(sandbox: &Sandbox) {
    sandbox.write("g.fa", ">c2\nAAAACCCCGGGGTTTT\n");
    sandbox.grax("build g.fa -o x").succeeds();
    for (separator, end) in
        [("\t", "\t"), ("\t", "\t\t \r"), (" ", "\t"), (";", ";;"), ("\t", "\t\"\"")]
    {
        let line = "c2 0 16 n 0 - 0 16 0 2 2,3, 0,13,".replace(' ', separator) + end + "\n";
        let split = sandbox.grax_with_input("faidx x --bed - --split --stranded", line);
        split.warns(0).prints(">c2:0-16(-)\nAAATT\n");
    }
}

fn gff_and_gtf_give_their_features(sandbox: &Sandbox) {
    sandbox.write("g.fa", ">c;2\nAAAACCCCGGGGTTTT\n");
    sandbox.grax("build g.fa -o x").succeeds();
    let rows = |[gene, first, second]: [&str; 3]| {
        let rows = [("gene\t1\t16", gene), ("CDS\t14\t16", first), ("CDS\t1\t2", second)];
        rows.map(|(place, more)| format!("c%3B2\tmy tool\t{place}\t.\t-\t0\t{more}\n")).concat()
    };
    let gff = rows(["ID=g1;Name=a%2Cb", "ID=x;Parent=t1,t2", "Parent=t1"]);
    let gff = format!("##gff-version 3\n# remark\n\n{gff}###\n##FASTA\n>c\nAC\n");
    let gtf = rows([
        "gene_id \"g1\"; gene_name \"a,b\";",
        "transcript_id \"t1\";",
        "transcript_id \"t1\";",
    ]);
    sandbox.write("a.gff3", &gff);
    sandbox.write("a.gtf", format!("#!genome-build x\r\n{}", gtf.replace('\n', "\t\r\n")));
    for file in ["a.gff3", "a.gtf"] {
        let faidx = |options: &str| sandbox.grax(&format!("faidx x --gff {file} {options}"));
        let all = ">c;2:1-16\nAAAACCCCGGGGTTTT\n>c;2:14-16\nTTT\n>c;2:1-2\nAA\n";
        faidx("").warns(1).prints(all);
        faidx("--feature gene --name --tab").prints("a,b::c;2:0-16\tAAAACCCCGGGGTTTT\n");
        let second = if file == "a.gtf" { "" } else { ">t2::c;2:13-16(-)\nAAA\n" };
        faidx("--feature CDS --split --stranded --name")
            .prints(format!(">t1::c;2:0-16(-)\nAAATT\n{second}"));
        faidx("--feature cds").fails(0, &["no feature is a `cds`; there are CDS, gene"]).prints("");
    }
    let twice = sandbox.grax_with_input("faidx x --gff - --feature gene -n 0", gff.repeat(2));
    twice.prints(">c;2:1-16\nAAAACCCCGGGGTTTT\n".repeat(2));
}

fn a_bad_line_of_gff_is_named(sandbox: &Sandbox) {
    sandbox.write("g.fa", ">c\nACGT\n");
    sandbox.grax("build g.fa -o x").succeeds();
    for (line, cause) in [
        ("c . gene 0 2 . + . .", "counts from 1"),
        ("c . gene 3 2 . + . .", "after the end"),
        ("c . gene x 2 . + . .", "the start `x` is not a number"),
        ("c . gene 1 2 . 1 . .", "the strand `1`"),
        ("c 0 2", "nine columns"),
    ] {
        let text = format!("##gff-version 3\n{}\n", line.replace(' ', "\t"));
        sandbox.grax_with_input("faidx x --gff -", text).fails(1, &["line 2", cause]);
    }
}
