//! The formatter, on random programs whose blanks are random too, and on the programs under `TICKWIRE_PROGRAMS`.

use std::path::Path;

use proptest::prop_assert_eq;

use super::programs::{Flavor, Sample, load};
use super::{for_programs, sources_under};
use crate::base::support::random::Random;
use crate::language::kernel;
use crate::testing::formatting::format_twice;

const BLANKS: [&str; 12] = [
    "\n",
    "\n\n\n",
    "\t",
    " \n   ",
    " % to the end, \u{e9}\n",
    "\n% alone\n",
    "\n        % deep\n\n",
    " % one\n % two\n",
    " %{ within }% ",
    " %{ over\n  lines }%\n",
    "\n%{ before }% ",
    " %\n",
];

/// Puts other blanks and comments in place of some blanks, and joins some lines.
fn scattered(text: &str, one_in: u64, random: &mut Random) -> String {
    let (mut result, mut is_in_comment) = (String::new(), false);
    for piece in text.split_inclusive([' ', '\n']) {
        is_in_comment = (is_in_comment || piece.contains("%{")) && !piece.contains("}%");
        result += piece.trim_end();
        result += match random.word() % one_in {
            0 if !is_in_comment => BLANKS[random.word() as usize % BLANKS.len()],
            1 => " ",
            _ => &piece[piece.trim_end().len()..],
        };
    }
    result
}

#[test]
fn formatting_keeps_the_program_and_settles_at_once() {
    let mut random = Random::new(1);
    let printed = |text: &str| load(text).ok().map(|program| kernel::print(&program));
    for flavor in [Flavor::CONTROL, Flavor::DATA, Flavor::HARDWARE, Flavor::MEMORIES] {
        for_programs(flavor, 60, |Sample { text, program }| {
            let texts = [2, 6, 40].map(|one_in| scattered(text, one_in, &mut random));
            for text in texts.iter().chain([text, &text.replace('\n', " ")]) {
                let formatted = format_twice(text.as_bytes()).expect("blanks and comments make no syntax error");
                prop_assert_eq!(printed(&formatted), Some(kernel::print(program)));
            }
            Ok(())
        });
    }
}

#[test]
fn formatting_settles_at_once_on_real_programs() {
    let folders = [Path::new(env!("CARGO_MANIFEST_DIR")).join("tests")].into_iter();
    for folder in folders.chain(std::env::var_os("TICKWIRE_PROGRAMS").map(Into::into)) {
        let files = sources_under(&folder).into_iter().map(|path| std::fs::read(path).unwrap());
        let (parsed, refused): (Vec<_>, Vec<_>) = files.partition(|bytes| format_twice(bytes).is_some());
        assert!(parsed.len() > 4 * refused.len(), "{} has too few programs that parse", folder.display());
    }
}
