/* bolz: compression for data that is packed once and read many times.
 *
 * - A call that can fail returns a bolz_status, and bolz_last_error() then gives the cause in words.
 * - A pointer to bytes may be null if their length is 0. Null options are the default ones. Any other
 *   null pointer gives BOLZ_INVALID_ARGUMENT, but the functions that free take it and do nothing.
 * - Input must not change during a call. An output buffer may be uninitialised, and must not overlap the
 *   input: bolz_decompress refuses that with BOLZ_INVALID_ARGUMENT.
 * - Options, encoders, decoders and files must come from this library, and not have been freed.
 * - Once a call on an encoder or a decoder has failed, for whatever cause, every later call on it gives
 *   the same status and message. It must still be freed.
 * - Options are copied by the call that takes them, and may be freed after it.
 * - What a call takes as const may be shared by threads. Anything else is for one thread at a time.
 * - A callback must return: it may neither throw nor longjmp.
 * - libbolz-decoder only reads. It lacks the functions under BOLZ_HAS_ENCODER, and refuses the options for
 *   writing. Its pkg-config file and its installed header define BOLZ_DECODER_ONLY.
 */

#ifndef BOLZ_H
#define BOLZ_H

/* Generated from the Rust source by `BOLZ_WRITE_HEADER=1 cargo test -p bolz-c`. */

#include <stddef.h>
#include <stdint.h>

#ifndef BOLZ_DECODER_ONLY
#define BOLZ_HAS_ENCODER 1
#endif

// Release 0.2.0, for BOLZ_COMPAT.
#define BOLZ_RELEASE_0_2 2

// Release 0.3.0, for BOLZ_COMPAT.
#define BOLZ_RELEASE_0_3 3

// .bolz, the default.
#define BOLZ_FORMAT_BOLZ 0

// Zstandard.
#define BOLZ_FORMAT_ZSTD 1

// A dictionary-compressed HTTP response. It needs an old file.
#define BOLZ_FORMAT_DCZ 2

// gzip.
#define BOLZ_FORMAT_GZIP 3

// zlib.
#define BOLZ_FORMAT_ZLIB 4

// Raw DEFLATE.
#define BOLZ_FORMAT_DEFLATE 5

// Framed Snappy.
#define BOLZ_FORMAT_SNAPPY 6

// Brotli.
#define BOLZ_FORMAT_BROTLI 8

// A dictionary-compressed HTTP response with Brotli. It needs an old file.
#define BOLZ_FORMAT_DCB 9

// How a call ended. Later versions may add failures.
typedef enum {
  // Success.
  BOLZ_OK = 0,
  // A pointer is null, input and output overlap, a number is out of range, or two options cannot go together.
  BOLZ_INVALID_ARGUMENT = 1,
  // The input is in another format.
  BOLZ_NOT_BOLZ = 2,
  // The input needs a newer version of bolz.
  BOLZ_NEWER = 3,
  // The input is damaged.
  BOLZ_DAMAGED = 4,
  // The input ends early.
  BOLZ_TRUNCATED = 5,
  // The input needs a dictionary or an old file that the options lack.
  BOLZ_NEEDS_HISTORY = 6,
  // The bytes are no usable dictionary, or none can be trained on the samples.
  BOLZ_BAD_DICTIONARY = 7,
  // The output is longer than its buffer or its limit.
  BOLZ_OUTPUT_TOO_LONG = 8,
  // The work needs more memory than the limit allows, or than the system gives.
  BOLZ_MEMORY = 9,
  // A range starts past the end of the content.
  BOLZ_PAST_THE_END = 10,
  // A callback has failed.
  BOLZ_CALLBACK = 11,
  // A fault in bolz itself. Free the encoder, decoder or file that the call was given.
  BOLZ_INTERNAL = 12,
  // A failure that no other status names, such as one of the system. The message gives the cause.
  BOLZ_OTHER = 13,
} bolz_status;

// Decompresses input that comes in pieces.
typedef struct bolz_decoder bolz_decoder;

// Compresses input that comes in pieces, in bounded memory.
typedef struct bolz_encoder bolz_encoder;

// A file whose content is read in ranges. It caches the last few decoded blocks.
typedef struct bolz_file bolz_file;

// Options, with a dictionary or an old file if there is one.
typedef struct bolz_options bolz_options;

// A callback that consumes all `len` bytes of output at `data`. It returns 0 for success. Any other value
// makes the library call fail with BOLZ_CALLBACK.
typedef int (*bolz_write_fn)(void *context, const void *data, size_t len);

// Bytes that the library has allocated.
typedef struct {
  // The first byte, or null after a failure.
  uint8_t *data;
  // The number of bytes.
  size_t len;
} bolz_buffer;

// An option that is a number: one of the constants below.
typedef int bolz_option;

// A callback that fills all `len` bytes of `out` from `offset` of a compressed file. It returns 0 for success.
// Any other value makes the library call fail with BOLZ_CALLBACK. A `bolz_file` makes one such call at a time.
typedef int (*bolz_read_fn)(void *context, uint64_t offset, void *out, size_t len);

// The threads to work on: 1 by default, and 0 for one on each core. They never change the output.
#define BOLZ_THREADS 1

// The most bytes of working memory. Set it for input that you do not trust.
#define BOLZ_MEMORY_LIMIT 2

// Reading: the most bytes of content. Set it for a stream that you do not trust. A `bolz_file` has no
// such limit, since each call says how much it reads.
#define BOLZ_OUTPUT_LIMIT 3

// Writing: the effort, from 1 to 9. It is 6 by default.
#define BOLZ_LEVEL 101

// Writing: one of the formats below. This library reads only BOLZ_FORMAT_BOLZ.
#define BOLZ_FORMAT 102

// Writing: lets the output grow, for the least time to fetch it at this many bytes a second and decode it.
// 0, the default, is for the least size. The command's `balance` is 64 << 20, and its `speed` 208 << 20.
#define BOLZ_FAVOR_RATE 103

// Writing: the block size in bytes. It is 32 MiB by default.
#define BOLZ_BLOCK_SIZE 104

// Writing: small blocks of this many bytes and an index, so that ranges are quick. 65536 is a good size.
#define BOLZ_SEEKABLE 105

// Writing: the window of zstd and dcz, 8 MiB by default, and of Brotli and dcb, 16 MiB. Other formats ignore it.
#define BOLZ_WINDOW 106

// Writing: lets copies reach 2 to this power bytes back, across blocks: from 10 to 40. The command takes 27.
// Reading a stream then keeps that much content. For zstd it sets the window.
#define BOLZ_LONG 107

// Writing: only what an earlier release reads: one of the releases below.
#define BOLZ_COMPAT 108

// Writing: unless it is 0, cuts blocks by content, so that a local change to the input is a local change
// to the output.
#define BOLZ_RSYNCABLE 109

// Writing: with 0, tables, JSON and logs are never coded by column. The default is 1.
#define BOLZ_COLUMNS 110

// Writing: unless it is 0, looks inside gzip, zip, zlib and PNG data, as the command does in a patch.
#define BOLZ_INFLATE 111

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The library's version, as in "0.3.0".
const char *bolz_version(void);

// Tells the length of the content of `data`, from its headers alone.
//
// # Safety
// `data` must point to `len` initialised bytes. `size` must be writable.
bolz_status bolz_content_size(const void *data, size_t len, uint64_t *size);

// Decompresses all of `data`, which may hold several frames, to the start of `out`. The rest of the buffer
// may be changed too, and after a failure its contents are unspecified. If the `len` bytes at `data` overlap
// the `capacity` bytes at `out`, the call gives BOLZ_INVALID_ARGUMENT and writes nothing.
//
// # Safety
// `data` must point to `len` initialised bytes, and `out` to `capacity` writable bytes, which may be
// uninitialised. `out_len` must be writable.
bolz_status bolz_decompress(const bolz_options *options,
                            const void *data,
                            size_t len,
                            void *out,
                            size_t capacity,
                            size_t *out_len);

// Makes a decoder that gives the content to `write`, on the calling thread. No byte is given before its
// block's checksum is verified.
//
// # Safety
// `write` must be safe to call with `context` until the decoder is freed. `decoder` must be writable.
bolz_status bolz_decoder_new(const bolz_options *options,
                             bolz_write_fn write,
                             void *context,
                             bolz_decoder **decoder);

// Gives the decoder the next `len` bytes of compressed input, and consumes them all. Any length will do.
//
// # Safety
// `data` must point to `len` initialised bytes.
bolz_status bolz_decoder_write(bolz_decoder *decoder, const void *data, size_t len);

// Writes the rest of the content to the callback. Only this call tells whether the input was complete.
bolz_status bolz_decoder_finish(bolz_decoder *decoder);

// Frees a decoder, finished or not.
//
// # Safety
// `decoder` must be null or come from `bolz_decoder_new`, and must not be used again.
void bolz_decoder_free(bolz_decoder *decoder);

#if defined(BOLZ_HAS_ENCODER)
// Frees the bytes of a buffer, and leaves it empty.
//
// # Safety
// `buffer` must be null, have null `data`, or be as `bolz_compress` or `bolz_train` left it. Its bytes
// must not be used again.
void bolz_buffer_free(bolz_buffer *buffer);
#endif

#if defined(BOLZ_HAS_ENCODER)
// Compresses `data` into a new buffer.
//
// # Safety
// `data` must point to `len` initialised bytes. `out` must be writable.
bolz_status bolz_compress(const bolz_options *options, const void *data, size_t len, bolz_buffer *out);
#endif

#if defined(BOLZ_HAS_ENCODER)
// Trains a dictionary of at most `size` bytes on `count` samples, which lie one after another and have
// these `lens`. A good start is 32768 bytes, from a thousand samples or more.
//
// # Safety
// `lens` must point to `count` lengths, and `samples` to as many initialised bytes as their sum. `out`
// must be writable.
bolz_status bolz_train(const void *samples, const size_t *lens, size_t count, size_t size, bolz_buffer *out);
#endif

#if defined(BOLZ_HAS_ENCODER)
// Makes an encoder that gives its output to `write`, on the calling thread.
//
// # Safety
// `write` must be safe to call with `context` until the encoder is freed. `encoder` must be writable.
bolz_status bolz_encoder_new(const bolz_options *options,
                             bolz_write_fn write,
                             void *context,
                             bolz_encoder **encoder);
#endif

#if defined(BOLZ_HAS_ENCODER)
// Gives the encoder the next `len` bytes of content, and consumes them all. Any length will do.
//
// # Safety
// `data` must point to `len` initialised bytes.
bolz_status bolz_encoder_write(bolz_encoder *encoder, const void *data, size_t len);
#endif

#if defined(BOLZ_HAS_ENCODER)
// Writes all that a reader needs to decode the input so far. That ends a block early, which costs compression.
bolz_status bolz_encoder_flush(bolz_encoder *encoder);
#endif

#if defined(BOLZ_HAS_ENCODER)
// Writes the remaining output and ends the stream. Without this call, readers find the stream truncated.
bolz_status bolz_encoder_finish(bolz_encoder *encoder);
#endif

#if defined(BOLZ_HAS_ENCODER)
// Frees an encoder, finished or not.
//
// # Safety
// `encoder` must be null or come from `bolz_encoder_new`, and must not be used again.
void bolz_encoder_free(bolz_encoder *encoder);
#endif

// Makes the default options.
//
// # Safety
// `options` must be writable.
bolz_status bolz_options_new(bolz_options **options);

// Sets one option.
bolz_status bolz_options_set(bolz_options *options, bolz_option option, uint64_t value);

// Sets a dictionary: a trained one, or any bytes. The bytes are copied and prepared once, for all calls
// with these options. For writing, the dictionary replaces an earlier dictionary or old file.
//
// # Safety
// `data` must point to `len` initialised bytes.
bolz_status bolz_options_set_dictionary(bolz_options *options, const void *data, size_t len);

// Sets the old file of a patch. It is copied, once for all calls with these options. For writing, the
// file replaces an earlier dictionary or old file.
//
// # Safety
// `data` must point to `len` initialised bytes.
bolz_status bolz_options_set_old_file(bolz_options *options, const void *data, size_t len);

// Frees options.
//
// # Safety
// `options` must be null or come from `bolz_options_new`, and must not be used again.
void bolz_options_free(bolz_options *options);

// Opens any .bolz file of `size` bytes, which `read` fetches. Opening a seekable file takes two
// reads, and a range in one block takes at most two more.
//
// # Safety
// `read` must be safe to call with `context` until the file is freed. `file` must be writable.
bolz_status bolz_file_open(const bolz_options *options,
                           bolz_read_fn read,
                           void *context,
                           uint64_t size,
                           bolz_file **file);

// Tells the length of the file's decompressed content.
//
// # Safety
// `size` must be writable.
bolz_status bolz_file_content_size(const bolz_file *file, uint64_t *size);

// Reads `len` bytes of the content from `offset` on, or as many as there are. After a failure other
// than BOLZ_INTERNAL, the file can still be read.
//
// # Safety
// `out` must point to `len` writable bytes, which may be uninitialised. Nothing else may use them
// during the call, not even the file's callback. `out_len` must be writable.
bolz_status bolz_file_read(const bolz_file *file, uint64_t offset, void *out, size_t len, size_t *out_len);

// Frees a file.
//
// # Safety
// `file` must be null or come from `bolz_file_open`, and must not be used again.
void bolz_file_free(bolz_file *file);

// Why the last failed call of this thread failed, in words. The text lasts until the thread's next failure.
const char *bolz_last_error(void);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* BOLZ_H */
