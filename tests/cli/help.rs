//! Help, completions and the manual page.

use crate::scratch::Scratch;

fn verbs(scratch: &Scratch) -> Vec<String> {
    let help = scratch.ok(&["--help"]);
    let rows = help.lines().skip_while(|&line| line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let names = rows.filter(|row| !row.starts_with("   ")).filter_map(|row| row.split_whitespace().next());
    names.filter(|&name| name != "help").map(String::from).collect()
}

#[test]
fn every_verb_has_an_example_and_a_section_of_the_manual() {
    let scratch = Scratch::new();
    let (verbs, page) = (verbs(&scratch), scratch.ok(&["man"]));
    assert_eq!(verbs.len(), 18 + usize::from(cfg!(feature = "serve")));
    for verb in verbs {
        let help = scratch.ok(&[&verb, "--help"]);
        assert!(help.split_once("\nExample").unwrap().1.contains(&format!("lyndex {verb}")), "{help}");
        assert!(page.contains(&format!(".SH \"lyndex {verb}\"")), "{verb}");
    }
    assert!(page.contains(r"\-\-both\-strands"));
}

#[test]
fn completions_offer_the_flags_that_work() {
    let scratch = Scratch::new();
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        let script = scratch.ok(&["completions", shell]);
        assert!(script.contains("vimgrep") && script.contains("pcre2") && !script.contains("--generate"), "{shell}");
    }
    scratch.fails(&["completions", "csh"], "possible values");
}
