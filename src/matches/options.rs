//! What counts as a match, and the strings and probes that follow from that.

use crate::error::{Error, ErrorKind, Result};
use crate::escape::shown;
use crate::fasta::{bases_of, reverse_complement};
use crate::index::Index;
use crate::layout::near::{Letter, Probe};
use crate::limits;

/// What counts as a match for [`Index::matches`]. The default is the pattern itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct MatchOptions {
    mismatches: u32,
    iupac: bool,
    both_strands: bool,
}

impl MatchOptions {
    /// Allows so many bytes to differ, which must be fewer than the pattern has. None may be inserted or left out.
    #[must_use]
    pub fn mismatches(self, mismatches: u32) -> MatchOptions {
        MatchOptions { mismatches, ..self }
    }

    /// Reads the pattern as IUPAC nucleotide codes, in a FASTA index. `R` then matches `A` and `G`, and `T` and
    /// `U` match each other. An `N` or other code in a sequence matches nothing.
    #[must_use]
    pub fn iupac(self, iupac: bool) -> MatchOptions {
        MatchOptions { iupac, ..self }
    }

    /// Finds the [`reverse_complement`] too, in a FASTA index. That of a pattern with neither `T` nor `U` is
    /// found in DNA and in RNA.
    #[must_use]
    pub fn both_strands(self, both_strands: bool) -> MatchOptions {
        MatchOptions { both_strands, ..self }
    }

    /// Fails if `pattern` cannot be searched for with these options in any index.
    pub fn check(self, pattern: impl AsRef<[u8]>) -> Result<()> {
        let (pattern, most) = (pattern.as_ref(), self.mismatches);
        if pattern.is_empty() {
            return Err(ErrorKind::EmptyPattern.into());
        } else if most as usize >= pattern.len() {
            let len = pattern.len();
            return Err(Error::invalid(format!(
                "with {most} mismatches, a pattern of length {len} matches everywhere; allow fewer"
            )));
        } else if let Some(byte) =
            pattern.iter().find(|byte| self.iupac && bases_of(byte.to_ascii_uppercase()).is_none())
        {
            return Err(Error::invalid(format!("'{}' is not an IUPAC nucleotide code", byte.escape_ascii())));
        } else if self.both_strands {
            reverse_complement(pattern)?;
        }
        if self.is_exact() { limits::PATTERN } else { limits::NEAR_PATTERN }.check(pattern.len() as u64)
    }

    /// Whether a match is one of a few plain strings.
    pub(super) fn is_exact(self) -> bool {
        self.mismatches == 0 && !self.iupac
    }

    pub(super) fn strands(self) -> usize {
        1 + usize::from(self.both_strands)
    }

    pub(super) fn prepare(self, index: &Index, pattern: &[u8]) -> Result<CheckedPattern> {
        if (self.iupac || self.both_strands) && !index.is_fasta() {
            let path = shown(index.container().path());
            return Err(Error::invalid(format!("{path}: strands and IUPAC codes need an index built with --fasta")));
        }
        let mut forward = pattern.to_vec();
        if index.is_fasta() {
            forward.retain(|byte| !b" \t".contains(byte));
            forward.make_ascii_uppercase();
        }
        self.check(&forward)?;
        let reverse = self.both_strands.then(|| reverse_complement(&forward)).transpose()?;
        let is_undecided = forward.contains(&b'A') && !forward.iter().any(|byte| b"TU".contains(byte));
        let as_rna = |dna: &Vec<u8>| dna.iter().map(|&byte| if byte == b'T' { b'U' } else { byte }).collect();
        Ok(CheckedPattern { reverse_rna: reverse.as_ref().filter(|_| is_undecided).map(as_rna), forward, reverse })
    }

    /// A probe for each strand of each pattern, in order.
    pub(super) fn probes(self, index: &Index, batch: &[CheckedPattern]) -> Result<Vec<Probe>> {
        let longest = index.texts().longest_seed()?;
        let probe = |string: &Vec<u8>, may_be_rna: bool| {
            let letter = |&byte: &u8| match bases_of(byte).filter(|_| self.iupac || may_be_rna && byte == b'T') {
                Some([first, others @ ..]) => Letter::new(*first, others),
                _ => Letter::new(byte, &[]),
            };
            Probe::new(string.iter().map(letter).collect(), self.mismatches, longest)
        };
        let strands = |sought: &CheckedPattern| {
            [
                Some(probe(&sought.forward, false)),
                sought.reverse.as_ref().map(|reverse| probe(reverse, sought.reverse_rna.is_some())),
            ]
        };
        Ok(batch.iter().flat_map(strands).flatten().collect())
    }
}

/// A checked pattern, as the index would have it.
pub(super) struct CheckedPattern {
    pub forward: Vec<u8>,
    reverse: Option<Vec<u8>>,
    /// The reverse complement with `U` for `T`, if the pattern does not say which it should have.
    reverse_rna: Option<Vec<u8>>,
}

impl CheckedPattern {
    /// The strings that match exactly. All but the first are of the reverse strand.
    pub fn strings(&self) -> impl Iterator<Item = &Vec<u8>> {
        [&self.forward].into_iter().chain(&self.reverse).chain(&self.reverse_rna)
    }
}
