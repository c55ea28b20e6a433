//! Another Rust static library, with its own copy of the standard library.

/// Gives back `number`, by way of an allocation and a panic.
#[unsafe(no_mangle)]
pub extern "C" fn other_unwinds(number: i32) -> i32 {
    let caught = std::panic::catch_unwind(|| std::panic::resume_unwind(Box::new(number)));
    *caught.unwrap_err().downcast().unwrap()
}
