/* Prints a part of the content of a .bolz file: range FILE START LENGTH */
#define _POSIX_C_SOURCE 200809L

#include <bolz.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static int fetch(void *descriptor, uint64_t offset, void *out, size_t len) {
    return pread(*(int *)descriptor, out, len, (off_t)offset) != (ssize_t)len;
}

int main(int argc, char **argv) {
    if (argc != 4) {
        fputs("usage: range FILE START LENGTH\n", stderr);
        return 2;
    }
    int descriptor = open(argv[1], O_RDONLY);
    size_t len = strtoull(argv[3], NULL, 10);
    char *part = malloc(len + 1);
    if (descriptor < 0 || !part) {
        perror(argv[1]);
        return 1;
    }

    bolz_file *file;
    bolz_status status = bolz_file_open(NULL, fetch, &descriptor, lseek(descriptor, 0, SEEK_END), &file);
    if (status == BOLZ_OK) status = bolz_file_read(file, strtoull(argv[2], NULL, 10), part, len, &len);
    if (status == BOLZ_OK) fwrite(part, 1, len, stdout);
    else fprintf(stderr, "%s: %s\n", argv[1], bolz_last_error());

    bolz_file_free(file);
    free(part);
    return status != BOLZ_OK;
}
