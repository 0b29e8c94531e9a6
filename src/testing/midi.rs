//! System Exclusive messages, from their addresses and data.

pub fn gs(body: &[u8]) -> Vec<u8> {
    let sum = body.iter().fold(0u8, |sum, byte| sum.wrapping_sub(*byte));
    [&[0xf0, 0x41, 0x10, 0x42, 0x12], body, &[sum % 128, 0xf7]].concat()
}

pub fn xg(body: &[u8]) -> Vec<u8> {
    [&[0xf0, 0x43, 0x10, 0x4c], body, &[0xf7]].concat()
}
