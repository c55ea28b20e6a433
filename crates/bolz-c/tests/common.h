/* What the test programs share: checks, files and callbacks. */

#include <bolz.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition) \
    ((condition) ? (void)0 : (fprintf(stderr, "line %d: %s (%s)\n", __LINE__, #condition, bolz_last_error()), exit(1)))
#define OK(call) CHECK((call) == BOLZ_OK)

typedef struct {
    size_t len;
    uint8_t data[1 << 19];
} Bytes;

/* The folder of golden files. */
static const char *golden;

static inline void load(Bytes *bytes, const char *name) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", golden, name);
    FILE *file = fopen(path, "rb");
    CHECK(file);
    bytes->len = fread(bytes->data, 1, sizeof bytes->data, file);
    fclose(file);
}

/* Writes to the `Bytes` that are its context, and fails with 7 if there are none. */
static inline int append(void *context, const void *data, size_t len) {
    Bytes *bytes = context;
    if (!bytes) return 7;
    memcpy(bytes->data + bytes->len, data, len);
    bytes->len += len;
    return 0;
}

static inline int fetch(void *context, uint64_t offset, void *out, size_t len) {
    memcpy(out, ((Bytes *)context)->data + offset, len);
    return 0;
}
