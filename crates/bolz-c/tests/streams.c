/* Every call on a stream that has failed repeats its first failure. The argument is the folder of golden files. */

#include "common.h"

static Bytes input, output;

typedef struct {
    bolz_status status;
    char message[256];
} Failure;

/* The failure of the call that has just returned `status`, which must be the `expected` one. */
static Failure failure(bolz_status status, bolz_status expected) {
    Failure failure = {status, ""};
    CHECK(status == expected);
    snprintf(failure.message, sizeof failure.message, "%s", bolz_last_error());
    return failure;
}

/* Another failure comes first, so that the message cannot be one that was left behind. */
#define REPEATS(first, call) \
    CHECK(bolz_content_size("other", 5, &(uint64_t){0}) && (call) == (first).status \
          && !strcmp(bolz_last_error(), (first).message))

static bolz_options *options_with(bolz_option option, uint64_t value, uint64_t threads) {
    bolz_options *options;
    OK(bolz_options_new(&options));
    OK(bolz_options_set(options, option, value));
    OK(bolz_options_set(options, BOLZ_THREADS, threads));
    output.len = 0;
    return options;
}

static bolz_decoder *new_decoder(bolz_option option, uint64_t value, uint64_t threads, Bytes *out) {
    bolz_decoder *decoder;
    bolz_options *options = options_with(option, value, threads);
    OK(bolz_decoder_new(options, append, out, &decoder));
    bolz_options_free(options);
    return decoder;
}

/* Writes the first `len` bytes of the input and finishes, up to the first failure. */
static bolz_status decode(bolz_decoder *decoder, size_t len) {
    bolz_status status = bolz_decoder_write(decoder, input.data, len);
    return status == BOLZ_OK ? bolz_decoder_finish(decoder) : status;
}

/* Every call repeats the failure and gives out nothing. The decoder is then freed. */
static void decoder_repeats(bolz_decoder *decoder, Failure first) {
    size_t given = output.len;
    for (int round = 0; round < 2; round++) {
        REPEATS(first, bolz_decoder_write(decoder, input.data, input.len));
        REPEATS(first, bolz_decoder_write(decoder, NULL, 0));
        REPEATS(first, bolz_decoder_write(decoder, NULL, 1));
        REPEATS(first, bolz_decoder_finish(decoder));
    }
    CHECK(output.len == given);
    bolz_decoder_free(decoder);
}

static void decoders(uint64_t threads) {
    load(&input, "orders.seekable.bolz");
    bolz_decoder *decoder = new_decoder(BOLZ_OUTPUT_LIMIT, 100, threads, &output);
    decoder_repeats(decoder, failure(decode(decoder, input.len), BOLZ_OUTPUT_TOO_LONG));
    decoder = new_decoder(BOLZ_MEMORY_LIMIT, 100, threads, &output);
    decoder_repeats(decoder, failure(decode(decoder, input.len), BOLZ_MEMORY));
    decoder = new_decoder(BOLZ_MEMORY_LIMIT, UINT64_MAX, threads, NULL);
    decoder_repeats(decoder, failure(decode(decoder, input.len), BOLZ_CALLBACK));
    decoder = new_decoder(BOLZ_MEMORY_LIMIT, UINT64_MAX, threads, &output);
    decoder_repeats(decoder, failure(decode(decoder, input.len - 1), BOLZ_TRUNCATED));
    decoder = new_decoder(BOLZ_MEMORY_LIMIT, UINT64_MAX, threads, &output);
    decoder_repeats(decoder, failure(bolz_decoder_write(decoder, NULL, 1), BOLZ_INVALID_ARGUMENT));
    decoder = new_decoder(BOLZ_MEMORY_LIMIT, UINT64_MAX, threads, &output);
    decoder_repeats(decoder, failure(decode(decoder, SIZE_MAX), BOLZ_INVALID_ARGUMENT));

    decoder = new_decoder(BOLZ_MEMORY_LIMIT, UINT64_MAX, threads, &output);
    OK(decode(decoder, input.len));
    decoder_repeats(decoder, failure(bolz_decoder_finish(decoder), BOLZ_INVALID_ARGUMENT));

    input.data[input.len / 2] ^= 1;
    decoder = new_decoder(BOLZ_MEMORY_LIMIT, UINT64_MAX, threads, &output);
    decoder_repeats(decoder, failure(decode(decoder, input.len), BOLZ_DAMAGED));
}

#ifndef BOLZ_DECODER_ONLY
/* An encoder that has taken ten bytes, and has given out nothing yet. */
static bolz_encoder *new_encoder(bolz_option option, uint64_t value, uint64_t threads, Bytes *out) {
    bolz_encoder *encoder;
    bolz_options *options = options_with(option, value, threads);
    OK(bolz_encoder_new(options, append, out, &encoder));
    bolz_options_free(options);
    OK(bolz_encoder_write(encoder, input.data, 10));
    return encoder;
}

/* Every call repeats the failure and gives out nothing. The encoder is then freed. */
static void encoder_repeats(bolz_encoder *encoder, Failure first) {
    size_t given = output.len;
    for (int round = 0; round < 2; round++) {
        REPEATS(first, bolz_encoder_write(encoder, input.data, input.len));
        REPEATS(first, bolz_encoder_write(encoder, NULL, 0));
        REPEATS(first, bolz_encoder_write(encoder, NULL, 1));
        REPEATS(first, bolz_encoder_flush(encoder));
        REPEATS(first, bolz_encoder_finish(encoder));
    }
    CHECK(output.len == given);
    bolz_encoder_free(encoder);
}

static void encoders(uint64_t threads) {
    load(&input, "text");
    bolz_encoder *encoder = new_encoder(BOLZ_BLOCK_SIZE, 100, threads, NULL);
    encoder_repeats(encoder, failure(bolz_encoder_write(encoder, input.data, input.len), BOLZ_CALLBACK));
    encoder = new_encoder(BOLZ_BLOCK_SIZE, 100, threads, NULL);
    encoder_repeats(encoder, failure(bolz_encoder_flush(encoder), BOLZ_CALLBACK));
    encoder = new_encoder(BOLZ_BLOCK_SIZE, 100, threads, NULL);
    encoder_repeats(encoder, failure(bolz_encoder_finish(encoder), BOLZ_CALLBACK));
    encoder = new_encoder(BOLZ_BLOCK_SIZE, 100, threads, &output);
    encoder_repeats(encoder, failure(bolz_encoder_write(encoder, NULL, 1), BOLZ_INVALID_ARGUMENT));
    encoder = new_encoder(BOLZ_MEMORY_LIMIT, 100, threads, &output);
    encoder_repeats(encoder, failure(bolz_encoder_finish(encoder), BOLZ_MEMORY));

    encoder = new_encoder(BOLZ_BLOCK_SIZE, 100, threads, &output);
    OK(bolz_encoder_finish(encoder));
    encoder_repeats(encoder, failure(bolz_encoder_finish(encoder), BOLZ_INVALID_ARGUMENT));
}
#endif

int main(int argc, char **argv) {
    CHECK(argc == 2);
    golden = argv[1];
    for (uint64_t threads = 1; threads <= 2; threads++) {
        decoders(threads);
#ifndef BOLZ_DECODER_ONLY
        encoders(threads);
#endif
    }
    return 0;
}
