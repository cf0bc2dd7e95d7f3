//! Damages files.

use proptest::prelude::*;

use super::shapes::Random;

const NUMBERS: [&str; 12] = [
    "0",
    "-1",
    "1",
    "2",
    "15",
    "1e15",
    "-1e15",
    "1e308",
    "1e-308",
    "4294967295",
    "0.5",
    "nan",
];
const SYNTAX: &[u8] = b"0123456789-.e \n,/[]\"\\\0\xff";

/// Changes a byte, replaces a number, or drops, repeats or cuts off a stretch.
fn mutate(bytes: &mut Vec<u8>, random: &mut Random) {
    let start = random.below(bytes.len());
    let end = bytes.len().min(start + 1 + random.below(24));
    match random.below(9) {
        0 => bytes[start] = random.below(256) as u8,
        1 => drop(bytes.drain(start..end)),
        2 => drop(bytes.splice(start..start, bytes[start..end].to_vec())),
        3 => bytes.truncate(start),
        4 => drop(bytes.splice(start..end, [SYNTAX[random.below(SYNTAX.len())]])),
        _ => {
            let is_numeric = |byte: &u8| byte.is_ascii_digit() || b".-".contains(byte);
            let start = start + bytes[start..].iter().position(is_numeric).unwrap_or(0);
            let length = bytes[start..]
                .iter()
                .take_while(|byte| is_numeric(byte))
                .count();
            bytes.splice(
                start..start + length,
                NUMBERS[random.below(NUMBERS.len())].bytes(),
            );
        }
    }
}

/// `sample` with one to three faults.
pub fn mutant(sample: &[u8], random: &mut Random) -> Vec<u8> {
    let mut bytes = sample.to_vec();
    for _ in 0..=random.below(3) {
        if !bytes.is_empty() {
            mutate(&mut bytes, random);
        }
    }
    bytes
}

pub fn mutations(samples: Vec<String>) -> impl Strategy<Value = Vec<u8>> {
    (prop::sample::select(samples), any::<u64>())
        .prop_map(|(sample, seed)| mutant(sample.as_bytes(), &mut Random(seed)))
}
