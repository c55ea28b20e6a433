/* Every function of the library, called from C. The argument is the folder of golden files. */

#include "common.h"

static Bytes original, packed, history, found;

static int is_original(void) {
    return found.len == original.len && !memcmp(found.data, original.data, found.len);
}

static bolz_status decompress(const bolz_options *options, const uint8_t *data, size_t len) {
    return bolz_decompress(options, data, len, found.data, original.len, &found.len);
}

/* Streams the first `len` bytes of `packed` to `out`. */
static bolz_status stream(const bolz_options *options, size_t len, Bytes *out) {
    bolz_decoder *decoder;
    found.len = 0;
    bolz_status status = bolz_decoder_new(options, append, out, &decoder);
    for (size_t at = 0; at < len && status == BOLZ_OK; at += 100)
        status = bolz_decoder_write(decoder, packed.data + at, len - at < 100 ? len - at : 100);
    if (status == BOLZ_OK) status = bolz_decoder_finish(decoder);
    bolz_decoder_free(decoder);
    return status;
}

static void reading(void) {
    load(&original, "orders");
    load(&packed, "orders.seekable.bolz");
    uint64_t size;
    OK(bolz_content_size(packed.data, packed.len, &size));
    OK(decompress(NULL, packed.data, packed.len));
    CHECK(size == original.len && is_original());
    OK(stream(NULL, packed.len, &found));
    CHECK(is_original());

    bolz_file *file;
    OK(bolz_file_open(NULL, fetch, &packed, packed.len, &file));
    OK(bolz_file_content_size(file, &size));
    OK(bolz_file_read(file, size - 30000, found.data, 50000, &found.len));
    CHECK(found.len == 30000 && !memcmp(found.data, original.data + size - 30000, 30000));
    CHECK(bolz_file_read(file, size + 1, found.data, 1, &found.len) == BOLZ_PAST_THE_END);
    bolz_file_free(file);
}

/* Fetches from `packed`, but fails once, when the count in its context runs out. */
static int fetch_until(void *count, uint64_t offset, void *out, size_t len) {
    return --*(int *)count == 0 ? 7 : fetch(&packed, offset, out, len);
}

/* Whichever fetch fails, the status is that of a callback, and an open file can be read again. */
static void failing_fetches(void) {
    load(&original, "orders");
    load(&packed, "orders.seekable.bolz");
    for (int failing = 1; failing <= 4; failing++) {
        bolz_file *file;
        int count = failing;
        bolz_status status = bolz_file_open(NULL, fetch_until, &count, packed.len, &file);
        if (file) status = bolz_file_read(file, 0, found.data, original.len, &found.len);
        CHECK(status == BOLZ_CALLBACK && strstr(bolz_last_error(), "7"));
        if (file) CHECK(bolz_file_read(file, 0, found.data, original.len, &found.len) == BOLZ_OK && is_original());
        bolz_file_free(file);
    }
}

static void reading_with_history(void) {
    bolz_options *options;
    OK(bolz_options_new(&options));
    OK(bolz_options_set(options, BOLZ_THREADS, 2));
    load(&history, "trained.dict");
    CHECK(bolz_options_set_dictionary(options, history.data, history.len - 1) == BOLZ_BAD_DICTIONARY);
    OK(bolz_options_set_dictionary(options, history.data, history.len));
    load(&history, "text");
    OK(bolz_options_set_old_file(options, history.data, history.len));
    const char *names[][2] = {{"orders", "orders.trained.bolz"}, {"edited", "edited.patch.bolz"}};
    for (int which = 0; which < 2; which++) {
        load(&original, names[which][0]);
        load(&packed, names[which][1]);
        CHECK(decompress(NULL, packed.data, packed.len) == BOLZ_NEEDS_HISTORY);
        OK(stream(options, packed.len, &found));
        CHECK(is_original());
    }
    OK(bolz_options_set(options, BOLZ_OUTPUT_LIMIT, 100));
    CHECK(stream(options, packed.len, &found) == BOLZ_OUTPUT_TOO_LONG);
    OK(bolz_options_set(options, BOLZ_OUTPUT_LIMIT, UINT64_MAX));
    OK(bolz_options_set(options, BOLZ_MEMORY_LIMIT, 100));
    CHECK(stream(options, packed.len, &found) == BOLZ_MEMORY);
    CHECK(bolz_options_set(options, 9999, 0) == BOLZ_INVALID_ARGUMENT);
    bolz_options_free(options);
}

static void failures(void) {
    load(&original, "text");
    load(&packed, "text.lanes.bolz");
    CHECK(decompress(NULL, original.data, original.len) == BOLZ_NOT_BOLZ);
    CHECK(strstr(bolz_last_error(), "not in the bolz format"));
    CHECK(decompress(NULL, NULL, 5) == BOLZ_INVALID_ARGUMENT);
    CHECK(decompress(NULL, NULL, 0) == BOLZ_TRUNCATED);
    CHECK(bolz_decompress(NULL, packed.data, packed.len, found.data, 99, &found.len) == BOLZ_OUTPUT_TOO_LONG);
    CHECK(stream(NULL, packed.len - 1, &found) == BOLZ_TRUNCATED);
    CHECK(stream(NULL, packed.len, NULL) == BOLZ_CALLBACK && strstr(bolz_last_error(), "7"));
    CHECK(bolz_decoder_finish(NULL) == BOLZ_INVALID_ARGUMENT);
    packed.data[100] ^= 1;
    CHECK(decompress(NULL, packed.data, packed.len) == BOLZ_DAMAGED);
    packed.data[4] = 99;
    CHECK(decompress(NULL, packed.data, packed.len) == BOLZ_NEWER);
}

/* Output may touch the input on either side, but may not share a byte with it. */
static void overlap(void) {
    load(&original, "text");
    load(&packed, "text.lanes.bolz");
    size_t len, size = original.len;
    uint8_t *data = memcpy(found.data + size, packed.data, packed.len), *end = data + packed.len;
    uint8_t *overlapping[] = {data - size + 1, data - 1, data, data + 1, end - 1}, *touching[] = {data - size, end};
    for (int which = 0; which < 5; which++) {
        CHECK(bolz_decompress(NULL, data, packed.len, overlapping[which], size, &len) == BOLZ_INVALID_ARGUMENT);
        CHECK(strstr(bolz_last_error(), "overlap") && !memcmp(data, packed.data, packed.len));
    }
    for (int which = 0; which < 2; which++) {
        OK(bolz_decompress(NULL, data, packed.len, touching[which], size, &len));
        CHECK(len == size && !memcmp(touching[which], original.data, size));
    }
    /* An empty buffer overlaps nothing. */
    CHECK(bolz_decompress(NULL, data, packed.len, data + 1, 0, &len) == BOLZ_OUTPUT_TOO_LONG);
}

/* An output buffer may be uninitialised, and a large one is touched only as far as the content reaches. */
static void large_buffers(void) {
    load(&original, "text");
    load(&packed, "text.lanes.bolz");
    size_t len, size = original.len, capacity = 1 << 20;
    uint8_t *out = malloc(capacity);
    CHECK(out);
    memset(out + size, 0xaa, capacity - size);
    OK(bolz_decompress(NULL, packed.data, packed.len, out, capacity, &len));
    CHECK(len == size && !memcmp(out, original.data, size));
    CHECK(bolz_decompress(NULL, packed.data, packed.len - 1, out, capacity, &len) == BOLZ_TRUNCATED);
    CHECK(bolz_decompress(NULL, packed.data, packed.len - 1, NULL, capacity, &len) == BOLZ_INVALID_ARGUMENT);

    bolz_file *file;
    OK(bolz_file_open(NULL, fetch, &packed, packed.len, &file));
    OK(bolz_file_read(file, size - 10, out + size - 10, capacity - size, &len));
    CHECK(len == 10 && !memcmp(out + size - 10, original.data + size - 10, 10));
    CHECK(bolz_file_read(file, size + 1, out + size, capacity - size, &len) == BOLZ_PAST_THE_END);
    bolz_file_free(file);
    for (size_t at = size; at < capacity; at++) CHECK(out[at] == 0xaa);
    free(out);
}

#ifndef BOLZ_DECODER_ONLY
/* The compressed size of `original` under these options. It must round-trip, and a stream must give the same bytes. */
static size_t round_trip(const bolz_options *options) {
    bolz_buffer whole;
    bolz_encoder *encoder;
    OK(bolz_compress(options, original.data, original.len, &whole));
    OK(decompress(options, whole.data, whole.len));
    CHECK(is_original());
    packed.len = 0;
    OK(bolz_encoder_new(options, append, &packed, &encoder));
    OK(bolz_encoder_write(encoder, original.data, 10));
    OK(bolz_encoder_write(encoder, original.data + 10, original.len - 10));
    OK(bolz_encoder_finish(encoder));
    CHECK(bolz_encoder_flush(encoder) == BOLZ_INVALID_ARGUMENT);
    CHECK(packed.len == whole.len && !memcmp(packed.data, whole.data, whole.len));
    bolz_encoder_free(encoder);
    bolz_buffer_free(&whole);
    return packed.len;
}

static void writing(void) {
    bolz_options *options;
    bolz_buffer buffer;
    OK(bolz_options_new(&options));
    load(&original, "text");
    size_t usual = round_trip(NULL);
    OK(bolz_options_set(options, BOLZ_LEVEL, 1));
    CHECK(bolz_options_set(options, BOLZ_LEVEL, 10) == BOLZ_INVALID_ARGUMENT);
    CHECK(round_trip(options) > usual);
    OK(bolz_options_set_old_file(options, original.data, original.len));
    CHECK(round_trip(options) < 100);

    load(&history, "orders");
    size_t lens[200];
    for (int sample = 0; sample < 200; sample++) lens[sample] = 80;
    CHECK(bolz_train(history.data, lens, 1, 1024, &buffer) == BOLZ_BAD_DICTIONARY && !buffer.data);
    OK(bolz_train(history.data, lens, 200, 1024, &buffer));
    OK(bolz_options_set_dictionary(options, buffer.data, buffer.len));
    bolz_buffer_free(&buffer);
    load(&original, "order");
    CHECK(round_trip(options) < round_trip(NULL) / 2);

    OK(bolz_options_set(options, BOLZ_FORMAT, BOLZ_FORMAT_GZIP));
    CHECK(bolz_compress(options, "x", 1, &buffer) == BOLZ_INVALID_ARGUMENT);
    OK(bolz_options_set_dictionary(options, NULL, 0));
    OK(bolz_options_set(options, BOLZ_FORMAT, BOLZ_FORMAT_ZSTD));
    OK(bolz_compress(options, "x", 1, &buffer));
    CHECK(!memcmp(buffer.data, "\x28\xb5\x2f\xfd", 4));
    bolz_buffer_free(&buffer);
    bolz_options_free(options);
}

/* A bad number is refused, when it is set or when it is used, and the message ends with that number in full. */
static void refuses(bolz_option option, uint64_t value) {
    bolz_options *options;
    bolz_buffer buffer;
    bolz_encoder *encoder;
    char number[32];
    size_t len = snprintf(number, sizeof number, " %llu", (unsigned long long)value);
    OK(bolz_options_new(&options));
    OK(bolz_options_set(options, BOLZ_FORMAT, BOLZ_FORMAT_ZSTD));
    for (int is_stream = 0; is_stream < 2; is_stream++) {
        bolz_status status = bolz_options_set(options, option, value);
        if (status == BOLZ_OK)
            status = is_stream ? bolz_encoder_new(options, append, NULL, &encoder) : bolz_compress(options, "x", 1, &buffer);
        const char *message = bolz_last_error();
        CHECK(status == BOLZ_INVALID_ARGUMENT && !strcmp(message + strlen(message) - len, number));
    }
    bolz_options_free(options);
}

static void numbers_out_of_range(void) {
    const uint64_t levels[] = {0, 10, 255, 256, 262, 300};
    for (int level = 0; level < 6; level++) refuses(BOLZ_LEVEL, levels[level]);
    const bolz_option options[] = {BOLZ_LEVEL, BOLZ_FORMAT, BOLZ_BLOCK_SIZE, BOLZ_SEEKABLE, BOLZ_WINDOW,
                                   BOLZ_LONG,  BOLZ_COMPAT};
    for (int option = 0; option < 7; option++) {
        refuses(options[option], (UINT64_C(1) << 32) + 1);
        refuses(options[option], UINT64_MAX);
    }
}
#else
/* The types and constants for writing are declared in the decoder-only header too. */
static void no_writing(void) {
    struct {
        bolz_options *options;
        bolz_encoder *encoder;
        bolz_buffer buffer;
    } state;
    OK(bolz_options_new(&state.options));
    CHECK(bolz_options_set(state.options, BOLZ_FORMAT, BOLZ_FORMAT_ZSTD) == BOLZ_INVALID_ARGUMENT);
    CHECK(strstr(bolz_last_error(), "only reads"));
    bolz_options_free(state.options);
}
#endif

int main(int argc, char **argv) {
    CHECK(argc == 2 && strchr(bolz_version(), '.'));
    golden = argv[1];
    reading();
    failing_fetches();
    reading_with_history();
    failures();
    overlap();
    large_buffers();
#ifndef BOLZ_DECODER_ONLY
    writing();
    numbers_out_of_range();
#else
    no_writing();
#endif
    return 0;
}
