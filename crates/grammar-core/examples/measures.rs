//! Prints the measures of the grammar of a Thue–Morse word, and of its normal form.

use anyhow::{Context, Result, ensure};
use grammar_core::{Grammar, classic};

fn main() -> Result<()> {
    let argument = std::env::args().nth(1).context("give a number from 1 to 63")?;
    let order = argument.parse().with_context(|| format!("`{argument}` is not a number"))?;
    ensure!((1..=63).contains(&order), "the order is {order}; it must be from 1 to 63");
    let grammar = classic::thue_morse(order);
    let show = |name: &str, grammar: &Grammar| {
        let (size, height) = (grammar.size(), grammar.height(grammar.start()));
        println!("{name:12} size {size}, height {height}, longest rule {}", grammar.longest_rule());
    };
    println!("length {}, weight {}", grammar.text_length(), grammar.text_weight());
    show("as given", &grammar);
    show("pruned", &grammar.prune().grammar);
    show("normal form", &grammar.to_normal_form()?.grammar);
    println!("starts with {:?}", Vec::from_iter(grammar.expand(grammar.start()).take(10)));
    Ok(())
}
