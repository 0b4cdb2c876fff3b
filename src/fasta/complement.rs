//! IUPAC nucleotide codes: the bases that each stands for, and the other strand of a sequence.

use crate::error::{Error, Result};

const CODES: &[u8] = b"ACGTURYKMBVDHSWN-.";
const COMPLEMENTS: &[u8] = b"TGCAAYRMKVBHDSWN-.";

const BASES: [&str; CODES.len()] = [
    "A", "C", "G", "TU", "TU", "AG", "CTU", "GTU", "AC", "CGTU", "ACG", "AGTU", "ACTU", "CG", "ATU", "ACGTU", "-", ".",
];

/// The letters of DNA and RNA that a capital code stands for.
pub(crate) fn bases_of(code: u8) -> Option<&'static [u8]> {
    CODES.iter().position(|&known| known == code).map(|at| BASES[at].as_bytes())
}

/// The reverse complement of a sequence of IUPAC nucleotide codes, in upper case.
///
/// A sequence with `U` and no `T` is taken for RNA. The gaps `-` and `.` are their own complements,
/// and any other byte is an error.
///
/// ```
/// assert_eq!(lyndex::reverse_complement("GATtacaRN")?, b"NYTGTAATC");
/// assert_eq!(lyndex::reverse_complement("AUG")?, b"CAU");
/// # Ok::<(), lyndex::Error>(())
/// ```
pub fn reverse_complement(sequence: impl AsRef<[u8]>) -> Result<Vec<u8>> {
    let sequence = sequence.as_ref().to_ascii_uppercase();
    let is_rna = sequence.contains(&b'U') && !sequence.contains(&b'T');
    let complement = |byte: &u8| match CODES.iter().position(|code| code == byte) {
        Some(_) if is_rna && *byte == b'A' => Ok(b'U'),
        Some(at) => Ok(COMPLEMENTS[at]),
        None => Err(Error::invalid(format!(
            "'{}' is not an IUPAC nucleotide code and has no complement; search one strand",
            byte.escape_ascii()
        ))),
    };
    sequence.iter().rev().map(complement).collect()
}
