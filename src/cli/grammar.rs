//! `lyndex grammar`.

use std::io::{self, Read, Write};
use std::path::PathBuf;

use lyndex::{Slp, Symbol};

use crate::flags::is_dash;
use crate::outcome::{Failure, Outcome, Status};
use crate::output;

/// Print the paper's plain Lyndon grammar of one file
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  printf aababaababb | lyndex grammar -
  lyndex grammar --dot word.txt | dot -Tsvg > tree.svg")]
pub struct Args {
    /// The file, or - for standard input
    file: PathBuf,
    /// Print the grammar's sizes as JSON
    #[arg(long, group = "form")]
    json: bool,
    /// Print a Graphviz picture
    #[arg(long, group = "form")]
    dot: bool,
    /// Print the length of the longest Lyndon word at each position, one a line
    #[arg(long, group = "form")]
    lyndon_array: bool,
}

fn label(symbol: Symbol) -> String {
    match symbol {
        Symbol::Terminator => "$".into(),
        Symbol::Byte(byte) => format!("'{}'", byte.escape_ascii()),
        Symbol::Rule(number) => format!("X{}", number + 1),
    }
}

fn write_rules(slp: &Slp, out: &mut impl Write) -> io::Result<()> {
    for (number, rule) in slp.rules().enumerate() {
        writeln!(out, "{} -> {} {}", label(Symbol::Rule(number)), label(rule.left), label(rule.right))?;
    }
    slp.root().map_or(Ok(()), |root| writeln!(out, "S -> {}", label(root)))
}

fn write_dot(slp: &Slp, out: &mut impl Write) -> io::Result<()> {
    let node = |symbol| format!("{:?}", label(symbol));
    writeln!(out, "digraph lyndon {{\n  ordering=out;")?;
    slp.root().map_or(Ok(()), |root| writeln!(out, "  {} [peripheries=2];", node(root)))?;
    for (number, rule) in slp.rules().enumerate() {
        let parent = node(Symbol::Rule(number));
        writeln!(out, "  {parent} -> {};\n  {parent} -> {} [style=dashed];", node(rule.left), node(rule.right))?;
    }
    writeln!(out, "}}")
}

pub fn run(args: Args) -> Outcome {
    let mut text = Vec::new();
    // One byte past what a grammar can hold is enough to have it refused.
    let mut read = |input: &mut dyn Read| input.take(1 << 32).read_to_end(&mut text);
    let read = if is_dash(&args.file) {
        read(&mut io::stdin())
    } else {
        std::fs::File::open(&args.file).and_then(|mut file| read(&mut file))
    };
    read.map_err(|error| Failure::at(&args.file, error))?;
    let (slp, mut out) = (Slp::new(&text).map_err(|error| Failure::at(&args.file, error))?, output::stdout());
    if args.json {
        let lyndex::SlpSizes { binary_rules, slp_size, ag_size, height, .. } = slp.sizes();
        let sizes = serde_json::json!({"binary_rules": binary_rules, "slp_size": slp_size, "ag_size": ag_size, "height": height});
        writeln!(out, "{sizes}")?;
    } else if args.dot {
        write_dot(&slp, &mut out)?;
    } else if args.lyndon_array {
        slp.lyndon_array().try_for_each(|len| writeln!(out, "{len}"))?;
    } else {
        write_rules(&slp, &mut out)?;
    }
    out.flush()?;
    Ok(Status::Success)
}
