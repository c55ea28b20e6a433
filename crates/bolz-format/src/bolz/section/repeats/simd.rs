//! The four repeat offsets in one vector, where moving one to the front is a single shuffle.

use bytemuck::cast;

use crate::bolz::section::binning::{FIRST_DELTA, FIRST_REPEATS, REPEATS};
use crate::cpu::{Simd, U8x16};

/// For each distance token, the byte shuffle that updates the repeat offsets. For a new distance it
/// zeroes the first, to which the distance is then added.
static SHUFFLES: [[u32; REPEATS]; 256] = {
    const ZEROS: u32 = u32::from_le_bytes([U8x16::ZERO; 4]);
    let [a, b, c, d] = [0x0302_0100, 0x0706_0504, 0x0b0a_0908, 0x0f0e_0d0c];
    let mut shuffles = [[ZEROS, a, b, c]; 256];
    shuffles[0] = [a, b, c, d];
    shuffles[1] = [b, a, c, d];
    shuffles[2] = [c, a, b, d];
    shuffles[3] = [d, a, b, c];
    let mut token = FIRST_DELTA;
    while token < 256 {
        shuffles[token][0] = [a, b, c, d][token % REPEATS];
        token += 1;
    }
    shuffles
};

/// The vector form of [`super::resolve`].
pub(super) fn resolve(tokens: &[u8], distances: &mut [u32], simd: Simd) {
    simd.run(
        #[inline(always)]
        || {
            let mut repeats = simd.u8x16(cast(FIRST_REPEATS));
            for (&token, distance) in tokens.iter().zip(distances) {
                let moved = repeats.shuffle(cast(SHUFFLES[usize::from(token)]));
                repeats = moved.add_words::<u32>(simd.u8x16(cast([*distance, 0, 0, 0])));
                *distance = cast::<_, [u32; REPEATS]>(repeats.to_array())[0];
            }
        },
    );
}
