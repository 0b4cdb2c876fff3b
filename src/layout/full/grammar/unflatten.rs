//! Turns a stored grammar back into binary nodes, which is how indexes change without their files.

use super::{FIRST_RULE, Grammar, Node, TERMINALS};
use crate::error::Result;
use crate::succinct::Packed;

/// Every node of `grammar`, and the node of each symbol. All lengths are checked on the way.
pub(crate) fn unflatten(grammar: &Grammar, depths: &Packed) -> Result<(Vec<Node>, Vec<u32>)> {
    let mut nodes = Vec::with_capacity((FIRST_RULE + grammar.rules() + grammar.rules() / 16) as usize);
    nodes.resize(FIRST_RULE as usize, Node::VACANT);
    let mut add = |node| {
        nodes.push(node);
        nodes.len() as u32 - 1
    };
    let mut of_symbol: Vec<u32> = (0..TERMINALS).collect();
    if (0..TERMINALS).any(|byte| grammar.len(byte).is_ok_and(|len| len != 1)) {
        return Err(grammar.lengths_disagree());
    }
    // The left children that wait for their right ones, each with its parent's depth.
    let mut waiting: Vec<(u32, u32)> = Vec::new();
    for symbol in TERMINALS..grammar.symbol_count() {
        let body = grammar.body(symbol)?;
        if grammar.end(body.end - 1)? != grammar.len(symbol)? {
            return Err(grammar.lengths_disagree());
        }
        for slot in body.clone() {
            let (child, is_repeat) = grammar.slot(slot)?;
            let mut node = *of_symbol.get(child as usize).ok_or_else(|| grammar.cyclic())?;
            let (bytes, len) = (grammar.span(slot, slot == body.start)?.len() as u32, grammar.len(child)?);
            if !bytes.is_multiple_of(len) || is_repeat != (bytes > len) {
                return Err(grammar.lengths_disagree());
            }
            if is_repeat {
                node = add(Node::repeat(node, bytes / len));
            }
            let next_depth = depths.get32(slot + 1)?;
            if (next_depth == 0) != (slot + 1 == body.end) {
                return Err(depths.region.malformed("it disagrees with where the rules start"));
            }
            while let Some((left, _)) = waiting.pop_if(|(_, depth)| *depth > next_depth) {
                node = add(Node::pair(left, node));
            }
            if next_depth == 0 { of_symbol.push(node) } else { waiting.push((node, next_depth)) }
        }
    }
    Ok((nodes, of_symbol))
}
