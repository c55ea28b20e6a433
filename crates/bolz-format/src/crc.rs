//! CRC-32, as gzip has it. It guards headers, tables and dictionaries, and PNG's chunks.

#[cfg(not(target_family = "wasm"))]
pub(crate) use crc32fast::Hasher;

#[cfg(target_family = "wasm")]
pub(crate) use self::small::Hasher;

pub(crate) fn hash(bytes: &[u8]) -> u32 {
    let mut hasher = Hasher::new();
    hasher.update(bytes);
    hasher.finalize()
}

/// A CRC-32 without tables. Those of `crc32fast` would add 16 KB to the WebAssembly module.
#[cfg(any(test, target_family = "wasm"))]
mod small {
    const POLYNOMIAL: u32 = 0xedb8_8320;

    #[derive(Clone, Debug, Default)]
    pub(crate) struct Hasher(u32);

    impl Hasher {
        pub(crate) fn new() -> Self {
            Self::new_with_initial(0)
        }

        pub(crate) fn new_with_initial(crc: u32) -> Self {
            Self(crc)
        }

        pub(crate) fn update(&mut self, bytes: &[u8]) {
            let shift = |crc: u32, _| (crc >> 1) ^ ((crc & 1) * POLYNOMIAL);
            self.0 =
                !bytes.iter().fold(!self.0, |crc, &byte| (0..8).fold(crc ^ u32::from(byte), shift));
        }

        pub(crate) fn finalize(self) -> u32 {
            self.0
        }
    }

    #[test]
    fn it_gives_the_published_check_value() {
        let mut hasher = Hasher::new();
        hasher.update(b"1234");
        hasher.update(b"56789");
        assert_eq!(hasher.finalize(), 0xcbf4_3926);
    }
}
