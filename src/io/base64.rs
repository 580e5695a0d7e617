//! Base64, as in RFC 4648.

const DIGITS: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

pub(super) fn encode(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(4 * bytes.len().div_ceil(3));
    for three in bytes.chunks(3) {
        let bits = three.iter().fold(0, |bits, &byte| bits << 8 | usize::from(byte));
        let digit = |k: usize| DIGITS[bits << (8 * (3 - three.len())) >> (18 - 6 * k) & 63];
        text.extend((0..4).map(|k| if k <= three.len() { digit(k).into() } else { '=' }));
    }
    text
}

pub(super) fn decode(text: &str) -> Option<Vec<u8>> {
    let mut values = [None; 256];
    DIGITS.iter().zip(0..).for_each(|(&digit, value)| values[usize::from(digit)] = Some(value));
    let mut bytes = Vec::with_capacity(3 * text.len() / 4);
    for four in text.trim_end_matches('=').as_bytes().chunks(4) {
        let add = |bits: u32, &digit: &u8| Some(bits << 6 | values[usize::from(digit)]?);
        let bits = four.iter().try_fold(0, add)? << (6 * (4 - four.len()));
        bytes.extend(&bits.to_be_bytes()[1..four.len()]);
    }
    Some(bytes)
}
