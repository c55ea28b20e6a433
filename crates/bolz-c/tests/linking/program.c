/* A program with a libsais of its own and another Rust library. The argument is the folder of golden files. */

#include "../common.h"

int other_unwinds(int number);

/* The library must neither clash with this nor call it. */
int libsais(void) {
    abort();
}

int main(int argc, char **argv) {
    static Bytes original, packed, found;
    CHECK(argc == 2 && other_unwinds(7) == 7);
    golden = argv[1];
    load(&original, "text");
    load(&packed, "text.lanes.bolz");
#ifndef BOLZ_DECODER_ONLY
    bolz_buffer buffer;
    OK(bolz_compress(NULL, original.data, original.len, &buffer));
    packed.len = 0;
    append(&packed, buffer.data, buffer.len);
    bolz_buffer_free(&buffer);
#endif
    OK(bolz_decompress(NULL, packed.data, packed.len, found.data, original.len, &found.len));
    CHECK(found.len == original.len && !memcmp(found.data, original.data, found.len));
    return 0;
}
